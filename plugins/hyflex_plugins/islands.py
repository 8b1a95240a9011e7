"""What a loop needs to run as one of several islands, on any domain."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

from hyflex_py import Search, Slot

_cost = attrgetter("cost")


class Island:
    """Trades a search's best solutions with the other islands, at even steps of the budget.

    Without `--jobs` it does nothing. A loop that uses it lists "islands" in `cooperates_by`.

    Args:
        search: The loop's search.
        occasions: How often to trade in a run.
        most: The most solutions to send at a time.
    """

    def __init__(self, search: Search, occasions: int = 40, most: int = 4) -> None:
        self._search, self._occasions, self._most = search, occasions, most
        self._last = 0 if search.islands > 1 else occasions
        self._traded: set[float] = set()

    def trade(self, slots: Sequence[Slot]) -> list[Slot]:
        """If it is time, send the best that were not yet traded. Returns arrivals, best first."""
        occasion = int(self._search.state.progress * self._occasions)
        if occasion <= self._last:
            return []
        self._last = occasion
        fresh = sorted((it for it in slots if it.cost not in self._traded), key=_cost)[: self._most]
        arrivals = sorted(self._search.trade(occasion, fresh), key=_cost)
        self._traded.update(it.cost for it in (*fresh, *arrivals))
        return arrivals

    def better_than(self, slot: Slot) -> Slot | None:
        """For a loop with one solution: trade it, and give the best arrival if that beats it."""
        return next((it for it in self.trade([slot]) if it.cost < slot.cost), None)
