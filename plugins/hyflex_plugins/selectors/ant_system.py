from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Peak, Rounds, normalised
from hyflex_py import Heuristic, State, Step, parameter

FIRST_PHEROMONE = 0.5
# Trails that nothing renews all sink to this, and so become equal again.
LEAST_PHEROMONE = 1e-9


def evaporated(trails: Sequence[float], evaporation: float) -> list[float]:
    kept = 1.0 - evaporation
    return [
        left if (left := trail * kept) > LEAST_PHEROMONE else LEAST_PHEROMONE for trail in trails
    ]


@define
class AntSystem(Rounds):
    """Pheromone on each heuristic, laid for improvement per unit of effort.

    After a round, τ ← (1 − evaporation) τ + improvement rate / effort, each deposit divided by
    the largest so far. Normalised τ gives the probabilities of the next round.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, AS. Counted effort stands
    for their running time. The default and the scaling of deposits are reconstructed.
    """

    name = "as"

    evaporation: float = parameter(0.1, "Share of pheromone lost a round", above=0, at_most=1)

    def start(self, state: State) -> None:
        super().start(state)
        self._trails = [FIRST_PHEROMONE] * len(state.heuristics)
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
