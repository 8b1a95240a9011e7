"""The island model: migration of solutions between the parallel searches of one run."""

from collections.abc import Sequence
from operator import attrgetter

from hyflex_py import Search, Slot

_cost = attrgetter("cost")


class Island:
    """Exchanges a search's best solutions with the other islands, late in the run.

    Without `--jobs` there is only one island, and nothing migrates. A loop that uses this class
    must list "islands" in its `cooperates_by`.

    Args:
        search: The loop's search.
        start: The fraction of the budget that passes before the first migration. Islands that
            migrate early all converge on the first good solution, and then do worse than
            independent searches.
        occasions: The number of migrations, which are evenly spaced from `start` onwards.
        most: The largest number of solutions to send in one migration.
    """

    def __init__(
        self, search: Search, start: float = 0.75, occasions: int = 5, most: int = 4
    ) -> None:
        self._search, self._start, self._most = search, start, most
        self._interval = (1.0 - start) / occasions
        self._last_migration = -1
        self._migrated_costs: set[float] = set()

    def trade(self, slots: Sequence[Slot]) -> list[Slot]:
        """If a migration is due, send the best of these solutions that have not migrated before.

        Return the immigrants from the other islands, best first.
        """
        migration = int((self._search.state.progress - self._start) // self._interval)
        if migration <= self._last_migration or self._search.islands == 1:
            return []
        self._last_migration = migration
        unsent = (slot for slot in slots if slot.cost not in self._migrated_costs)
        emigrants = sorted(unsent, key=_cost)[: self._most]
        immigrants = sorted(self._search.trade(migration, emigrants), key=_cost)
        self._migrated_costs.update(slot.cost for slot in (*emigrants, *immigrants))
        return immigrants

    def better_than(self, slot: Slot) -> Slot | None:
        """Offer a single solution for migration, and return the best immigrant if it is better."""
        immigrants = self.trade([slot])
        return immigrants[0] if immigrants and immigrants[0].cost < slot.cost else None
