from collections import deque
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Rounds, normalised
from hyflex_py import Heuristic, State, Step, parameter


@define
class ParticleSwarm(Rounds):
    """Particle swarm selection: one particle, with a coordinate for each heuristic.

    The normalised coordinates are the probabilities of joining a round, at least `floor`. The
    fitness of a round is the sum of its improvement rates. After a round, the coordinate x of each
    candidate moves by the velocity v, where r₁ and r₂ are uniform in [0, 1]:

        v ← inertia · v + cognitive · r₁ (personal best − x) + social · r₂ (global best − x)

    The weights `inertia`, `cognitive` and `social` are parameters. |v| is limited to `max_speed`,
    and x to [0, 1]. The personal best comes from the fittest of the last `memory` improving rounds,
    and the global best from the fittest round of all.

    A single particle would be its own best, and would never move. So the position that is stored
    for a round is 1 for each heuristic that improved, 0 for each that failed, and the particle's
    own coordinate for the others.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, PS. The defaults, the two bests
    and the stored position are our reconstruction.
    """

    name = "ps"

    inertia: float = parameter(0.73, "Share of the velocity kept", at_least=0, at_most=1)
    cognitive: float = parameter(1.5, "Attraction of the personal best", at_least=0)
    social: float = parameter(1.5, "Attraction of the global best", at_least=0)
    max_speed: float = parameter(0.2, "Largest change of a coordinate per round", above=0)
    memory: int = parameter(10, "Improving rounds behind the personal best", at_least=1)

    def start(self, state: State) -> None:
        super().start(state)
        self._position = [0.5] * len(state.heuristics)
        self._velocity = [0.0] * len(state.heuristics)
        self._recent: deque[tuple[float, list[float]]] = deque(maxlen=self.memory)
        self._personal_best = self._global_best = (0.0, self._position.copy())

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
        personal, best, limit = self._personal_best[1], self._global_best[1], self.max_speed
        for heuristic in offered:
            index = heuristic.index
            coordinate = position[index]
            speed = (
                self.inertia * velocity[index]
                + self.cognitive * random() * (personal[index] - coordinate)
                + self.social * random() * (best[index] - coordinate)
            )
            velocity[index] = speed = (
                limit if speed > limit else -limit if speed < -limit else speed
            )
            coordinate += speed
            position[index] = 1.0 if coordinate > 1.0 else 0.0 if coordinate < 0.0 else coordinate

    def _remember(self, fitness: float, steps: Sequence[Step]) -> None:
        position = self._position.copy()
        for step in steps:
            position[step.heuristic.index] = float(step.improved)
        self._recent.append((fitness, position))
        self._personal_best = max(self._recent)
        if fitness >= self._global_best[0]:
            self._global_best = (fitness, position)
