"""The base class of loops, which drive a search."""

from abc import ABC, abstractmethod
from typing import ClassVar

from hyflex_py.core.contracts.domain import Kind
from hyflex_py.core.search.effort import CALL_EFFORT
from hyflex_py.core.search.search import Search


class Loop(ABC):
    """The control flow of a search. The fields of an attrs subclass are its parameters.

    Attributes:
        name: The name that `--loop` takes.
        aliases: Other names that it also takes.
        default_selector: The selector if the user names none, or None if the loop takes none.
        default_acceptor: The acceptor if the user names none, or None if the loop takes none.
        selects_among: The kinds of heuristic that the loop offers to its selector. A run tells
            the user if the pool has other kinds.
        cooperates_by: The ways in which it can use `--jobs`, the best first. List "parts" if its
            time goes to heuristics that can use several cores, and "islands" if it calls
            `Search.trade`.
        call_effort: The time that the loop and the kernel take for one call of a heuristic, in
            units of about 10 ns. Every call is charged this effort.
    """

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    default_selector: ClassVar[str | None] = "ts"
    default_acceptor: ClassVar[str | None] = "sa"
    selects_among: ClassVar[tuple[Kind, ...]] = tuple(Kind)
    cooperates_by: ClassVar[tuple[str, ...]] = ()
    call_effort: ClassVar[int] = CALL_EFFORT

    @abstractmethod
    def run(self, search: Search) -> None:
        """Drive the search. It need not return, as `search` ends it when the budget is spent.

        If the first solution is infeasible, the kernel restarts the selector, the acceptor and
        this method at the first feasible one, so that a penalised cost does not set their
        temperatures and rewards.
        """
