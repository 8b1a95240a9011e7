"""An instance of weighted partial MaxSAT: a formula in conjunctive normal form."""

import itertools
import operator
from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, require_count

MAX_VARIABLES = 1_000_000
MAX_LITERALS = 5_000_000
MAX_WEIGHT = 10**15  # Of all clauses. Up to here, floats hold every cost exactly.

Clauses = tuple[tuple[int, ...], ...]


def _integers(values: Iterable[int]) -> tuple[int, ...]:
    try:
        return tuple(map(operator.index, values))
    except TypeError as error:
        raise InputError("a clause, and the weights, must be lists of integers") from error


def _clauses(clauses: Iterable[Iterable[int]]) -> Clauses:
    if not isinstance(clauses, Iterable):
        raise InputError("clauses must be a list of lists of integers")
    return tuple(map(_integers, clauses))


@frozen
class Instance(TracedInstance):
    """Clauses of literals. The literal 3 says that variable 3 is true, and -3 that it is false.

    Attributes:
        variables: The number of variables, which are numbered from 1.
        clauses: The soft clauses, which may be false at a cost.
        weights: That cost for each soft clause: a whole number, by default 1.
        hard: The clauses that must be true.
        name: The instance's name in results.
        is_wcnf: Whether its file gave weights, even if all of them are 1.
    """

    variables: int
    clauses: Clauses = field(converter=_clauses, repr=False)
    weights: tuple[int, ...] = field(kw_only=True, converter=_integers, repr=False)
    hard: Clauses = field(default=(), kw_only=True, converter=_clauses, repr=False)
    name: str = ""
    is_wcnf: bool = field(default=False, kw_only=True, eq=False, repr=False)

    @weights.default
    def _unit_weights(self) -> tuple[int, ...]:
        return (1,) * len(self.clauses)

    @property
    def weighted(self) -> bool:
        """Whether it came from a WCNF file, or has a hard clause or a weight other than 1."""
        return self.is_wcnf or bool(self.hard) or any(weight != 1 for weight in self.weights)

    def __attrs_post_init__(self) -> None:
        count = self.variables
        if not isinstance(count, int) or not 1 <= count <= MAX_VARIABLES:
            raise InputError(f"variables must be an int, 1 to {MAX_VARIABLES}, not {count!r}")
        require_count(sum(map(len, self.clauses + self.hard)), 0, MAX_LITERALS, "literals")
        for literal in set(itertools.chain(*self.clauses, *self.hard)):
            if not 1 <= abs(literal) <= count:
                raise InputError(f"the literal {literal} names none of the variables 1 to {count}")
        if len(self.weights) != len(self.clauses):
            raise InputError(f"{len(self.clauses)} clauses have {len(self.weights)} weights")
        if min(self.weights, default=0) < 0 or sum(self.weights) > MAX_WEIGHT:
            raise InputError(f"weights must be at least 0, and add up to at most {MAX_WEIGHT:.0e}")
        if () in self.hard:
            raise InputError(f"hard clause {self.hard.index(()) + 1} is empty, and can never hold")
