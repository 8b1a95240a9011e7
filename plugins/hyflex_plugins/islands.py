"""What a loop needs to run as one of several islands, on any domain."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

from hyflex_py import Search, Slot

_cost = attrgetter("cost")


class Island:
    """Trades a search's best solutions with the other islands, at even steps late in the run.

    Without `--jobs` it does nothing. A loop that uses it lists "islands" in `cooperates_by`.

    Args:
        search: The loop's search.
        start: The share of the budget before the first trade. Islands that trade early all settle
            on the first good solution, and do worse than independent searches.
        occasions: How often to trade from then on.
        most: The most solutions to send at a time.
    """

    def __init__(
        self, search: Search, start: float = 0.75, occasions: int = 5, most: int = 4
    ) -> None:
        self._search, self._start, self._most = search, start, most
        self._interval = (1.0 - start) / occasions
        self._last = -1
        self._traded: set[float] = set()

    def trade(self, slots: Sequence[Slot]) -> list[Slot]:
        """If it is time, send the best that were not yet traded. Returns arrivals, best first."""
        occasion = int((self._search.state.progress - self._start) // self._interval)
        if occasion <= self._last or self._search.islands == 1:
            return []
        self._last = occasion
        fresh = sorted((it for it in slots if it.cost not in self._traded), key=_cost)[: self._most]
        arrivals = sorted(self._search.trade(occasion, fresh), key=_cost)
        self._traded.update(it.cost for it in (*fresh, *arrivals))
        return arrivals

    def better_than(self, slot: Slot) -> Slot | None:
        """For a loop with one solution: trade it, and give the best arrival if that beats it."""
        return next((it for it in self.trade([slot]) if it.cost < slot.cost), None)
