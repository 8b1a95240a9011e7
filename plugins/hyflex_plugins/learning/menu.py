"""The set of options that the selector of `auto` chooses from."""

from collections.abc import Sequence

from hyflex_py import Heuristic, Kind, Option, Search

INTENSITIES = (0.0, 0.02, 0.1, 0.25, 0.35, 0.5, 0.7, 1.0)
DEPTHS = (0.1, 0.4, 1.0)
CROSSOVER_INTENSITIES = (0.25, 0.5, 1.0)
INITIALLY_UNLOCKED = 2
# The next level is unlocked if a call at the highest one takes less than this share of the budget.
# The second limit applies to local searches, and to calls that led to an improvement.
MAX_DURATION, MAX_USEFUL_DURATION = 0.01, 0.03


class Menu:
    """The options: each heuristic at each of its levels, with and without a descent after it.

    A level is an intensity or a depth. A higher level is unlocked only when the one below it has
    proved fast, because a single call at full intensity can use up a whole budget. A crossover is
    always followed by a descent, unless the pool has no local search.

    Args:
        search: The loop's search.
        alone: If given, only these heuristics are options, and no descent follows any of them.

    Attributes:
        options: All options, including those that are still locked.
        available: The unlocked options, which the selector is offered.
        crossovers: The available crossovers.
        mutations: The available mutations that have a descent. If there are none, the ruin-recreate
            heuristics that have one.
    """

    def __init__(self, search: Search, alone: Sequence[Heuristic] = ()) -> None:
        self._descends = not alone and bool(search.of_kind(Kind.LOCAL_SEARCH))
        if self._descends:
            choices = self._with_descents(search)
        else:
            heuristics = alone or search.state.heuristics
            choices = [(each, level, False) for each in heuristics for level in self.levels(each)]
        self.options = tuple(Option.of(index, *choice) for index, choice in enumerate(choices))
        self._unlocked = {
            heuristic: self.levels(heuristic)[:INITIALLY_UNLOCKED]
            for heuristic in search.state.heuristics
        }
        self._refresh()

    def levels(self, heuristic: Heuristic) -> tuple[float, ...]:
        """Return the intensities or depths at which a heuristic may be tried, lowest first."""
        if not heuristic.tunable:
            return (heuristic.intensity,)
        if heuristic.kind is Kind.CROSSOVER:
            return CROSSOVER_INTENSITIES
        return DEPTHS if heuristic.kind is Kind.LOCAL_SEARCH else INTENSITIES

    def unlocked_levels(self, heuristic: Heuristic) -> tuple[float, ...]:
        """Return the levels of a heuristic that are unlocked."""
        return self._unlocked[heuristic]

    def learn(self, heuristic: Heuristic, level: float, duration: float, improved: bool) -> None:
        """Unlock the next level if this call was fast. `duration` is its share of the budget."""
        unlocked = self._unlocked[heuristic]
        if level != unlocked[-1]:
            return
        useful = improved or heuristic.kind is Kind.LOCAL_SEARCH
        fast = duration < (MAX_USEFUL_DURATION if useful else MAX_DURATION)
        extended = self.levels(heuristic)[: len(unlocked) + 1]
        if fast and len(extended) > len(unlocked):
            self._unlocked[heuristic] = extended
            self._refresh()

    def _with_descents(self, search: Search) -> list[tuple[Heuristic, float, bool]]:
        fixed = {Kind.LOCAL_SEARCH: (False,), Kind.CROSSOVER: (True,)}
        return [
            (heuristic, level, descends)
            for heuristic in search.state.heuristics
            for descends in fixed.get(heuristic.kind, (False, True))
            for level in self.levels(heuristic)
        ]

    def _refresh(self) -> None:
        self.available = tuple(
            option for option in self.options if option.intensity in self._unlocked[option.base]
        )
        self.crossovers = self._descending(Kind.CROSSOVER)
        self.mutations = self._descending(Kind.MUTATION) or self._descending(Kind.RUIN_RECREATE)

    def _descending(self, kind: Kind) -> tuple[Option, ...]:
        return tuple(
            option
            for option in self.available
            if option.kind is kind and option.descends == self._descends
        )
