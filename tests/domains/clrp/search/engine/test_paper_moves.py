"""The paper's h5, h6 and h7, on instances small enough to work out by hand."""

from collections import Counter
from random import Random

import pytest

from hyflex_clrp.search.problem import RoutingProblem
from hyflex_py import Context
from support.routing_cases import assert_sound, build, heuristic_named


def on_a_line(depots, clients, delivery=None, **fields):
    points = [[x, 0] for x in (*depots, *clients)]
    fields = {"coordinates": points, "vehicle_capacity": 10, **fields}
    return build(delivery or [10] * len(clients), len(depots), **fields)


def after(name, instance, routes, seed=1, intensity=0.5):
    rng = Random(seed)
    problem = RoutingProblem(instance, "paper", rng)
    plan = problem.load({"routes": [{"depot": d, "clients": list(c)} for d, c in routes]})
    heuristic_named(problem, name).apply(plan, Context(problem, rng, intensity))
    assert_sound(problem, plan)
    return [(route["depot"], route["clients"]) for route in problem.save(plan)["routes"]]


def depots_of(routes):
    return {client: depot for depot, clients in routes for client in clients}


def all_at(depot, count):
    return [(depot, [client]) for client in range(1, count + 1)]


def test_h7_moves_all_routes_together_where_no_single_route_could_pay_for_the_depot():
    # Each route saves about 200 at D2, which costs 300 to open.
    instance = on_a_line([0, 100], [101, 102, 103], opening_cost=[300, 300])
    assert after("reassign-depots", instance, all_at("D1", 3)) == all_at("D2", 3)


@pytest.mark.parametrize(("opening", "last"), [(150, "D3"), (250, "D2")])
def test_h7_opens_a_less_popular_depot_only_if_that_pays(opening, last):
    # The third route costs 200 less at D3 than at D2, which two routes prefer.
    instance = on_a_line([-500, 0, 100], [-1, -2, 101], opening_cost=[0, 50, opening])
    found = depots_of(after("reassign-depots", instance, all_at("D1", 3)))
    assert found == {1: "D2", 2: "D2", 3: last}


def test_h7_gives_a_full_depot_its_largest_clusters():
    # All three prefer D2, whose capacity of 14 goes to the loads 9 and 5.
    instance = on_a_line([-100, 0], [1, 2, 3], [4, 9, 5], depot_capacity=[100, 14])
    assert depots_of(after("reassign-depots", instance, all_at("D1", 3))) == {
        1: "D1",
        2: "D2",
        3: "D2",
    }


def test_h7_keeps_a_plan_that_its_own_choice_would_make_dearer():
    instance = on_a_line([0, 10], [11, 12], opening_cost=[0, 1000])
    assert after("reassign-depots", instance, all_at("D1", 2)) == all_at("D1", 2)


@pytest.mark.parametrize("pickups", [False, True])
def test_h7_does_the_same_whatever_plans_it_has_priced_before(pickups):
    rng = Random(1)
    points = [[rng.uniform(0, 100), rng.uniform(0, 100)] for _ in range(34)]
    fields = {"pickup": [rng.randint(1, 5) for _ in range(30)]} if pickups else {}
    instance = build([3] * 30, 4, coordinates=points, vehicle_capacity=16, **fields)
    problem = RoutingProblem(instance, "paper", rng)
    *mutations, h7 = problem.heuristics()[:7]
    plan, context, moved = problem.construct(rng), Context(problem, rng, 0.2), 0
    for _ in range(60):
        rng.choice(mutations).apply(plan, context)
        before = problem.save(plan)["routes"]
        fresh = RoutingProblem(instance, "paper", rng)
        expected = problem.copy(plan)
        effort = fresh.heuristics()[6].apply(expected, context)[1]
        assert h7.apply(plan, context)[1] == effort
        assert problem.save(plan) == problem.save(expected)
        moved += problem.save(plan)["routes"] != before
    assert moved > 10


def test_h6_inserts_the_cheapest_client_first():
    # Client 1 is the cheaper, so it opens D1 and client 2 joins it. Client 2 would open D2.
    instance = on_a_line([0, 100], [10, 60], [1, 1], opening_cost=[1000, 1000])
    for seed in range(10):
        assert set(depots_of(after("shaw", instance, all_at("D2", 2), seed)).values()) == {"D1"}


def test_h5_hands_a_new_depot_from_one_route_to_two_thirds_of_them_whatever_their_depots():
    instance = on_a_line([0, 50, 100], range(1, 10))
    start = [("D1", [1]), *(("D2", [client]) for client in range(2, 10))]
    outcomes = [depots_of(after("add-depot", instance, start, seed)) for seed in range(600)]
    counts = Counter(list(outcome.values()).count("D3") for outcome in outcomes)
    assert sorted(counts) == [1, 2, 3, 4, 5, 6]
    # A mean of 3.5 routes in 9. Emptying one depot first would take D1's route less often.
    assert sum(outcome[1] == "D3" for outcome in outcomes) / 600 == pytest.approx(3.5 / 9, abs=0.05)
