"""Timed runs have a core each."""

import itertools
import os
import sys
import tempfile
from pathlib import Path

import pytest

from hyflex_py.experiments import run_study
from hyflex_py.experiments.execution import cores
from hyflex_py.experiments.execution.cores import CoreLocks
from hyflex_py.experiments.experiment import Experiment

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets the affinity mask")

UNRELIABLE = Path(__file__).with_name("unreliable_domain.py").read_text()


@pytest.fixture(autouse=True)
def own_locks(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture
def one_core():
    mask = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(mask)})
    yield
    os.sched_setaffinity(0, mask)


@pytest.fixture
def recorded(lab, monkeypatch):
    """Writes a timed study of four runs, and gives a function that reads what they noted."""
    (lab.folder / "unreliable_domain.py").write_text(UNRELIABLE)
    monkeypatch.setenv("TEST_LOG", str(log := lab.folder / "log"))
    top = 'loop = "flat"\nselector = "recorder"\nseeds = 2'
    lab.write(top, plugins=["unreliable_domain.py"], budget="time_limit = 0.05")
    return lambda: sorted(tuple(map(float, row.split())) for row in log.read_text().splitlines())


@pytest.mark.parametrize(
    ("budget", "jobs"),
    [
        ("max_evals = 9", 8),
        ("time_limit = 1", 1),
        ("max_evals = 9\ntime_limit = 1", 1),
        ("max_evals = 9\nstall_seconds = 1", 1),
    ],
)
def test_only_counted_runs_may_outnumber_the_cores(lab, one_core, caplog, budget, jobs):
    assert Experiment(lab.write(budget=budget), None, 8).jobs == jobs
    assert ("Using 1 job, not 8" in caplog.text) == (jobs == 1)


def test_timed_runs_use_hyperthreads_only_when_asked(lab, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda physical=False: 4 if physical else 8)
    assert Experiment(lab.write(), None, None).jobs == 8
    timed = lab.write(budget="time_limit = 1")
    assert [Experiment(timed, None, jobs).jobs for jobs in (None, 6, 9)] == [4, 6, 8]


def test_two_studies_at_once_never_share_the_core(lab, one_core, recorded):
    stores = [lab.folder / f"{name}.sqlite" for name in "xy"]
    studies = [Experiment(lab.study, store, 4).events() for store in stores]
    while studies:
        studies = [events for events in studies if next(events, "ended") != "ended"]
    spans = recorded()
    assert len(spans) == 8
    assert all(earlier[1] < later[0] for earlier, later in itertools.pairwise(spans))


def test_a_study_that_waits_gets_the_next_free_core(one_core):
    first, second = CoreLocks(), CoreLocks()
    core = first.take()
    assert second.take() is None
    core.release()
    assert first.take() is None and second.take()
    second.close()
    assert first.take()
    first.close()


def test_a_timed_run_has_one_thread_for_linear_algebra(lab, recorded):
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(2):
        run_study(lab.study, jobs=1)
    assert [threads for *_, threads in recorded()] == [1] * 4
