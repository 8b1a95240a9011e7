"""`hyflex run`, `check` and `plot` as a user meets them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hyflex_py import InputError, Result
from support import toy
from support.terminal import COMMAND, TOY, hyflex

PLUGIN = ("--plugin", toy.FILE)
VARIANTS = """
import hyflex_py, toy
print("loading")

class Chatty(toy.Dice):
    name = "chatty"
    def start(self, state):
        print("starting")

class Quitter(toy.Dice):
    name = "quitter"
    def select(self, candidates, state):
        return 1 / 0 if state.evaluations >= 20 else candidates[0]

class Never(toy.ToyProblem):
    def feasible(self, order):
        return False

class Hopeless(toy.Toy):
    name, problem_class = "hopeless", Never

class Drawn(toy.Toy):
    name, export_formats, plot_formats = "drawn", (".csv",), (".txt",)
    def export(self, instance, result, path):
        path.write_text("half")
        raise RuntimeError("out of ink")
    def draw(self, instance, result, path):
        path.write_text(f"{instance} costs {result.cost}")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("three.toy").write_text("3 2 1")  # Shortest first finishes at 1 + 3 + 6.
    Path("variants.py").write_text(VARIANTS + f"# {tmp_path}")


def run(*arguments):
    return hyflex("run", *TOY, "--plugin", "variants.py", "--max-evals", 100, *arguments)


def test_the_summary_shows_the_cost_the_solution_and_the_heuristics():
    outcome = run("three.toy", "--offset", "1000")
    assert outcome.exit_code == 0
    for words in ("toy: three", "Cost 1,010, checked", "100 evaluations", "Jobs", "bubble"):
        assert words in outcome.stdout
    assert "Searching three" in outcome.stderr


def test_the_example_is_announced_as_such():
    assert "built-in example (generated" in run().stdout


def test_a_file_is_recognised_without_the_domain_flag():
    outcome = hyflex("run", "three.toy", *PLUGIN, *TOY[4:], "--max-evals", 5, "--json")
    assert json.loads(outcome.stdout)["domain"] == "toy"


def test_json_is_alone_on_standard_output_even_when_a_plugin_prints():
    outcome = run("three.toy", "--selector", "chatty", "--json", "--out", "r.json")
    assert outcome.stdout == Path("r.json").read_text()
    assert json.loads(outcome.stdout)["cost"] == 10
    assert "loading" in outcome.stderr and "starting" in outcome.stderr


@pytest.mark.usefixtures("start_method")
def test_a_run_can_continue_from_a_result():
    run("--out", "r.json", "--max-evals", 10)
    first = Result.load("r.json")
    assert run("--initial", "r.json", "--out", "s.json", "--seed", 2, "--jobs", 2).exit_code == 0
    second = Result.load("s.json")
    assert second.cost < second.trace[0].cost == first.cost


def test_check_passes_a_result_and_lists_what_is_wrong_with_an_edited_one():
    run("three.toy", "--offset", 5, "--out", "r.json")
    outcome = hyflex("check", "three.toy", "r.json", *PLUGIN)
    assert (outcome.exit_code, outcome.stdout) == (0, "Feasible, and the cost is right: 15\n")
    data = json.loads(Path("r.json").read_text())
    for edit, violation in (
        ({"cost": 14}, "the stated cost is 14, but it is 15"),
        ({"solution": {"order": [0, 0, 1]}}, "the order must hold each job once"),
        ({"solution": None}, "the result holds no solution"),
    ):
        Path("r.json").write_text(json.dumps({**data, **edit}))
        outcome = hyflex("check", "three.toy", "r.json", *PLUGIN)
        assert (outcome.exit_code, outcome.stdout) == (1, f"Violation: {violation}\n")


def test_check_notices_the_wrong_instance():
    run("three.toy", "--out", "r.json")
    Path("other.toy").write_text("4 2 1")
    outcome = hyflex("check", "other.toy", "r.json", *PLUGIN)
    assert outcome.exit_code == 1 and "made for 'three'" in outcome.stderr
    outcome = hyflex("check", "r.json", *PLUGIN)
    assert outcome.exit_code == 2 and "give that instance too" in outcome.stderr


