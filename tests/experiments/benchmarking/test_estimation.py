"""The speed-up and its interval, on simulated costs whose true speed-up is known."""

import math

import numpy as np
import pytest

from hyflex_py.experiments.benchmarking import estimation
from hyflex_py.experiments.benchmarking.estimation import resample
from hyflex_py.experiments.benchmarking.speedup import FACTORS


def simulate(speedup, rng, tasks=36, groups=9):
    """Costs fall with the logarithm of the budget, in another unit on each task."""
    doublings = np.log2([speedup, *FACTORS]) + rng.normal(0, 1, (groups, tasks, 1 + len(FACTORS)))
    return ((1000 - doublings) * rng.lognormal(0, 3, (groups, tasks, 1))).tolist()


@pytest.mark.parametrize("truth", [0.3, 1.0, 1.5, 3.0])
def test_the_interval_holds_the_truth_about_as_often_as_it_says(truth, monkeypatch):
    monkeypatch.setattr(estimation, "RESAMPLES", 200)
    rng = np.random.default_rng(1)
    found = [resample(simulate(truth, rng, tasks=12, groups=3)).summary() for _ in range(150)]
    assert 0.89 < np.mean([score.low <= truth <= score.high for score in found]) < 0.995
    assert np.median([score.value for score in found]) == pytest.approx(truth, rel=0.06)


def test_a_noise_of_one_doubling_gives_an_interval_within_15_percent():
    score = resample(simulate(2.0, np.random.default_rng(2))).summary()
    assert score.value / 1.15 < score.low < score.value < score.high < score.value * 1.15


def test_a_speedup_beyond_the_references_budgets_is_a_bound():
    rng = np.random.default_rng(3)
    fast, slow = (resample(simulate(truth, rng)) for truth in (50, 0.01))
    assert (fast.summary().bound, fast.summary().high) == ("lower", math.inf)
    assert (slow.summary().bound, slow.summary().low) == ("upper", 0)
    assert (fast.summary().value, slow.summary().value) == pytest.approx((5, 0.1))
    ratio = fast.over(slow).summary()
    assert (ratio.bound, ratio.value) == ("lower", pytest.approx(50))
    assert fast.over(fast).summary().bound == "unknown"


def test_a_paired_comparison_leaves_out_the_noise_of_the_reference():
    score = resample(simulate(1.5, np.random.default_rng(4)))
    ratio = score.over(score).summary()
    assert (ratio.value, ratio.low, ratio.high) == (1, 1, 1)


def test_failed_runs_count_as_the_worst():
    groups = simulate(2.0, np.random.default_rng(5))
    whole = resample(groups).summary()
    for rows in groups:
        for row in rows[::3]:
            row[0] = math.inf
    assert resample(groups).summary().high < whole.low / 1.5


def test_tasks_on_which_every_run_ties_give_no_score():
    rows = [[7 + 1e-14, *[7.0] * len(FACTORS)]] * 10
    assert resample([rows]).summary().bound == "unknown"
