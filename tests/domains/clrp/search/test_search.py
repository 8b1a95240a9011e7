"""Whole searches: optima of tiny instances, awkward instances, and faults seen in other solvers."""

import math
from random import Random

import numpy as np
import pytest
from attrs import evolve

import hyflex_py
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.search.engine.ruin_recreate.sisr import MAX_EFFORT
from hyflex_clrp.search.preprocessing import costs
from hyflex_clrp.search.problem import RoutingProblem
from hyflex_py import Context, InputError, Kind
from support.brute_force import optimum
from support.routing_cases import assert_sound, build, heuristic_named, random_case

POOLS = ["paper", "full"]


@pytest.mark.parametrize(("pool", "evaluations"), [("paper-near", 20_000), ("full", 2000)])
@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize("asymmetric", [False, True])
def test_the_search_reaches_the_optimum_of_tiny_instances(pool, evaluations, pickups, asymmetric):
    for seed in range(6):
        instance = random_case(seed, 6, 1 + seed % 3, pickups, asymmetric)
        result = hyflex_py.run(instance, pool=pool, max_evals=evaluations)
        assert result.cost == pytest.approx(optimum(instance)), seed


@pytest.mark.parametrize("pool", POOLS)
def test_pickups_are_not_netted_against_deliveries(pool):
    # D, 1, 2, D costs 3, but leaves client 1 with 10 to deliver and 10 collected.
    matrix = [[0, 1, 5], [5, 0, 1], [1, 5, 0]]
    instance = build([0, 10], pickup=[10, 0], matrix=matrix, vehicle_capacity=10, vehicle_cost=100)
    result = hyflex_py.run(instance, pool=pool, max_evals=300)
    assert result.solution["routes"] == [{"depot": "D1", "clients": [2, 1]}]
    assert result.cost == 115


@pytest.mark.parametrize("seed", range(10))
def test_local_searches_converge_on_asymmetric_costs_with_pickups(seed):
    """Reversals must not cycle, and a move that changes nothing must not count as improving."""
    rng = Random(seed)
    problem = RoutingProblem(random_case(seed, 25, 3, True, True), "full", rng)
    local_searches = [llh for llh in problem.heuristics() if llh.kind is Kind.LOCAL_SEARCH]
    plan, history = problem.construct(rng), []
    for _ in range(30):
        for local_search in local_searches:
            plan, effort = local_search.apply(plan, Context(problem, rng))
        history.append(problem.save(plan))
    assert history[-1] == history[-2]
    assert effort == 0  # Every route has its don't-look bit set.


@pytest.mark.parametrize("without_matrix", [False, True])
@pytest.mark.parametrize(("rounding", "cost"), [("none", 5.0), ("nearest", 6.0), ("up", 6.0)])
def test_distances_are_not_truncated_and_halves_round_up(
    monkeypatch, without_matrix, rounding, cost
):
    if without_matrix:
        monkeypatch.setattr(costs, "MAX_MATRIX_SITES", 0)
    instance = build([1], coordinates=[[0, 0], [2.5, 0]], vehicle_capacity=1, rounding=rounding)
    assert hyflex_py.run(instance, max_evals=20).cost == cost


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_large_instances_costs_without_a_matrix_are_the_checkers(monkeypatch, geographic, seed):
    monkeypatch.setattr(costs, "MAX_MATRIX_SITES", 0)
    instance = random_case(seed, 80, 4, seed % 2, False)
    instance = evolve(instance, geographic=geographic, coordinates=instance.coordinates * 0.7)
    rng = Random(seed)
    problem = RoutingProblem(instance, "full", rng)
    plan, partner = problem.construct(rng), problem.construct(rng)
    for heuristic in problem.heuristics():
        assert_sound(problem, heuristic.apply(plan, Context(problem, rng, partner=partner))[0])


@pytest.mark.parametrize("vehicle_capacity", [25, 1e9])
def test_large_numbers_of_depots_and_of_routes_or_stops(vehicle_capacity):
    instance = generate(
        400, 60, pickups=True, capacity_ratio=1.5, vehicle_capacity=vehicle_capacity
    )
    result = hyflex_py.run(instance, loop="flat", selector="rp", acceptor="am", max_evals=100)
    assert result.cost < result.trace[0].cost


@pytest.mark.parametrize("pool", POOLS)
def test_one_seed_gives_one_result_and_another_seed_another(pool):
    instance = generate(80, 5)
    first, again, other = (
        hyflex_py.run(instance, pool=pool, seed=seed, max_evals=100) for seed in (1, 1, 2)
    )
    assert first.solution == again.solution
    assert first.solution != other.solution


@pytest.mark.parametrize("pool", POOLS)
def test_a_start_is_found_when_the_depots_hold_exactly_the_demand(pool):
    rng = Random(3)
    amounts = np.array([rng.randint(11, 20) for _ in range(60)])
    instance = build(
        amounts,
        4,
        coordinates=[[rng.random(), rng.random()] for _ in range(64)],
        depot_capacity=amounts.reshape(4, 15).sum(axis=1),
        vehicle_capacity=70,
    )
    problem = RoutingProblem(instance, pool, rng)
    assert_sound(problem, problem.construct(rng))


