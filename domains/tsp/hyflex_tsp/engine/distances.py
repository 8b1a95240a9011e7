"""The distances between cities, and each city's candidate edges."""

import math

import numpy as np

from hyflex_py.compiled import Compiler, FloatGrid, Floats, Ints, Struct

jit = Compiler(__file__)

METRICS = ("EXPLICIT", "EUCLIDEAN", "EUC_2D", "CEIL_2D", "FLOOR_2D", "ATT", "GEO")
EXPLICIT, EUCLIDEAN, EUC_2D, CEIL_2D, FLOOR_2D, ATT, GEO = range(len(METRICS))

_EARTH_RADIUS = 6378.388


class Graph(Struct):
    """A city's candidate edges, shortest first, run from its `first_edge` to the next city's."""

    metric: int
    points: FloatGrid  # For GEO, latitude and longitude in radians.
    table: FloatGrid  # Empty unless the metric is EXPLICIT.
    first_edge: Ints
    neighbour: Ints  # By edge.
    edge_length: Floats


@jit.inner
def _great_circle(graph: Graph, a: int, b: int) -> float:
    q1 = math.cos(graph.points[a, 1] - graph.points[b, 1])
    q2 = math.cos(graph.points[a, 0] - graph.points[b, 0])
    q3 = math.cos(graph.points[a, 0] + graph.points[b, 0])
    cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)
    return float(math.floor(_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1.0))


@jit.inner
def distance(graph: Graph, a: int, b: int) -> float:
    """Return the distance between two cities, as TSPLIB defines it for the metric."""
    i, j, metric = np.uint32(a), np.uint32(b), graph.metric  # Unsigned: no test for wrap-around.
    if metric == EXPLICIT:
        return float(graph.table[i, j])
    if metric == GEO:
        return _great_circle(graph, a, b)
    dx, dy = graph.points[i, 0] - graph.points[j, 0], graph.points[i, 1] - graph.points[j, 1]
    square = dx * dx + dy * dy
    if metric == EUCLIDEAN:
        return math.sqrt(square)
    if metric == EUC_2D:
        return float(np.floor(math.sqrt(square) + 0.5))
    if metric == FLOOR_2D:
        return float(np.floor(math.sqrt(square)))
    return float(np.ceil(math.sqrt(square if metric == CEIL_2D else square / 10.0)))


@jit
def pair_distances(graph: Graph, tails: Ints, heads: Ints, lengths: Floats) -> None:
    """Fill `lengths` with the distance of each pair of cities."""
    for pair in range(len(lengths)):
        lengths[pair] = distance(graph, tails[pair], heads[pair])


@jit.inline
def candidates(graph: Graph, city: int) -> range:
    return range(np.uint32(graph.first_edge[city]), np.uint32(graph.first_edge[city + 1]))


@jit.inline
def neighbour(graph: Graph, edge: int) -> int:
    return np.int64(graph.neighbour[edge])  # type: ignore[return-value]
