from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Peak, Rounds, normalised
from hyflex_py import Heuristic, State, Step, parameter

INITIAL_PHEROMONE = 0.5
# Trails that get no deposits all evaporate to this value, and so become equal again.
MIN_PHEROMONE = 1e-9


def evaporated(trails: Sequence[float], evaporation: float) -> list[float]:
    kept = 1.0 - evaporation
    return [left if (left := trail * kept) > MIN_PHEROMONE else MIN_PHEROMONE for trail in trails]


@define
class AntSystem(Rounds):
    """Ant system: each heuristic gains pheromone for its improvement per unit of effort.

    After each round, a heuristic's pheromone becomes τ ← (1 − `evaporation`) τ + deposit. The
    deposit is the improvement rate per unit of effort, divided by the largest such value so far.
    The normalised pheromones are the probabilities of joining the next round, at least `floor`.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, AS. Counted effort replaces
    their running time. The defaults and the scaling of deposits are our reconstruction.
    """

    name = "as"

    evaporation: float = parameter(0.1, "Share of pheromone lost per round", above=0, at_most=1)

    def start(self, state: State) -> None:
        super().start(state)
        self._trails = [INITIAL_PHEROMONE] * len(state.heuristics)
        self._peak = Peak()

    def probabilities(self, candidates: Sequence[Heuristic]) -> Sequence[float]:
        trails = self._trails
        return normalised([trails[heuristic.index] for heuristic in candidates])

    def learn(self, offered: Sequence[Heuristic], steps: Sequence[Step], state: State) -> None:
        trails = self._trails
        trails[:] = evaporated(trails, self.evaporation)
        for step in steps:
            if step.after < step.before:
                deposit = step.improvement_rate / step.effort
                trails[step.heuristic.index] += self._peak.scale(deposit)
