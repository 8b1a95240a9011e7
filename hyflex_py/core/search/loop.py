"""The contract of a loop, which drives a search."""

from abc import ABC, abstractmethod
from typing import ClassVar

from hyflex_py.core.contracts.domain import Kind
from hyflex_py.core.search.effort import CALL_EFFORT
from hyflex_py.core.search.search import Search


class Loop(ABC):
    """Combines heuristics, selector and acceptor. In an attrs subclass fields are parameters.

    Attributes:
        default_selector: Used when the user names none. None if the loop selects by itself.
        default_acceptor: Used when the user names none. None if the loop accepts by itself.
        selects_among: The kinds of heuristic that its selector is offered. A run says so if
            there are others.
        cooperates_by: How it uses `--jobs`, the best way first: "parts" if its time goes to
            heuristics that can use several cores, and "islands" if it calls `Search.trade`.
        call_effort: What it and the kernel take for a call of a heuristic, in units of about
            10 ns. Every call is charged this.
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
        """Search. It need not return: `search` ends it when the budget is spent.

        If the first solution is infeasible, it is called again from the first feasible one, after
        the selector's and the acceptor's `start`. So none of them takes a penalty for a scale.
        """
