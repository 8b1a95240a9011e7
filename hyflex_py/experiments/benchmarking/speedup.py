"""Estimates a speed-up and its interval from the costs of runs.

On each task, the strategy's run and the reference's runs at several budgets are ranked together.
The speed-up is the budget at which the reference's mean rank equals the strategy's. Ranks need no
scale of costs, and give a failed run a natural place: the last.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from scipy.stats import rankdata

Floats = NDArray[np.float64]

# The budgets of the reference's runs on a task, as multiples of the task's own.
FACTORS = (0.1, 0.2, 0.5, 1.0, 1.0, 2.0, 5.0)
RESAMPLES = 2000
CONFIDENCE = 0.95

_GRID, _REPEATS = np.unique(np.log(FACTORS), return_counts=True)
# Multiplying by this matrix averages the runs that have the same budget.
_AVERAGE = (np.log(FACTORS)[:, None] == _GRID) / _REPEATS


@frozen
class Speedup:
    """The budget that another strategy needs to do as well, over the budget that this one had.

    Attributes:
        value: The estimate. If `bound` is set, it is that bound.
        low: The lower end of the 95% interval. It is 0 if the reference's budgets set no limit.
        high: The upper end, which is infinite if they set none.
        bound: "lower" if the speed-up is at least `value`, "upper" if it is at most `value`, and
            "unknown", with a value of NaN, if the runs cannot tell. It is
            None if `value` is an estimate.
    """

    value: float
    low: float
    high: float
    bound: str | None = None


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


def resample(costs: Sequence[Floats], references: Sequence[Floats]) -> Resampled:
    """Estimate the speed-up over some groups of tasks, drawing the resamples within each group.

    For each group, `costs` has the strategy's cost on each task, and `references` has a row for
    each task with the reference's cost at each of `FACTORS`. All costs are minimised, and a failed
    run's is infinite. The same sizes of groups always get the same resamples.
    """
    rng, total = np.random.default_rng(0), np.zeros((1 + RESAMPLES, 1 + len(FACTORS)))
    for own, reference in zip(costs, references, strict=True):
        ranks, size = rankdata(np.column_stack((own, reference)), axis=1), len(own)
        # Drawing one task fewer removes the bootstrap's tendency to understate the variance.
        draws = rng.multinomial(size - 1, np.full(size, 1 / size), RESAMPLES) / (size - 1)
        total += np.vstack((np.full(size, 1 / size), draws)) @ ranks
    bounds = [_equivalent_budget(row[0], row[1:] @ _AVERAGE) for row in total]
    return Resampled(*np.array(bounds).T)


def _equivalent_budget(rank: float, curve: Floats) -> tuple[float, float]:
    """Return bounds on the logarithm of the budget at which the curve reaches this rank."""
    falling = isotonic_regression(curve, weights=_REPEATS, increasing=False).x.round(9)
    rank = round(rank, 9)
    if rank > falling[0]:
        return -math.inf, _GRID[0]
    if rank < falling[-1]:
        return _GRID[-1], math.inf
    if falling[0] == falling[-1]:  # More budget gains nothing, so there is no scale to measure on.
        return -math.inf, math.inf
    if (level := falling == rank).any():
        return (float(_GRID[level].mean()),) * 2
    return (float(np.interp(-rank, -falling, _GRID)),) * 2
