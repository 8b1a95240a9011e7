"""Scores and tests. A row of `values` is a block, a column a competitor, and lower is better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from hyflex_py.core.costs import same_cost
from hyflex_py.experiments.report.analysis.permutations import (
    EXACT,
    Ranks,
    distribution_of,
    squares_of,
)

Values = NDArray[np.float64]

POINTS = (10, 8, 6, 5, 4, 3, 2, 1)
ALPHA = 0.05
# Beyond this many differences, unless all are of one size, Wilcoxon's p is from the normal law.
MOST_EXACT = 200
CHI_SQUARE = "chi-square"


class Friedman(NamedTuple):
    """`method` says where p is from: "exact", "permutation" or "chi-square"."""

    statistic: float
    p: float
    method: str


class SignedRank(NamedTuple):
    """The first competitor against the second."""

    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    first_is_better: bool


def merge_ties(row: Sequence[float]) -> list[float]:
    """The row, with costs that differ only by rounding made equal."""
    merged: dict[float, float] = {}
    anchor = math.nan
    for value in sorted(row):
        # The median of whole costs may end in a half, and is then exact too.
        if not (same_cost(value, anchor) and same_cost(2 * value, 2 * anchor)):
            anchor = value
        merged[value] = anchor
    return [merged[value] for value in row]


def formula_one(row: Sequence[float]) -> list[float]:
    """Points by place. Ties share those of their places, and an infinite cost earns none."""
    places = sorted(row)
    shares: dict[float, float] = {}
    for value in set(places[: len(POINTS)]) - {math.inf}:
        first, count = places.index(value), places.count(value)
        shares[value] = sum(POINTS[first : first + count]) / count
    return [shares.get(value, 0.0) for value in row]


def mean_ranks(values: Values) -> list[float]:
    return [float(rank) for rank in stats.rankdata(values, axis=1).mean(axis=0)]


def friedman(values: Values) -> Friedman | None:
    """Friedman's test, corrected for ties. None with under three competitors or two blocks."""
    blocks, competitors = values.shape
    if competitors < 3 or blocks < 2:
        return None
    if not len(ranks := _telling_ranks(values)):  # The statistic would be 0 / 0.
        return Friedman(0.0, 1.0, EXACT)
    centred = ranks - (competitors + 1)
    statistic = (competitors - 1) * float(squares_of(centred.sum(axis=0))) / int((centred**2).sum())
    if (null := distribution_of(ranks)) is None:
        return Friedman(statistic, float(stats.chi2.sf(statistic, competitors - 1)), CHI_SQUARE)
    p = null.chances[null.squares >= squares_of(ranks.sum(axis=0))].sum()
    return Friedman(statistic, _without_noise(p), null.method)


def critical_difference_of(values: Values) -> float:
    """Nemenyi's critical difference of mean ranks, given this sample's size and ties."""
    blocks, competitors = values.shape
    ranks, widest = _telling_ranks(values), 0
    if len(ranks):
        if (null := distribution_of(ranks)) is None:
            variance = ranks.var(axis=1, ddof=1).sum() / (4 * blocks)
            untied = competitors * (competitors + 1) / 12
            return critical_difference(competitors, blocks) * math.sqrt(variance / untied)
        chances = np.bincount(null.ranges, null.chances)
        as_wide = np.cumsum(chances[::-1])[::-1]
        widest = int((as_wide.round(12) >= ALPHA).sum()) - 1
    # Half a step above the widest range that is not significant.
    return float((widest + 0.5) / (2 * blocks))


def _telling_ranks(values: Values) -> Ranks:
    """Doubled, and without the blocks in which all tie, which bear on no test."""
    ranks = np.rint(2 * stats.rankdata(values, axis=1)).astype(np.int64)
    telling: Ranks = ranks[np.ptp(ranks, axis=1) > 0]
    return telling


def _without_noise(p: float) -> float:
    """So that a sum of chances that is 0.05 does not pass for less."""
    return min(1.0, float(f"{p:.12g}"))


def critical_difference(competitors: int, blocks: int) -> float:
    """Nemenyi's critical difference of mean ranks, for a large sample without ties."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, competitors, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(competitors * (competitors + 1) / (6 * blocks)))


def signed_rank(first: Values, second: Values, units: Values | None = None) -> SignedRank:
    """Wilcoxon's two-sided test, dropping ties. An infinite cost loses by the widest margin."""
    unequal = first != second
    differences = (first[unequal] - second[unequal]) / (1.0 if units is None else units[unequal])
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    ties = len(first) - wins - losses
    if not differences.size:
        return SignedRank(0, ties, 0, 0.0, 1.0, False)
    ranks = np.sign(differences) * stats.rankdata([float(f"{abs(it):.6g}") for it in differences])
    return SignedRank(wins, ties, losses, *_wilcoxon(ranks), bool(ranks.sum() < 0))


def _wilcoxon(ranks: Values) -> tuple[float, float]:
    """The smaller sum of ranks, and the share of all patterns of signs that are as extreme."""
    sizes = np.abs(ranks)
    statistic = float(min(sizes[ranks > 0].sum(), sizes[ranks < 0].sum()))
    if len(ranks) > MOST_EXACT:
        if sizes.min() == sizes.max():  # It is the sign test.
            return statistic, float(stats.binomtest(int((ranks > 0).sum()), len(ranks)).pvalue)
        deviations = (sizes.sum() / 2 - statistic) / math.sqrt((sizes**2).sum() / 4)
        return statistic, math.erfc(deviations / math.sqrt(2))
    # The chance of each sum up to the statistic, doubled, as tied ranks end in a half.
    chances = np.zeros(round(2 * statistic) + 1)
    chances[0] = 1.0
    for doubled in np.rint(2 * sizes).astype(int):
        chances[doubled:] += chances[:-doubled].copy()
        chances /= 2
    return statistic, min(1.0, 2 * float(chances.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's step-down method, in their given order."""
    adjusted = [0.0] * len(p_values)
    highest = 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - step) * p_values[index]))
        adjusted[index] = highest
    return adjusted


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The longest stretches of rising ranks that lie within the difference, as first and last."""
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(index for index, other in enumerate(ranks) if other - rank < difference)
        if last > first and (not found or last > found[-1][1]):
            found.append((first, last))
    return found
