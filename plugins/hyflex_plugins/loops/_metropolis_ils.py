"""The parts that `fair-share` shares with its descendants `ts-ils` and `ea-ils`."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Generic, TypeVar

from hyflex_plugins.acceptors.metropolis import Metropolis
from hyflex_plugins.descents import DescentRule
from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Search

T = TypeVar("T")


class MetropolisIls:
    """Iterated local search from a newly constructed solution, with the acceptor `metropolis`.

    Attributes:
        drawn: The last iteration's perturbations with their intensities, if those are drawn.
        accepted: Whether the last iteration replaced the incumbent.
        new_best: Whether it found a new best solution.
        effort: The effort that it took.
    """

    def __init__(
        self,
        search: Search,
        descent: DescentRule,
        temperature: float,
        draw_intensity: Callable[[Heuristic], float] | None = None,
    ) -> None:
        self._search, self._descent, self._draw_intensity = search, descent, draw_intensity
        self.acceptor = Metropolis(temperature)
        self.acceptor.start(search.state)
        self.incumbent = search.construct()
        self._candidate = search.copy(self.incumbent)
        self.drawn: list[tuple[Heuristic, float]] = []

    def iterate(self, perturbations: Sequence[Heuristic]) -> None:
        """Apply the perturbations in turn, or construct if there are none; descend; and judge."""
        search, state, incumbent = self._search, self._search.state, self.incumbent
        effort_before, best_before = state.effort, state.best_cost
        candidate = search.copy(incumbent, self._candidate) if perturbations else search.construct()
        self.drawn.clear()
        for heuristic in perturbations:
            intensity = None
            if self._draw_intensity:
                intensity = self._draw_intensity(heuristic)
                self.drawn.append((heuristic, intensity))
            search.apply(heuristic, candidate, intensity)
        is_new = self._descent.descend(candidate, incumbent)
        self.accepted = is_new and self.acceptor.accept(candidate.cost, incumbent.cost, state)
        search.judged(self.accepted)
        if self.accepted:
            self.incumbent, self._candidate = candidate, incumbent
        self.new_best, self.effort = state.best_cost < best_before, state.effort - effort_before


class FairShares(Generic[T]):
    """Draws options in proportion to (1 + accepted new solutions) / effort, untried ones first."""

    def __init__(self, options: Sequence[T]) -> None:
        self._options, self._untried = options, list(options)
        self._acceptances = dict.fromkeys(options, 0)
        self._efforts = dict.fromkeys(options, 0)
        self._weights = dict.fromkeys(options, 0.0)

    def draw(self, rng: Random) -> T:
        if self._untried:
            return self._untried.pop(rng.randrange(len(self._untried)))
        return spin(self._options, self._weights.values(), rng)

    def update(self, option: T, accepted: bool, effort: int) -> None:
        self._acceptances[option] += accepted
        self._efforts[option] += effort
        self._weights[option] = (1 + self._acceptances[option]) / self._efforts[option]
