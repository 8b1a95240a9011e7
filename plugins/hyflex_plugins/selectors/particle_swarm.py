from collections import deque
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Rounds, normalised
from hyflex_py import Heuristic, State, Step, parameter


@define
class ParticleSwarm(Rounds):
    """One particle with a coordinate a heuristic, drawn towards the rounds that paid most.

    Normalised coordinates are the probabilities of a round, whose fitness is the sum of its
    improvement rates. After a round, with r₁ and r₂ uniform in [0, 1], each of its candidates
    moves by v ← inertia · v + cognitive · r₁ (personal − x) + social · r₂ (global − x),
    x ← x + v, with |v| at most `max_speed` and x in [0, 1]. The personal best is the fittest of
    the last `memory` rounds that improved, and the global best the fittest ever.

    A lone particle that is its own best would never move. So a round is remembered at the place
    that it showed to be good: 1 for a heuristic that improved, 0 for one that failed, and the
    particle's coordinate for the rest.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, PS. The defaults, the two
    bests and the remembered place are reconstructed.
    """

    name = "ps"

    inertia: float = parameter(0.73, "Share of the velocity kept", at_least=0, at_most=1)
    cognitive: float = parameter(1.5, "Pull of the best recent round", at_least=0)
    social: float = parameter(1.5, "Pull of the best round ever", at_least=0)
    max_speed: float = parameter(0.2, "The furthest that a coordinate moves a round", above=0)
    memory: int = parameter(10, "Improving rounds that count as recent", at_least=1)

    def start(self, state: State) -> None:
        super().start(state)
        self._position = [0.5] * len(state.heuristics)
        self._velocity = [0.0] * len(state.heuristics)
        self._recent: deque[tuple[float, list[float]]] = deque(maxlen=self.memory)
        self._personal = self._global = (0.0, self._position.copy())

    def probabilities(self, candidates: Sequence[Heuristic]) -> Sequence[float]:
        position = self._position
        return normalised([position[heuristic.index] for heuristic in candidates])

    def learn(self, offered: Sequence[Heuristic], steps: Sequence[Step], state: State) -> None:
        fitness = 0.0
        for step in steps:
            fitness += step.improvement_rate
        if fitness:
            self._remember(fitness, steps)
        position, velocity, random = self._position, self._velocity, state.rng.random
        personal, best, limit = self._personal[1], self._global[1], self.max_speed
        for heuristic in offered:
            index = heuristic.index
            here = position[index]
            speed = (
                self.inertia * velocity[index]
                + self.cognitive * random() * (personal[index] - here)
                + self.social * random() * (best[index] - here)
            )
            velocity[index] = speed = (
                limit if speed > limit else -limit if speed < -limit else speed
            )
            here += speed
            position[index] = 1.0 if here > 1.0 else 0.0 if here < 0.0 else here

    def _remember(self, fitness: float, steps: Sequence[Step]) -> None:
        place = self._position.copy()
        for step in steps:
            place[step.heuristic.index] = float(step.improved)
        self._recent.append((fitness, place))
        self._personal = max(self._recent)
        if fitness >= self._global[0]:
            self._global = (fitness, place)