def test_a_saved_result_can_be_drawn_later():
    run("three.toy", "--domain", "drawn", "--out", "r.json", "--plot", "now.txt")
    hyflex("plot", "three.toy", "r.json", "--out", "later.txt", "--plugin", "variants.py")
    assert Path("now.txt").read_text() == Path("later.txt").read_text() == "(3, 2, 1) costs 10"


def test_a_failing_export_loses_nothing():
    Path("r.csv").write_text("old")
    outcome = run("three.toy", "--domain", "drawn", "--out", "r.csv", "--out", "r.json")
    assert outcome.exit_code == 3 and "out of ink" in outcome.stderr
    assert (Result.load("r.json").cost, Path("r.csv").read_text()) == (10, "old")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tree.toy", "tree.toy: no such file. Did you mean 'three.toy'?"),
        (".", "is a folder"),
        ("variants.py", "variants.py: expected whole numbers"),
        ("--domain toi", "Did you mean 'toy'?"),
        ("--selector dise", "Did you mean 'dice'?"),
        ("--acceptor no-wors", "Did you mean 'no-worse'?"),
        ("--selector no-worse", "give it as --acceptor"),
        ("--loop ils:patience=-1", "loop 'ils': patience must be at least 0"),
        ("--offset much", "offset must be a finite number"),
        ("--ofset 1", "--offset"),
        ("--time-limit 0", "--time-limit must be above 0"),
        ("--without swap,idel --jobs 2", "Did you mean 'idle'?"),
        ("--plugin absent.py", "absent.py: no such plugin file"),
        ("--initial three.toy", "three.toy: not a result file"),
        ("--out absent/r.json", "cannot write absent/r.json"),
        ("--out r.csv", "use one of .json"),
        ("--plot r.png", "draws no figures"),
    ],
)
def test_bad_input_exits_2_before_the_search(arguments, message):
    outcome = run(*arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
    assert "Searching" not in outcome.stderr and "Traceback" not in outcome.stderr


def test_the_instance_is_never_overwritten():
    Path("three.json").write_text("3 2 1")
    outcome = run("three.json", "--out", "./three.json")
    assert outcome.exit_code == 2 and Path("three.json").read_text() == "3 2 1"


def test_debug_lets_the_traceback_through():
    with pytest.raises(InputError):
        run("absent.toy", "--debug")


def test_no_feasible_solution_exits_1_and_spares_an_earlier_file():
    Path("r.json").write_text("earlier")
    outcome = run("--domain", "hopeless", "--out", "r.json", "--json")
    assert outcome.exit_code == 1 and "No feasible solution" in outcome.stderr
    assert json.loads(outcome.stdout)["feasible"] is False
    assert Path("r.json").read_text() == "earlier"


def test_a_plugin_failing_in_mid_run_exits_3_and_the_best_is_saved():
    outcome = run("--selector", "quitter", "--out", "r.json")
    assert outcome.exit_code == 3
    assert "selector 'quitter' raised ZeroDivisionError" in outcome.stderr
    assert "variants.py, line 13" in outcome.stderr
    result = Result.load("r.json")
    assert result.stopped == "error" and result.cost < result.trace[0].cost
    assert hyflex("check", "r.json", *PLUGIN).exit_code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("jobs", ["1", "3"])
def test_ctrl_c_ends_an_hours_run_and_still_prints_and_saves(jobs):
    with subprocess.Popen(
        [*COMMAND, "run", *TOY, "--time-limit", "3600", "--jobs", jobs, "--out", "r.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert "Searching" in process.stderr.readline()
            os.killpg(process.pid, signal.SIGINT)  # A terminal signals the whole group.
            stdout, stderr = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "then interrupted" in stdout and "Traceback" not in stderr
    assert hyflex("check", "r.json", *PLUGIN).exit_code == 0
