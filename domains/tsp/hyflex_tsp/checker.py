"""Judges a saved tour, in plain Python and without the engine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hyflex_py import Verdict
from hyflex_py.domain_tools import id_faults
from hyflex_tsp.model import Instance


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """The length of `{"tour": [city, ...]}`, or why it does not visit each city once."""
    if faults := id_faults(solution, "tour", range(1, instance.size + 1), "city"):
        return Verdict(math.nan, faults)
    tour = solution["tour"]
    legs = (_distance(instance, tour[stop - 1] - 1, city - 1) for stop, city in enumerate(tour))
    return Verdict(math.fsum(legs))


def _distance(instance: Instance, one: int, other: int) -> float:
    if instance.metric == "EXPLICIT":
        return instance.matrix[one][other]
    (x1, y1), (x2, y2) = instance.points[one], instance.points[other]
    square = (x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)
    match instance.metric:
        case "EUC_2D":
            return int(math.sqrt(square) + 0.5)
        case "CEIL_2D":
            return math.ceil(math.sqrt(square))
        case "ATT":
            return math.ceil(math.sqrt(square / 10))
        case "GEO":
            q1 = math.cos(_radians(y1) - _radians(y2))
            q2 = math.cos(_radians(x1) - _radians(x2))
            q3 = math.cos(_radians(x1) + _radians(x2))
            cosine = max(-1.0, min(1.0, 0.5 * ((1 + q1) * q2 - (1 - q1) * q3)))
            return int(6378.388 * math.acos(cosine) + 1)
    return math.sqrt(square)


def _radians(degrees_and_minutes: float) -> float:
    """With TSPLIB's short value of pi, which its published lengths depend on."""
    degrees = int(degrees_and_minutes)
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180
