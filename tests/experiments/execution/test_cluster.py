"""Against a real scheduler and workers, which listen on loopback alone."""

import itertools
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from hyflex_py.core.errors import HyflexError
from hyflex_py.experiments import run_study
from hyflex_py.experiments.execution import cores
from hyflex_py.experiments.execution.cluster import NO_WORKERS
from hyflex_py.experiments.execution.local import Waiting
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.experiments.progress import status_line
from support.processes import LOOPBACK, address_in, starter

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and libc")


@pytest.fixture
def start(tmp_path_factory):
    with starter(tmp_path_factory.mktemp("cluster")) as start:
        yield start


def test_dask_gives_the_local_rows_without_the_files_and_despite_a_killed_worker(lab, start):
    lab.run('selectors = ["gate", "faulty:fault=raise"]\nseeds = 4', plugins=["faults.py"])
    expected = lab.rows()
    store, contact, gate = (start.folder / name for name in ("s.sqlite", "contact.json", "shut"))
    gate.touch()
    start("dask", "scheduler", *LOOPBACK, "--port=0", "--scheduler-file", contact)
    address = lab.wait_for(lambda: address_in(contact))
    study = start("hyflex_py", "experiment", lab.study, "--store", store, "--scheduler", address)

    # The store appears once the study is read. From then on its files exist nowhere.
    lab.wait_for(store.exists)
    shutil.rmtree(lab.folder)
    doomed = start("dask", "worker", address, *LOOPBACK, "--nthreads=1", "--no-nanny")
    lab.wait_for(lambda: list(start.folder.glob("*.pid")))
    gate.unlink()
    doomed.kill()
    start("dask", "worker", address, *LOOPBACK, "--nthreads=1")

    lab.wait_for(lambda: study.poll() is not None)
    assert study.returncode == 1
    rows = lab.rows(store)
    assert [row | {"error": None} for row in rows] == [row | {"error": None} for row in expected]
    assert ["no luck" in (row["error"] or "") for row in rows] == ([False] * 4 + [True] * 4) * 2


def test_no_run_is_blamed_for_the_death_of_its_workers(lab, start, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "1")
    lab.write('selector = "gate:run=1"', plugins=["faults.py"])
    contact, gate = (start.folder / name for name in ("contact.json", "shut"))
    gate.touch()
    start("dask", "scheduler", *LOOPBACK, "--port=0", "--scheduler-file", contact)
    address = lab.wait_for(lambda: address_in(contact))
    study = start("hyflex_py", "experiment", lab.study, "--scheduler", address)
    for deaths in range(2):
        doomed = start("dask", "worker", address, *LOOPBACK, "--nthreads=1", "--no-nanny")
        lab.wait_for(lambda deaths=deaths: len(list(start.folder.glob("*.pid"))) > deaths)
        doomed.kill()
    gate.unlink()
    start("dask", "worker", address, *LOOPBACK, "--nthreads=1")
    lab.wait_for(lambda: study.poll() is not None)
    assert lab.column("status") == ["ok", "ok"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """One without workers, in this process."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("hyflex_py.experiments.execution.cluster.STATUS_SECONDS", 0.1)
    addresses = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        **addresses,
    ) as cluster:
        yield cluster


def test_a_study_says_when_its_cluster_is_gone_and_can_be_resumed(lab, cluster, caplog):
    def until(kind):
        return next(event for event in events if isinstance(event, kind))

    lab.write("seeds = 40")
    experiment = Experiment(lab.study, None, None)
    events = experiment.events(cluster.scheduler_address)
    assert until(Waiting) == NO_WORKERS
    cluster.scale(1)
    until(tuple)
    assert "has no workers" in caplog.text
    cluster.scale(0)
    assert status_line(experiment, until(Waiting)).endswith("80 runs, the cluster has no workers")
    cluster.close()
    with pytest.raises(HyflexError, match="run the study again"):
        until(str)
    stored = len(lab.rows())
    tally = run_study(lab.study, jobs=1)
    assert stored and (tally.new, tally.failed) == (80 - stored, 0)


def test_threads_share_no_core_and_a_failed_warm_up_is_not_repeated(lab, cluster, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda physical=False: 1)
    monkeypatch.setenv("TEST_LOG", str(log := lab.folder / "log"))
    monkeypatch.setenv("TEST_WARM_UP", "raise")
    (lab.folder / "unreliable_domain.py").write_text(
        Path(__file__).with_name("unreliable_domain.py").read_text()
    )
    top, block = (
        'loop = "flat"\nselector = "recorder"\nseeds = 4',
        '[[instances]]\ndomain = "unreliable"',
    )
    lab.write(top, block, ["unreliable_domain.py"], "time_limit = 0.05")
    cluster.scale(1)
    tally = run_study(lab.study, scheduler=cluster.scheduler_address)
    assert (tally.stored, tally.failed) == (8, 4)
    lines = log.read_text().splitlines()
    spans = sorted(tuple(map(float, line.split())) for line in lines if line != "warm-up")
    assert (len(spans), lines.count("warm-up")) == (4, 1)
    assert all(earlier[1] < later[0] for earlier, later in itertools.pairwise(spans))


def test_without_dask_the_extra_is_named(lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = lab.hyflex("experiment", lab.write(), "--scheduler", "unused")
    assert outcome.exit_code == 2
    assert "'cluster' extra" in outcome.stderr
    assert run_study(lab.study).new == 2
