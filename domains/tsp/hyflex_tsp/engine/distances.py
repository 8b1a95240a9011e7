"""Distances between cities, and which are near each other."""

from __future__ import annotations

import math

import numpy as np

from hyflex_py.compiled import Compiler, FloatGrid, Floats, Ints, Struct

jit = Compiler(__file__)

TABLE, EUCLIDEAN, NEAREST, CEILING, FLOOR, PSEUDO_EUCLIDEAN, GEOGRAPHIC = range(7)

_EARTH_RADIUS = 6378.388


class Cities(Struct):
    """A city's links, nearest first, run from its `first_link` to the next city's."""

    rule: int
    points: FloatGrid  # For GEOGRAPHIC, latitude and longitude in radians.
    table: FloatGrid  # Empty unless the rule is TABLE.
    first_link: Ints
    neighbour: Ints  # By link.
    link_length: Floats


@jit.inner
def _over_the_earth(cities: Cities, one: int, other: int) -> float:
    points = cities.points
    across = math.cos(points[one, 1] - points[other, 1])
    apart = math.cos(points[one, 0] - points[other, 0])
    together = math.cos(points[one, 0] + points[other, 0])
    cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together)
    return float(math.floor(_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1.0))


@jit.inner
def distance(cities: Cities, one: int, other: int) -> float:
    """As TSPLIB defines it for the rule."""
    start, end, rule = np.uint32(one), np.uint32(other), cities.rule  # Unsigned: no wrap-around.
    if rule == TABLE:
        return float(cities.table[start, end])
    if rule == GEOGRAPHIC:
        return _over_the_earth(cities, one, other)
    across = cities.points[start, 0] - cities.points[end, 0]
    along = cities.points[start, 1] - cities.points[end, 1]
    square = across * across + along * along
    if rule == EUCLIDEAN:
        return math.sqrt(square)
    if rule == NEAREST:
        return float(np.floor(math.sqrt(square) + 0.5))
    if rule == FLOOR:
        return float(np.floor(math.sqrt(square)))
    return float(np.ceil(math.sqrt(square if rule == CEILING else square / 10.0)))


@jit
def measure_pairs(cities: Cities, ones: Ints, others: Ints, lengths: Floats) -> None:
    """Fill `lengths` with the distance of each pair."""
    for pair in range(len(lengths)):
        lengths[pair] = distance(cities, ones[pair], others[pair])


@jit.inline
def links(cities: Cities, city: int) -> range:
    return range(np.uint32(cities.first_link[city]), np.uint32(cities.first_link[city + 1]))


@jit.inline
def neighbour(cities: Cities, link: int) -> int:
    return np.int64(cities.neighbour[link])  # type: ignore[return-value]
