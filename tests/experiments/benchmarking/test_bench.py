import json
import math
import os
import time
from pathlib import Path

import pytest

import hyflex_py
from hyflex_py import InputError, Selector
from hyflex_py.experiments import bench_tasks, load_runs, tune
from support import toy
from support.terminal import hyflex

PLUGIN = """
from hyflex_py import Kind, Selector
from toy import Toy


class Jobs(Toy):
    name = "jobs"
    bench_budget = {"max_evals": 120}

    def bench_instance(self, rng):
        return tuple(rng.sample(range(1, 1000), 30))


class Anew(Selector):
    name = "anew"

    def select(self, candidates, state):
        return candidates[int(state.rng.random() * len(candidates))]


class Only(Selector):
    name = "swapper"
    wanted = "swap"

    def select(self, candidates, state):
        return next(option for option in candidates if option.base.name == self.wanted)


class Idler(Only):
    name = "idler"
    wanted = "idle"
"""


class Jobs(toy.Toy):
    name = "jobs"
    bench_budget = {"max_evals": 60}  # noqa: RUF012

    def bench_instance(self, rng):
        return tuple(rng.sample(range(1, 1000), 30))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, own_reference):
    monkeypatch.chdir(tmp_path)
    Path("toy.py").write_text(Path(toy.FILE).read_text())
    Path("mine.py").write_text(PLUGIN)


def bench(selector=toy.Dice, **settings):
    defaults = {"domains": Jobs, "instances": 4, "jobs": 1, "progress": False}
    return hyflex_py.bench(selector, **defaults | settings)


def command(*flags):
    return hyflex("bench", "--plugin", "mine.py", "--domain", "jobs", "--instances", 12, *flags)


def test_the_command_tells_good_uniform_and_stuck_selectors_apart():
    scores = {
        name: json.loads(command("--selector", name, "--json").stdout)
        for name in ("swapper", "anew", "idler")
    }
    low, high = scores["anew"]["interval"]
    assert low < 1 < high and low < scores["anew"]["speedup"] < high
    assert scores["swapper"]["interval"][0] > 1
    assert 0 == scores["idler"]["interval"][0] < scores["idler"]["interval"][1] < 0.5
    assert (scores["idler"]["bound"], scores["anew"]["bound"]) == ("upper", None)
    favourite = scores["swapper"]["heuristics"]["jobs"][0]
    assert (favourite["heuristic"], favourite["choices"], favourite["intensity"]) == ("swap", 1, 0)
    assert scores["swapper"]["wasted_effort"] == 0 < scores["anew"]["wasted_effort"]

    report = command("--selector", "swapper", "--against", "anew")
    first, second, *_ = report.stdout.splitlines()
    assert first.startswith("swapper is better than uniform choice: its speed-up is ")
    assert second.startswith("swapper is better than anew")
    for text in ("\njobs ", "polluted pools", "short budgets", "swap 100% (", "µs for a choice"):
        assert text in report.stdout
    assert report.stderr == ""  # Every run was stored.
    assert "What it chose in jobs" in command("--selector", "swapper", "--full").stdout


def test_a_seed_gives_one_answer_on_any_number_of_jobs_and_never_repeats_the_reference(
    own_reference,
):
    first, again = bench(seed=3), bench(seed=3, store="other.sqlite", jobs=2)
    assert repr(first.scores) == repr(again.scores) != repr(bench(seed=4).scores)
    own, reference = (
        {run["seed"] for run in load_runs(path)} for path in ("bench.sqlite", own_reference)
    )
    assert len(own) == 2 * 4 and own.isdisjoint(reference)


def test_the_reference_is_run_once_and_again_when_the_domain_changes(own_reference):
    command("--selector", "anew", "--instances", 4)
    count = len({run["run"] for run in load_runs(own_reference)})
    assert "Uniform choice at" not in command("--acceptor", "sa", "--instances", 4).stderr
    Path("toy.py").write_text(Path("toy.py").read_text().replace("order, 1", "order, 2"))
    assert f"cached: {count} runs" in command("--acceptor", "sa", "--instances", 4).stderr


@pytest.mark.parametrize(
    ("named", "own", "other"),
    [
        ({"against": "ucb"}, "auto payoff thermostat", "select ucb thermostat"),
        ({"acceptor": "sa", "against": "gd"}, "select random sa", "select random gd"),
        (
            {"selector": "qs2", "acceptor": "sa", "against": toy.Dice},
            "select qs2 sa",
            "select dice sa",
        ),
        ({"selector": "ucb", "against": "auto+rp"}, "select ucb thermostat", "auto rp thermostat"),
        ({"loop": "flat", "against": "ea-ils"}, "flat ts sa", "ea-ils None None"),
    ],
)
def test_what_is_not_named_comes_from_the_loop_or_else_from_the_reference(named, own, other):
    result = bench(**{"selector": None} | named)
    for name, expected in ((result.strategy, own), (result.against.name, other)):
        runs = load_runs("bench.sqlite", f"bench {name}")
        assert {f"{run['loop']} {run['selector']} {run['acceptor']}" for run in runs} == {expected}


