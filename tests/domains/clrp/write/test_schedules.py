"""Times, vehicles and further loads in the summary, the tables and the figures."""

import csv

import openpyxl
import pytest
from attrs import evolve

import hyflex_py
from hyflex_clrp import Clrp, Load, VehicleType, from_arrays
from hyflex_clrp.write import export
from hyflex_clrp.write.plot import draw


@pytest.fixture(scope="module")
def solved():
    """Client 1 must be served at 08:00, and client 2, ten minutes on, not before 09:00."""
    instance = from_arrays(
        depots=[(0, 0)],
        clients=[(10, 0), (20, 0)],
        demand=[1, 2],
        windows=[(480, 480), (540, 600)],
        service_time=15,
        vehicles=[VehicleType("van", 9, 1, fixed_cost=5, cost_per_distance=2)],
        loads=[Load("volume", [4, 3], 8)],
    )
    instance = evolve(instance, clock=True)
    return instance, hyflex_py.run(instance, max_evals=10)


def test_stops_have_their_times_vehicle_and_loads(solved, tmp_path):
    export(*solved, tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    columns = ("vehicle", "arrival", "service_start", "departure", "load_volume", "travel_cost")
    assert [[row[column] for column in columns] for row in rows] == [
        ["van", "", "07:50", "07:50", "7", "0"],
        ["van", "08:00", "08:00", "08:15", "3", "20"],
        ["van", "08:25", "09:00", "09:15", "0", "40"],
        ["van", "09:35", "", "", "0", "80"],
    ]


def test_routes_have_their_duration_and_waiting(solved, tmp_path):
    export(*solved, tmp_path / "plan.xlsx")
    route = dict(zip(*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Routes"].values, strict=True))
    assert [route[column] for column in ("duration", "waiting", "peak_volume", "vehicle_cost")] == [
        105,
        35,
        7,
        5,
    ]


def test_the_summary_shows_the_fleet_and_each_routes_hours(solved):
    _, fleet, routes = Clrp().describe(solved[0], solved[1].solution)
    assert fleet.rows == [["van", 1, "1", "9"]]
    assert routes.rows == [[1, "1", "van", "3", "7", "07:50", "09:35", "80", "1, 2"]]


@pytest.mark.parametrize(
    ("name", "words"),
    [("plan.svg", "Timeline of each route"), ("plan.html", "waiting from 08:25 to 09:00")],
)
def test_figures_have_a_timeline(solved, tmp_path, name, words):
    draw(*solved, tmp_path / name)
    assert words in (tmp_path / name).read_text("utf-8")
