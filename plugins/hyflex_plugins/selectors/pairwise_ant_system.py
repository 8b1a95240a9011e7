from collections.abc import Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.mechanics import Peak, spin
from hyflex_plugins.selectors.ant_system import FIRST_PHEROMONE, evaporated
from hyflex_py import Heuristic, Selector, State, Step, parameter

# The last row of trails, from which the first heuristic after a perturbation is drawn.
NEST = -1


@define(on_setattr=NO_OP)
class PairwiseAntSystem(Selector):
    """Pheromone on ordered pairs: which heuristic pays after which.

    The next heuristic is drawn in proportion to the normalised row of the one just applied.
    An improvement by z lays improvement rate / (effort of x + effort of z) on x → z, where x is
    the last heuristic that improved: in x, y, z with y failing, y gets nothing. Each deposit is
    divided by the largest so far. Trails evaporate after each round of as many steps as the
    pool has heuristics. A perturbation sends the ant back to a starting row.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, AS2. Counted effort stands
    for their running time. The defaults, the scaling of deposits, the round's length and the
    starting row are reconstructed.
    """

    name = "as2"

    floor: float = parameter(
        0.05, "The least weight in a draw, where the mean is 0.5", at_least=0, at_most=0.5
    )
    evaporation: float = parameter(0.1, "Share of pheromone lost a round", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._size = size = len(state.heuristics)
        self._trails = [[FIRST_PHEROMONE] * size for _ in range(size + 1)]
        self._peak = Peak()
        self._steps = 0
        self._current = self._improver = NEST
        self._improver_effort = 0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        row = self._trails[self._current]
        trails = [row[heuristic.index] for heuristic in candidates]
        least = self.floor * 2.0 * sum(trails) / len(trails)
        return spin(candidates, [trail if trail > least else least for trail in trails], state.rng)

    def update(self, step: Step) -> None:
        self._current = index = step.heuristic.index
        if step.after < step.before:
            deposit = step.improvement_rate / (self._improver_effort + step.effort)
            self._trails[self._improver][index] += self._peak.scale(deposit)
            self._improver, self._improver_effort = index, step.effort
        self._steps += 1
        if self._steps % self._size == 0:
            self._trails = [evaporated(row, self.evaporation) for row in self._trails]

    def perturbed(self) -> None:
        self._current = NEST
        self._improver = NEST
        self._improver_effort = 0
