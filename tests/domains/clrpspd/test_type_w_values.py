"""The published type-W values are the costs of feasible plans."""

import csv
from pathlib import Path

import pytest

from hyflex_clrpspd import Clrpspd

TABLE = Path(__file__).parents[3] / "benchmarks" / "records" / "type-w.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines()))


def parse_options(text):
    options = dict(pair.split("=") for pair in text.split(",") if pair)
    return {name: value if name == "parity" else float(value) for name, value in options.items()}


def parse_route(text):
    depot, clients = text.split(":")
    return {"depot": int(depot), "clients": [int(client) for client in clients.split()]}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["instance"])
def test_a_type_w_plan_is_feasible_and_costs_its_value(shared_data, row):
    (path,) = [
        file for file in shared_data.glob(f"{row['set']}*/*") if file.stem == row["instance"]
    ]
    domain = Clrpspd(**parse_options(row["options"]))
    routes = [parse_route(text) for text in row["routes"].split(";")]
    verdict = domain.check(domain.read(path), {"routes": routes})
    assert verdict.ok, verdict.violations
    assert verdict.cost == pytest.approx(float(row["cost"]), abs=0.005)


def test_every_instance_of_the_three_sets_has_a_value(shared_data):
    for group in ("barreto", "prins", "tuzun"):
        names = {path.stem for path in (shared_data / group).glob("*.dat")}
        assert names and names <= {row["instance"] for row in ROWS if row["set"] == group}
