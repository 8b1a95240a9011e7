"""`hyflex tune`."""

import itertools
import json
import shlex
import sys
from random import Random

import pytest

import hyflex_py
from hyflex_py import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.resolve import resolve_job
from hyflex_py.experiments import load_result, load_runs, tune
from hyflex_py.experiments.tuning.sampler import Sampler
from hyflex_py.experiments.tuning.space import SearchSpace
from support import toy

optuna = pytest.importorskip("optuna")

CAREFUL = '''
from attrs import define
from hyflex_py import Acceptor, parameter


@define
class Careful(Acceptor):
    """The less it risks, the better."""

    name = "careful"
    risk: float = parameter(0.9, "Of accepting a worse result", at_least=0, at_most=1)
    fragile: bool = parameter(False, "Fails")
    note: str = parameter("", "No range follows from this")

    def accept(self, candidate_cost, incumbent_cost, state):
        assert not self.fragile
        return candidate_cost <= incumbent_cost or state.rng.random() < self.risk
'''


@pytest.fixture
def command(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    (lab.folder / "careful.py").write_text(CAREFUL)
    for number in range(6):
        lab.instance(f"t{number}", Random(number).sample(range(1, 500), 20))
    flags = shlex.split(
        "tune --plugin toy.py --plugin careful.py --loop flat --selector dice --acceptor careful "
        "--max-evals 150 --test-seeds 3 --jobs 1"
    )
    return lambda *more, train="data/[ab].toy", test="data/t*.toy": lab.hyflex(
        *flags, "--train", train, "--test", test, *more
    )


def test_it_finds_the_better_setting_and_shows_it_on_the_test_instances_only(lab, command):
    outcome = command("--trials", 16, "--json", "tuned.json")
    assert outcome.exit_code == 0, outcome.stderr
    assert "acceptor.risk: 0 to 1" in outcome.stderr and "note: left alone" in outcome.stderr
    assert "wins 6, ties 0 and loses 0" in outcome.stdout and "It is better" in outcome.stdout
    found = json.loads((lab.folder / "tuned.json").read_text())
    assert found["tuned"]["acceptor.risk"] < 0.3 and found["tuned"]["acceptor.fragile"] is False
    assert [row["instance"] for row in found["instances"]] == [f"t{number}" for number in range(6)]

    plugins = ["toy.py", "careful.py"]
    results = [
        hyflex_py.run("data/t0.toy", plugins=plugins, max_evals=150, seed=seed, **found["strategy"])
        for seed in (1, 2, 3)
    ]
    assert sorted(result.cost for result in results)[1] == found["instances"][0]["tuned"]
    seen = {(run["study"], run["instance"][0]) for run in load_runs("tune.sqlite")}
    assert {study for study, initial in seen if initial == "t"} == {"test"}


def test_it_resumes_and_gives_one_answer_on_any_number_of_jobs(command):
    def found(*more):
        return json.loads(command("--json", "--vary", "acceptor.risk", *more).stdout)

    short, longer = found("--trials", 6), found("--trials", 14)
    direct = found("--trials", 14, "--store", "other.sqlite", "--jobs", 2)
    assert (direct["tuned"], direct["instances"]) == (longer["tuned"], longer["instances"])
    assert longer["new_runs"] <= direct["new_runs"] - 7 * 4 and short["new_runs"]
    assert found("--trials", 14)["new_runs"] == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--test", "data/a.toy"], "test instance 'a' is the training instance 'a'"),
        (["--vary", "acceptor.risc"], "Did you mean 'acceptor.risk'"),
        (["--vary", "acceptor.risk=0:2"], "risk must be at most 1"),
        (["--vary", "acceptor.risk=0.5:0.1"], "LOW below HIGH"),
        (["--vary", "acceptor.risk=a:b"], "must be a finite number"),
        (["--vary", "acceptor.note"], "needs values"),
        (["--vary", "selector"], "no parameter that can be varied"),
        (["--vary", "acceptor.risk=0.9"], "no setting to try but the default"),
        (["--seeds", 10**12], "--seeds must be at most 10,000"),
        (["--trials", 0], "--trials must be above 0"),
        (["data/t1.toy"], "Put a pattern in quotes"),
        (["--train", "nowhere/*.toy"], "no file matches"),
    ],
)
def test_bad_input_is_refused_before_any_run(lab, command, flags, cause):
    outcome = command(*flags)
    assert outcome.exit_code == 2 and cause in outcome.stderr
    assert not (lab.folder / "tune.sqlite").exists()


def test_a_default_that_always_fails_is_reported_with_its_cause(command):
    outcome = command("--acceptor", "careful:fragile=true", "--trials", 1)
    assert outcome.exit_code == 3 and "AssertionError" in outcome.stderr


def test_without_optuna_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"pip install .*\[tune\]"):
        tune("a", "b")


def space(given=(), vary=(), **strategy):
    registry = registry_for()
    return SearchSpace(
        resolve_job(resolve_instance(None, toy.Toy()), registry, **strategy), given, vary
    )


