"""Elastic annealing, and cores that share a plan's routes."""

import math
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from attrs import evolve

import hyflex_py
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.search.annealing.multipliers import PenalisedRoutes
from hyflex_clrp.search.annealing.partition import partition
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK
from hyflex_clrp.search.engine.elastic.sweeps import sweep
from hyflex_clrp.search.engine.solution.plan import blank_plan
from hyflex_clrp.search.problem import RoutingProblem
from hyflex_clrp.search.size import LARGE
from hyflex_py import Context, InputError
from support.routing_cases import assert_sound, heuristic_named


def problem_of(instance, seed=0):
    rng = Random(seed)
    problem = RoutingProblem(instance, "full", rng)
    return problem, problem.construct(rng), rng


def tours_of(net, routes):
    """Yield each route's nodes, from its own to its last client, checking the links back."""
    for route in range(net.num_clients, len(routes.site)):
        tour = [route]
        while (node := int(routes.adjacent[tour[-1], AHEAD])) != route:
            assert routes.adjacent[node, BACK] == tour[-1] and routes.route_of[node] == route
            tour.append(node)
        yield tour


def penalised_cost(net, routes, part):
    """Return what the moves must lower, computed from the links alone."""
    total, loads = 0.0, np.zeros((net.num_depots, 2))
    for tour in tours_of(net, routes):
        route, clients, sites = tour[0], tour[1:], routes.site[[*tour, tour[0]]]
        total += net.cost_from[sites[:-1], sites[1:]].sum() + net.vehicle_cost * bool(clients)
        goods = np.column_stack([net.delivery[clients], net.pickup[clients]])
        peak = min(
            goods[:, 0].sum() + np.cumsum([0, *(order[:, 1] - order[:, 0])]).max()
            for order in (goods, goods[::-1])
        )
        assert routes.load[route] == pytest.approx(peak)
        total += part.route_weight * max(peak - routes.soft_capacity[route], 0) ** 2
        loads[sites[0] - net.num_clients] += goods.sum(axis=0)
    excess = np.maximum(loads.max(axis=1) - net.depot_capacity + part.depot_margin, 0)
    return total + part.depot_weight * (excess**2).sum()


@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize("depots", [1, 4])
def test_no_move_at_temperature_zero_raises_the_penalised_cost(pickups, depots):
    instance = generate(24, depots, pickups=pickups, capacity_ratio=1.2, vehicle_cost=5)
    problem, _, rng = problem_of(instance)
    net, falls = problem._net, 0
    for _ in range(25):
        order = rng.sample(instance.client_ids, 24)
        cuts = [0, *sorted(rng.sample(range(1, 24), 7)), 24]
        tours = [
            {"depot": rng.choice(instance.depot_ids), "clients": order[start:stop]}
            for start, stop in pairwise(cuts)
        ]
        penalised = PenalisedRoutes(net, problem.load({"routes": tours}), 1)
        routes, weight = penalised.routes, rng.choice((0.003, 0.1))
        routes.soft_capacity[24:] = [rng.uniform(20, 100) for _ in routes.soft_capacity[24:]]
        for client in rng.choices(range(24), k=40):
            part = penalised.new_part(0, weight, rng)
            part.vehicle_room[:] = math.inf
            part.tightening, part.loosening, part.removals_left = 0, 0, 24
            part = type(part)(**part._values() | {"clients": [client]})
            before = penalised_cost(net, routes, part)
            sweep(net, routes, part, 1, 0.0, False)
            after = penalised_cost(net, routes, part)
            assert after <= before + 1e-7
            falls += after < before - 1e-7
        assert sorted(node for tour in tours_of(net, routes) for node in tour[1:]) == [*range(24)]
    assert falls > 200


AWKWARD = {
    "pickups": lambda: generate(LARGE, 6, pickups=True, vehicle_capacity=300),
    "tight depots": lambda: generate(LARGE, 5, capacity_ratio=1.02),
    "one route": lambda: generate(LARGE, 1, vehicle_capacity=1e9),
    "short routes": lambda: generate(LARGE, 2, vehicle_capacity=22),
    "no demand": lambda: evolve(generate(LARGE, 2), delivery=np.zeros(LARGE)),
    "one place": lambda: evolve(generate(LARGE, 2), coordinates=np.ones((LARGE + 2, 2))),
    "globe": lambda: evolve(
        flat := generate(1300, 3), geographic=True, coordinates=flat.coordinates / 2
    ),
    "matrix": lambda: evolve(
        flat := generate(LARGE, 3), matrix=flat.cost_matrix(), coordinates=None
    ),
}


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("case", AWKWARD)
def test_elastic_gives_sound_plans_and_ends_no_worse(case, cores):
    problem, plan, rng = problem_of(AWKWARD[case]())
    start, elastic = plan.objective, heuristic_named(problem, "elastic")
    for intensity in (0.7, 0.4, 0.1, 0.0):
        plan, _ = elastic.apply(plan, Context(problem, rng, intensity, cores=cores))
        assert_sound(problem, plan)
        assert plan.feasible
    assert plan.objective <= start * 1.01


