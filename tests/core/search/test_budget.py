"""Budgets of effort, targets and stalls."""

import json
import time
from random import Random

import pytest

import hyflex_py
from hyflex_py import FunctionLLH, InputError, Kind, Loop, Result, Verdict
from hyflex_py.core.search.limits import reaches_target
from support.strategy_rig import LOOPS
from support.terminal import TOY, hyflex
from support.toy import Toy, ToyProblem, optimum, solve, variant

OPTIMUM = optimum(Toy().example())


def priced(effort):
    """Each call is charged this much, of which 15 is overhead if it counts any work."""
    count = effort - 15 if effort > 1 else 1

    class Priced(ToyProblem):
        def heuristics(self):
            return [FunctionLLH("idle", Kind.MUTATION, lambda order, _: (order, count))]

    return variant(Priced)


class Negated(Toy):
    """The same search, shown as one for the highest negative sum."""

    maximise = True

    def check(self, instance, solution):
        return Verdict(-super().check(instance, solution).cost)


class Restarts(Loop):
    default_selector = default_acceptor = None

    def run(self, search):
        search.apply(search.state.heuristics[0], search.construct())
        while True:
            search.construct()


@pytest.mark.parametrize(("price", "calls"), [(1, 1000), (25, 40), (300, 4)])
def test_an_effort_budget_allows_fewer_expensive_calls_than_cheap_ones(price, calls):
    result = solve(domain=priced(price), loop="flat", max_evals=None, max_effort=1000)
    assert (result.evaluations, result.effort) == (calls, calls * price)
    assert (result.stopped, result.configuration["time_limit"]) == ("max-effort", None)


def test_progress_follows_the_effort():
    result = solve(domain=priced(50), loop="flat", max_evals=None, max_effort=10_000)
    assert all(9 <= calls <= 11 for calls in result.heuristics[0].calls_over_time)


@pytest.mark.parametrize(("declared", "evaluations"), [(None, 50), (490, 3)])
def test_constructions_are_charged_too(declared, evaluations):
    domain = priced(20)
    domain.problem_class.construction_effort = declared
    result = hyflex_py.run(domain=domain, loop=Restarts, max_effort=1000)
    assert (result.evaluations, result.effort) == (evaluations, 1000)


@pytest.mark.parametrize("loop", LOOPS)
def test_a_budget_of_effort_is_reproducible(loop):
    first, again, other = (
        hyflex_py.run(domain=Toy(example_jobs=60), loop=loop, max_effort=20_000, seed=seed)
        for seed in (1, 1, 2)
    )
    assert (first.solution, first.trace_effort) == (again.solution, again.trace_effort)
    assert first.trace_effort != other.trace_effort
    assert len(first.trace_effort) == len(first.trace) and 20_000 <= first.effort < 20_100


@pytest.mark.parametrize(("domain", "sign"), [(Toy, 1), (Negated, -1)])
def test_a_run_ends_with_the_step_that_reaches_its_target(domain, sign):
    whole = solve(domain=domain, acceptor="only-improving")
    point = whole.trace[len(whole.trace) // 2]
    cut = solve(domain=domain, acceptor="only-improving", target_cost=point.cost + sign * 0.5)
    assert (cut.stopped, cut.cost, cut.evaluations) == ("target", point.cost, point.evaluations)


def test_a_target_that_the_start_meets_and_one_that_none_can():
    assert solve(target_cost=1e9).evaluations == 0
    assert solve(target_cost=OPTIMUM - 1).stopped == "max-evals"


def test_an_infeasible_solution_reaches_no_target():
    class Never(ToyProblem):
        def feasible(self, order):
            return False

    assert solve(domain=variant(Never), target_cost=1e9).stopped == "max-evals"


def test_a_cost_within_rounding_of_the_target_reaches_it():
    assert reaches_target(0.1 + 0.2, 0.3) and reaches_target(-5, -5)
    assert not reaches_target(10**12 + 1, 10**12) and not reaches_target(2e-12, 1e-12)


def test_a_stall_is_counted_from_the_last_best():
    result = solve(max_evals=100_000, stall_evals=50)
    assert (result.stopped, result.evaluations) == ("stalled", result.trace[-1].evaluations + 50)


def test_a_stall_in_seconds():
    result = solve(max_evals=None, time_limit=600, stall_seconds=0.05)
    assert result.stopped == "stalled" and result.seconds >= result.trace[-1].seconds + 0.049


@pytest.mark.parametrize("lucky_here", [True, False])
def test_one_job_at_the_target_ends_the_others(lucky_here):
    class SeedDependentStart(ToyProblem):
        def construct(self, rng):
            lucky = (rng.random() == Random(1).random()) == lucky_here
            return sorted(range(12), key=self.lengths.__getitem__, reverse=not lucky)

        def heuristics(self):
            return [
                FunctionLLH("wait", Kind.MUTATION, lambda order, _: (time.sleep(0.01) or order, 1))
            ]

    result = solve(
        domain=variant(SeedDependentStart),
        max_evals=None,
        time_limit=600,
        target_cost=OPTIMUM,
        jobs=2,
    )
    assert (result.stopped, result.cost) == ("target", OPTIMUM)
    assert result.evaluations < 10_000


@pytest.mark.parametrize("flag", ["--max-effort", "--stall-evals", "--stall-seconds"])
@pytest.mark.parametrize("value", ["0", "-1", "soon", "nan"])
def test_a_bad_limit_is_refused(flag, value):
    outcome = hyflex("run", *TOY, flag, value)
    assert outcome.exit_code == 2 and flag in outcome.stderr


def test_the_summary_says_whether_the_target_was_reached():
    run = ("run", *TOY, "--max-effort", "1e5", "--target-cost")
    assert "then the target was reached" in hyflex(*run, OPTIMUM).stdout
    assert "The target, 0, was not reached" in hyflex(*run, 0).stdout
    with pytest.raises(InputError, match="--target-cost"):
        solve(target_cost="low")


def test_a_results_own_key_of_a_later_name_is_kept():
    data = {"format": 1, "domain": "toy", "cost": 1, "solution": {}, "effort": "high", "steps": 3}
    assert json.loads(Result.from_dict(data).to_json()).items() >= data.items()


class WithOptimalityProof(ToyProblem):
    def proves_optimal(self, order):
        return self.cost(order) == OPTIMUM


def test_a_proof_ends_the_run_at_the_step_that_finds_it():
    result = solve(domain=variant(WithOptimalityProof), max_evals=10_000)
    assert (result.cost, result.stopped) == (OPTIMUM, "optimal")
    assert 0 < result.evaluations == result.trace[-1].evaluations
    again = solve(domain=variant(WithOptimalityProof), initial=result)
    assert (again.evaluations, again.stopped) == (0, "optimal")


def test_a_target_that_is_reached_is_named_before_a_proof():
    assert (
        solve(domain=variant(WithOptimalityProof), max_evals=10_000, target_cost=OPTIMUM).stopped
        == "target"
    )


def test_a_proof_ends_parallel_searches():
    result = solve(domain=variant(WithOptimalityProof), max_evals=None, time_limit=600, jobs=2)
    assert (result.cost, result.stopped) == (OPTIMUM, "optimal")
