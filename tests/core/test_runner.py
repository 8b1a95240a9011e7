"""Budgets, reproducibility, traces and statistics of whole runs."""

import itertools
import math

import pytest
from attrs import evolve

from hyflex_py import FunctionLLH, InputError, Kind, Loop, Observer, Verdict, check, run
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.resolve import resolve_job
from hyflex_py.core.search import budget, search
from support import toy
from support.toy import Dice, NoWorse, Toy, ToyProblem, optimum, solve, variant

LOOPS = ("ils", "flat")


def timeless(result):
    return evolve(result, seconds=0, trace=[point._replace(seconds=0) for point in result.trace])


@pytest.fixture
def ticking(monkeypatch):
    """A heuristic that takes one second of a clock that otherwise stands still."""
    now = [0.0]
    for module in (budget, search):
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])

    def tick(order, context):
        now[0] += 1
        return order, 1

    own = [llh.name for llh in ToyProblem((), 0).heuristics()]
    return {"heuristics": [FunctionLLH("tick", Kind.MUTATION, tick)], "without": own}


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("offset", [0, -optimum((5, 1, 4, 2, 3)), -1000])
def test_the_optimum_is_found_whatever_the_sign_of_the_costs(loop, offset):
    result = solve((5, 1, 4, 2, 3), loop=loop, offset=offset)
    assert result.solution == {"order": [1, 3, 4, 2, 0]}
    assert result.cost == 1 + 3 + 6 + 10 + 15 + offset


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("budget", [1, 7, 300])
def test_evaluations_are_spent_exactly(loop, budget):
    result = solve(loop=loop, max_evals=budget)
    assert (result.evaluations, result.stopped) == (budget, "max-evals")
    assert sum(use.calls for use in result.heuristics) == budget


@pytest.mark.parametrize(
    ("budget", "evaluations", "stopped"),
    [
        ({"max_evals": None}, 10, "time-limit"),  # 10 seconds by default.
        ({"max_evals": 50}, 50, "max-evals"),  # Alone, it lifts that default.
        ({"max_evals": 50, "time_limit": 4}, 4, "time-limit"),
        ({"max_evals": 3, "time_limit": 4}, 3, "max-evals"),
        ({"max_evals": "paper"}, 120, "max-evals"),  # 10 for each of 12 jobs.
    ],
)
def test_the_first_limit_reached_ends_the_run(ticking, budget, evaluations, stopped):
    result = solve(**ticking, **budget)
    assert (result.evaluations, result.seconds) == (evaluations, evaluations)
    assert result.stopped == stopped


def test_warming_up_is_not_search_time(ticking):
    class Slow(Toy):
        def warm_up(self, pool):
            for _ in range(100):
                ticking["heuristics"][0].apply(None, None)

    assert solve(domain=Slow, **ticking, max_evals=None, time_limit=4).evaluations == 4


def test_warming_up_reaches_a_distance_that_has_to_compile():
    calls = []

    class Measured(ToyProblem):
        def distance(self, first, second):
            calls.append((first, second))
            return 0.0

    variant(Measured)().warm_up("full")
    assert len(calls) == 1


def test_a_domain_that_fails_to_look_at_an_instance_is_named():
    class Broken(Toy):
        @classmethod
        def recognises(cls, source):
            raise ImportError("no module named 'wheels'")

    with pytest.raises(InputError, match="'toy' could not look: ImportError: no module named"):
        run(object(), plugins=[Broken])


def test_a_loop_cannot_overrun_by_catching_exceptions():
    class CatchesEverything(Loop):
        def run(self, search):
            slot = search.construct()
            for _ in range(100):
                try:
                    search.apply(search.state.heuristics[0], slot)
                except Exception:
                    continue

    assert solve(loop=CatchesEverything, max_evals=10).evaluations == 10
    assert solve(loop=CatchesEverything, max_evals=1000).stopped == "finished"


@pytest.mark.parametrize("loop", LOOPS)
def test_a_seeded_run_is_reproducible(loop):
    first, again, other = (timeless(solve(loop=loop, seed=seed)) for seed in (4, 4, 5))
    assert first == again
    assert first.trace != other.trace


def test_the_trace_falls_from_the_start_to_the_reported_cost():
    result = solve()
    assert result.trace[0].evaluations == 0
    assert result.trace[-1].cost == result.cost
    for earlier, later in itertools.pairwise(result.trace):
        assert later.cost < earlier.cost and later.evaluations > earlier.evaluations
    assert sum(use.new_bests for use in result.heuristics) == len(result.trace) - 1


def test_statistics_of_a_descent_worked_out_by_hand():
    # 3 2 1 -> 2 3 1 -> 2 1 3 -> 1 2 3 costs 14, 13, 11, 10, and compares 1, 2, 1 pairs.
    # The fourth call finds nothing, and counts 3.
    others = ["swap", "reshuffle", "splice", "idle"]
    start = {"order": [0, 1, 2]}
    result = solve((3, 2, 1), loop="flat", without=others, initial=start, max_evals=4)
    (use,) = result.heuristics
    assert (use.calls, use.improvements, use.new_bests, use.gain, use.effort) == (4, 3, 3, 4, 7)
    assert use.calls_over_time == [0, 0, 0, 0, 1] * 4
    assert [point.cost for point in result.trace] == [14, 13, 11, 10]


