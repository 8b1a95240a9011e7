"""A plugin that fails in mid-run is named, and the best solution until then survives."""

import math
import multiprocessing
import os
import signal
import sys

import pytest

from hyflex_py import FunctionLLH, Kind, Loop, Observer, PluginError
from support.toy import Dice, NoWorse, Toy, ToyProblem, solve, swap, variant

LATE = 40


def is_late(context):
    return context.progress * 300 > LATE


class LateOutsider(Dice):
    name = "culprit"

    def select(self, candidates, state):
        return "bubble" if state.evaluations > LATE else super().select(candidates, state)


class LateLearner(Dice):
    name = "culprit"

    def start(self, state):
        self.state = state

    def update(self, step):
        if self.state.evaluations > LATE:
            raise KeyError("gone")


class LateJudge(NoWorse):
    name = "culprit"

    def accept(self, candidate_cost, incumbent_cost, state):
        return None if state.evaluations > LATE else candidate_cost <= incumbent_cost


class LateLoop(Loop):
    name = "culprit"

    def run(self, search):
        slot = search.construct()
        for _ in range(LATE):
            search.apply(search.of_kind(Kind.LOCAL_SEARCH)[0], slot)
        search.apply(search.state.heuristics[0], slot, intensity=2)


class LateObserver(Observer):
    def finish(self, result):
        raise OSError("disk full")


def late(kind, function):
    def apply(order, context):
        return function(order, context) if is_late(context) else (order, 1)

    return {"heuristics": [FunctionLLH("culprit", kind, apply)]}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"selector": LateOutsider}, "selector 'culprit' chose 'bubble', which is not one of"),
        ({"selector": LateLearner}, "selector 'culprit' raised KeyError"),
        ({"acceptor": LateJudge}, "acceptor 'culprit' returned None"),
        ({"loop": LateLoop}, "loop 'culprit' raised ValueError: intensity must be"),
        ({"observers": [LateObserver()]}, "observer 'LateObserver' raised OSError"),
        (late(Kind.LOCAL_SEARCH, swap), "'culprit' is a local search, but worsened"),
        (late(Kind.MUTATION, lambda *_: 1 / 0), "'culprit' raised ZeroDivisionError"),
        (late(Kind.MUTATION, lambda order, _: (order[3:], 1)), "'culprit' .* fails the checker"),
    ],
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_failing_plugin_is_named_and_the_best_solution_is_kept(settings, message, jobs):
    with pytest.raises(PluginError, match=message) as caught:
        solve(**{"loop": "flat", **settings}, jobs=jobs)
    result = caught.value.result
    assert Toy().check(Toy().example(), result.solution).cost == result.cost
    assert result.cost == result.trace[-1].cost < result.trace[0].cost


def test_a_domain_that_miscosts_its_best_falls_back_on_a_checked_one():
    class UnderstatesCost(ToyProblem):
        def cost(self, order):
            cost = super().cost(order)
            return cost - 1 if cost < 4500 else cost

    with pytest.raises(PluginError, match="claims a cost of 4249, but has 4250") as caught:
        solve(domain=variant(UnderstatesCost))
    result = caught.value.result
    assert 4500 <= result.cost == result.trace[-1].cost < result.trace[0].cost
    assert result.stopped == "error"


@pytest.mark.parametrize("cost", [math.inf, math.nan])
def test_a_first_cost_that_nothing_can_be_compared_with_is_refused(cost):
    class NonFiniteCost(ToyProblem):
        def cost(self, order):
            return cost

    with pytest.raises(PluginError, match=r"domain 'toy'.*finite cost"):
        solve(domain=variant(NonFiniteCost))


def test_a_failing_copy_is_attributed_to_the_domain_and_not_the_loop():
    class NoSpare(ToyProblem):
        def copy(self, order, spare=None):
            return list(order) if spare is None else 1 / 0

    domain = type("Lazy", (variant(NoSpare),), {"warm_up": lambda self, pool: None})
    with pytest.raises(PluginError, match="the domain's 'NoSpare' raised ZeroDivisionError"):
        solve(domain=domain)


def test_ctrl_c_ends_the_run_after_the_step_and_reaches_the_caller():
    class PressesCtrlC(Dice):
        def select(self, candidates, state):
            if state.evaluations == LATE:
                signal.raise_signal(signal.SIGINT)
            return super().select(candidates, state)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    with pytest.raises(KeyboardInterrupt) as interrupt:
        solve(selector=PressesCtrlC, loop="flat")
    result = interrupt.value.result
    assert (result.stopped, result.evaluations, result.feasible) == ("interrupted", LATE, True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_one_ctrl_c_ends_a_step_that_never_returns():
    def hang(order, context):
        order.clear()
        signal.raise_signal(signal.SIGINT)
        while True:
            pass

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as interrupt:
        solve(**late(Kind.MUTATION, hang), loop="flat")
    result = interrupt.value.result
    assert result.stopped == "interrupted"
    assert result.cost < result.trace[0].cost


@pytest.mark.skipif(sys.platform != "linux", reason="a local class reaches only a forked worker")
def test_a_dead_worker_is_reported_with_the_others_best():
    class DiesInWorker(Dice):
        def start(self, state):
            if multiprocessing.parent_process() and os.getpid() != main:
                os._exit(9)

    main = os.getpid()
    with pytest.raises(PluginError, match="worker process died") as caught:
        solve(selector=DiesInWorker, jobs=2)
    assert caught.value.result.cost == solve().cost


def test_a_plugin_that_exits_is_located_and_the_best_solution_survives():
    class Exits(Dice):
        def select(self, candidates, state):
            return sys.exit() if state.evaluations > LATE else super().select(candidates, state)

    with pytest.raises(PluginError, match=r"'select' \(test_plugin_failures.py, line") as caught:
        solve(selector=Exits())
    assert caught.value.result.feasible
