"""Rank tests. A row of `values` is a block, a column is a competitor, and lower is better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from hyflex_py.core.costs import same_cost
from hyflex_py.experiments.report.analysis import ALPHA
from hyflex_py.experiments.report.analysis.permutations import Ranks, null_distribution

Values = NDArray[np.float64]

# Up to this many differences, Wilcoxon's p is exact.
MAX_EXACT_DIFFERENCES = 200


class Friedman(NamedTuple):
    """Friedman's test. `method` says how p was found: "exact", "permutation" or "chi-square"."""

    statistic: float
    p: float
    method: str


class SignedRank(NamedTuple):
    """Wilcoxon's signed-rank test, with the wins and losses of the first competitor."""

    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    first_is_better: bool


def merge_ties(row: Sequence[float]) -> list[float]:
    """Return the row with the costs that differ only by rounding made equal."""
    merged: dict[float, float] = {}
    anchor = math.nan
    for value in sorted(row):
        # The median of whole costs may end in a half, and is then exact too.
        if not (same_cost(value, anchor) and same_cost(2 * value, 2 * anchor)):
            anchor = value
        merged[value] = anchor
    return [merged[value] for value in row]


def mean_ranks(values: Values) -> list[float]:
    """Return each competitor's mean rank over the blocks, where 1 is best."""
    return [float(rank) for rank in stats.rankdata(values, axis=1).mean(axis=0)]


def friedman(values: Values) -> Friedman | None:
    """Return Friedman's test, corrected for ties. It needs three competitors and two blocks."""
    blocks, competitors = values.shape
    if competitors < 3 or blocks < 2:
        return None
    if not len(ranks := _informative_ranks(values)):  # The statistic would be 0 / 0.
        return Friedman(0.0, 1.0, "exact")
    statistic, p = map(float, stats.friedmanchisquare(*ranks.T))
    if (null := null_distribution(ranks)) is None:
        return Friedman(statistic, p, "chi-square")
    p = null.probabilities[null.sums_of_squares >= (ranks.sum(axis=0) ** 2).sum()].sum()
    # Rounding keeps a sum of probabilities that is exactly 0.05 from passing for less.
    return Friedman(statistic, min(1.0, float(f"{p:.12g}")), null.method)


def critical_difference(values: Values) -> float:
    """Return Nemenyi's critical difference of mean ranks, given this sample's size and ties."""
    blocks, competitors = values.shape
    ranks, widest = _informative_ranks(values), 0
    if len(ranks):
        if (null := null_distribution(ranks)) is None:
            quantile = stats.studentized_range.ppf(1 - ALPHA, competitors, np.inf)
            return float(quantile * math.sqrt(ranks.var(axis=1, ddof=1).sum()) / (2 * blocks))
        at_least_as_wide = np.cumsum(np.bincount(null.ranges, null.probabilities)[::-1])
        widest = int((at_least_as_wide.round(12) >= ALPHA).sum()) - 1
    # This is half a step above the widest range of doubled rank sums that is not significant.
    return float((widest + 0.5) / (2 * blocks))


def _informative_ranks(values: Values) -> Ranks:
    """Return the doubled ranks, without the blocks in which all tie, as those bear on no test."""
    ranks: Ranks = np.rint(2 * stats.rankdata(values, axis=1)).astype(np.int64)
    return np.compress(np.ptp(ranks, axis=1) > 0, ranks, axis=0)


def signed_rank(first: Values, second: Values, units: Values | None = None) -> SignedRank:
    """Return Wilcoxon's two-sided test, with ties dropped and each difference in its own unit.

    An infinite cost loses by the widest margin.
    """
    unequal = first != second
    differences = (first[unequal] - second[unequal]) / (1.0 if units is None else units[unequal])
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    ranks = stats.rankdata([float(f"{abs(difference):.6g}") for difference in differences])
    signed = np.sign(differences) * ranks
    statistic = float(min(ranks[signed > 0].sum(), ranks[signed < 0].sum()))
    if len(ranks) <= MAX_EXACT_DIFFERENCES:
        p = _exact_signed_rank_p(ranks, statistic)
    elif np.ptp(ranks) == 0:  # With differences of one size, it is the sign test.
        p = float(stats.binomtest(losses, len(ranks)).pvalue)
    else:
        p = float(stats.wilcoxon(signed, correction=False).pvalue)
    ties = len(first) - wins - losses
    return SignedRank(wins, ties, losses, statistic, p, bool(signed.sum() < 0))


def _exact_signed_rank_p(ranks: Values, statistic: float) -> float:
    """Return the share of sign patterns that are as extreme. SciPy's is not exact with ties."""
    # The probability of each sum up to the statistic. Sums are doubled, as tied ranks end in .5.
    probabilities = np.zeros(round(2 * statistic) + 1)
    probabilities[0] = 1.0
    for doubled in np.rint(2 * ranks).astype(int):
        probabilities[doubled:] += probabilities[:-doubled].copy()
        probabilities /= 2
    return min(1.0, 2 * float(probabilities.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values, in their given order, adjusted by Holm's step-down method."""
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in adjusted[np.argsort(order)]]
