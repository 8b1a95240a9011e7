"""The competitors' sums of ranks if none is better, so that all orders in a block are as likely."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ranks = NDArray[np.int64]  # Doubled, so that tied ranks are whole too.

EXACT, PERMUTATION = "exact", "permutation"
# From this many blocks that are not all ties, or this many ranks in them, a sample is large.
MANY_BLOCKS, MANY_RANKS = 100, 50_000
# These bound the work. Beyond the first two, orders are drawn at random.
MOST_FOR_EXACT, MOST_EXACT_SUMS = 8, 1_000_000
DRAWN_RANKS, FEWEST_DRAWS, MOST_DRAWS = 10_000_000, 2_000, 100_000


class Distribution(NamedTuple):
    """Of two statistics of the doubled sums of ranks: each outcome's values, and its chance."""

    method: str
    squares: NDArray[np.int64]
    ranges: NDArray[np.int64]
    chances: NDArray[np.float64]


def squares_of(sums: Ranks) -> NDArray[np.int64]:
    """Along the last axis. Friedman's statistic rises with it."""
    squares: NDArray[np.int64] = (sums**2).sum(axis=-1)
    return squares


def distribution_of(ranks: Ranks) -> Distribution | None:
    """Given the ties in each row. None for a large sample, and the same on every call."""
    if len(ranks) >= MANY_BLOCKS or ranks.size > MANY_RANKS:
        return None
    # In a canonical order, so that the order of instances and competitors does not matter.
    rows = tuple(sorted(tuple(sorted(row)) for row in ranks.tolist()))
    if exact := _exact(rows):
        return exact
    squares, ranges = _drawn(rows)
    # The observed order counts as a draw, so that p is valid and never 0.
    sums = ranks.sum(axis=0)
    squares, ranges = np.append(squares, squares_of(sums)), np.append(ranges, np.ptp(sums))
    return Distribution(PERMUTATION, squares, ranges, np.full(len(squares), 1 / len(squares)))


@functools.lru_cache(16)
def _exact(rows: tuple[tuple[int, ...], ...]) -> Distribution | None:
    """Adds a block at a time. Sums that differ only in their order are one outcome."""
    competitors = len(rows[0])
    if competitors > MOST_FOR_EXACT:
        return None
    sums, chances, work = np.array(rows[:1]), np.ones(1), 0
    for row in rows[1:]:
        orders = np.array(sorted(set(itertools.permutations(row))))
        if (work := work + len(sums) * len(orders)) > MOST_EXACT_SUMS:
            return None
        sums = np.sort((sums[:, None] + orders).reshape(-1, competitors), axis=1)
        chances = np.repeat(chances / len(orders), len(orders))
        order = np.lexsort(sums.T)
        sums = sums[order]
        firsts = np.flatnonzero(np.append(True, (sums[1:] != sums[:-1]).any(axis=1)))
        sums, chances = sums[firsts], np.add.reduceat(chances[order], firsts)
    return Distribution(EXACT, squares_of(sums), np.ptp(sums, axis=1), chances)


@functools.lru_cache(16)
def _drawn(rows: tuple[tuple[int, ...], ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    competitors, rng = len(rows[0]), np.random.default_rng(0)
    draws = min(max(DRAWN_RANKS // (len(rows) * competitors), FEWEST_DRAWS), MOST_DRAWS) - 1
    squares, ranges = [], []
    for batch in np.array_split(np.arange(draws), 1 + draws * competitors // MOST_EXACT_SUMS):
        shape = (len(batch), competitors)
        sums = sum(rng.permuted(np.broadcast_to(row, shape), axis=1) for row in np.array(rows))
        squares.append(squares_of(np.asarray(sums)))
        ranges.append(np.ptp(sums, axis=1))
    return np.concatenate(squares), np.concatenate(ranges)
