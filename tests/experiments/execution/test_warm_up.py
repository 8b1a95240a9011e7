"""A domain's warm-up is supervised, and done once."""

import sys
from pathlib import Path

import pytest

from hyflex_py.experiments import load_runs, run_study, tune
from hyflex_py.experiments.execution import supervisor, workload

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and libc")

UNRELIABLE = Path(__file__).with_name("unreliable_domain.py").read_text()
TIMEOUTS = {"hang": 0.5, "compile": 1.5}
BOTH = 'files = ["data/a.toy"]\n[[instances]]\ndomain = "unreliable"\nfiles = ["data/*.toy"]'


@pytest.fixture
def study(lab, monkeypatch):
    """Writes a study of a sound domain and an unreliable one."""
    monkeypatch.setattr(workload, "MIN_WARM_UP_TIMEOUT", 0.5)
    monkeypatch.setattr(supervisor, "SILENT_COMPILE_SECONDS", 0.5)
    monkeypatch.setenv("TEST_LOG", str(lab.folder / "warm-ups"))
    (lab.folder / "unreliable_domain.py").write_text(UNRELIABLE)

    def write(fault, top="", budget="max_evals = 40"):
        monkeypatch.setenv("TEST_WARM_UP", fault)
        block = f"{BOTH}\ntimeout = {TIMEOUTS.get(fault, 60)}"
        return lab.write(
            f'loop = "flat"\nseeds = 3\n{top}', block, ["unreliable_domain.py"], budget
        )

    return write


def warm_ups(lab):
    return len((lab.folder / "warm-ups").read_text().splitlines())


def errors_by_domain(lab):
    return {(run["domain"], run["error"]) for run in load_runs(lab.store)}


@pytest.mark.parametrize(
    ("fault", "reason", "attempts"),
    [
        ("hang", "still warming up after 0.5 s", 1),
        ("raise", "ZeroDivisionError: no luck", 1),
        ("vanish", "died twice while warming up, with exit status 7", 2),
        ("kill", "died twice while warming up, killed by SIGKILL", 2),
    ],
)
def test_a_bad_warm_up_fails_its_own_runs_at_once(lab, study, fault, reason, attempts):
    tally = run_study(study(fault), jobs=2)
    assert (tally.stored, tally.failed, warm_ups(lab)) == (9, 6, attempts)
    sound, (_, error) = sorted(errors_by_domain(lab))
    assert reason in error and sound == ("toy", None)


def test_a_bad_warm_up_is_also_tried_only_once_where_workers_are_spawned(lab, study, monkeypatch):
    monkeypatch.setattr("hyflex_py.processes._may_fork", False)
    assert (run_study(study("hang"), jobs=1).failed, warm_ups(lab)) == (6, 1)


def test_finding_the_heuristics_to_leave_out_survives_a_bad_warm_up(lab, study):
    assert run_study(study("vanish", 'without = ["idle"]'), jobs=1).failed == 6


def test_a_dry_run_survives_a_bad_warm_up(lab, study):
    outcome = lab.hyflex("experiment", study("hang"), "--dry-run")
    assert outcome.exit_code == 0 and "Expected time: about" in outcome.stdout


def test_compiling_is_no_hang_and_is_done_once_and_off_the_clock(lab, study):
    assert run_study(study("compile", budget="time_limit = 0.02"), jobs=2).failed == 0
    assert warm_ups(lab) == 1
    assert max(lab.column("seconds")) < 2


def test_all_batches_of_a_tuning_share_one_warm_up(lab, study, monkeypatch):
    pytest.importorskip("optuna")
    monkeypatch.chdir(study("none").parent)
    keys = {"loop": "flat", "acceptor": "sa", "max_evals": 9, "seeds": 1, "test_seeds": 1}
    tune(
        "data/a.toy",
        "data/b.toy",
        domain="unreliable",
        plugins=["unreliable_domain.py"],
        trials=5,
        **keys,
    )
    assert warm_ups(lab) == 1
