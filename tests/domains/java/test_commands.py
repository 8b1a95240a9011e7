"""Java in runs, studies and the competition, as users reach it."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from statistics import median

import psutil
import pytest

from hyflex_java import jars
from hyflex_py.experiments import load_result, load_runs, run_study
from support.java_samples import REPRODUCIBLE
from support.mirror import mirror
from support.pages import follow_page
from support.processes import LOOPBACK, address_in, starter, wait_for
from support.terminal import COMMAND, hyflex

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals")

PLUGIN = """
import os, time
from hyflex_py import Selector

class Mine(Selector):
    name = "mine"

    def start(self, state):
        if len(state.heuristics) == 13 and os.path.exists("shut"):  # On the tours.
            open("waiting", "w").close()
            time.sleep(300)

    def select(self, candidates, state):
        return state.rng.choice(candidates)

class Quits(Mine):
    name = "quits"

    def start(self, state):
        import jpype
        jpype.JClass("java.lang.System").exit(0)
"""


def study(files, top='selector = "mine"\nloop = "flat"'):
    Path("mine.py").write_text(PLUGIN)
    Path("study.toml").write_text(
        f'plugins = ["mine.py"]\nmax_evals = 12\n{top}\n'
        f'[[instances]]\ndomain = "java"\nfiles = {json.dumps(files)}\n'
    )
    return Path("study.toml").absolute()


def rows(store):
    return [{**record, "seconds": None, "run": None} for record in load_runs(store)]


def test_a_result_is_saved_checked_and_continued():
    run = ("run", "sat-3", "--domain", "java", "--selector", "qs2", "--acceptor", "sa")
    assert "checked and feasible" in hyflex(*run, "--max-evals", 200, "--out", "a.json").stdout
    assert hyflex("check", "a.json").exit_code == 0
    assert hyflex("check", "sat-4", "a.json").exit_code == 1
    again = json.loads(hyflex(*run, "--max-evals", 1, "--initial", "a.json", "--json").stdout)
    assert again["trace"][0]["cost"] == json.loads(Path("a.json").read_text())["cost"]


def test_a_rosters_cost_is_called_unverified_everywhere():
    summary = hyflex("run", "personnel-2", "--time-limit", 0.1, "--out", "a.json").stdout
    assert "checked and feasible" not in summary
    study(["personnel-2"], "target_cost = 1e9")
    hyflex("experiment", "study.toml")
    for text in (
        summary,
        Path("a.json").read_text(),
        hyflex("check", "personnel-2", "a.json").stdout,
        hyflex("report", "study.sqlite").stdout,
    ):
        assert "not independently verified" in text


@pytest.mark.parametrize(
    ("name", "cause"),
    [("vrp-10", "only vrp-0 to vrp-9"), ("sta-3", "Did you mean 'sat-3'"), ("a.cnf", "is a file")],
)
def test_an_instance_that_java_lacks(name, cause):
    Path("a.cnf").touch()
    outcome = hyflex("run", name, "--domain", "java")
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_fetch_downloads_the_jars_and_they_run(tmp_path, monkeypatch):
    content = {f"/lib/{name}": path.read_bytes() for name, path in jars.class_path().items()}
    monkeypatch.delenv("HYFLEX_JARS", raising=False)
    with mirror(content, tmp_path, monkeypatch):
        assert "(3 downloaded)" in hyflex("fetch", "java").stdout
        assert hyflex("run", "sat-6", "--max-evals", 5).exit_code == 0


def test_a_plain_script_can_use_several_cores_after_java_has_started():
    study(["sat-6"])
    Path("script.py").write_text(
        "import hyflex_py, hyflex_py.experiments\n"
        "class Own(hyflex_py.Selector):\n"
        "    def select(self, candidates, state):\n"
        "        return candidates[0]\n"
        "for selector in (Own, Own, 'mine'):\n"  # The first forks, and the others must spawn.
        "    settings = dict(selector=selector, plugins='mine.py', max_evals=50, jobs=2)\n"
        "    print(hyflex_py.run('sat-6', **settings).evaluations)\n"
        "print(hyflex_py.experiments.run_study('study.toml').failed)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["100", "100", "100", "0"], "")


def test_a_users_own_garbage_collector_is_kept(monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:+UseParallelGC")
    done = subprocess.run(
        [*COMMAND, "run", "sat-6", "--max-evals=5", "--json"], capture_output=True
    )
    assert (done.returncode, json.loads(done.stdout)["evaluations"]) == (0, 5)


@on_linux
def test_ctrl_c_keeps_the_best_solution():
    with subprocess.Popen(
        [*COMMAND, "run", "sat-6", "--time-limit=600", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert b"Searching" in process.stderr.readline() and b"best" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["stopped"], result["feasible"]) == (130, "interrupted", True)


@on_linux
def test_a_killed_study_resumes_to_the_same_rows(tmp_path):
    path = study(REPRODUCIBLE)
    Path("shut").touch()
    with starter(tmp_path) as start:
        process = start("hyflex_py", "experiment", path, "--jobs=1")
        wait_for(lambda: Path("waiting").exists() and len(load_runs("study.sqlite")) == 3)
        workers = psutil.Process(process.pid).children(recursive=True)
        os.kill(process.pid, signal.SIGKILL)
        process.wait()
        wait_for(
            lambda: (
                not any(worker.is_running() and worker.status() != "zombie" for worker in workers)
            )
        )
    Path("shut").unlink()
    assert run_study(path, jobs=1).new == 5
    run_study(path, "undisturbed.sqlite", jobs=1)
    assert rows("study.sqlite") == rows("undisturbed.sqlite")
    assert {row["status"] for row in rows("study.sqlite")} == {"ok"}
    assert "java maxcut  maxcut-8" in re.sub(
        r" {2,}", "  ", hyflex("report", "study.sqlite").stdout
    )


def test_a_plugin_that_ends_java_fails_alone():
    tally = run_study(study(["sat-[67]"], 'selectors = ["quits", "mine"]'), jobs=1)
    assert [row["status"] for row in rows(tally.store)] == ["failed", "ok"] * 2


@on_linux
def test_dask_gives_the_local_rows(tmp_path):
    pytest.importorskip("distributed")
    path, contact = study(["sat-6", "maxcut-8"]), tmp_path / "contact.json"
    with starter(tmp_path) as start:
        start("dask", "scheduler", *LOOPBACK, "--port=0", "--scheduler-file", contact)
        address = wait_for(lambda: address_in(contact))
        start("dask", "worker", address, *LOOPBACK, "--nthreads=1")
        assert run_study(path, "dask.sqlite", scheduler=address).failed == 0
    assert rows("dask.sqlite") == rows(run_study(path).store)


def test_the_competition_resumes_and_scores_its_stored_runs():
    command = ("chesc", "--loop=fair-share", "--domains=sat", "--seconds=0.1", "--json")
    hyflex(*command, "--seeds=1")
    outcome = hyflex(*command)
    assert "5 stored, 10 to do" in outcome.stderr
    data, runs = json.loads(outcome.stdout), load_runs("chesc.sqlite")
    assert (data["name"], data["entrants"]) == ("fair-share", 21)
    assert list(data["instances"]) == ["sat-3", "sat-5", "sat-4", "sat-10", "sat-11"]
    for name, entry in data["instances"].items():
        own = (load_result("chesc.sqlite", row["run"]) for row in runs if row["instance"] == name)
        in_time = (
            [point.cost for point in run.trace if point.seconds <= 0.1 or not point.evaluations]
            for run in own
        )
        assert entry["median"] == median(map(min, in_time))
    assert "3 runs of 0.1 s of wall time" in " ".join(data["notes"])


def test_failed_runs_in_the_competition_earn_nothing():
    Path("bad.py").write_text(PLUGIN.replace("state.rng.choice(candidates)", "1 / 0"))
    outcome = hyflex("chesc", "--plugin=bad.py", "--selector=mine", "--domains=sat", "--seeds=1")
    assert outcome.exit_code == 1
    assert "mine: 0 of 50 possible points" in outcome.stdout and "5 runs failed" in outcome.stdout


def test_the_page_leads_from_a_selector_to_its_place(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    assert re.search(
        r"thrifty\S*: [\d.]+ of 50 possible points, and place \d+ of 21", follow_page("chesc.md")
    )
    assert 'class="marked"><td>thrifty' in Path("table.html").read_text("utf-8")
