"""The options that a selector chooses among."""

from hyflex_py import Heuristic, Kind, Option, Search

INTENSITIES = (0.0, 0.02, 0.1, 0.25, 0.5, 1.0)
DEPTHS = (0.1, 0.4, 1.0)
CROSSINGS = (0.25, 0.5, 1.0)
OPEN_AT_FIRST = 2
# The next setting opens if a call at this one takes less than this share of the budget.
QUICK, QUICK_IF_IT_PAYS = 0.005, 0.03


class Menu:
    """Each heuristic at each of its settings, with and without a descent, which a crossover needs.

    A higher setting opens only once the one below has proved quick, as a single call at full
    intensity can take a whole budget.

    Attributes:
        options: All that may ever open.
        open: Those that the selector is offered now.
        crossings: The crossovers among them that are followed by a descent.
        mutations: Likewise the mutations, or failing those the ruin-recreate heuristics.
    """

    def __init__(self, search: Search) -> None:
        both = (False, True) if search.of_kind(Kind.LOCAL_SEARCH) else (True,)
        choices = [
            (heuristic, setting, descends)
            for heuristic in search.state.heuristics
            for descends in ((False,) if heuristic.kind is Kind.LOCAL_SEARCH else both)
            if descends or heuristic.kind is not Kind.CROSSOVER
            for setting in self.ladder(heuristic)
        ]
        self.options = tuple(Option.of(index, *choice) for index, choice in enumerate(choices))
        self._settings = {it: self.ladder(it)[:OPEN_AT_FIRST] for it in search.state.heuristics}
        self._reopen()

    def ladder(self, heuristic: Heuristic) -> tuple[float, ...]:
        """The intensities or depths at which it may be tried, rising."""
        if not heuristic.tunable:
            return (heuristic.intensity,)
        if heuristic.kind is Kind.CROSSOVER:
            return CROSSINGS
        return DEPTHS if heuristic.kind is Kind.LOCAL_SEARCH else INTENSITIES

    def settings(self, heuristic: Heuristic) -> tuple[float, ...]:
        """Its settings that are open."""
        return self._settings[heuristic]

    def note(self, heuristic: Heuristic, setting: float, spent: float, gained: bool) -> None:
        """Hear what share of the budget a call took, and whether it led to a gain."""
        settings = self._settings[heuristic]
        if setting != settings[-1]:
            return
        patient = gained or heuristic.kind is Kind.LOCAL_SEARCH
        wider = self.ladder(heuristic)[: len(settings) + 1]
        if len(wider) > len(settings) and spent < (QUICK_IF_IT_PAYS if patient else QUICK):
            self._settings[heuristic] = wider
            self._reopen()

    def _reopen(self) -> None:
        self.open = tuple(it for it in self.options if it.intensity in self._settings[it.base])
        self.crossings = self._descending(Kind.CROSSOVER)
        self.mutations = self._descending(Kind.MUTATION) or self._descending(Kind.RUIN_RECREATE)

    def _descending(self, kind: Kind) -> tuple[Option, ...]:
        return tuple(it for it in self.open if it.kind is kind and it.descends)
