from collections.abc import Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.mechanics import Peak, spin
from hyflex_plugins.selectors.ant_system import INITIAL_PHEROMONE, evaporated
from hyflex_py import Heuristic, Selector, State, Step, parameter

# The last row of trails, from which the first heuristic after a perturbation is drawn.
START_ROW = -1


@define(on_setattr=NO_OP)
class PairwiseAntSystem(Selector):
    """Ant system with pheromone on ordered pairs, which learns which heuristic should come next.

    After heuristic x, the next heuristic z is drawn in proportion to the pheromone on x → z. The
    row of x is first normalised to a mean of 0.5, and weights below `floor` are raised to it. After
    a perturbation, the ant draws from a separate starting row.

    When z improves the solution, it deposits improvement rate / (effort of x + effort of z) on
    x → z, where x is the last heuristic that improved: in a sequence x, y, z in which y fails, y
    gets nothing. Each deposit is divided by the largest so far. All trails lose the fraction
    `evaporation` after each round of as many steps as there are heuristics.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, AS2. Counted effort replaces
    their running time. The defaults, the scaling of deposits, the length of a round and the
    starting row are our reconstruction.
    """

    name = "as2"

    floor: float = parameter(0.05, "Lowest normalised weight in a draw", at_least=0, at_most=0.5)
    evaporation: float = parameter(0.1, "Share of pheromone lost per round", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._size = size = len(state.heuristics)
        self._trails = [[INITIAL_PHEROMONE] * size for _ in range(size + 1)]
        self._peak = Peak()
        self._steps = 0
        self._current = self._improver = START_ROW
        self._improver_effort = 0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        row = self._trails[self._current]
        trails = [row[heuristic.index] for heuristic in candidates]
        floor = self.floor * 2.0 * sum(trails) / len(trails)
        return spin(candidates, [trail if trail > floor else floor for trail in trails], state.rng)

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
        self._current = self._improver = START_ROW
        self._improver_effort = 0