def test_elastic_starts_afresh_from_a_plan_that_is_not_its_own():
    problem, plan, rng = problem_of(generate(LARGE, 4))
    elastic, context = heuristic_named(problem, "elastic"), Context(problem, rng, 0.0)
    elastic.apply(problem.copy(plan), context)
    heuristic_named(problem, "swap-depot").apply(plan, context)
    depots = plan.depot_routes > 0
    elastic.apply(plan, context)
    assert ((plan.depot_routes > 0) == depots).all()


def test_elastic_beats_string_removal_on_long_routes_for_the_same_effort():
    instance, effort = generate(1500, 1, vehicle_capacity=700), 15 * 10**7
    costs = [
        hyflex_py.run(instance, max_effort=effort, without=names).cost
        for names in ([], ["elastic"])
    ]
    assert costs[0] < 0.995 * costs[1]


@pytest.mark.parametrize(
    "changes", [{"clients": LARGE - 1}, {"asymmetric": True}, {"constraints": ["duration"]}]
)
def test_elastic_is_only_in_the_pool_where_it_applies(changes):
    problem, *_ = problem_of(generate(**{"clients": LARGE, "depots": 2} | changes))
    assert "elastic" not in [heuristic.name for heuristic in problem.heuristics()]


@pytest.mark.parametrize(
    "constraints", [(), ("windows",), ("fleet", "volume"), ("duration", "barred")]
)
def test_subproblems_together_keep_every_constraint(constraints):
    instance = generate(LARGE, 4, pickups=True, capacity_ratio=1.1, constraints=constraints)
    problem, plan, rng = problem_of(instance)
    strings = heuristic_named(problem, "strings")
    for _ in range(20):
        if not plan.feasible:
            strings.apply(plan, Context(problem, rng, 0.5))
    start = plan.objective
    for intensity in (0.6, 0.3, 0.1, 0.0, 0.0):
        assert plan.feasible
        strings.apply(plan, Context(problem, rng, intensity, cores=3))
        assert_sound(problem, plan)
    assert plan.feasible and plan.objective < start


def test_parts_are_about_equal_and_keep_neighbours_together():
    problem, plan, rng = problem_of(generate(3000, 1, vehicle_capacity=300))
    net, routes = problem._net, plan.routes[: plan.num_routes]
    slots = plan.slot[plan.route_of[:3000]]
    parts = partition(net, slots, plan.site[routes], 3, rng)[slots]
    assert np.abs(np.bincount(parts) - 1000).max() < 60
    assert (parts == parts[net.neighbours[:, 5]]).mean() > 0.9


def test_cores_on_parts_give_one_result_and_do_more_for_the_same_effort():
    instance = generate(2000, 1, vehicle_capacity=400)
    first, again, alone = (
        hyflex_py.run(instance, max_effort=5 * 10**7, jobs=jobs) for jobs in (3, 3, 1)
    )
    assert first.configuration["cooperation"] == "parts"
    assert first.solution == again.solution
    assert first.cost < alone.cost


def test_a_small_instance_is_not_divided():
    instance = generate(30, 2)
    assert hyflex_py.run(instance, max_evals=50, jobs=2).configuration["cooperation"] == "islands"
    with pytest.raises(InputError, match="does not divide this instance"):
        hyflex_py.run(instance, jobs=2, cooperation="parts")


def test_a_copy_leaves_nothing_of_a_plan_with_more_routes():
    instance = generate(41, 2, constraints=["windows"])
    problem, plan, _ = problem_of(instance)
    singles = [{"depot": "D1", "clients": [client]} for client in instance.client_ids]
    crowded = problem.load({"routes": singles})
    assert (problem.copy(crowded).memory == crowded.memory).all()
    assert (problem.copy(plan, crowded).memory == plan.memory).all()
    blank = blank_plan(problem._net)
    assert (problem.copy(blank, plan).memory == blank.memory).all()
