"""Each local search is compared with an enumeration of its whole neighbourhood."""

import itertools
from random import Random

import pytest

from hyflex_clrp.checker import check
from hyflex_clrp.search.problem import RoutingProblem
from hyflex_py import Context
from support.routing_cases import random_case


def reversals(route):
    for start, stop in itertools.combinations(range(len(route) + 1), 2):
        yield route[:start] + route[start:stop][::-1] + route[stop:]


def block_exchanges(route):
    for start, middle, stop in itertools.combinations(range(len(route) + 1), 3):
        early, late = route[start:middle], route[middle:stop]
        for inner in (late + early, late + early[::-1], late[::-1] + early):
            yield route[:start] + inner + route[stop:]
        yield route[:start] + early[::-1] + late[::-1] + route[stop:]


def insertions(route, client):
    return [[*route[:place], client, *route[place:]] for place in range(len(route) + 1)]


def without(route, client):
    return [other for other in route if other != client]


def relocations(route):
    return [order for client in route for order in insertions(without(route, client), client)]


def shifts(route, other):
    return [(without(route, c), order) for c in route for order in insertions(other, c)]


def swaps(route, other):
    for a, b in itertools.product(route, other):
        yield [b if c == a else c for c in route], [a if c == b else c for c in other]


def tail_exchanges(route, other):
    for cut, other_cut in itertools.product(range(1, len(route) + 1), range(len(other))):
        yield route[:cut] + other[other_cut:], other[:other_cut] + route[cut:]


def reconnections(route, other):
    for cut, other_cut in itertools.product(range(len(route) + 1), range(len(other) + 1)):
        yield route[:cut] + other[other_cut:], other[:other_cut] + route[cut:]
        yield route[:cut] + other[:other_cut][::-1], route[cut:][::-1] + other[other_cut:]


INTRA_ROUTE = {"2-opt": reversals, "3-opt": block_exchanges, "relocate-within": relocations}
INTER_ROUTE = {"relocate-between": shifts, "swap": swaps, "2-opt-star": tail_exchanges}


def neighbours(name, routes, pool):
    inter_route = INTER_ROUTE | ({"2-opt-star": reconnections} if pool == "paper" else {})
    if name in INTRA_ROUTE:
        changes = (
            {at: order}
            for at, route in enumerate(routes)
            for order in INTRA_ROUTE[name](route["clients"])
        )
    else:
        changes = (
            dict(zip((at, other), orders, strict=True))
            for at, other in itertools.permutations(range(len(routes)), 2)
            for orders in inter_route[name](routes[at]["clients"], routes[other]["clients"])
        )
    for change in changes:
        changed = [
            {**route, "clients": change.get(at, route["clients"])}
            for at, route in enumerate(routes)
        ]
        yield {"routes": [route for route in changed if route["clients"]]}


def improvable(instance, saved, name, pool):
    cost = check(instance, saved).cost
    verdicts = (check(instance, plan) for plan in neighbours(name, saved["routes"], pool))
    return any(verdict.ok and verdict.cost < cost - 1e-7 for verdict in verdicts)


@pytest.mark.parametrize("name", [*INTRA_ROUTE, *INTER_ROUTE])
@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize("kind", ["paper", "paper-near"])
def test_a_local_search_improves_exactly_when_one_of_its_moves_does(
    name, pickups, asymmetric, kind
):
    outcomes = set()
    for seed in range(15):
        instance, rng = random_case(seed, 8, 2, pickups, asymmetric), Random(seed)
        if instance.round_total_up:
            continue
        problem = RoutingProblem(instance, kind, rng)
        pool = {heuristic.name: heuristic for heuristic in problem.heuristics()}
        plan, context = problem.construct(rng), Context(problem, rng, intensity=1.0)
        for mutation in ("random-shift", "random-or-opt"):
            pool[mutation].apply(plan, context)
        improved = True
        while improved:
            saved, before = problem.save(plan), problem.cost(plan)
            plan, _ = pool[name].apply(problem.load(saved), context)
            improved = problem.cost(plan) < before - 1e-7
            assert improved == improvable(instance, saved, name, kind), seed
            outcomes.add(improved)
    assert outcomes == {False, True}


@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize("clients", [10, 26])
def test_the_papers_descent_leaves_no_move_though_it_skips_unchanged_routes(pickups, clients):
    # 26 clients are more than a granular neighbourhood holds. Tight depots block moves for a time.
    for seed in range(400 // clients**2 * 4 + 3):
        instance, rng = random_case(seed, clients, 3, pickups, False), Random(seed)
        if instance.round_total_up:
            continue
        problem = RoutingProblem(instance, "paper", rng)
        plan, context = problem.construct(rng), Context(problem, rng)
        heuristics = problem.heuristics()
        for mutation in rng.choices(heuristics[:6], k=60 // clients):
            mutation.apply(plan, context)
            before = None
            while before != problem.cost(plan):
                before = problem.cost(plan)
                for local_search in heuristics[6:]:
                    local_search.apply(plan, context)
            for name in (*INTER_ROUTE, "2-opt", "relocate-within"):
                assert not improvable(instance, problem.save(plan), name, "paper"), (seed, name)