@pytest.mark.parametrize("pool", POOLS)
def test_demand_that_cannot_be_packed_gives_no_solution(pool):
    # The deliveries can be packed, and so can the pickups, but not both at once.
    coordinates = [[place, 0] for place in range(5)]
    limits = {"depot_capacity": [10, 10], "vehicle_capacity": 10}
    instance = build([4, 7, 4], 2, pickup=[6, 0, 6], coordinates=coordinates, **limits)
    result = hyflex_py.run(instance, pool=pool, max_evals=300)
    assert (result.feasible, result.solution) == (False, None)


@pytest.mark.parametrize("pool", POOLS)
def test_nothing_to_carry_and_nowhere_to_go_costs_nothing(pool):
    instance = build([0] * 5, 2, coordinates=np.zeros((7, 2)), vehicle_capacity=1)
    assert hyflex_py.run(instance, pool=pool, max_evals=300).cost == 0


def test_barred_arcs_of_huge_cost_leave_small_differences_visible():
    instance = random_case(4, 6, 2, False, True)
    matrix = instance.matrix.copy()
    matrix[2, 3] = matrix[4, 5] = matrix[0, 6] = 1e9
    instance = evolve(instance, matrix=matrix)
    assert hyflex_py.run(instance, max_evals=2000).cost == pytest.approx(optimum(instance))


@pytest.mark.parametrize("pool", POOLS)
def test_a_warm_start_never_ends_worse(pool):
    instance = generate(60, 5, pickups=True)
    good = hyflex_py.run(instance, max_evals=600)
    assert hyflex_py.run(instance, pool=pool, initial=good, max_evals=30).cost <= good.cost


def test_a_loaded_plan_may_break_a_capacity_but_must_serve_everyone():
    instance = build([6, 6], coordinates=[[0, 0], [1, 0], [2, 0]], vehicle_capacity=10)
    problem = RoutingProblem(instance, "full", Random(1))
    overloaded = problem.load({"routes": [{"depot": "D1", "clients": [1, 2]}]})
    assert not problem.feasible(overloaded)
    assert 6 < problem.cost(overloaded) < math.inf  # The only feasible plan costs 6.
    with pytest.raises(InputError, match="exactly once"):
        problem.load({"routes": [{"depot": "D1", "clients": [1, 1]}]})
    with pytest.raises(InputError, match="'D2'"):
        problem.load({"routes": [{"depot": "D2", "clients": [1, 2]}]})


@pytest.mark.parametrize("pickups", [False, True])
def test_dropping_a_route_finds_the_packing_that_saves_a_vehicle(pickups):
    # Three vehicles hold it all only as 5 + 3 + 2, so no route can simply be shared out.
    amounts = [5, 5, 5, 3, 3, 3, 2, 2, 2]
    coordinates = [[0, 0], *([100, 3 * client] for client in range(9))]
    loads = {"pickup": amounts} if pickups else {}
    delivery = [1] * 9 if pickups else amounts
    instance = build(delivery, coordinates=coordinates, vehicle_capacity=10, **loads)
    rng = Random(1)
    problem = RoutingProblem(instance, "full", rng)
    routes = [[1, 2], [3, 7], [4, 5, 6], [8, 9]]
    start = {"routes": [{"depot": "D1", "clients": clients} for clients in routes]}
    drop = heuristic_named(problem, "drop-route")
    plans = [drop.apply(problem.load(start), Context(problem, rng))[0] for _ in range(10)]
    for plan in plans:
        assert_sound(problem, plan)
    assert [len(problem.save(plan)["routes"]) for plan in plans] == [3] * 10


def test_a_route_that_cannot_be_spared_is_kept():
    instance = build([6] * 3, coordinates=[[0, 0], [9, 0], [9, 1], [9, 2]], vehicle_capacity=10)
    rng = Random(1)
    problem = RoutingProblem(instance, "full", rng)
    drop = heuristic_named(problem, "drop-route")
    plan, _ = drop.apply(problem.construct(rng), Context(problem, rng))
    assert_sound(problem, plan)
    assert len(problem.save(plan)["routes"]) == 3


@pytest.mark.parametrize("name", ["swap-depot", "drop-route"])
def test_a_repair_of_long_routes_stops_at_the_effort_limit(name):
    rng = Random(1)
    problem = RoutingProblem(generate(3000, 20, pickups=True, vehicle_capacity=800), "full", rng)
    heuristic, start = heuristic_named(problem, name), problem.construct(rng)
    efforts = [heuristic.apply(problem.copy(start), Context(problem, rng))[1] for _ in range(3)]
    assert max(efforts) == pytest.approx(MAX_EFFORT, rel=0.1)
