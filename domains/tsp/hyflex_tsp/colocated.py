"""Finds the cities of a matrix that share a place, as they would fill each other's lists."""

from __future__ import annotations

import numpy as np

from hyflex_py.compiled import FloatGrid, LongGrid, Longs


def places_in(table: FloatGrid) -> Longs:
    """For each city, the first that has the same distances to and from all others."""
    table = table.copy()
    np.fill_diagonal(table, np.inf)
    np.fill_diagonal(table, table.min(axis=1))  # The distance within its place, if it has a twin.
    firsts: dict[bytes, int] = {}
    keys = (row.tobytes() + column.tobytes() for row, column in zip(table, table.T, strict=True))
    return np.array([firsts.setdefault(key, city) for city, key in enumerate(keys)])


def best_successors(scores: FloatGrid, places: Longs, count: int) -> LongGrid:
    """By least score. A place is entered at its first city, and its cities follow in order."""
    by_place = np.argsort(places, kind="stable")
    is_twin = places[by_place[1:]] == places[by_place[:-1]]
    twins, next_twins = by_place[:-1][is_twin], by_place[1:][is_twin]
    scores = scores.copy()
    kept = scores[twins, next_twins]
    scores[:, next_twins] = np.finfo(float).max
    scores[twins, next_twins] = kept
    np.fill_diagonal(scores, np.inf)
    return np.argsort(scores, kind="stable")[:, :count]