def test_the_space_follows_from_the_fields():
    strategy = {"loop": "ils", "selector": "frr-mab:floor=0.1", "acceptor": "late-acceptance"}
    found = space(["selector.floor"], **strategy)
    assert {dimension.name: str(dimension) for dimension in found.dimensions} == {
        "loop.patience": "1 to 70 (logarithmic)",
        "selector.window": "5 to 500 (logarithmic)",
        "selector.decay": "0.001 to 1",
        "selector.exploration": "0.05 to 5 (logarithmic)",
        "acceptor.share": "0.002 to 0.2 (logarithmic)",
    }
    assert found.skipped == ["acceptor.length"]
    assert found.specs({"selector.window": 9})["selector"] == "frr-mab:floor=0.1,window=9"


@pytest.mark.parametrize("role", ["loop", "selector", "acceptor"])
def test_every_shipped_strategy_takes_the_ends_of_its_ranges(role):
    checked = 0
    for entry in registry_for().of(role):
        found = space(**{"loop": "auto", role: entry.name}) if entry.name != "flat" else space()
        for dimension in found.dimensions:
            for value in dimension.choices or (dimension.low, dimension.high):
                found.check({dimension.name: value})
                checked += 1
    assert checked > 50


def proposed(trials, *vary, selector="frr-mab"):
    """What is tried if each setting scores its first value, so that Optuna has a favourite."""
    sampler = Sampler(optuna, space(vary=vary, loop="flat", selector=selector))
    tried = []
    while len(tried) < trials and (proposals := sampler.ask(1)):
        [(trial, setting)] = proposals
        tried.append(tuple(setting.values()))
        sampler.tell(trial, tried[-1][0])
    return tried


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (0.9999991, 0.9999999),
        (1e-200, 1.0001e-200),
        (1e-300, 1e-250),
        (1000001.0, 1000002.0),
        (1e300, 1.7e308),
    ],
)
def test_a_range_keeps_the_precision_that_it_needs(low, high):
    found = space(vary=[f"selector.exploration={low}:{high}"], loop="flat", selector="frr-mab")
    (dimension,) = found.dimensions
    values = {dimension.value_at(step / 100) for step in range(101)}
    assert len(values) == 101 and (min(values), max(values)) == (low, high)
    assert str(dimension).startswith(f"{low:.15g} to {high:.15g}")
    for (value,) in proposed(10, f"selector.exploration={low}:{high}"):
        assert float(found.specs({dimension.name: value})["selector"].split("=")[1]) == value


def test_an_ordinary_range_gives_short_values():
    assert {len(repr(value)) for (value,) in proposed(9, "selector.exploration=1.01:9.99")} <= {
        3,
        4,
    }


def test_an_implied_range_holds_a_default_near_an_open_bound():
    found = space(vary=["selector.decay"], loop="flat", selector="frr-mab:decay=1e-6")
    assert str(found.dimensions[0]) == "1e-07 to 1e-05 (logarithmic)"


@pytest.mark.parametrize(
    ("vary", "settings"),
    [
        (["selector.window=3,9,27,81,243,729"], [(3**power,) for power in range(1, 7)]),
        # The default, 50, runs anyway.
        (["selector.window=40:60"], [(size,) for size in range(40, 61) if size != 50]),
        (
            ["selector.window=1:4", "selector.decay=0.1,0.2,0.3"],
            [*itertools.product(range(1, 5), (0.1, 0.2, 0.3))],
        ),
    ],
)
def test_a_finite_space_is_tried_once_and_then_ends(vary, settings):
    assert sorted(proposed(40, *vary)) == settings


def test_beside_a_range_each_listed_value_comes_before_any_repeat():
    tried = proposed(7, "selector.window=1,2,3,4,5,6,7", "selector.decay=0.1:0.9")
    assert sorted(window for window, _ in tried) == [1, 2, 3, 4, 5, 6, 7]


def test_the_printed_flags_repeat_the_tuned_run(lab, command):
    flags = ("--vary", "acceptor.risk=0.0000011:0.0000012", "--without", "idle", "--test-seeds", 1)
    text = command(*flags, "--trials", 2, "--json", "found.json", test="data/t0.toy").stdout
    words = shlex.split(text.partition("Use it with:")[2].splitlines()[0])
    lab.hyflex("run", "data/t0.toy", *words, "--max-evals", 150, "--seed", 1, "--out", "again.json")
    (run,) = (row for row in load_runs("tune.sqlite", "test") if row["configuration"] == "tuned")
    again = hyflex_py.Result.load("again.json")
    assert again.solution == load_result("tune.sqlite", run["run"]).solution
    assert str(lab.folder) not in (lab.folder / "found.json").read_text()


def test_a_setting_without_a_gain_is_not_recommended(command):
    flags = ("--acceptor", "careful:risk=0", "--vary", "acceptor.risk=0.9,1", "--test-seeds", 1)
    outcome = command(*flags)
    assert "Every setting has been tried" in outcome.stderr
    assert "Keep the default" in outcome.stdout and "Use it with" not in outcome.stdout


def test_instances_may_be_objects(tmp_path):
    keys = {"loop": "flat", "acceptor": "sa", "trials": 1, "max_evals": 9, "seeds": 1}
    found = tune(
        [(3, 1, 2), (9, 8, 7, 6)],
        {"objects": {"mine": (5, 4, 6)}},
        domain=toy.Toy(),
        store=tmp_path / "t.sqlite",
        test_seeds=1,
        **keys,
    )
    assert [row["instance"] for row in found.instances] == ["mine"]
    with pytest.raises(InputError, match="is the training instance"):
        tune((3, 1, 2), [(3, 1, 2)], domain=toy.Toy(), store=tmp_path / "t.sqlite", **keys)
