"""Every call is charged its overhead, so that tiny calls do not stretch a budget of effort."""

from random import Random

import pytest

import hyflex_py
from hyflex_clrp.domain import Clrp
from hyflex_clrp.instance.generator import generate
from hyflex_py import FunctionLLH, Kind, Selector
from hyflex_py.core.run.load import resolve_instance
from support.strategy_rig import LOOPS
from support.toy import ToyProblem, variant


class First(Selector):
    name = "first"

    def select(self, candidates, state):
        return candidates[0]


def counting(*counts, tariff=None):
    class Counting(ToyProblem):
        def heuristics(self):
            return [
                FunctionLLH(f"idle-{place}", Kind.MUTATION, lambda order, _, n=count: (order, n))
                for place, count in enumerate(counts)
            ]

        def effort_tariff(self, heuristic):
            return tariff

    return variant(Counting)


def charges(domain, loop="flat", **budget):
    steps = hyflex_py.run(domain=domain, loop=loop, selector=First, step_log=True, **budget).steps
    return set(steps["effort"])


@pytest.mark.parametrize("budget", [{"max_effort": 20_000}, {"max_evals": 9}])
def test_a_call_is_charged_the_loops_overhead_the_domains_and_its_weighted_count(budget):
    domain = counting(40, tariff=(700, 0.25))
    assert charges(domain, **budget) == {300 + 700 + 10}
    assert charges(domain, "auto", **budget) == {1800 + 700 + 10}


def test_a_python_domain_pays_for_tiny_calls_though_its_large_ones_are_never_chosen():
    assert charges(counting(1, 500), max_effort=2000) == {1 + 15}
    assert charges(counting(1, 500), "auto", max_effort=2000) == {1 + 90}


def test_other_budgets_leave_a_python_domains_counts_as_they_are():
    assert charges(counting(7, 500), max_evals=9) == {7}


@pytest.mark.parametrize("loop", LOOPS)
def test_a_domain_that_counts_calls_gets_as_many_as_its_budget(loop):
    assert hyflex_py.run(domain=counting(1, 1), loop=loop, max_effort=300).evaluations == 300


@pytest.mark.parametrize(
    "domain", ["clrp", "tsp", "flowshop", "qap", "maxcut", "sat", "binpacking", "knapsack"]
)
def test_no_call_in_a_compiled_domain_is_charged_less_than_its_dispatch(domain):
    """Even an empty call takes some microseconds, which are hundreds of units."""
    loaded = resolve_instance(None, domain)
    problem = loaded.domain.prepare(loaded.instance, "full", Random(0))
    assert min(problem.effort_tariff(llh.name)[0] for llh in problem.heuristics()) >= 500


def test_a_selector_of_tiny_routing_calls_gets_no_more_than_its_time_allows():
    result = hyflex_py.run(domain="clrp", loop="auto", selector=First, max_effort=10**6)
    assert 100 < result.evaluations < 500  # A hundredth of a second, at about 25 µs a call.


def test_the_overhead_grows_with_the_solution_that_is_copied():
    def overhead(clients):
        problem = Clrp().prepare(generate(clients, 3), "paper-near", Random(0))
        return problem.effort_tariff("swap")[0]

    assert overhead(2000) > 2 * overhead(20)
