"""Runs the commands and the Python of the planner's guide and of the pages it leads to."""

import csv
import itertools
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from hyflex_py.cli.app import hyflex

DOCS = Path(__file__).parents[3] / "docs"


@pytest.fixture(autouse=True)
def in_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DOCS / "samples", tmp_path / "samples"))


def follow(page):
    """What each command of a page prints. Searches get a short budget that repeats exactly."""
    printed = []
    text = (DOCS / page).read_text(encoding="utf-8")
    for language, block in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, {})
            continue
        for _, *arguments in map(shlex.split, block.splitlines()):
            budget = ["--max-evals", "300"] if arguments[0] == "run" else []
            outcome = CliRunner().invoke(hyflex, [*arguments, *budget])
            assert outcome.exit_code == 0, outcome.output
            printed.append(outcome.stdout)
    return printed


def test_the_guide_leads_from_the_sheet_to_a_map():
    *_, proof = follow("planner.md")
    routes = json.loads(Path("plan.json").read_text())["solution"]["routes"]
    assert sum(len(route["clients"]) for route in routes) == 18
    assert "Neuchâtel" in Path("plan.html").read_text(encoding="utf-8")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert all(Path(name).exists() for name in ("plan.xlsx", "random.xlsx", "random.svg"))
    what_if = Path("what-if.html").read_text(encoding="utf-8")
    assert "Bern: unused" in what_if and "Zürich: unused" not in what_if
    assert "Proved optimal" in proof

    # The same flags beside a table in metres and seconds, costed from the files alone.
    sites = {site["id"]: site for site in rows_of("sites.csv")}
    table, order = json.loads(Path("roads.json").read_text()), list(sites)
    result = json.loads(Path("roads-plan.json").read_text())
    routes = result["solution"]["routes"]
    legs = [
        itertools.pairwise([route["depot"], *route["clients"], route["depot"]]) for route in routes
    ]
    metres = sum(
        table["distances"][order.index(a)][order.index(b)] for trip in legs for a, b in trip
    )
    rent = sum(int(sites[depot]["opening_cost"]) for depot in {route["depot"] for route in routes})
    assert result["cost"] == pytest.approx(rent + 80 * len(routes) + 1.5 * metres / 1000)
    for _, stops in itertools.groupby(rows_of("roads-day.csv"), lambda stop: stop["route"]):
        legs = itertools.pairwise(order.index(stop["id"]) for stop in stops)
        assert 0 < sum(table["durations"][a][b] for a, b in legs) <= 3.5 * 3600


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_a_plan_on_an_osrm_table_costs_what_it_does_by_hand():
    Path("few.csv").write_text(
        "id,type,lat,lon,demand,capacity,Opening cost per year\n"
        "West,depot,47,7.5,,90,50000\nEast,depot,47,7.8,,90,75000\n"
        "Mill,client,47,7.55,10,,\nFarm,client,47,7.75,10,,\n"
    )
    metres = [
        [0, 30e3, 5e3, 25e3],
        [30e3, 0, 25e3, 5e3],
        [5e3, 25e3, 0, 20e3],
        [26e3, 5e3, 22e3, 0],
    ]
    Path("few.json").write_text(json.dumps({"code": "Ok", "distances": metres}))
    flags = "--vehicle-capacity 60 --vehicle-cost 80 --cost-per-distance 1.5 --speed 50"
    flags += " --max-duration 3.5 --max-distance 60 --planning-days 250 --max-evals 100"
    command = f"run few.csv --matrix few.json {flags} --out plan.csv"
    printed = CliRunner().invoke(hyflex, command).stdout
    # A day of West is 200, and one route drives 5 + 20 + 26 km: 200 + 80 + 1.5 * 51.
    assert "Cost 356.50," in printed and "51 km" in printed
    last = rows_of("plan.csv")[-1]
    shown = [last[column] for column in ("distance", "distance_unit", "arrival", "time_unit")]
    assert shown == ["51", "km", "1.02", "h"]


def test_the_guide_quotes_its_sample():
    rows = re.findall(
        r"^\| (\w+ \| (?:depot|client) .*)\|$", (DOCS / "planner.md").read_text("utf-8"), re.M
    )
    quoted = {",".join(cell.strip() for cell in row.split("|")) for row in rows}
    assert len(quoted) == 4
    assert quoted <= set(Path("sites.csv").read_text(encoding="utf-8").splitlines())


def test_the_exact_solvers_page(capsys):
    assert "Proved optimal" in follow("solver.md")[1]
    assert capsys.readouterr().out.endswith("True\n")
    assert Path("small.mps").exists()
