"""The distribution of the competitors' rank sums if every order within a block is as likely."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ranks = NDArray[np.int64]  # Doubled, so that tied ranks are integers too.
Blocks = tuple[tuple[int, ...], ...]

# A sample is large from this many blocks that are not all ties, or beyond this many ranks.
MANY_BLOCKS, MANY_RANKS = 100, 50_000
# Beyond either of these limits, orders are drawn at random and not enumerated.
MAX_EXACT_COMPETITORS, MAX_EXACT_SUMS = 8, 1_000_000
# The number of orders is chosen within its bounds so that about this many ranks are drawn.
DRAWN_RANKS, MIN_DRAWS, MAX_DRAWS = 10_000_000, 2_000, 100_000


class NullDistribution(NamedTuple):
    """For each outcome: the sum of squares and the range of its rank sums, and its probability.

    Friedman's statistic rises with the sum of squares, and Nemenyi's test uses the range.
    """

    method: str
    sums_of_squares: NDArray[np.int64]
    ranges: NDArray[np.int64]
    probabilities: NDArray[np.float64]


def null_distribution(ranks: Ranks) -> NullDistribution | None:
    """Return the distribution given the ties in each block, or None if the sample is large."""
    if len(ranks) >= MANY_BLOCKS or ranks.size > MANY_RANKS:
        return None
    # Sorted, so that the order of the instances and the competitors does not matter.
    blocks = tuple(sorted(tuple(sorted(row)) for row in ranks.tolist()))
    if exact := _enumerate_orders(blocks):
        return exact
    # The observed order counts as a draw, so that p is valid and never 0.
    squares, ranges = np.hstack([_draw_orders(blocks), _statistics(ranks.sum(axis=0)[None])])
    return NullDistribution("permutation", squares, ranges, np.full(len(ranges), 1 / len(ranges)))


def _statistics(rank_sums: Ranks) -> NDArray[np.int64]:
    return np.array([(rank_sums**2).sum(axis=1), np.ptp(rank_sums, axis=1)])


@functools.lru_cache(16)
def _enumerate_orders(blocks: Blocks) -> NullDistribution | None:
    """Add one block at a time. Rank sums that differ only in their order are one outcome."""
    competitors = len(blocks[0])
    if competitors > MAX_EXACT_COMPETITORS:
        return None
    sums, probabilities, work = np.array(blocks[:1]), np.ones(1), 0
    for block in blocks[1:]:
        orders = np.array(sorted(set(itertools.permutations(block))))
        if (work := work + len(sums) * len(orders)) > MAX_EXACT_SUMS:
            return None
        sums = np.sort((sums[:, None] + orders).reshape(-1, competitors), axis=1)
        probabilities = np.repeat(probabilities / len(orders), len(orders))
        order = np.lexsort(sums.T)
        sums = sums[order]
        firsts = np.flatnonzero(np.append(True, (sums[1:] != sums[:-1]).any(axis=1)))
        sums, probabilities = sums[firsts], np.add.reduceat(probabilities[order], firsts)
    squares, ranges = _statistics(sums)
    return NullDistribution("exact", squares, ranges, probabilities)


@functools.lru_cache(16)
def _draw_orders(blocks: Blocks) -> NDArray[np.int64]:
    """Return the two statistics of random orders, which are the same on every call."""
    competitors, rng = len(blocks[0]), np.random.default_rng(0)
    draws = min(max(DRAWN_RANKS // (len(blocks) * competitors), MIN_DRAWS), MAX_DRAWS) - 1
    batches = []
    for batch in np.array_split(np.arange(draws), 1 + draws * competitors // MAX_EXACT_SUMS):
        shape = (len(batch), competitors)
        sums = sum(rng.permuted(np.broadcast_to(row, shape), axis=1) for row in np.array(blocks))
        batches.append(_statistics(np.asarray(sums)))
    return np.hstack(batches)
