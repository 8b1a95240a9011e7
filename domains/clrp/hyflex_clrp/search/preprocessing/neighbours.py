"""Lists each client's nearest clients and depots, for the granular neighbourhoods.

Clients that share a point would all list the same few of their number, and the rest would be
nobody's neighbours. So if many clients coincide, each gets a random number as a tie-breaker. Among
equally near clients, the one with the closest tie-breaker then comes first.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyflex_py.compiled import FloatGrid, IndexGrid, LongGrid, Longs

# Tie-breakers are needed if this many clients tie. On a grid with rounded costs, only eight do.
MANY_TIES = 10
_QUERIES_AT_ONCE = 50_000  # This bounds the memory.
_NO_TIE_BREAKERS = np.zeros(0, np.int64)


class Neighbours(NamedTuple):
    nearest: NDArray[Any]  # A row for each client, which starts with the client itself.
    gaps: FloatGrid  # The distances to the first few others.
    tie_breakers: Longs


def nearest_columns(costs: FloatGrid, count: int) -> LongGrid:
    """Return each row's cheapest columns in order. Ties go the same way on every processor."""
    if costs.shape[1] <= 2 * count:
        return costs.argsort(axis=1, kind="stable")[:, :count]
    nearest = np.empty((len(costs), count), np.int64)
    for index, row in enumerate(costs):
        near = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        nearest[index] = near[row[near].argsort(kind="stable")[:count]]
    return nearest


def nearest_points(
    among: FloatGrid, points: FloatGrid, count: int, measured: int
) -> tuple[FloatGrid, IndexGrid]:
    """Return each point's distances to its `measured` nearest, and the indices of `count`."""
    from scipy.spatial import cKDTree

    tree, ranks = cKDTree(among), range(1, min(count, len(among)) + 1)
    distances, nearest = [], []
    for start in range(0, len(points), _QUERIES_AT_ONCE):
        lengths, indices = tree.query(points[start : start + _QUERIES_AT_ONCE], ranks)
        distances.append(lengths[:, :measured].copy())
        nearest.append(indices.astype(np.uint32))
    return np.concatenate(distances), np.concatenate(nearest)


def by_cost(costs: FloatGrid, count: int, measured: int, barred_cost: float) -> Neighbours:
    """Return the neighbours from symmetric costs with a negative diagonal."""
    nearest, tie_breakers = nearest_columns(costs, count), _NO_TIE_BREAKERS
    ranked = np.take_along_axis(costs, nearest, axis=1)
    # In a matrix of zones, the costs that tie need not be 0, nor the lowest in their rows.
    for first, last in ((1, MANY_TIES - 1), (MANY_TIES, 4 * MANY_TIES)):
        if last < count:
            tied = (ranked[:, first] == ranked[:, last]) & (ranked[:, last] < barred_cost)
            tie_breakers = _draw_tie_breakers(len(costs)) if tied.any() else tie_breakers
    for client, own in enumerate(tie_breakers):
        nudged = (costs[client] + 1e-100) * (1.0 + 1e-13 * np.abs(tie_breakers - own))
        nearest[client] = nearest_columns(nudged[None], count)[0]
    return Neighbours(nearest, ranked[:, 1 : 1 + measured], tie_breakers)


def by_position(points: FloatGrid, count: int, measured: int) -> Neighbours:
    """Return the neighbours from coordinates in two or three dimensions."""
    hashes = np.sort((points * (np.pi, np.e, 1.0)[: points.shape[1]]).sum(axis=1))
    if (hashes[MANY_TIES - 1 :] == hashes[: 1 - MANY_TIES]).any():
        tie_breakers = _draw_tie_breakers(len(points))
        # They form an extra axis, too short to reorder distinct points but not lost in rounding.
        step = 1e-7 * (np.ptp(points, axis=0).max() or 1.0) / len(points)
        lifted = np.column_stack([points, step * tie_breakers])
        nearest = nearest_points(lifted, lifted, count, 0)[1]
        gaps = np.linalg.norm(points[nearest[:, : 1 + measured]] - points[:, None], axis=2)
    else:
        tie_breakers = _NO_TIE_BREAKERS
        gaps, nearest = nearest_points(points, points, count, 1 + measured)
    # Among clients at one point, the tree may list another before the client itself.
    own = np.arange(len(points))
    nearest[own, (nearest == own[:, None]).argmax(axis=1)] = nearest[:, 0]
    nearest[:, 0] = own
    return Neighbours(nearest, gaps[:, 1:], tie_breakers)


def _draw_tie_breakers(count: int) -> Longs:
    """Return a fixed permutation. The file's order would not do, as it may follow the demands."""
    return np.random.RandomState(0).permutation(count)
