"""Solomon's, Cordeau's and VRPLIB's files with windows and fleets, and solution files."""

import csv
import math
import re

import pytest

import hyflex_py
from hyflex_clrp import Clrp
from hyflex_clrp.write import export
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from hyflex_py.core.run.load import resolve_instance
from support.routing_samples import read, tiny, write
from support.samples import VRP

SOLOMON = """TWO

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0     0      0      0     99     0
    1      3     4     10     20     30     7
    2      6     8     20      0     40     7
"""
CORDEAU = (
    "2 1 2 2\n0 50\n60 40\n1 3 4 7 10 1 2 1 2\n2 6 8 7 20 1 2 1 2\n3 0 0 0 0 0 0\n4 9 0 0 0 0 0\n"
)
FLEET = """TYPE: HFVRP
DIMENSION: 4
VEHICLES: 4
EDGE_WEIGHT_TYPE: EUC_2D
SERVICE_TIME: 7
VEHICLES_MAX_DURATION: 80
NODE_COORD_SECTION
1 0 0
2 9 0
3 3 4
4 9 8
DEMAND_SECTION
1 0
2 0
3 10
4 20
TIME_WINDOW_SECTION
1 0 99
2 0 99
3 5 9
4 0 50
CAPACITY_SECTION
1 10
2 10
3 5
4 20
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
4 2
DEPOT_SECTION
1
2
EOF
"""


def test_solomon(tmp_path):
    instance = resolve_instance(write(tmp_path / "a.txt", SOLOMON)).instance
    assert (instance.max_vehicles, instance.vehicle_capacity, instance.client_ids) == (
        2,
        50,
        (1, 2),
    )
    assert instance.windows.tolist() == [[0, 99], [20, 30], [0, 40]]
    assert instance.service.tolist() == [0, 7, 7]


def test_cordeau_gives_each_depot_its_vehicles(tmp_path):
    instance = resolve_instance(write(tmp_path / "a.txt", CORDEAU)).instance
    fleet = [(van.depot, van.count, van.capacity, van.max_duration) for van in instance.fleet]
    assert fleet == [(3, 1, 50, math.inf), (4, 1, 40, 60)]


def test_cordeau_with_windows(tmp_path):
    head, sites = CORDEAU.replace("2 1 2 2", "6 1 2 2").splitlines()[:3], CORDEAU.splitlines()[3:]
    text = "\n".join([*head, *(f"{line} {opens} 90" for opens, line in enumerate(sites))])
    assert read(tmp_path, text).windows[:, 0].tolist() == [2, 3, 0, 1]


def test_vrplib_joins_vehicles_that_are_alike(tmp_path):
    instance = read(tmp_path, FLEET)
    fleet = [
        (van.name, van.count, van.capacity, van.depot, van.max_duration) for van in instance.fleet
    ]
    assert fleet == [("1-2", 2, 10, 1, 80), ("3", 1, 5, 2, 80), ("4", 1, 20, 2, 80)]
    assert instance.service.tolist() == [0, 0, 7, 7]


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (SOLOMON, "20     30     7", "20     30", "line 11: expected 7 values (a site's id"),
        (SOLOMON, "20     30", "40     30", "the window of client 1 closes at 30"),
        (SOLOMON, "  2         50", "  1         25", "the fleet is too small"),
        (CORDEAU, "2 1 2 2", "1 1 2 2", "line 1: Cordeau's type 1 (periodic) is not supported"),
        (CORDEAU, "10 1 2 1 2", "10 1 1 2", "line 4: a client with several visits, or only some"),
        (CORDEAU, "2 1 2 2", "2 1 1 2", "follows the end of the instance"),
        (FLEET, "VEHICLES: 4", "VEHICLES: 5", "CAPACITY_SECTION has no line for vehicle 5"),
        (FLEET, "VEHICLES: 4\n", "", "there is no VEHICLES"),
        (FLEET, "4 2\nDEPOT", "4 3\nDEPOT", "line 31: node 3 is not in DEPOT_SECTION"),
        (FLEET, "3 5 9", "3 0 4", "client 3 cannot be served: its window closes at 4"),
        (FLEET, "EOF", "RELEASE_TIME_SECTION\n1 0", "RELEASE_TIME_SECTION is not modelled"),
    ],
)
def test_faults(tmp_path, text, old, new, cause):
    with pytest.raises(InputError, match=f"sites.*{re.escape(cause)}"):
        read(tmp_path, text.replace(old, new))


def test_a_solution_file_numbers_routes_by_their_vehicles(tmp_path):
    instance = read(tmp_path, FLEET)
    result = hyflex_py.run(instance, max_evals=20)
    export(instance, result, path := tmp_path / "plan.sol")
    assert path.read_text() == "Route #1: 2\nRoute #2:\nRoute #3:\nRoute #4: 3\nCost 26\n"
    assert Clrp().read_solution(instance, path) == result.solution


def test_a_solution_file_that_would_lose_the_depots_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"plan\.sol: a \.sol file cannot say a route's depot"):
        Clrp().check_output(tiny(), tmp_path / "plan.sol")


@pytest.mark.parametrize(
    ("name", "rounding"), [("vrptw", "tenths"), ("mdvrptw", "none"), ("hfvrp", "none")]
)
def test_published_solutions_cost_their_values(shared_data, name, rounding):
    rows = csv.DictReader((shared_data / "best-known.csv").read_text().splitlines())
    values = {row["instance"]: float(row["best_known"]) for row in rows if row["set"] == name}
    domain = Clrp(rounding=rounding)
    assert values
    for stem, value in values.items():
        instance = domain.read(shared_data / name / f"{stem}.vrp")
        solution = domain.read_solution(instance, shared_data / name / f"{stem}.sol")
        verdict = domain.check(instance, solution)
        assert "stated_cost" not in solution, stem
        assert verdict.ok and round(verdict.cost, 2) == value == domain.best_known(instance), stem


@pytest.mark.parametrize("name", ["solomon", "cordeau"])
def test_published_files_are_recognised_with_their_values(shared_data, name):
    for path in (shared_data / name).iterdir():
        subject = resolve_instance(path)
        assert subject.domain.best_known(subject.instance), path.name


def test_a_vrpspd_files_duration_holds_and_its_vehicles_are_advice(shared_data):
    instance = Clrpspd().read(shared_data / "vrpspd/CMT6X.vrpspd")
    assert instance.constraints() == ["a limit on a route's duration"]
    assert (instance.max_duration, *instance.service[:2]) == (200, 0, 10)
    assert "VEHICLES is only advice" in "".join(instance.reading)


def test_no_part_of_a_vrplib_file_is_dropped_silently(tmp_path):
    windows = VRP[VRP.index("TIME_WINDOW_SECTION") : VRP.index("DEPOT_SECTION")]
    with pytest.raises(InputError, match="VRPTW, but there is no TIME_WINDOW_SECTION"):
        read(tmp_path, VRP.replace(windows, ""))
    service = "SERVICE_TIME_SECTION\n1 9\n2 1\n3 1\n4 1\n"
    instance = read(tmp_path, VRP.replace("SERVICE_TIME : 1\n", service))
    assert "A depot's service time is not counted" in "".join(instance.reading)
    pickups = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 90 0 0 0\n2 6 0 90 0 0 0\n3 0 0 90 0 1 2\n"
    text = VRP[: VRP.index("DEMAND_SECTION")] + pickups + "4 0 0 90 0 1 2\nDEPOT_SECTION\n1\n"
    with pytest.raises(InputError, match="line 15: this demand would be lost"):
        read(tmp_path, text, Clrpspd)
