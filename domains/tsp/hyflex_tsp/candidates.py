"""Builds the engine's `Graph`: the distances, and a short candidate list for each city."""

import contextlib
from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from hyflex_py.compiled import FloatGrid, Floats, IntGrid, LongGrid, Longs
from hyflex_py.domain_tools import scratch_arrays
from hyflex_tsp.colocated import places_in
from hyflex_tsp.engine.distances import EXPLICIT, GEO, METRICS, Graph, pair_distances
from hyflex_tsp.model import Instance

_MAX_TABULATED = 700  # Up to this many cities, a table of all distances fits the processor's cache.
_NEAREST = 5  # Candidates beside those of the Delaunay triangulation.
_MAX_CANDIDATES = 10
_TSPLIB_PI = 3.141592


def candidate_graph(instance: Instance) -> Graph:
    """Return the graph. Its memory is quadratic only for small instances and explicit matrices."""
    size, metric = instance.size, METRICS.index(instance.metric)
    points, table = np.array(instance.scaled_points).reshape(-1, 2), np.zeros((0, 0))
    if metric == EXPLICIT:
        table = np.array(instance.matrix)
        pairs = _candidates(places_in(table)[:, None], lambda cities: _near_in_table(table, cities))
    else:
        if on_sphere := metric == GEO:
            degrees = np.trunc(points)
            points = _TSPLIB_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0
        pairs = _candidates(points, lambda cities: _near_in_space(points[cities], on_sphere))
        if size <= _MAX_TABULATED:
            all_pairs = np.indices((size, size), np.int32).reshape(2, -1)
            metric, table = EXPLICIT, _lengths(metric, points, table, all_pairs).reshape(size, size)

    pairs = pairs[:, pairs[0] != pairs[1]]
    lengths = _lengths(metric, points, table, pairs)
    order = np.lexsort((lengths, pairs[0]))
    tails = pairs[0, order]
    order = order[np.arange(len(order)) - np.searchsorted(tails, tails) < _MAX_CANDIDATES]
    return Graph(
        metric=metric,
        points=points,
        table=table,
        first_edge=np.searchsorted(pairs[0, order], np.arange(size + 1)).astype(np.int32),
        neighbour=pairs[1, order],
        edge_length=lengths[order],
    )


def _candidates(places: FloatGrid | LongGrid, near_among: Callable[[Longs], IntGrid]) -> IntGrid:
    """Return the candidate edges as two rows of cities, given the near pairs of distinct places.

    The cities at one place form a chain, and only its ends are joined to other places. Otherwise
    they would fill each other's lists, and no candidate would lead away from them.
    """
    size, by_place = len(places), np.lexsort(places.T)
    is_shared = np.all(places[by_place[1:]] == places[by_place[:-1]], axis=1)
    ends = by_place[np.r_[True, ~is_shared]], by_place[np.r_[~is_shared, True]]
    chains = np.array([by_place[:-1][is_shared], by_place[1:][is_shared]])
    here, there = near_among(ends[0])
    between = [[tails[here], heads[there]] for tails in ends for heads in ends]
    tails, heads = np.hstack([chains, chains[::-1], *between])
    keys = np.sort(tails.astype(np.int64) * size + heads)
    return np.array(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size), np.int32)


def _as_pairs(neighbours: LongGrid) -> IntGrid:
    """Pair each row's index with each entry of that row."""
    tails = np.repeat(np.arange(len(neighbours)), neighbours.shape[1])
    return np.array([tails, neighbours.ravel()], np.int32)


def _near_in_table(table: FloatGrid, cities: Longs) -> IntGrid:
    """Pair each of these cities with its nearest among them, by their indices in `cities`."""
    by_distance = np.argsort(table[np.ix_(cities, cities)], kind="stable")
    return _as_pairs(by_distance[:, : _MAX_CANDIDATES + 1])


def _near_in_space(points: FloatGrid, on_sphere: bool) -> IntGrid:
    """Pair each point with its nearest, and with its Delaunay neighbours, which join clusters."""
    size, places = len(points), points
    if size <= _MAX_CANDIDATES + 1:
        return np.indices((size, size), np.int32).reshape(2, -1)
    if on_sphere:
        (cos_north, cos_east), (sin_north, sin_east) = np.cos(points.T), np.sin(points.T)
        places = np.column_stack([cos_north * cos_east, cos_north * sin_east, sin_north])
    pairs = _as_pairs(KDTree(places).query(places, _NEAREST + 1)[1])
    with contextlib.suppress(QhullError):  # The nearest will do if there is no triangulation.
        # QJ perturbs the points reproducibly. Without it, many points on one circle are slow.
        mesh = Delaunay(points - points.mean(axis=0), qhull_options="QJ Qbb")
        starts, heads = mesh.vertex_neighbor_vertices
        pairs = np.hstack([pairs, [np.repeat(np.arange(size), np.diff(starts)), heads]])
    return pairs


def _lengths(metric: int, points: FloatGrid, table: FloatGrid, pairs: IntGrid) -> Floats:
    no_edges = scratch_arrays(0, "first_edge", "neighbour", "edge_length")
    graph = Graph(metric=metric, points=points, table=table, **no_edges)
    lengths = np.zeros(pairs.shape[1])
    pair_distances(graph, pairs[0].copy(), pairs[1].copy(), lengths)
    return lengths
