"""What the checker and the feasibility tests say of constraints."""

import math
import pickle
import re

import pytest
from attrs import evolve

from hyflex_clrp import Clrp, Load, VehicleType
from hyflex_clrp.checker import check
from hyflex_clrp.checker.schedule import schedule
from hyflex_py import InputError
from support.routing_samples import plan, tiny

# Depot 1 and clients 1 and 2 lie on a line, 5 apart. Client 3 is beside depot 2.
PLAN = plan((1, 1, 2), (2, 3))
ALWAYS = (0, math.inf)
VAN, TRUCK = VehicleType("van", 30, 1, cost_per_distance=2), VehicleType("truck", 50, fixed_cost=9)


def driven_by(*names):
    return {
        "routes": [
            route | {"vehicle": name} for route, name in zip(PLAN["routes"], names, strict=True)
        ]
    }


def roads(*barred):
    matrix = tiny().length_matrix()
    for arc in barred:
        matrix[arc] = math.inf
    return matrix


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        (
            {"windows": [ALWAYS, (0, 12), ALWAYS], "service_time": 3},
            "route 1 reaches client 2 at 13, after its window closes at 12",
        ),
        (
            {"depot_windows": (0, 25), "service_time": 3},
            "route 1 reaches depot 1 at 26, after its window closes at 25",
        ),
        (
            {"windows": [(5, 5), (30, 40), ALWAYS], "max_duration": 39},
            "route 1 takes 40, above the limit of 39",
        ),
        ({"max_distance": 19}, "route 1 is 20 long, above the limit of 19"),
        ({"vehicle_capacity": 60, "max_vehicles": 1}, "there are 2 routes, for a fleet of 1"),
        (
            {"loads": [Load("volume", [2, 2, 1], 3)]},
            "route 1 carries 4 of volume on leaving depot 1, above the vehicle capacity of 3",
        ),
        (
            {"pickup": [0] * 3, "loads": [Load("volume", [0, 2, 1], 3, pickup=[2, 0, 0])]},
            "route 1 carries 4 of volume on leaving client 1, above the vehicle capacity of 3",
        ),
        (
            {"matrix": roads((2, 3))},
            "route 1 goes from client 1 to client 2, an arc that cannot be driven",
        ),
        (
            {"travel_time": roads((2, 3))},
            "route 1 goes from client 1 to client 2, an arc that cannot be driven",
        ),
    ],
)
def test_a_broken_constraint_is_named(changes, violation):
    assert check(tiny(**changes), PLAN).violations == (violation,)


def test_each_vehicle_has_its_own_costs():
    verdict = check(tiny(vehicles=[VAN, TRUCK]), driven_by("van", "truck"))
    assert verdict.ok and verdict.parts["vehicles"] == 7 + 7 + 9
    assert verdict.parts["travel"] == pytest.approx(2 * 20 + 2 * math.sqrt(2))


@pytest.mark.parametrize(
    ("vehicles", "solution", "violation"),
    [
        (
            [VAN, TRUCK],
            driven_by("van", "van"),
            "2 routes use vehicle van, of which the fleet has 1",
        ),
        ([VAN, TRUCK], driven_by("van", "bus"), "route 2 needs a 'vehicle', one of: van, truck"),
        ([VAN, TRUCK], PLAN, "route 1 needs a 'vehicle', one of: van, truck"),
        (
            [evolve(VAN, depot=2), TRUCK],
            driven_by("van", "truck"),
            "route 1 leaves from depot 1, but vehicle van is based at 2",
        ),
    ],
)
def test_a_wrong_vehicle_is_named(vehicles, solution, violation):
    assert check(tiny(vehicles=vehicles), solution).violations[0] == violation


def test_a_route_sets_out_as_late_as_saves_waiting():
    instance = tiny(windows=[(20, 24), (40, 90), ALWAYS], service_time=2, depot_service_time=1)
    assert schedule(instance, [0, 2, 3, 0]) == [
        (18, 18, 19),
        (24, 24, 26),
        (31, 40, 42),
        (52, 52, 52),
    ]


def test_tenths_cut_costs_and_times_alike():
    instance = evolve(tiny(), rounding="tenths")
    assert instance.arc_cost(1, 4) == instance.arc_time(1, 4) == instance.cost_matrix()[1, 4] == 1.4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"windows": [(0, 4), ALWAYS, ALWAYS]},
            "client 1 cannot be served: its window closes at 4, and the earliest arrival is at 5",
        ),
        (
            {"windows": [(50, 60), ALWAYS, ALWAYS], "depot_windows": (0, 54)},
            "client 1 cannot be served: a vehicle would be back at 55, and its depot closes at 54",
        ),
        ({"max_distance": 9}, "the way there and back is 10, above the limit of 9. Nor can 1 more"),
        (
            {"max_duration": 20, "service_time": 4},
            "client 2 cannot be served: a route to it alone takes 21.8",
        ),
        (
            {"matrix": roads((slice(None), 3))},
            "client 2 cannot be served: no arc that can be driven leads there",
        ),
        (
            {"max_vehicles": 1},
            "the total demand is 60, but the fleet is too small: the one vehicle holds only 50",
        ),
        ({"vehicles": [VAN, VehicleType("cart", 10, 2)]}, "the 3 vehicles hold only 50"),
        (
            {"loads": [Load("volume", [1, 5, 1], 4)]},
            "client 2 has a volume of 5, which exceeds the vehicle capacity, 4",
        ),
        ({"loads": [Load("volume", [1, 1, 1])]}, "nothing says how much volume a vehicle holds"),
        ({"loads": [Load("volume", [1, 1], 4)]}, "volume needs one amount for each client"),
        ({"windows": (9, 8)}, "the window of client 1 closes at 8, before it opens at 9"),
        ({"windows": [(0, 9)] * 2}, "windows has shape (2, 2), but there are 3"),
        ({"service_time": -1}, "the service time of client 1 is -1"),
        ({"max_vehicles": 1.5}, "the number of vehicles must be a whole number"),
        ({"vehicles": [TRUCK, TRUCK]}, "needs a name of its own"),
        ({"vehicles": [evolve(TRUCK, depot="1")]}, "based at '1', which is no depot"),
        ({"vehicles": [evolve(TRUCK, capacities={"volume": 1})]}, "no client gives that"),
        ({"vehicles": [("van", 3)]}, "must be a hyflex_clrp.VehicleType"),
        ({"speed": 2, "travel_time": roads()}, "both travel times and a speed"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        tiny(**changes)


def test_every_constraint_changes_the_fingerprint():
    changes = [
        {},
        {"windows": (0, 99)},
        {"service_time": 1},
        {"speed": 2},
        {"travel_time": roads()},
        {"max_duration": 99},
        {"max_distance": 99},
        {"max_vehicles": 2},
        {"vehicles": [TRUCK]},
        {"vehicles": [evolve(TRUCK, name="lorry")]},
        {"vehicles": [evolve(TRUCK, depot=1)]},
        {"loads": [Load("volume", [1, 1, 1], 2)]},
        {"loads": [Load("volume", [1, 1, 1], 3)]},
    ]
    instances = [pickle.loads(pickle.dumps(tiny(**change))) for change in changes]
    assert len(set(map(Clrp().fingerprint, instances))) == len(changes)