def test_a_maximised_objective_is_scored_in_its_own_direction():
    class Stuck(Selector):
        def select(self, candidates, state):
            return candidates[0]

    assert bench(Stuck, domains="maxcut", budget=0.05).interval[1] < 1


def test_a_domain_without_a_generator_is_benched_on_its_example():
    result = bench(domains=[toy.Toy(example_jobs=30)], budget=0.02)
    assert (list(result.scores.domains), result.runs, result.failures) == (["toy"], 12, [])


def test_the_selectors_own_time_is_measured():
    class Slow(toy.Dice):
        def update(self, step):
            time.sleep(0.001)

    assert bench(Slow).usage.seconds_per_choice >= 0.001
    assert bench(None, loop="ea-ils").usage.seconds_per_choice is None


@pytest.mark.parametrize(
    ("fault", "reason"),
    [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: os._exit(7), "died twice")],
)
def test_a_run_that_crashes_is_named_and_the_others_count(fault, reason):
    class Fragile(toy.Dice):
        def start(self, state):
            if any("ruinous" in heuristic.name for heuristic in state.heuristics):
                fault()

    result = bench(Fragile)
    assert [failure.suite for failure in result.failures] == ["polluted"] * 4
    assert result.scores.polluted.bound == "upper"
    assert repr(result.scores.overall) == repr(bench().scores.overall)
    assert "jobs-training-1 (polluted, seed " in str(result) and reason in " ".join(
        str(result).split()
    )


def test_crashes_of_the_reference_are_named_as_they_flatter_the_strategy():
    class Brittle(toy.ToyProblem):
        def heuristics(self):
            def fail(order, context):
                return (order, 1) if context.progress == 0 else 1 / 0

            return [*super().heuristics(), hyflex_py.FunctionLLH("fail", "crossover", fail)]

    class First(Selector):
        def select(self, candidates, state):
            return candidates[0]

    result = bench(First, domains=type("Fragile", (Jobs,), {"problem_class": Brittle}))
    assert {failure.strategy for failure in result.failures} == {"uniform choice"}


def test_a_selector_that_always_hangs_gets_the_worst_score_without_trying_every_task(own_reference):
    Path("hang.py").write_text(
        "import time\nfrom hyflex_py import Selector\n"
        "class Hang(Selector):\n    name = 'hang'\n    def select(self, *_): time.sleep(99)\n"
    )
    outcome = command("--plugin", "hang.py", "--selector", "hang", "--stall-timeout", 0.5, "--json")
    found = json.loads(outcome.stdout)
    assert (outcome.exit_code, found["bound"], found["speedup"]) == (1, "upper", pytest.approx(0.1))
    reasons = [
        failure["reason"].partition(":")[0].partition(",")[0] for failure in found["failures"]
    ]
    assert reasons == ["timed out"] * 3 + ["not tried"] * (found["runs"] - 3)
    assert not own_reference.exists()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"selector": "ucbb"}, "unknown selector 'ucbb'. Did you mean 'ucb'"),
        ({"selector": ["ucb", "rp"]}, "one selector at a time"),
        ({"against": "payof"}, "unknown strategy 'payof'. Did you mean 'payoff'"),
        ({"against": "ucb+rp"}, "two selectors"),
        ({"against": 3}, "must be a selector, an acceptor or a loop"),
        ({"loop": "ea-ils"}, "takes no selector"),
        ({"loop": "flat", "against": "ea-ils+ucb"}, "takes no selector"),
        ({"domains": "tps"}, "unknown domain 'tps'"),
        ({"half": "tset"}, "unknown half 'tset'"),
        ({"instances": 1}, "--instances must be from 4 to 1,000"),
        ({"budget": 0}, "--budget must be above 0"),
        ({"budget": math.inf}, "--budget"),
        ({"seed": -1}, "--seed must be 0 or more"),
        ({"domains": type("Timed", (Jobs,), {"bench_budget": {"time_limit": 1}})}, "bench_budget"),
    ],
)
def test_a_wrong_argument_is_refused_before_any_run(settings, message):
    with pytest.raises(InputError, match=message):
        bench(**settings)
    assert not Path("bench.sqlite").exists()


def test_the_halves_can_be_given_to_tune():
    pytest.importorskip("optuna")
    halves = (bench_tasks(half, [Jobs], instances=4) for half in ("training", "test"))
    tuning = tune(*halves, selector="ucb", vary="selector", trials=2, seeds=1, test_seeds=1, jobs=1)
    assert [row["instance"] for row in tuning.instances] == [f"jobs-test-{n}" for n in (1, 2, 3, 4)]
    assert {run["max_evals"] for run in load_runs(tuning.store)} == {60}
