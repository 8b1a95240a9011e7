"""Finds the cities of a matrix that share a place, and would fill each other's candidate lists."""

import numpy as np

from hyflex_py.compiled import FloatGrid, LongGrid, Longs


def places_in(table: FloatGrid) -> Longs:
    """Return for each city the first one that has the same distances to and from all others."""
    table = table.copy()
    np.fill_diagonal(table, np.inf)
    np.fill_diagonal(table, table.min(axis=1))  # If it shares a place, the distance within it.
    firsts: dict[bytes, int] = {}
    keys = (row.tobytes() + column.tobytes() for row, column in zip(table, table.T, strict=True))
    return np.array([firsts.setdefault(key, city) for city, key in enumerate(keys)])


def best_successors(scores: FloatGrid, places: Longs, count: int) -> LongGrid:
    """Return each city's successors of least score. A place is entered only at its first city."""
    by_place = np.argsort(places, kind="stable")
    is_shared = places[by_place[1:]] == places[by_place[:-1]]
    cities, followers = by_place[:-1][is_shared], by_place[1:][is_shared]
    scores = scores.copy()
    kept = scores[cities, followers]
    scores[:, followers] = np.finfo(float).max
    scores[cities, followers] = kept
    np.fill_diagonal(scores, np.inf)
    return np.argsort(scores, kind="stable")[:, :count]
