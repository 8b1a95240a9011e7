"""The search under windows, limits, fleets, extra loads and barred arcs."""

import itertools
import math
import subprocess
import sys
from random import Random

import numpy as np
import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hyflex_py
from hyflex_clrp import VehicleType, from_arrays
from hyflex_clrp.checker import check
from hyflex_clrp.exact import solve
from hyflex_clrp.instance.feasibility import refuse_if_infeasible
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.instance.planted_constraints import CONSTRAINTS
from hyflex_clrp.search.preprocessing import costs
from hyflex_clrp.search.problem import RoutingProblem
from hyflex_py import Context, InputError, Kind
from support.constrained_cases import FEATURES, constrained_case, constrained_optimum
from support.routing_cases import assert_sound

COMBINATIONS = [
    features
    for size in range(1, len(FEATURES) + 1)
    for features in itertools.combinations(FEATURES, size)
]


def is_solvable(instance):
    try:
        refuse_if_infeasible(instance)
    except InputError:
        return False
    return True


@settings(max_examples=100)
@given(
    seed=st.integers(0, 10**6),
    clients=st.one_of(st.integers(1, 20), st.sampled_from([45, 90])),
    depots=st.integers(1, 4),
    features=st.sampled_from(COMBINATIONS),
)
@pytest.mark.parametrize("pool", ["basic", "full"])
def test_every_heuristic_keeps_a_plan_sound_under_constraints(
    pool, seed, clients, depots, features
):
    instance, rng = constrained_case(seed, clients, depots, features), Random(seed)
    assume(is_solvable(instance))
    problem = RoutingProblem(instance, pool, rng)
    plan, partner = problem.construct(rng), problem.construct(rng)
    heuristics, saved_partner = list(problem.heuristics()) * 2, problem.save(partner)
    rng.shuffle(heuristics)
    for heuristic in heuristics:
        before, was_feasible = problem.cost(plan), problem.feasible(plan)
        context = Context(problem, rng, rng.choice([0.0, 1.0, rng.random()]), partner, 0.5, before)
        plan, _ = heuristic.apply(plan, context)
        if problem.feasible(plan):
            assert_sound(problem, plan)
        else:
            assert not was_feasible or heuristic.name == "revisit", heuristic.name
        if heuristic.kind is Kind.LOCAL_SEARCH:
            assert problem.cost(plan) <= before + 1e-9 * (1 + before), heuristic.name
    assert problem.save(partner) == saved_partner
    reloaded = problem.load(problem.save(plan))
    assert not problem.feasible(plan) or problem.same(plan, reloaded)


@pytest.mark.parametrize("features", COMBINATIONS, ids="+".join)
def test_the_optimum_of_each_combination_is_reached(features):
    """The loop skips infeasible cases, after checking that the search finds no plan for them."""
    for seed in itertools.count(100 * COMBINATIONS.index(features)):
        instance = constrained_case(seed, 4 + seed % 2, 2, features)
        optimum = constrained_optimum(instance)
        if not is_solvable(instance):
            assert optimum is None
            continue
        if optimum is None:
            assert not hyflex_py.run(instance, max_evals=5).feasible
            continue
        result = hyflex_py.run(instance, max_evals=2000, target_cost=optimum + 1e-7)
        assert result.cost == pytest.approx(optimum, rel=1e-9, abs=1e-7)
        return


@pytest.mark.parametrize("pickups", [False, True])
def test_a_generated_instance_with_everything_is_solved(pickups):
    instance = generate(120, 5, pickups=pickups, constraints=CONSTRAINTS)
    assert len(instance.constraints()) == 6
    assert hyflex_py.run(instance, max_evals=40).feasible


def test_large_constrained_instances_compute_the_same_costs_without_a_matrix(monkeypatch):
    instance = generate(150, 4, constraints=set(CONSTRAINTS) - {"barred"})
    instance = evolve(instance, rounding="tenths")
    monkeypatch.setattr(costs, "MAX_MATRIX_SITES", 0)
    problem = RoutingProblem(instance, "full", rng := Random(1))
    plan = problem.construct(rng)
    for heuristic in problem.heuristics():
        plan, _ = heuristic.apply(plan, Context(problem, rng, partner=problem.copy(plan)))
    assert_sound(problem, plan)


