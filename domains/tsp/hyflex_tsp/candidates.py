"""Turns an instance into the engine's `Cities`, with a short list of neighbours for each."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from hyflex_py.compiled import FloatGrid, Floats, IntGrid, LongGrid, Longs
from hyflex_tsp.colocated import places_in
from hyflex_tsp.engine import distances as rules
from hyflex_tsp.engine.distances import Cities, measure_pairs
from hyflex_tsp.model import Instance

_RULES = {
    "EXPLICIT": rules.TABLE,
    "EUCLIDEAN": rules.EUCLIDEAN,
    "EUC_2D": rules.NEAREST,
    "CEIL_2D": rules.CEILING,
    "FLOOR_2D": rules.FLOOR,
    "ATT": rules.PSEUDO_EUCLIDEAN,
    "GEO": rules.GEOGRAPHIC,
}
_TABLE_LIMIT = 700  # Up to so many cities, a table of all distances fits the processor's cache.
_NEAREST = 5  # Neighbours beside those of the Delaunay triangulation.
_MOST = 10
_TSPLIB_PI = 3.141592


def cities_of(instance: Instance) -> Cities:
    """Memory grows with the square of the size only for small or explicit instances."""
    size, rule = instance.size, _RULES[instance.metric]
    points, table = np.array(instance.points).reshape(-1, 2), np.zeros((0, 0))
    if rule == rules.TABLE:
        table = np.array(instance.matrix)
        pairs = _close_pairs(places_in(table)[:, None], lambda some: _close_rows(table, some))
    else:
        if rule == rules.GEOGRAPHIC:
            degrees = np.trunc(points)
            points = _TSPLIB_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0
        on_sphere = rule == rules.GEOGRAPHIC
        pairs = _close_pairs(points, lambda some: _close_places(points[some], on_sphere))
        if size <= _TABLE_LIMIT:
            every_pair = np.indices((size, size), np.int32).reshape(2, -1)
            table = _lengths(rule, points, table, every_pair).reshape(size, size)
            rule = rules.TABLE

    pairs = pairs[:, pairs[0] != pairs[1]]
    lengths = _lengths(rule, points, table, pairs)
    order = np.lexsort((lengths, pairs[0]))
    owners = pairs[0, order]
    order = order[np.arange(len(order)) - np.searchsorted(owners, owners) < _MOST]
    return Cities(
        rule=rule,
        points=points,
        table=table,
        first_link=np.searchsorted(pairs[0, order], np.arange(size + 1)).astype(np.int32),
        neighbour=pairs[1, order],
        link_length=lengths[order],
    )


def _pairs_with(others: LongGrid) -> IntGrid:
    """Two rows, which pair each city with each entry of its row."""
    owners = np.repeat(np.arange(len(others)), others.shape[1])
    return np.array([owners, others.ravel()], np.int32)


def _close_pairs(places: FloatGrid | LongGrid, close_among: Callable[[Longs], IntGrid]) -> IntGrid:
    """Cities at one place form a row, and only its ends count as neighbours of other places.

    Otherwise they would fill each other's lists, and nothing would lead away from them.
    """
    size, by_place = len(places), np.lexsort(places.T)
    is_twin = np.all(places[by_place[1:]] == places[by_place[:-1]], axis=1)
    firsts, lasts = by_place[np.r_[True, ~is_twin]], by_place[np.r_[~is_twin, True]]
    twins = np.array([by_place[:-1][is_twin], by_place[1:][is_twin]])
    here, there = close_among(firsts)
    between = [
        [ends[here], others[there]] for ends in (firsts, lasts) for others in (firsts, lasts)
    ]
    owners, others = np.hstack([twins, twins[::-1], *between])
    keys = np.sort(owners.astype(np.int64) * size + others)
    return np.array(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size), np.int32)


def _close_rows(table: FloatGrid, cities: Longs) -> IntGrid:
    """The nearest among some cities, by their positions in `cities`."""
    return _pairs_with(np.argsort(table[np.ix_(cities, cities)], kind="stable")[:, : _MOST + 1])


def _close_places(points: FloatGrid, on_sphere: bool) -> IntGrid:
    """The nearest, and the Delaunay edges, which also join distant clusters."""
    size, places = len(points), points
    if size <= _MOST + 1:
        return np.indices((size, size), np.int32).reshape(2, -1)
    if on_sphere:
        (cos_north, cos_east), (sin_north, sin_east) = np.cos(points.T), np.sin(points.T)
        places = np.column_stack([cos_north * cos_east, cos_north * sin_east, sin_north])
    pairs = _pairs_with(KDTree(places).query(places, _NEAREST + 1)[1])
    with contextlib.suppress(QhullError):  # The nearest will do if there is no triangulation.
        # QJ jiggles the points, the same way each time: many on one circle are slow otherwise.
        mesh = Delaunay(points - points.mean(axis=0), qhull_options="QJ Qbb")
        starts, others = mesh.vertex_neighbor_vertices
        pairs = np.hstack([pairs, [np.repeat(np.arange(size), np.diff(starts)), others]])
    return pairs


def _lengths(rule: int, points: FloatGrid, table: FloatGrid, pairs: IntGrid) -> Floats:
    nobody, lengths = np.zeros(0, np.int32), np.zeros(pairs.shape[1])
    unlinked = Cities(
        rule=rule,
        points=points,
        table=table,
        first_link=nobody,
        neighbour=nobody,
        link_length=lengths,
    )
    measure_pairs(unlinked, pairs[0].copy(), pairs[1].copy(), lengths)
    return lengths
