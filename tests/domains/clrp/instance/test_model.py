import math
import pickle

import numpy as np
import pytest
from attrs import evolve

from hyflex_clrp import Clrp, Instance
from hyflex_py import InputError
from support.routing_samples import tiny


@pytest.mark.parametrize(
    ("rounding", "price", "cost"),
    [
        ("none", 0.5, 2.5),
        ("nearest", 0.5, 3),  # Halves go up, where Python's round() gives 2.
        ("up", 0.41, 3),
        ("up", 0.1 + 0.2 + 0.3, 3),  # 3.0000000000000004 is 3, not 4.
    ],
)
def test_an_arc_of_length_five_is_priced_then_rounded(rounding, price, cost):
    instance = evolve(tiny(), rounding=rounding, cost_per_distance=price)
    assert instance.arc_cost(0, 2) == instance.cost_matrix()[0, 2] == cost


def test_by_default_depots_are_free_unlimited_and_optional():
    fields = {"coordinates": np.zeros((3, 2)), "delivery": [1], "vehicle_capacity": 1}
    instance = Instance(depot_ids="ab", client_ids="c", **fields)
    assert instance.depot_capacity.tolist() == [math.inf, math.inf]
    assert not np.any([instance.opening_cost, instance.forced_open, instance.forced_shut])


def test_great_circles():
    instance = tiny(
        depots=[(0, 0), (0, 179)], clients=[(90, 5), (0, -179), (0, 180)], geographic=True
    )
    degree = 6371.0088 * math.pi / 180
    assert instance.arc_cost(0, 2) == pytest.approx(90 * degree)
    assert instance.arc_cost(1, 3) == pytest.approx(2 * degree)  # Across the date line.
    assert instance.arc_cost(0, 4) == pytest.approx(180 * degree)
    arcs = [instance.arc_cost(origin, end) for origin in range(5) for end in range(5)]
    assert instance.cost_matrix().ravel().tolist() == pytest.approx(arcs)


def test_the_cost_matrix_is_a_copy_that_runs_from_row_to_column():
    instance = tiny(matrix=[[10 * row + column for column in range(5)] for row in range(5)])
    instance.cost_matrix()[:] = -1
    assert (instance.arc_cost(1, 3), instance.cost_matrix()[3, 1]) == (13, 31)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [1, -2, 3]}, "demand of client 2 is -2; it must not be negative"),
        ({"pickup": [1, 2, math.nan]}, "pickup of client 3 is nan"),
        ({"opening_cost": [1, math.inf]}, "opening cost of depot 2 is inf"),
        ({"clients": [(0, 0), (91, 0), (0, 0)], "geographic": True}, "latitude of client 2 is 91"),
        ({"matrix": [[0, 1, 1, 1, -1]] * 5}, "distance from depot 1 to client 3 is -1"),
        ({"matrix": [[0, 1], [1, 0]]}, r"matrix has shape \(2, 2\)"),
        ({"client_ids": [1, "1", 2]}, "client id 1 is used 2 times"),
        ({"client_ids": [1, 2.5, 3]}, "text or a whole number"),
        ({"demand": [1, 2]}, "3 clients but 2 demands"),
        ({"demand": [1, "many", 3]}, "demand must hold only numbers"),
        ({"vehicle_capacity": 0}, "above 0"),
        ({"vehicle_capacity": math.nan}, "vehicle capacity is nan"),
        ({"vehicle_capacity": 29}, "client 3 has a demand of 30, .* vehicle capacity, 29"),
        ({"depot_capacity": 29}, "client 3 .* largest capacity"),
        ({"depot_capacity": [30, 29]}, "total demand is 60, but the depots hold only 59"),
        ({"pickup": [50, 50, 50]}, "total pickup is 150"),
        ({"clients": np.zeros((1_000_001, 2)), "demand": np.zeros(1_000_001)}, "is 1,000,000"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        tiny(**changes)


def test_the_fingerprint_follows_content_and_ids_but_not_the_name():
    fingerprint = Clrp().fingerprint
    same = [
        tiny(name="other"),
        pickle.loads(pickle.dumps(tiny())),
        tiny(depots=[(-0.0, 0), (10, 0)]),
    ]
    others = [tiny(vehicle_cost=8), tiny(client_ids="abc"), tiny(pickup=[0, 0, 1]), tiny()]
    assert set(map(fingerprint, same)) == {fingerprint(tiny())}
    assert len(set(map(fingerprint, others))) == 4
