"""What must hold in each of the four classic domains, on any instance."""

import itertools
import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hyflex_flowshop
import hyflex_maxcut
import hyflex_py
import hyflex_qap
import hyflex_tsp
from hyflex_flowshop.domain import FlowShop
from hyflex_maxcut.domain import MaxCut
from hyflex_py import Context, Kind
from hyflex_py.testing import check_domain
from hyflex_qap.domain import Qap
from hyflex_tsp.domain import Tsp


def random_tsp(rng, size):
    size = max(size, 3)
    metric = rng.choice(["EUC_2D", "CEIL_2D", "ATT", "GEO", "EUCLIDEAN", "EXPLICIT"])
    if metric == "EXPLICIT":  # No triangle inequality, and negative entries too.
        half = [[rng.randint(-5, 50) for _ in range(size)] for _ in range(size)]
        matrix = [[half[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
        return hyflex_tsp.Instance(matrix=matrix)
    # A narrow range puts cities in one line, or on top of each other.
    width, height = rng.choice([0, 3, 80]), rng.choice([0, 3, 80, 80])
    points = [(rng.randint(-width, width), rng.randint(0, height) * 0.93) for _ in range(size)]
    return hyflex_tsp.Instance(points=points, metric=metric)


def random_flowshop(rng, size):
    machines, longest = rng.randint(1, 6), rng.choice([0, 2, 99, 99, 5_000_000])
    times = [[rng.randint(0, longest) for _ in range(machines)] for _ in range(size)]
    return hyflex_flowshop.Instance(times)


def random_qap(rng, size):
    def matrix():
        most = rng.choice([0, 3, 99, 99, 500_000])
        rows = [[rng.randint(-most // 4, most) for _ in range(size)] for _ in range(size)]
        mirrored = [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
        return rng.choice([rows, mirrored])

    return hyflex_qap.Instance(matrix(), matrix())


def random_maxcut(rng, size):
    unit = rng.choice([1, 0.1, 1e9])
    edges = [  # With loops, parallel edges and lone vertices.
        (rng.randint(1, size), rng.randint(1, size), unit * rng.randint(-3, 5))
        for _ in range(rng.randint(0, 4 * size))
    ]
    return hyflex_maxcut.Instance(size, edges)


def every_solution(domain, instance):
    if domain.name == "maxcut":
        vertices = range(1, instance.vertices + 1)
        sides = (itertools.combinations(vertices, count) for count in vertices)
        return ({"side": list(side)} for side in itertools.chain(*sides))
    key, size = {
        "tsp": lambda: ("tour", instance.size),
        "flowshop": lambda: ("order", len(instance.times)),
        "qap": lambda: ("locations", len(instance.flows)),
    }[domain.name]()
    return ({key: list(order)} for order in itertools.permutations(range(1, size + 1)))


MAKERS = {
    "tsp": random_tsp,
    "flowshop": random_flowshop,
    "qap": random_qap,
    "maxcut": random_maxcut,
}
each_domain = pytest.mark.parametrize(
    "domain", [Tsp(), FlowShop(), Qap(), MaxCut()], ids=lambda domain: domain.name
)
seeds = st.integers(0, 10**6)


@each_domain
def test_conforms(domain):
    check_domain(domain, steps=3)


@each_domain
@settings(max_examples=60)
@given(seed=seeds, size=st.integers(1, 40))
def test_any_walk_keeps_solutions_valid_and_costs_true(domain, seed, size):
    rng = Random(seed)
    instance = MAKERS[domain.name](rng, size)
    problem = domain.prepare(instance, "full", rng)
    solution, partner = problem.construct(rng), problem.construct(rng)
    saved_partner = problem.save(partner)
    for heuristic in rng.choices(problem.heuristics(), k=15):
        before = problem.cost(solution)
        context = Context(problem, rng, rng.choice([0, rng.random(), 1]), partner)
        solution, _ = heuristic.apply(solution, context)
        verdict = domain.check(instance, problem.save(solution))
        assert verdict.ok, heuristic.name
        natural_cost = problem.cost(solution) * (-1 if domain.maximise else 1)
        assert natural_cost == pytest.approx(verdict.cost, rel=1e-13, abs=1e-9), heuristic.name
        if heuristic.kind is Kind.LOCAL_SEARCH:
            assert problem.cost(solution) <= before + 1e-9, heuristic.name
    assert problem.save(partner) == saved_partner


@each_domain
@settings(max_examples=20)
@given(seed=seeds, size=st.integers(1, 6))
def test_the_default_strategy_finds_what_enumeration_finds(domain, seed, size):
    instance = MAKERS[domain.name](Random(seed), size + 3 * domain.maximise)
    costs = [domain.check(instance, it).cost for it in every_solution(domain, instance)]
    result = hyflex_py.run(instance, max_evals=100)
    assert result.domain == domain.name
    assert result.cost == pytest.approx(max(costs) if domain.maximise else min(costs), rel=1e-12)


def parts(domain, saved):
    """A solution as a set, so that the difference of two measures how far apart they are."""
    (items,) = saved.values()
    if domain.name == "maxcut":
        side = set(items)
        return {edge for edge in MAXCUT_EDGES if (edge[0] in side) != (edge[1] in side)}
    if domain.name == "qap":
        return set(enumerate(items))
    return set(map(frozenset, itertools.pairwise(items)))


MAXCUT_EDGES = MaxCut().example().edges


@each_domain
def test_each_heuristic_does_more_at_a_higher_intensity(domain):
    rng = Random(1)
    problem = domain.prepare(domain.example(), "full", rng)
    assert {heuristic.kind for heuristic in problem.heuristics()} == set(Kind)
    pairs = [(problem.construct(rng), problem.construct(rng)) for _ in range(12)]

    def amount(heuristic, intensity):
        """Gain for a local search, change for the others."""
        total = 0
        for start, partner in pairs:
            if heuristic.name == "reheat":  # Even a cold one changes most of a poor solution.
                start, _ = heuristic.apply(problem.copy(start), Context(problem, rng))
            context = Context(problem, rng, intensity, partner)
            result, _ = heuristic.apply(problem.copy(start), context)
            if heuristic.kind is Kind.LOCAL_SEARCH:
                total += problem.cost(start) - problem.cost(result)
            else:
                total += len(
                    parts(domain, problem.save(result)) ^ parts(domain, problem.save(start))
                )
        return total

    for heuristic in problem.heuristics():
        assert amount(heuristic, 1.0) > amount(heuristic, 0.0), heuristic.name


@each_domain
@pytest.mark.parametrize("items", [None, "12", [1, 1, 2], [0], [1.0], [True], [[1]], [10**6]])
def test_checkers_reject_malformed_solutions(domain, items):
    instance = MAKERS[domain.name](Random(0), 3)
    (key,) = next(every_solution(domain, instance))
    verdict = domain.check(instance, {key: items})
    assert not verdict.ok
    assert math.isnan(verdict.cost)


@each_domain
def test_an_object_of_another_kind_is_refused(domain):
    with pytest.raises(hyflex_py.InputError, match=f"hyflex_{domain.name}.Instance, not list"):
        hyflex_py.run([[1, 2]], domain=domain.name)
