"""Lists each client's nearest clients and depots.

Clients that share a point would all list the same few of their number, and the rest would be
nobody's neighbours. So where there is such a crowd, each client draws a *turn*, and of equally
near clients the one with the nearest turn comes first.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]

# So many clients make a crowd. On a grid with rounded costs, only eight tie for nearest.
CROWD = 10
_BATCH = 50_000  # Of queries, to bound the memory.
_NO_TURNS = np.zeros(0, np.int64)


class Neighbours(NamedTuple):
    """A row for each client."""

    nearest: NDArray[Any]  # Itself first.
    gaps: Grid  # To the first few others.
    turns: NDArray[np.int64]  # Empty if there is no crowd.


def nearest_columns(costs: Grid, count: int) -> NDArray[np.int64]:
    """For each row, its cheapest columns in order. Ties go the same way on every processor."""
    if costs.shape[1] <= 2 * count:
        return costs.argsort(axis=1, kind="stable")[:, :count]
    nearest = np.empty((len(costs), count), np.int64)
    for index, row in enumerate(costs):
        near = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        nearest[index] = near[row[near].argsort(kind="stable")[:count]]
    return nearest


def nearest_points(
    among: Grid, points: Grid, count: int, measured: int
) -> tuple[Grid, NDArray[np.uint32]]:
    """For each point, the distances to the first few of its nearest, and the numbers of all."""
    from scipy.spatial import cKDTree

    tree, ranks = cKDTree(among), range(1, min(count, len(among)) + 1)
    lengths, nearest = [], []
    for start in range(0, len(points), _BATCH):
        found = tree.query(points[start : start + _BATCH], ranks)
        lengths.append(found[0][:, :measured].copy())
        nearest.append(found[1].astype(np.uint32))
    return np.concatenate(lengths), np.concatenate(nearest)


def neighbours_by_cost(costs: Grid, count: int, measured: int, barred: float) -> Neighbours:
    """From symmetric costs whose diagonal is negative. Those from `barred` up make no crowd."""
    nearest, turns = nearest_columns(costs, count), _NO_TURNS
    ranked = np.take_along_axis(costs, nearest, axis=1)
    # In a matrix of zones, a crowd's costs need not be 0, nor the least in their rows.
    for first, last in ((1, CROWD - 1), (CROWD, 4 * CROWD)):
        if last < count and (ranked[:, first] == ranked[:, last])[ranked[:, last] < barred].any():
            turns = _draw_turns(len(costs))
    for client, turn in enumerate(turns):
        nudged = (costs[client] + 1e-100) * (1.0 + 1e-13 * np.abs(turns - turn))
        nearest[client] = nearest_columns(nudged[None], count)[0]
    return Neighbours(nearest, ranked[:, 1 : 1 + measured], turns)


def neighbours_by_place(points: Grid, count: int, measured: int) -> Neighbours:
    """From coordinates in the plane or in space."""
    places = np.sort((points * (np.pi, np.e, 1.0)[: points.shape[1]]).sum(axis=1))
    if (places[CROWD - 1 :] == places[: 1 - CROWD]).any():
        turns = _draw_turns(len(points))
        # Turns lie along a further axis, too short to reorder places but not lost in rounding.
        step = 1e-7 * (np.ptp(points, axis=0).max() or 1.0) / len(points)
        lifted = np.column_stack([points, step * turns])
        nearest = nearest_points(lifted, lifted, count, 0)[1]
        gaps = np.linalg.norm(points[nearest[:, : 1 + measured]] - points[:, None], axis=2)
    else:
        turns, (gaps, nearest) = _NO_TURNS, nearest_points(points, points, count, 1 + measured)
    # Among clients at one place, the tree may list another first.
    own = np.arange(len(points))
    nearest[own, (nearest == own[:, None]).argmax(axis=1)] = nearest[:, 0]
    nearest[:, 0] = own
    return Neighbours(nearest, gaps[:, 1:], turns)


def _draw_turns(count: int) -> NDArray[np.int64]:
    """The same in every run, but not in the file's order, which may be that of the demands."""
    return np.random.RandomState(0).permutation(count)
