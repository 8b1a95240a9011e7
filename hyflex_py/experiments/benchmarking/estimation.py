"""Estimates a speed-up and its interval from the costs of runs.

On each task, the strategy's run and the reference's runs at several budgets are ranked together.
The speed-up is the budget at which the reference's mean rank equals the strategy's. Ranks need no
scale of costs, and give a failed run a natural place: the last.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from hyflex_py.core.costs import same_cost
from hyflex_py.experiments.benchmarking.speedup import FACTORS, Speedup

Floats = NDArray[np.float64]

RESAMPLES = 2000
CONFIDENCE = 0.95

_GRID, _REPEATS = np.unique(np.log(FACTORS), return_counts=True)
# Multiplying by this matrix averages the runs that have the same budget.
_AVERAGE = (np.log(FACTORS)[:, None] == _GRID) / _REPEATS


@frozen(eq=False)
class Resampled:
    """The logarithm of a speed-up, first from all tasks and then from each bootstrap resample.

    Each is known to lie between `at_least` and `at_most`. They differ only where it is beyond the
    reference's budgets.
    """

    at_least: Floats
    at_most: Floats

    def over(self, other: Resampled) -> Resampled:
        """Return the ratio to another strategy's speed-up on the same tasks."""
        return Resampled(self.at_least - other.at_most, self.at_most - other.at_least)

    def summary(self) -> Speedup:
        tail = (1 - CONFIDENCE) / 2
        low = float(np.quantile(self.at_least[1:], tail, method="lower"))
        high = float(np.quantile(self.at_most[1:], 1 - tail, method="higher"))
        least, most = float(self.at_least[0]), float(self.at_most[0])
        ends = math.exp(min(low, least)), math.exp(max(high, most))
        if math.isinf(least) and math.isinf(most):
            return Speedup(math.nan, *ends, "unknown")
        if math.isinf(least):
            return Speedup(math.exp(most), *ends, "upper")
        return Speedup(math.exp(least), *ends, "lower" if math.isinf(most) else None)


def resample(groups: Iterable[Sequence[Sequence[float]]]) -> Resampled:
    """Estimate the speed-up over some groups of tasks, drawing the resamples within each group.

    A group has a row for each task: the strategy's cost, and then the reference's cost at each of
    `FACTORS`. All costs are minimised, and a failed run's is infinite. Groups of the same sizes
    always get the same resamples, so two strategies' can be paired.
    """
    rng, total = np.random.default_rng(0), np.zeros((1 + RESAMPLES, 1 + len(FACTORS)))
    for rows in groups:
        ranks, size = np.array([_ranks(row) for row in rows]), len(rows)
        # Drawing one task fewer removes the bootstrap's tendency to understate the variance.
        draws = rng.multinomial(size - 1, np.full(size, 1 / size), RESAMPLES) / (size - 1)
        total += np.vstack((np.full(size, 1 / size), draws)) @ ranks
    bounds = [_equivalent_budget(row[0], row[1:] @ _AVERAGE) for row in total]
    return Resampled(*np.array(bounds).T)


def _ranks(costs: Sequence[float]) -> list[float]:
    """Count for each cost those that beat it, and half of those that equal it up to rounding."""
    return [sum(0.5 if _tie(cost, other) else other < cost for other in costs) for cost in costs]


def _tie(first: float, second: float) -> bool:
    return first == second or (math.inf not in (first, second) and same_cost(first, second))


def _equivalent_budget(rank: float, curve: Floats) -> tuple[float, float]:
    """Return bounds on the logarithm of the budget at which the curve reaches this rank."""
    falling = isotonic_regression(curve, weights=_REPEATS, increasing=False).x.round(9)
    rank = round(rank, 9)
    if rank > falling[0]:
        return -math.inf, _GRID[0]
    if rank < falling[-1]:
        return _GRID[-1], math.inf
    if (level := falling == rank).any():  # Where the curve is flat to an end, it sets no limit.
        budgets = _GRID[level]
        if level[0] or level[-1]:
            return -math.inf if level[0] else budgets[0], math.inf if level[-1] else budgets[-1]
        return (float(budgets.mean()),) * 2
    return (float(np.interp(-rank, -falling, _GRID)),) * 2
