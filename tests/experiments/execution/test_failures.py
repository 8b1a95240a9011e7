import contextlib
import os
import signal
import subprocess
import sys

import psutil
import pytest

from hyflex_py.experiments import load_runs, run_study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and libc")

FAULTS = ["faults.py"]
GATED = 'selector = "gate"\nseeds = 6'


@pytest.mark.parametrize(
    ("fault", "limit", "reason"),
    [
        ("raise", "", "ZeroDivisionError: no luck"),
        ("exit", "", "SystemExit"),
        ("vanish", "", "exit status 7"),
        ("kill", "", "killed by SIGKILL"),
        ("hang", "stall_timeout = 1", "no evaluation ended for 1 s"),
        ("hang", "timeout = 1", "still running after 1 s"),
    ],
)
@pytest.mark.usefixtures("start_method")
def test_a_bad_run_is_recorded_and_the_others_go_on(lab, fault, limit, reason):
    top = f'selectors = ["faulty:fault={fault}", "rp"]\n{limit}'
    outcome = lab.hyflex("experiment", lab.write(top, "", FAULTS), "--jobs", 1)
    assert outcome.exit_code == 1
    assert reason in outcome.stderr
    bad, good = load_runs(lab.store)
    assert (bad["status"], bad["cost"], good["status"]) == ("failed", None, "ok")
    assert reason in bad["error"]
    assert reason in lab.hyflex("report", lab.store).stdout


def test_a_slow_run_that_keeps_going_has_not_stalled(lab):
    top = 'loop = "flat"\nselector = "faulty:fault=slow"\nstall_timeout = 1.5'
    assert lab.run(top, "", FAULTS, "max_evals = 110").failed == 0
    assert lab.column("evaluations") == [110]


@pytest.mark.usefixtures("start_method")
def test_failures_stay_until_they_are_retried(lab):
    lab.run('selectors = ["faulty", "rp"]', plugins=FAULTS)
    assert lab.hyflex("experiment", lab.study).exit_code == 1
    assert run_study(lab.study).new == 0
    tally = run_study(lab.study, retry_failed=True)
    assert (tally.new, tally.failed, tally.total, len(lab.rows())) == (2, 2, 4, 4)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextlib.contextmanager
def blocked_study(lab):
    """The study on two jobs, once both workers are stuck in their third run."""
    (lab.folder / "shut").touch()
    study = subprocess.Popen(
        [sys.executable, "-m", "hyflex_py", "experiment", "--jobs=2", lab.study],
        env={**os.environ, "TEST_GATE": str(lab.folder)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        lab.wait_for(lambda: len(list(lab.folder.glob("*.pid"))) == 2 and len(lab.rows()) == 4)
        (lab.folder / "shut").unlink()
        yield study, [int(path.stem) for path in lab.folder.glob("*.pid")]
    finally:
        study.kill()
        study.wait()


@pytest.fixture
def undisturbed(lab):
    store = lab.folder / "undisturbed.sqlite"
    run_study(lab.write(GATED, plugins=FAULTS), store, jobs=1)
    return lab.rows(store)


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_study_leaves_no_worker_and_resumes_exactly(lab, undisturbed, number, status):
    with blocked_study(lab) as (study, workers):
        study.send_signal(number)
        assert study.wait() == status
        lab.wait_for(lambda: all(map(has_ended, workers)))
    assert "Incomplete: 8 runs still to do" in lab.hyflex("report", lab.store).stdout
    assert run_study(lab.study).new == 8
    assert lab.rows() == undisturbed


def test_a_worker_killed_from_outside_costs_no_run(lab, undisturbed):
    with blocked_study(lab) as (study, workers):
        for worker in workers:
            os.kill(worker, signal.SIGKILL)
        assert study.wait() == 0
    assert lab.rows() == undisturbed
