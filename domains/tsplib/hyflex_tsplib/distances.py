"""The distance between two points, for each EDGE_WEIGHT_TYPE (Reinelt 1991)."""

import math
from collections.abc import Sequence

# EXACT_2D is LKH-3's name for unrounded distances, and EUCLIDEAN is ours.
METRICS = ("EUC_2D", "CEIL_2D", "FLOOR_2D", "EXACT_2D", "EUCLIDEAN", "ATT", "GEO", "EXPLICIT")
_EARTH_RADIUS = 6378.388


def distance(metric: str, start: Sequence[float], end: Sequence[float], scale: int = 1) -> float:
    """Return the distance as the metric rounds it, in steps of 1 / `scale`, in double precision."""
    length = scale * exact_distance(metric, start, end)
    match metric:
        case "EUC_2D":
            length = int(length + 0.5)
        case "CEIL_2D" | "ATT":
            length = math.ceil(length)
        case "FLOOR_2D":
            length = math.floor(length)
        case "GEO":
            length = int(length + 1)
    return length / scale


def exact_distance(metric: str, start: Sequence[float], end: Sequence[float]) -> float:
    """Return the distance before the metric rounds it."""
    (x1, y1), (x2, y2) = start, end
    if metric == "GEO":
        q1 = math.cos(_radians(y1) - _radians(y2))
        q2 = math.cos(_radians(x1) - _radians(x2))
        q3 = math.cos(_radians(x1) + _radians(x2))
        cosine = max(-1.0, min(1.0, 0.5 * ((1 + q1) * q2 - (1 - q1) * q3)))
        return _EARTH_RADIUS * math.acos(cosine)
    square = (x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)
    return math.sqrt(square / 10 if metric == "ATT" else square)


def _radians(degrees_and_minutes: float) -> float:
    """Convert with TSPLIB's short value of pi, on which its published lengths depend."""
    degrees = int(degrees_and_minutes)
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180
