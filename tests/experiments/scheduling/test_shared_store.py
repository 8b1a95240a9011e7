"""Several commands on one store."""

import contextlib
import sqlite3
import subprocess
import sys

import pytest

from hyflex_py.experiments import load_runs, run_study
from hyflex_py.experiments.execution.local import Waiting
from hyflex_py.experiments.experiment import Experiment

SLOW = """
import os, time
from hyflex_py import Selector
class Slow(Selector):
    name = "slow"
    def start(self, state):
        with open(__file__ + ".log", "a") as log:
            log.write("x")
        time.sleep(float(os.environ.get("PAUSE", 0)))
    def select(self, candidates, state):
        return candidates[0]
"""


def study(lab, seeds):
    (lab.folder / "slow.py").write_text(SLOW)
    return lab.write(f'loop = "flat"\nselector = "slow"\nseeds = {seeds}', plugins=["slow.py"])


def starts(lab):
    log = lab.folder / "slow.py.log"
    return len(log.read_text()) if log.exists() else 0


@pytest.mark.parametrize("other_name", ["study", "other"])
def test_two_commands_do_each_run_once_and_both_end_with_all(lab, other_name):
    (other := lab.folder / f"{other_name}.toml").write_text(study(lab, 10).read_text())
    experiments = [Experiment(path, lab.store, 1) for path in (lab.study, other)]
    going = [experiment.events() for experiment in experiments]
    while going := [events for events in going if next(events, "end") != "end"]:
        load_runs(lab.store)
    tallies = [experiment.tally() for experiment in experiments]
    assert [tally.stored for tally in tallies] == [20, 20]
    assert sum(tally.new for tally in tallies) == starts(lab) == 20
    assert all(tally.new for tally in tallies)
    assert len(lab.rows()) == len(load_runs(lab.store, other_name)) == 20
    assert [path.name for path in lab.folder.glob("*.sqlite*")] == ["study.sqlite"]


def test_a_run_is_waited_for_until_the_command_that_claimed_it_is_killed(lab, monkeypatch):
    command = [sys.executable, "-m", "hyflex_py", "experiment", study(lab, 2), "--jobs=1"]
    with monkeypatch.context() as slowly:
        slowly.setenv("PAUSE", "1000")
        doomed = subprocess.Popen(command)
    try:
        lab.wait_for(lambda: starts(lab))
        experiment = Experiment(lab.study, None, 1)
        for event in experiment.events():
            if isinstance(event, Waiting) and "another command" in event.reason and doomed:
                assert experiment.tally().stored == 3
                doomed.kill()
    finally:
        doomed.kill()
        doomed.wait()
    assert (experiment.tally().new, starts(lab), len(lab.rows())) == (4, 5, 4)
    assert [path.name for path in lab.folder.glob("*.sqlite*")] == ["study.sqlite"]


def test_a_study_writes_no_write_ahead_log_and_keeps_what_ended_when_it_is_stopped(lab):
    experiment = Experiment(study(lab, 10), None, 1)
    with contextlib.closing(experiment.events()) as events:
        while experiment.tally().new < 5:
            next(events)
        with contextlib.closing(sqlite3.connect(lab.store)) as database:
            assert database.execute("PRAGMA journal_mode").fetchall() == [("delete",)]
    assert len(lab.rows()) == 5
    assert run_study(lab.study, jobs=1).new == 15
