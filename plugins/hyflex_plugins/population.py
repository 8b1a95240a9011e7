"""The population that the loops `auto`, `memetic` and its variants evolve."""

from operator import attrgetter

from hyflex_plugins.islands import Island
from hyflex_py import Search, Slot, same_cost

_cost = attrgetter("cost")


class SteadyStatePopulation:
    """A population of fixed size, whose replacement rule preserves diversity until the end.

    An offspring competes with the best member within a radius of it, or with the worst member if
    none is that near, and replaces that member if it costs less. The radius shrinks linearly to 0,
    so the population converges only at the end.

    Source: the shrinking radius follows Segura, Coello Coello, Segredo and Aguirre (2016).

    Args:
        search: The loop's search.
        members: The initial population.
        radius: The initial radius, relative to the mean distance from the best member to the rest.
        end: The fraction of the budget at which the radius reaches 0.
        ignore_rounding: Whether a cost that is lower only by a rounding error counts as equal.

    Attributes:
        members: The current population, best first.
    """

    def __init__(
        self,
        search: Search,
        members: list[Slot],
        radius: float,
        end: float = 1.0,
        ignore_rounding: bool = False,
    ) -> None:
        self._search, self._end, self._ignore_rounding = search, end, ignore_rounding
        self.members = sorted(members, key=_cost)
        best, *others = self.members
        distances = [search.distance(best, member) for member in others]
        initial_radius = radius * sum(distances) / max(len(distances), 1)
        self._shrink_rate = initial_radius / max(end - search.state.progress, 1e-9)

    def select_parents(self) -> tuple[Slot, Slot]:
        """Return the winner of a binary tournament, and another member drawn uniformly."""
        rng, size = self._search.state.rng, len(self.members)
        winner = min(rng.randrange(size), rng.randrange(size))
        mate = (winner + rng.randint(1, max(size - 1, 1))) % size
        return self.members[winner], self.members[mate]

    def insert(self, offspring: Slot) -> bool:
        """Copy the offspring over the member that it beats, if any, and return whether it did."""
        search, worst = self._search, self.members[-1]
        if offspring.cost >= worst.cost:
            return False
        radius = self._shrink_rate * (self._end - search.state.progress)
        near = (member for member in self.members if search.distance(offspring, member) <= radius)
        rival = next(near, worst)
        tied = self._ignore_rounding and same_cost(offspring.cost, rival.cost)
        if tied or offspring.cost >= rival.cost:
            return False
        search.copy(offspring, rival)
        self.members.sort(key=_cost)
        return True

    def migrate(self, island: Island) -> None:
        """If a migration is due, send the best members and insert the immigrants as offspring."""
        for immigrant in island.trade(self.members):
            self.insert(immigrant)
