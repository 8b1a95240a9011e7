"""An instance of the quadratic assignment problem."""

from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, require_count, whole_rows

MAX_SIZE = 500
MAX_COST = 10**15  # Up to here, the engine's floats add costs and their changes exactly.

Matrix = tuple[tuple[int, ...], ...]


def _matrix(rows: Iterable[Iterable[float]]) -> Matrix:
    return whole_rows(rows, "a matrix")


@frozen
class Instance(TracedInstance):
    """Facilities, each of which gets a location of its own. Both are numbered from 1.

    Attributes:
        flows: The flow between each two facilities: the first matrix of a QAPLIB file.
        distances: The distance between each two locations: the second matrix.
        name: The instance's name in results.
    """

    flows: Matrix = field(converter=_matrix, repr=False)
    distances: Matrix = field(converter=_matrix, repr=False)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        size = len(self.flows)
        require_count(size, 1, MAX_SIZE, "facilities")
        if len(self.distances) != size or {len(self.flows[0]), len(self.distances[0])} != {size}:
            raise InputError(f"flows and distances must both be {size} by {size}")
        total_flow = sum(sum(map(abs, row)) for row in self.flows)
        longest = max(max(map(abs, row)) for row in self.distances)
        if max(total_flow, 1) * max(longest, 1) > MAX_COST:
            raise InputError(f"a cost could exceed {MAX_COST:.0e}; use coarser units")
