"""Detects points that lie so close together that rounding destroys their distances."""

from collections.abc import Callable, Sequence
from typing import Any

from hyflex_tsplib.distances import distance, exact_distance

_SAMPLES = 50
_MAX_ERROR = 0.25  # As a share of a typical edge.
# Where all distances are as short as in the unit square, only a negligible error passes.
_TINY_EXTENT, _NEGLIGIBLE_ERROR = 1.5, 0.01


def metric_fault(metric: str, points: Sequence[Sequence[float]], scale: int) -> str | None:
    """Apply `rounding_fault` to a metric. Whole coordinates pass: it rounds to their unit."""

    def measure(start: int, end: int) -> tuple[float, float]:
        ends = points[start], points[end]
        return exact_distance(metric, *ends), distance(metric, *ends, scale)

    if all(x % 1 == y % 1 == 0 for x, y in points):
        return None
    return rounding_fault(points, measure, 1 / scale)


def rounding_fault(
    points: Any, measure: Callable[[int, int], tuple[float, float]], step: float = 1.0
) -> str | None:
    """Describe the harm if rounding changes a typical edge of a route by more than a quarter.

    `measure` gives the exact and the rounded length between two of the points, by their indices.
    A rounded length is a multiple of `step`.
    """
    import numpy as np

    x, y = np.array(points, float).T.copy()
    widest = max(x, y, key=np.ptp)
    extent = measure(int(widest.argmin()), int(widest.argmax()))[0]
    starts = range(0, len(x), -(-len(x) // _SAMPLES))
    # Any route covers the extent twice, however near its points are to their neighbours.
    min_total, total, edges = 2 * extent * len(starts) / len(x), 0.0, []
    for start in starts:
        if _MAX_ERROR * max(total, min_total) > step * len(starts):
            return None  # Even the largest possible rounding errors would pass.
        squares = (x - x[start]) ** 2 + (y - y[start]) ** 2
        edges.append(measure(start, int(np.where(squares > 0, squares, np.inf).argmin())))
        total += edges[-1][0]
    max_error = _NEGLIGIBLE_ERROR if extent < _TINY_EXTENT * step else _MAX_ERROR
    errors = [abs(rounded - exact) for exact, rounded in edges]
    if not extent or sum(errors) <= max_error * max(total, min_total):
        return None
    exact, rounded = edges[errors.index(max(errors))]
    return (
        "the points lie so close together that rounding destroys their distances: "
        f"an arc of {exact:.3g} is rounded to {rounded:.3g}"
    )