def on_a_line(*places, **more):
    clients = [(x, 0) for x in places]
    more = {"demand": [1] * len(places), "vehicle_capacity": 10, **more}
    return from_arrays(depots=[(0, 0)], clients=clients, **more)


def test_duration_counts_from_the_latest_start_that_works():
    # A vehicle that leaves at 490 need not wait, so it is back after 20.
    instance = on_a_line(10, windows=(500, 600), max_duration=20)
    assert hyflex_py.run(instance, max_evals=5).cost == 20


def test_waiting_between_clients_counts_as_duration():
    # One route to both clients drives for 22 and waits for 89, which makes 111.
    windows = [(10, 10), (100, 100)]
    together, apart = (
        hyflex_py.run(on_a_line(10, 11, windows=windows, max_duration=limit), max_evals=30).cost
        for limit in (111, 110.9)
    )
    assert (together, apart) == (22, 20 + 22)


def test_a_client_that_can_be_reached_only_through_others_is_served():
    ring = np.where(np.roll(np.eye(6), 1, axis=1), 1.0, math.inf)
    result = hyflex_py.run(
        from_arrays(matrix=ring, demand=[1] * 5, vehicle_capacity=9), max_evals=60
    )
    assert result.solution["routes"] == [{"depot": 1, "clients": [1, 2, 3, 4, 5]}]


def test_a_fleet_is_filled_exactly_when_it_must_be():
    # The demands add up to 40, which is all that four vehicles hold.
    demand = [5, 3, 2, 6, 4, 7, 3, 8, 1, 1]
    instance = on_a_line(*Random(1).sample(range(-50, 50), 10), demand=demand, max_vehicles=4)
    assert len(hyflex_py.run(instance, max_evals=200).solution["routes"]) == 4


def test_vehicles_that_are_alike_keep_their_own_names():
    vans = [VehicleType(name, 1, 1) for name in ("Ann", "Bob", "Cy")]
    routes = hyflex_py.run(on_a_line(1, 2, 3, vehicles=vans), max_evals=9).solution["routes"]
    assert sorted(route["vehicle"] for route in routes) == ["Ann", "Bob", "Cy"]


def test_without_a_feasible_plan_the_violations_of_the_closest_are_reported():
    instance = on_a_line(10, -10, windows=(10, 10), max_vehicles=1)
    result = hyflex_py.run(instance, max_evals=30)
    assert result.violations == ["there are 2 routes, for a fleet of 1"]


def test_a_loaded_plan_that_breaks_a_window_is_infeasible():
    instance = on_a_line(10, -10, windows=(10, 10))
    problem = RoutingProblem(instance, "full", Random(1))
    saved = {"routes": [{"depot": 1, "clients": [1, 2]}]}
    assert not check(instance, saved).ok and not problem.feasible(problem.load(saved))


def test_a_warm_start_keeps_its_vehicles():
    instance = generate(40, 3, constraints=["fleet", "windows"])
    first = hyflex_py.run(instance, max_evals=60)
    assert hyflex_py.run(instance, initial=first, max_evals=1).trace[0].cost == pytest.approx(
        first.cost
    )


def test_the_papers_pool_and_the_exact_solver_refuse_by_name():
    instance = on_a_line(1, 2, windows=(0, 9), max_distance=9)
    cause = "cannot honour time windows or a limit on a route's length"
    with pytest.raises(InputError, match=f"the pool 'paper' {cause}"):
        hyflex_py.run(instance, pool="paper")
    with pytest.raises(InputError, match=f"the exact solver {cause}"):
        solve(instance)
    assert hyflex_py.run(instance, pool="paper-near", max_evals=50).cost == 4


@pytest.mark.parametrize(("limit", "network"), [(None, "Network"), (20, "ConstrainedNetwork")])
def test_a_run_loads_only_the_code_for_its_own_kind_of_instance(limit, network):
    script = (
        f"import hyflex_py; hyflex_py.run(max_evals=1, max_vehicles={limit});"
        "from hyflex_clrp.search.engine.ruin_recreate.sisr import anneal;"
        "print(*(types[0].name.rpartition('.')[2] for types in anneal.signatures))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [network]
