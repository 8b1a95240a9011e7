"""Effort, targets, stalls and step logs in studies and their reports."""

import re
from statistics import median

import pytest

from hyflex_py import InputError
from hyflex_py.experiments import load_result, load_runs, run_study
from support.toy import optimum, solve

TWO = 'selectors = ["dice"]\nloops = ["flat"]\nacceptors = ["no-worse", "am"]\nseeds = 5\n'


def optimum_of(lab, name):
    return optimum(map(int, (lab.folder / "data" / f"{name}.toy").read_text().split()))


def rows_of(report, title):
    table = report.partition(f"{title}\n")[2].partition("\n\n")[0]
    return [re.split(r"\s{2,}", line) for line in table.splitlines() if line.startswith("toy")]


def test_a_study_by_effort_gives_the_runs_that_run_gives(lab):
    lab.run(
        'selector = "dice"\nacceptor = "no-worse"\nstall_evals = 900', budget="max_effort = 5e3"
    )
    record = load_runs(lab.store)[0]
    alone = solve(lab.folder / "data/a.toy", max_evals=None, max_effort=5000, stall_evals=900)
    assert (record["cost"], record["evaluations"]) == (alone.cost, alone.evaluations)
    assert (record["time_limit"], record["max_effort"], record["stall_evals"]) == (None, 5000, 900)
    assert "Budget used" in lab.hyflex("report", lab.store, "--html").stdout


def test_each_limit_is_part_of_a_runs_identity(lab):
    tops = ["", "target_cost = 0", "stall_evals = 9", "stall_seconds = 9", "step_log = true"]
    assert [lab.run(top).new for top in tops] == [2] * 5
    assert [lab.run(top).new for top in [*tops, "step_log = false"]] == [0] * 6
    assert "a [target_cost=0.0]" in lab.column("instance")


def test_a_dry_run_times_a_budget_of_effort(lab):
    outcome = lab.hyflex("experiment", lab.write(budget="max_effort = 1e10"), "--dry-run")
    assert re.search(r"Expected time: about \d+ (min|h)", outcome.stdout)


def test_the_report_gives_the_time_to_each_instances_target(lab):
    targets = {name: round(1.15 * optimum_of(lab, name)) for name in "ab"}
    listed = f"target_cost = {{ a = {targets['a']}, b = {targets['b']} }}"
    lab.run(TWO + listed, budget="max_evals = 3000")
    rows = rows_of(lab.hyflex("report", lab.store).stdout, "Time to target")
    assert len(rows) == 4
    for _, instance, name, target, reached, _, evaluations, effort, _ in rows:
        runs = [
            load_result(lab.store, record["run"])
            for record in load_runs(lab.store)
            if (record["instance"], record["configuration"]) == (instance, name)
        ]
        count = sum(run.stopped == "target" for run in runs)
        assert (target, reached) == (str(targets[instance]), f"{count} of 5")
        if count == 5:
            assert int(evaluations) == median(run.evaluations for run in runs)
            assert int(effort) == median(run.effort for run in runs)
    assert "5 of 5" in [row[4] for row in rows]
    assert "Runs at their target (%)" in lab.hyflex("report", lab.store, "--html").stdout


def test_overshooting_a_target_wins_nothing_and_missing_it_has_no_time(lab):
    lab.run(TWO + "target_cost = { a = 1e9, b = 0 }")
    report = lab.hyflex("report", lab.store).stdout
    assert [row[4:] for row in rows_of(report, "Time to target")[2:]] == [["0 of 5", *"----"]] * 2
    rival = lab.folder / "rival.csv"
    rival.write_text("instance,cost\na,1\nb,1e9\n")
    scores = lab.hyflex("report", lab.store, rival).stdout.partition("Formula-1")[2]
    assert re.search(r"rival +14\.00", scores)  # A third of 10 + 8 + 6 on a, and 6 on b.


def test_step_logs_are_stored_and_loaded_with_their_results(lab):
    lab.run('selector = "dice"\nacceptor = "no-worse"\nstep_log = true')
    steps = load_result(lab.store, load_runs(lab.store)[0]["run"]).steps
    alone = solve(lab.folder / "data/a.toy", max_evals=40, step_log=True).steps
    assert {**steps, "seconds": None} == {**alone, "seconds": None}
    lab.run()
    assert load_result(lab.store, load_runs(lab.store)[0]["run"]).steps is None


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ("max_effort = 0", "'max_effort' must be a whole number above 0"),
        ("stall_evals = 1.5", "'stall_evals' must be a whole number"),
        ("stall_seconds = -1", "'stall_seconds' must be a number of seconds"),
        ('target_cost = "low"', "'target_cost' must be a number"),
        ("target_cost = nan", "'target_cost' must be a number"),
        ('target_cost = { a = 1, b = "x" }', "must be a number for 'b', not 'x'"),
        ("target_cost = { a = 1 }", "no entry for the instance 'b'"),
        ("target_cost = { a = 1, b = 2, aa = 3 }", "names no instance 'aa'"),
        ('step_log = "yes"', "'step_log' must be true or false"),
    ],
)
def test_a_bad_limit_is_refused(lab, top, cause):
    with pytest.raises(InputError, match=cause):
        run_study(lab.write(top))
