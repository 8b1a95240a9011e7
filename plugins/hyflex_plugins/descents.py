"""Descents: rules for applying a domain's local searches until a solution is a local optimum.

All the rules share the interface `DescentRule`. One more, which adapts during the run, is
`learning.Descent`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise

from hyflex_plugins.mechanics import Counts, descend_fully
from hyflex_py import Heuristic, Kind, Search, Slot


class DescentRule(ABC):
    """Decides which local search to apply next, and when to stop."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._local_searches = search.of_kind(Kind.LOCAL_SEARCH)

    @abstractmethod
    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        """Improve the solution in `slot`, and return whether the result is worth judging.

        It is not if the descent has merely led back to `incumbent`, or if it was abandoned.
        """

    def _differs(self, slot: Slot, incumbent: Slot | None) -> bool:
        return incumbent is None or not self._search.same(slot, incumbent)


class SinglePassDescent(DescentRule):
    """Applies each local search once, in the domain's order."""

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        for local_search in self._local_searches:
            self._search.apply(local_search, slot)
        return self._differs(slot, incumbent)


class RandomOrderDescent(DescentRule):
    """Variable neighbourhood descent in random order, until every local search has failed."""

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        descend_fully(self._search, slot, self._local_searches)
        return self._differs(slot, incumbent)


class SelectorDescent(DescentRule):
    """Lets the run's selector choose local searches until all have failed on the same solution.

    The selector may choose one that has already failed. After `patience` such choices, it is
    offered only the others.
    """

    def __init__(self, search: Search, patience: int) -> None:
        super().__init__(search)
        self._patience = patience

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        search, local_searches = self._search, self._local_searches
        failed: set[Heuristic] = set()
        repeats = 0
        while len(failed) < len(local_searches):
            offered = local_searches
            if repeats >= self._patience:
                offered = tuple(heuristic for heuristic in offered if heuristic not in failed)
            chosen = search.select(offered)
            step = search.apply(chosen, slot)
            search.learn(step)
            if step.after < step.before:
                failed.clear()
                repeats = 0
            elif chosen in failed:
                repeats += 1
            else:
                failed.add(chosen)
        return self._differs(slot, incumbent)


class MarkovDescent(DescentRule):
    """Draws each local search from a learned Markov chain, and stops at the first that fails.

    Attributes:
        improving: The local searches that improved in the last descent, each with its depth.
    """

    def __init__(self, search: Search, draw_depth: Callable[[Heuristic], float]) -> None:
        super().__init__(search)
        self._draw_depth = draw_depth
        self._first = Counts(self._local_searches)
        self._after = {previous: Counts(self._local_searches) for previous in self._local_searches}
        self.improving: list[tuple[Heuristic, float]] = []

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        search, counts, self.improving = self._search, self._first, []
        while self._local_searches:
            local_search = counts.draw(search.state.rng)
            depth = self._draw_depth(local_search)
            if not search.apply(local_search, slot, depth).improved:
                break
            self.improving.append((local_search, depth))
            counts = self._after[local_search]
        return self._differs(slot, incumbent)

    def reinforce(self) -> None:
        """Make the last descent's improving local searches, and their order, more likely."""
        for local_search, _ in self.improving:
            self._first.reinforce(local_search)
        for (previous, _), (following, _) in pairwise(self.improving):
            self._after[previous].reinforce(following)
