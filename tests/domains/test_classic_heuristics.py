"""What must hold in each of the classic domains, on any instance."""

import itertools
import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hyflex_py
import hyflex_tsp
from hyflex_maxcut.domain import MaxCut
from hyflex_py import Context, Kind
from hyflex_py.testing import check_domain
from support.classic_cases import CASES, every_solution

each_domain = pytest.mark.parametrize(("domain", "make"), CASES.values(), ids=CASES)
seeds = st.integers(0, 10**6)


def example_of(domain, make):
    if make is not CASES["atsp"][1]:
        return domain.example()
    rng = Random(1)
    places = [(rng.random(), rng.random()) for _ in range(150)]
    return hyflex_tsp.Instance(  # Going up costs more.
        matrix=[[math.dist(a, b) + max(0, b[0] * b[1] - a[1]) for b in places] for a in places]
    )


@each_domain
def test_conforms(domain, make):
    check_domain(domain, example_of(domain, make), steps=3)


@each_domain
@settings(max_examples=60)
@given(seed=seeds, size=st.integers(1, 40), pool=st.sampled_from(["full", "basic"]))
def test_any_walk_keeps_solutions_valid_and_costs_true(domain, make, seed, size, pool):
    rng = Random(seed)
    instance = make(rng, size)
    problem = domain.prepare(instance, pool, rng)
    solution, partner = problem.construct(rng), problem.construct(rng)
    saved_partner = problem.save(partner)
    for heuristic in rng.choices(problem.heuristics(), k=15):
        before = problem.cost(solution)
        context = Context(problem, rng, rng.choice([0, rng.random(), 1]), partner)
        solution, _ = heuristic.apply(solution, context)
        verdict = domain.check(instance, problem.save(solution))
        assert verdict.ok == problem.feasible(solution), heuristic.name
        assert verdict.ok or domain.name == "sat", heuristic.name
        natural_cost = problem.cost(solution) * (-1 if domain.maximise else 1)
        if verdict.ok:
            assert natural_cost == pytest.approx(verdict.cost, rel=1e-13, abs=1e-9), heuristic.name
        if heuristic.kind is Kind.LOCAL_SEARCH:
            assert problem.cost(solution) <= before + 1e-9, heuristic.name
    assert problem.save(partner) == saved_partner


@each_domain
@settings(max_examples=20)
@given(seed=seeds, size=st.integers(1, 6))
def test_the_default_strategy_finds_what_enumeration_finds(domain, make, seed, size):
    instance = make(Random(seed), size + 3 * domain.maximise)
    verdicts = (domain.check(instance, saved) for saved in every_solution(domain, instance))
    costs = [verdict.cost for verdict in verdicts if verdict.ok]
    result = hyflex_py.run(instance, max_evals=100)
    assert result.domain == domain.name
    assert result.cost == pytest.approx(max(costs) if domain.maximise else min(costs), rel=1e-12)


def parts(domain, saved):
    """A solution as a set, so that the difference of two measures how far apart they are."""
    (items,) = saved.values()
    if domain.name == "maxcut":
        side = set(items)
        return {edge for edge in MAXCUT_EDGES if (edge[0] in side) != (edge[1] in side)}
    if domain.name in ("sat", "knapsack"):
        return set(items)
    if domain.name == "binpacking":
        return set(map(frozenset, items))
    if domain.name == "qap":
        return set(enumerate(items))
    return set(map(frozenset, itertools.pairwise(items)))


MAXCUT_EDGES = MaxCut().example().edges


@each_domain
@pytest.mark.parametrize("pool", ["full", "basic"])
def test_each_heuristic_does_more_at_a_higher_intensity(domain, make, pool):
    rng = Random(1)
    problem = domain.prepare(example_of(domain, make), pool, rng)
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
@pytest.mark.parametrize("items", [None, "12", [1, 1, 2], [0], [1.0], [True], [[1]], [[]], [10**6]])
def test_checkers_reject_malformed_solutions(domain, make, items):
    instance = make(Random(0), 3)
    (key,) = next(every_solution(domain, instance))
    verdict = domain.check(instance, {key: items})
    assert not verdict.ok
    assert math.isnan(verdict.cost)


@each_domain
def test_an_object_of_another_kind_is_refused(domain, make):
    with pytest.raises(
        hyflex_py.InputError, match=f"hyflex_(py_)?{domain.name}.Instance, not list"
    ):
        hyflex_py.run([[1, 2]], domain=domain.name)
