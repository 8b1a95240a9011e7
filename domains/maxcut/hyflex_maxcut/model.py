"""An instance of the maximum cut problem."""

from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, require_count

MAX_VERTICES = 100_000
MAX_EDGES = 1_000_000
MAX_WEIGHT = 10**15  # Of all edges. Up to here, floats add whole weights exactly.


def _edges(edges: Iterable[Iterable[float]]) -> tuple[tuple[int, int, float], ...]:
    try:
        given = [(u, v, float(weight)) for u, v, weight in edges]
        if all(u == int(u) and v == int(v) for u, v, _ in given):
            return tuple((int(u), int(v), weight) for u, v, weight in given)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError("each edge must be two vertex numbers and a weight")


@frozen
class Instance(TracedInstance):
    """An undirected graph. Parallel edges add up, and a loop is never cut.

    Attributes:
        vertices: The number of vertices, which are numbered from 1.
        edges: For each edge, its two vertices and its weight, which may be negative or fractional.
        name: The instance's name in results.
    """

    vertices: int
    edges: tuple[tuple[int, int, float], ...] = field(converter=_edges, repr=False)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.vertices, int) or not 1 <= self.vertices <= MAX_VERTICES:
            raise InputError(f"vertices must be an int, 1 to {MAX_VERTICES}, not {self.vertices!r}")
        require_count(len(self.edges), 0, MAX_EDGES, "edges")
        for u, v, _ in self.edges:
            if not (1 <= u <= self.vertices and 1 <= v <= self.vertices):
                raise InputError(f"edge {u} {v} has a vertex outside 1 to {self.vertices}")
        if not sum(abs(weight) for _, _, weight in self.edges) <= MAX_WEIGHT:
            raise InputError(f"weights must be finite, and add up to at most {MAX_WEIGHT:.0e}")
