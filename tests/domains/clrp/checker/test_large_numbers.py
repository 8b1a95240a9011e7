"""No verdict and no plan depends on what the clock reads, or on how large the amounts are."""

import math

import numpy as np
import pytest
from attrs import evolve

import hyflex_py
from hyflex_clrp import Load
from hyflex_clrp.checker import check
from hyflex_clrp.exact.formulation import Formulation
from hyflex_clrp.instance.feasibility import refuse_if_infeasible
from hyflex_py import InputError
from support.routing_cases import build

SECONDS, MILLISECONDS = 1_790_000_000, 1_790_000_000_000
ALWAYS = (0, math.inf)
TOGETHER = {"routes": [{"depot": "D1", "clients": [1, 2]}]}
shifts = pytest.mark.parametrize("shift", [0, SECONDS, MILLISECONDS, 1000 * SECONDS // 7])


def on_a_line(first=30, second=50, **fields):
    """Two clients, for whom one route is cheaper than two."""
    defaults = {"delivery": [1, 1], "vehicle_capacity": 10}
    return build(coordinates=[(0, 0), (first, 0), (second, 0)], **defaults | fields)


def solve(instance, evaluations=30):
    return hyflex_py.run(instance, domain="clrp", seed=3, max_evals=evaluations)


@shifts
@pytest.mark.parametrize("late", [0, 1e-5, 1])
def test_a_window_is_kept_to_the_same_margin_on_any_clock(shift, late):
    windows = np.array([(0, 500), (0, 500), (0, 50)]) + shift
    instance = on_a_line(second=50 + late, windows=windows)
    assert check(instance, TOGETHER).ok == (not late)
    if late:
        with pytest.raises(InputError, match="client 2 cannot be served: its window closes"):
            refuse_if_infeasible(instance)
    else:
        refuse_if_infeasible(instance)


@shifts
@pytest.mark.parametrize("late", [0, 1e-5, 1])
def test_so_it_is_if_the_depot_has_no_window(shift, late):
    windows = [ALWAYS, (shift + 100, shift + 100), (shift + 120, shift + 120)]
    instance = on_a_line(second=50 + late, windows=windows, max_duration=100 + 2 * late)
    assert check(instance, TOGETHER).ok == (not late)
    assert len(solve(instance).solution["routes"]) == (2 if late else 1)


@shifts
def test_a_duration_is_exact_on_a_route_that_has_only_deadlines(shift):
    instance = on_a_line(0.1, 0.7, windows=[ALWAYS, (0, shift + 9), (0, shift + 9)])
    assert check(evolve(instance, max_duration=1.4), TOGETHER).ok
    assert not check(evolve(instance, max_duration=1.39999), TOGETHER).ok


@shifts
@pytest.mark.parametrize("opens", [0.1, 0.2, 0.3, 0.6])
def test_an_arrival_on_the_dot_passes_though_floats_round_the_readings(shift, opens):
    windows = np.array([(opens, 9), (0, 9), (0, opens + 0.7)]) + shift
    instance = on_a_line(0.3, 0.7, windows=windows)
    refuse_if_infeasible(instance)
    assert check(instance, TOGETHER).ok and solve(instance).feasible


@pytest.mark.parametrize("depot_is_timed", [True, False])
def test_a_seed_gives_one_plan_on_any_clock(depot_is_timed):
    rng = np.random.default_rng(5)
    opens = rng.integers(200, 600, 41)
    windows = np.column_stack([opens, opens + 40]).astype(float)
    windows[0] = 0, 900
    instance = build(
        rng.integers(1, 9, 40), coordinates=rng.uniform(0, 99, (41, 2)), vehicle_capacity=60
    )
    plans = []
    for shift in (0, SECONDS, MILLISECONDS):
        shifted = windows + shift
        shifted[0] = shifted[0] if depot_is_timed else ALWAYS
        plans.append(solve(evolve(instance, windows=shifted, max_duration=400), 60).solution)
    assert plans[0] and plans[0] == plans[1] == plans[2]


@pytest.mark.parametrize(("size", "step"), [(4e9, 1), (6e14, 1), (5e7, 0.01)])
@pytest.mark.parametrize("limit", ["vehicle", "further load", "distance", "duration"])
@pytest.mark.parametrize("over", [0, 1])
def test_the_last_digit_of_a_large_limit_counts(size, step, limit, over):
    halves = [size / 2 + step, size / 2 - step + over * step]
    apart = [[0, size / 4, size / 4], [size / 4, 0, size / 2 + over * step]]
    apart.append([size / 4, apart[1][2], 0])
    instance = on_a_line(
        vehicle_cost=size,
        **{
            "vehicle": {"delivery": halves, "vehicle_capacity": size},
            "further load": {"loads": [Load("value", halves, vehicle_capacity=size)]},
            "distance": {"matrix": apart, "max_distance": size},
            "duration": {"matrix": apart, "max_duration": size},
        }[limit],
    )
    assert check(instance, TOGETHER).ok == (not over)
    assert len(solve(instance).solution["routes"]) == 1 + over
    if limit == "vehicle":
        assert ((1, 2) in Formulation(instance).travelled) == (not over)


def test_the_last_digit_of_a_large_depot_counts():
    instance = on_a_line(delivery=[3e10, 3e10], vehicle_capacity=1e11, depot_capacity=[6e10])
    assert check(instance, TOGETHER).ok
    instance = evolve(instance, depot_capacity=[6e10 - 1])
    assert (
        "60000000000, above its capacity of 59999999999" in check(instance, TOGETHER).violations[0]
    )
    with pytest.raises(InputError, match="the total demand is 60000000000"):
        refuse_if_infeasible(instance)