def test_the_best_survives_an_acceptor_that_takes_everything():
    class Anything(NoWorse):
        lowest = math.inf

        def accept(self, candidate_cost, incumbent_cost, state):
            self.lowest, self.last = min(self.lowest, candidate_cost), candidate_cost
            return True

    acceptor = Anything()
    assert solve(loop="flat", acceptor=acceptor).cost == acceptor.lowest < acceptor.last


def test_a_maximised_value_keeps_its_natural_sign():
    class Negated(Toy):
        maximise = True

        def check(self, instance, solution):
            return Verdict(-super().check(instance, solution).cost)

        def best_known(self, instance):
            return -8

    result = solve((3, 2, 1), domain=Negated, initial={"order": [0, 1, 2]})
    assert (result.trace[0].cost, result.cost, result.maximise) == (-14, -10, True)
    assert result.gap == 25


def test_an_infeasible_solution_is_never_reported():
    class LongestFirst(ToyProblem):
        def feasible(self, order):
            return order[0] == 0

    result = solve((3, 2, 1), domain=variant(LongestFirst), loop="flat", seed=2)
    assert (result.solution, result.cost) == ({"order": [0, 2, 1]}, 3 + 4 + 6)


def test_without_a_feasible_solution_the_result_is_empty():
    class Never(ToyProblem):
        def feasible(self, order):
            return False

    result = solve(domain=variant(Never))
    assert (result.feasible, result.cost, result.solution, result.trace) == (False, None, None, [])


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.usefixtures("start_method")
def test_a_warm_start_never_ends_worse(jobs):
    best = solve(max_evals=2000)
    assert best.cost == optimum(Toy().example()) < solve(max_evals=2).cost
    assert solve(initial=best, max_evals=2, loop="flat", jobs=jobs).cost == best.cost


@pytest.mark.usefixtures("start_method")
def test_jobs_report_the_best_of_their_searches():
    costs = [(solve(seed=s, max_evals=5).cost, solve(seed=s, max_evals=5, jobs=3)) for s in (1, 2)]
    assert all(together.cost <= alone for alone, together in costs)
    assert any(together.cost < alone for alone, together in costs)
    together = costs[0][1]
    assert (together.evaluations, together.seed, together.configuration["jobs"]) == (15, 1, 3)
    assert timeless(together) == timeless(solve(seed=1, max_evals=5, jobs=3))


def test_observers_are_notified_of_the_start_each_best_and_the_finish():
    heard = []

    class Listener(Observer):
        def start(self, state):
            heard.append("start")

        def new_best(self, state, cost, seconds):
            heard.append(cost)

        def finish(self, result):
            heard.append(result)

    result = solve(observers=[Listener()])
    assert heard == ["start", *(point.cost for point in result.trace), result]


def test_names_classes_and_objects_are_interchangeable():
    by_name = run(
        domain="toy", selector="dice", acceptor="no-worse", max_evals=300, plugins=toy.FILE
    )
    by_object = solve(domain=Toy(), selector=Dice(), acceptor=NoWorse())
    assert timeless(by_name) == timeless(by_object) == timeless(solve())


def test_the_domains_default_strategy_yields_to_any_named_one():
    class WithDefaultStrategy(Toy):
        def default_strategy(self, pool):
            return {"loop": "flat", "selector": "dice", "acceptor": "no-worse"}

    loaded, registry = resolve_instance(None, WithDefaultStrategy), registry_for([toy.FILE])
    assert resolve_job(loaded, registry).loop.name == "flat"
    assert resolve_job(loaded, registry, selector="dice", acceptor="no-worse").loop.name == "select"


def test_check_uses_the_recorded_options_and_finds_a_wrong_cost():
    result = solve(example_jobs=5, offset=7)
    assert check(None, result, plugins=[toy.FILE]).ok
    verdict = check(None, evolve(result, cost=1), plugins=[toy.FILE])
    assert verdict.violations == (f"the stated cost is 1, but it is {result.cost}",)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"max_evals": 0}, "--max-evals must be above 0"),
        ({"max_evals": 2.5}, "--max-evals must be a whole number"),
        ({"time_limit": math.nan}, "--time-limit must be a finite number"),
        ({"time_limit": -1}, "--time-limit must be above 0"),
        ({"seed": -1}, "--seed must be 0 or more"),
        ({"jobs": 0}, "--jobs must be above 0"),
        ({"pool": "ful"}, "Did you mean 'full'"),
        ({"loop": "flats"}, "Did you mean 'flat'"),
        ({"loop": "ils:patients=3"}, "Did you mean 'patience'"),
        ({"without": ["bubbel"]}, "Did you mean 'bubble'"),
        ({"without": "swap,reshuffle,splice,bubble,idle"}, "no heuristic is left"),
        ({"ofset": 1}, "Did you mean 'offset'"),
        ({"example_jobs": 0}, "example_jobs must be at least 1"),
        ({"selector": NoWorse()}, "selector must be a name or a Selector"),
        ({"initial": {"order": [0]}}, "does not fit built-in example: the order must"),
        ({"heuristics": [FunctionLLH("mine", Kind.MUTATION, toy.swap)] * 2}, "named 'mine'"),
        ({"heuristics": [FunctionLLH("x", "mutatoin", toy.swap)]}, "Did you mean 'mutation'"),
        ({"heuristics": [FunctionLLH("x", Kind.MUTATION, toy.swap, 2)]}, "from 0 to 1"),
    ],
)
def test_bad_requests_are_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        solve(**settings)
