"""An instance of the travelling salesman problem."""

import functools
from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError, did_you_mean
from hyflex_py.domain_tools import TracedInstance, require_count

METRICS = ("EUC_2D", "CEIL_2D", "FLOOR_2D", "ATT", "GEO", "EXPLICIT", "EUCLIDEAN")
MIN_CITIES = 3
MAX_CITIES = 100_000
MAX_MATRIX_CITIES = 2000
MAX_VALUE = 1e10  # Up to here, floats add the whole distances of any tour exactly.

Rows = tuple[tuple[float, ...], ...]


def _rows(rows: Iterable[Iterable[float]]) -> Rows:
    try:
        converted = tuple(tuple(map(float, row)) for row in rows)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("points and matrix must be rows of numbers") from error
    if not all(abs(value) <= MAX_VALUE for row in converted for value in row):
        raise InputError(f"coordinates and distances must be numbers within ±{MAX_VALUE:.0e}")
    return converted


@frozen(kw_only=True)
class Instance(TracedInstance):
    """Cities, given by either `points` or `matrix`. They are numbered from 1.

    Attributes:
        points: Two coordinates for each city.
        matrix: All distances, from a row's city to a column's. Its diagonal is ignored.
        metric: A TSPLIB edge weight type, or "EUCLIDEAN" for unrounded distances. The default
            is "EUCLIDEAN" for points, and "EXPLICIT" for a matrix.
        scale: The coordinates are multiplied by this before a distance is rounded, and the
            distance is divided by it afterwards.
        name: The instance's name in results.
    """

    points: Rows = field(default=(), converter=_rows, repr=False)
    matrix: Rows = field(default=(), converter=_rows, repr=False)
    metric: str = field()
    scale: int = 1
    name: str = ""

    @metric.default
    def _default_metric(self) -> str:
        return "EXPLICIT" if self.matrix else "EUCLIDEAN"

    @property
    def size(self) -> int:
        """The number of cities."""
        return len(self.matrix or self.points)

    @property
    def scaled_points(self) -> Rows:
        """The points between which distances are rounded."""
        if self.scale == 1:
            return self.points
        return tuple((self.scale * x, self.scale * y) for x, y in self.points)

    @functools.cached_property
    def asymmetric(self) -> bool:
        """Whether some distance differs between the two directions."""
        return self.matrix != tuple(zip(*self.matrix, strict=True))

    def __attrs_post_init__(self) -> None:
        if self.metric not in METRICS:
            hint = did_you_mean(self.metric, METRICS)
            raise InputError(f"unknown metric '{self.metric}'. {hint}")
        if self.points if self.metric == "EXPLICIT" else self.matrix:
            raise InputError("give a matrix for the metric EXPLICIT, and points for any other")
        most = MAX_MATRIX_CITIES if self.matrix else MAX_CITIES
        require_count(self.size, MIN_CITIES, most, "cities")
        if any(len(point) != 2 for point in self.points):
            raise InputError("each point must have two coordinates")
        if any(len(row) != self.size for row in self.matrix):
            raise InputError("the matrix must be square")
        if self.scale != 1:
            if self.metric in ("EXPLICIT", "GEO") or type(self.scale) is not int or self.scale < 1:
                raise InputError("a scale must be a whole number from 1, for points in a plane")
            _rows(self.scaled_points)  # They too must be within the limit.
