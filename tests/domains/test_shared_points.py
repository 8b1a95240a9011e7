"""Sites that share a point, as with postcodes, are served as well as sites that almost do."""

from random import Random

import numpy as np
import pytest

import hyflex_py
from hyflex_clrp.search.preprocessing.builder import preprocess
from hyflex_clrp.search.problem import RoutingProblem
from hyflex_tsp.model import Instance as Cities
from support.routing_cases import assert_sound, build


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def postcodes(kind, clients, jitter):
    """Return clients at six places, sorted by demand, which packs badly if taken in order."""
    rng = np.random.default_rng(8)
    places = rng.uniform(0, 60, (6, 2))[rng.integers(0, 6, clients)]
    points = np.vstack([(30, 30), places + jitter * rng.random((clients, 2))])
    opens = rng.integers(100, 300, clients)
    fields = {
        "plane": lambda: {"coordinates": points + 5e6},
        "globe": lambda: {"coordinates": points / 60 + (48, 11), "geographic": True},
        "matrix": lambda: {"matrix": distances(points)},
        "zones": lambda: {"matrix": distances(points) + 0.5},
        "windows": lambda: {
            "coordinates": points,
            "windows": [(0, 999), *zip(opens, opens + 90, strict=True)],
        },
    }[kind]()
    return build(np.sort(rng.integers(5, 40, clients)), vehicle_capacity=100, **fields)


@pytest.mark.parametrize(
    ("kind", "clients"),
    [("plane", 600), ("plane", 1500), ("globe", 1500), ("matrix", 600), ("zones", 600),
     ("windows", 600)],
)  # fmt: skip
def test_the_first_plan_is_as_good_as_with_a_jitter(kind, clients):
    costs = []
    for jitter in (0, 1e-6):
        problem = RoutingProblem(postcodes(kind, clients, jitter), "full", Random(1))
        assert_sound(problem, plan := problem.construct(Random(1)))
        costs.append(problem.cost(plan))
    assert costs[0] < 1.01 * costs[1]


@pytest.mark.parametrize(("kind", "clients"), [("plane", 1500), ("matrix", 600)])
def test_every_client_is_among_the_first_neighbours_of_a_few_others(kind, clients):
    neighbours = preprocess(postcodes(kind, clients, 0)).net.neighbours
    assert neighbours[:, 0].tolist() == list(range(clients))
    listed = np.bincount(neighbours[:, 1:7].ravel(), minlength=clients)
    assert listed.min() > 0 and listed.max() < 20


@pytest.mark.parametrize("side", [20, 40])
def test_a_grid_with_rounded_costs_needs_no_tie_breakers(side):
    points = np.indices((side, side)).reshape(2, -1).T
    instance = build(
        [1] * (side**2 - 1), coordinates=points, rounding="nearest", vehicle_capacity=9
    )
    assert not preprocess(instance).net.tie_breakers.size


@pytest.mark.parametrize("within", [0, 1])
@pytest.mark.parametrize("directed", [False, True])
def test_a_tour_visits_each_place_of_a_matrix_once(within, directed):
    rng = np.random.default_rng(2)
    between = np.round(distances(rng.uniform(0, 999, (14, 2))))
    if directed:
        between += rng.integers(0, 50, between.shape) * (between > 0)
    place = rng.permutation(np.repeat(np.arange(14), 20))
    alone, crowded = (
        hyflex_py.run(Cities(matrix=matrix.tolist()), domain="tsp", seed=1, max_evals=60).cost
        for matrix in (between, between[place][:, place] + within)
    )
    assert crowded == alone + within * len(place)
