"""Small routing instances of every awkward kind, for the engine's tests."""

from random import Random

import numpy as np
from hypothesis import strategies as st

from hyflex_clrp.checker import check
from hyflex_clrp.instance.model import Instance


def build(delivery, depots=1, **fields):
    """Return an instance with free, unlimited depots unless `fields` says otherwise."""
    defaults = {
        "depot_ids": [f"D{depot}" for depot in range(1, depots + 1)],
        "client_ids": range(1, len(delivery) + 1),
        "coordinates": None,
        "depot_capacity": [np.inf] * depots,
        "opening_cost": [0] * depots,
        "forced_open": [False] * depots,
        "forced_shut": [False] * depots,
    }
    return Instance(delivery=delivery, **{**defaults, **fields})


def random_case(seed, clients, depots, pickups, asymmetric):
    """Return a feasible instance. The seed also picks its amounts, capacities and rounding."""
    rng = Random(seed)
    draw = rng.choice([lambda: rng.randint(0, 9), lambda: rng.uniform(0, 9)])
    delivery = np.array([draw() for _ in range(clients)], float)
    pickup = np.array([draw() for _ in range(clients)], float) * pickups
    shut = np.array([depot > 0 and rng.random() < 0.1 for depot in range(depots)])
    # Each depot holds exactly one assignment's load, or more.
    homes = np.array([rng.choice(np.flatnonzero(~shut).tolist()) for _ in range(clients)])
    loads = np.maximum(np.bincount(homes, delivery, depots), np.bincount(homes, pickup, depots))
    side = rng.choice([3, 100])  # On the small square, many sites coincide.
    sites = range(depots + clients)
    matrix = np.array([[rng.uniform(0, side) * (a != b) for b in sites] for a in sites])
    return build(
        delivery,
        depots,
        pickup=pickup if pickups else None,
        coordinates=[[rng.randint(0, side), rng.randint(0, side)] for _ in sites],
        matrix=matrix if asymmetric else None,
        rounding=rng.choice(["none", "none", "up", "nearest"]),
        round_total_up=rng.random() < 0.1,
        depot_capacity=loads + rng.choice([0.5, 3, 30, np.inf]),
        opening_cost=[rng.choice([0, 20, 200]) * rng.random() for _ in range(depots)],
        forced_open=[not closed and rng.random() < 0.1 for closed in shut],
        forced_shut=shut,
        vehicle_capacity=rng.choice([9, 15, 30, 1000]),
        vehicle_cost=rng.choice([0, 5, 100]),
    )


def cases(pickups, asymmetric):
    sizes = st.one_of(st.integers(1, 20), st.sampled_from([45, 90]))
    return st.builds(
        random_case, st.integers(0, 10**6), sizes, st.integers(1, 5), st.just(pickups),
        st.just(asymmetric),
    )  # fmt: skip


def heuristic_named(problem, name):
    return next(heuristic for heuristic in problem.heuristics() if heuristic.name == name)


def assert_sound(problem, plan):
    """Assert that the checker finds the plan feasible, and agrees with the engine on its cost."""
    verdict = check(problem.instance, problem.save(plan))
    assert verdict.violations == ()
    assert problem.feasible(plan)
    assert abs(problem.cost(plan) - verdict.cost) <= 1e-9 * (1 + verdict.cost)
