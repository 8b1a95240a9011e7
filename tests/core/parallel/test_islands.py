"""Searches in several processes, with and without migration."""

import multiprocessing
import os
import time

import pytest

import hyflex_py
from hyflex_py import InputError, Kind, Loop, PluginError
from support.toy import Toy, ToyProblem, optimum, variant

JOBS = 60


def solve(**settings):
    return hyflex_py.run(domain=Toy(example_jobs=JOBS), **{"max_evals": 1500, "jobs": 2} | settings)


def in_worker(main):
    return multiprocessing.parent_process() and os.getpid() != main


def sort_fully(search):
    slot, (bubble, _) = search.construct(), search.of_kind(Kind.LOCAL_SEARCH)
    while search.apply(bubble, slot).improved:
        pass
    return slot


@pytest.mark.parametrize(
    "loop", ["memetic", "memetic-ils", "memetic-select", "ils", "auto", "select"]
)
def test_islands_are_reproducible_and_differ_from_independent_searches(loop):
    first, again = (solve(loop=loop, jobs=3, without="bubble") for _ in range(2))
    apart = solve(loop=loop, jobs=3, without="bubble", cooperation="none")
    assert first.configuration["cooperation"] == "islands"
    assert (first.solution, first.effort) == (again.solution, again.effort)
    assert first.solution != apart.solution and first.evaluations == apart.evaluations


def test_a_counted_budget_waits_for_a_slow_island_and_not_for_one_that_has_ended():
    main, received = os.getpid(), []

    class Slow(Loop):
        cooperates_by = ("islands",)

        def run(self, search):
            if in_worker(main):
                time.sleep(0.3)
                search.trade(1, [sort_fully(search)])
            else:
                received.extend(
                    [slot.cost for slot in search.trade(occasion, [])] for occasion in (1, 2)
                )
                received.append(search.state.best_cost)

    solve(loop=Slow, max_evals=10_000)
    best = optimum(Toy(example_jobs=JOBS).example())
    assert received == [[best], [], best]


def test_a_time_limit_waits_for_nobody():
    main, waits = os.getpid(), []

    class Slow(Loop):
        cooperates_by = ("islands",)

        def run(self, search):
            if in_worker(main):
                time.sleep(0.5)
            waits.append(search.trade(1, [search.construct()]))

    solve(loop=Slow, max_evals=None, time_limit=30)
    assert waits == [[]]


@pytest.mark.parametrize("cooperation", ["islands", "none"])
def test_a_worker_that_dies_loses_no_best_solution(cooperation):
    main = os.getpid()

    class DiesAfterDescent(Loop):
        cooperates_by = ("islands",)

        def run(self, search):
            if in_worker(main):
                sort_fully(search)
                os._exit(9)
            search.trade(1, [])

    toy = Toy(example_jobs=15)
    with pytest.raises(PluginError, match="worker process died") as caught:
        hyflex_py.run(
            domain=toy, loop=DiesAfterDescent, max_evals=999, jobs=2, cooperation=cooperation
        )
    result = caught.value.result
    assert result.cost == result.trace[-1].cost == optimum(toy.example())
    assert toy.check(toy.example(), result.solution).cost == result.cost


def test_a_domain_that_cannot_load_a_solution_still_gets_its_searches(caplog):
    class Unloadable(ToyProblem):
        def load(self, data):
            raise NotImplementedError

    domain = variant(Unloadable)
    domain.warm_up = lambda *_: None
    result = hyflex_py.run(domain=domain, loop="ils", max_evals=2000, jobs=2)
    assert result.evaluations == 4000 and "goes on alone" in caplog.text


def test_a_loop_without_migration_searches_independently():
    assert solve(loop="flat").configuration["cooperation"] == "none"
    assert "cooperation" not in solve(jobs=1).configuration


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cooperation": "island"}, "unknown cooperation 'island'.*islands"),
        ({"cooperation": "islands", "loop": "flat"}, "loop 'flat' trades no solutions"),
        ({"cooperation": "parts"}, "domain 'toy' does not divide"),
    ],
)
def test_an_impossible_cooperation_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        solve(**settings)
