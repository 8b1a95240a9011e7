"""Formula-1 scoring, by which CHeSC 2011 ranked its entrants."""

from __future__ import annotations

import math
from collections.abc import Sequence

POINTS_BY_PLACE = (10, 8, 6, 5, 4, 3, 2, 1)


def formula_one_points(costs: Sequence[float]) -> list[float]:
    """Return the points that each competitor earns on one instance.

    The eight lowest costs earn 10, 8, 6, 5, 4, 3, 2 and 1 points. Competitors with equal costs
    share the points of their places, and an infinite cost earns nothing.
    """
    ranking = sorted(costs)
    points: dict[float, float] = {}
    for cost in set(ranking[: len(POINTS_BY_PLACE)]) - {math.inf}:
        first, tied = ranking.index(cost), ranking.count(cost)
        points[cost] = sum(POINTS_BY_PLACE[first : first + tied]) / tied
    return [points.get(cost, 0.0) for cost in costs]
