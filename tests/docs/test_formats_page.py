import re

from hyflex_clrp import Clrp
from support.pages import DOCS
from support.routing_samples import read, write

PAGES = "".join((DOCS / page).read_text("utf-8") for page in ("tables.md", "formats.md"))


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", PAGES, re.DOTALL)


def test_the_table_and_its_matrix_fit(tmp_path):
    table, _, matrix = blocks("csv")
    instance = read(tmp_path, table, matrix=write(tmp_path / "km", matrix), vehicle_capacity=100)
    assert instance.client_ids == ("007", "Bakery", "Kiosk")
    assert (instance.arc_cost(0, 1), instance.arc_cost(1, 0)) == (81, 79)


def test_the_vehicles_are_read(tmp_path):
    table, vehicles, _ = blocks("csv")
    rows = table.replace("demand", "Weight (kg)").splitlines()
    ends = ["Volume (m3)", "", "", "1", "2", "3"]
    table = "\n".join(map(",".join, zip(rows, ends, strict=True)))
    van, lorry = read(tmp_path, table, vehicles=write(tmp_path / "v", vehicles), speed=50).vehicles
    assert (van.count, van.depot, van.max_duration) == (4, "North", 540)
    assert (lorry.capacities, lorry.cost_per_distance) == ({"volume": 35}, 0.9)


def test_the_python_example_runs(capsys):
    names = {}
    exec(blocks("python")[0], names)
    assert 450 < float(capsys.readouterr().out) < 950  # One depot is enough.
    assert Clrp().adopt(names["instance"]).geographic
