import math
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Rounds
from hyflex_py import Heuristic, State, Step, parameter


@define
class QuantumInspired(Rounds):
    """Quantum-inspired selection: rotate each heuristic's qubit towards the best round.

    Each heuristic has a qubit (α, β), which starts at (1/√2, 1/√2), and joins a round with
    probability β². Its bit in a round is 1 if the round applied it and 0 if not; it has no bit if
    it was not a candidate. If its bit differs from its bit in the round that found the best
    solution, its qubit rotates towards the latter by k · `rotation` · π · (1 − progress), where k
    is uniform in [0, 1]. β² stays between `floor` and 1 − `floor`.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, QS. The angle and the bounds
    are our reconstruction.
    """

    name = "qs"

    rotation: float = parameter(0.05, "Largest rotation, in units of π", at_least=0, at_most=0.5)

    def start(self, state: State) -> None:
        super().start(state)
        self._angles = [math.pi / 4] * len(state.heuristics)
        self._beta_squared = [0.5] * len(state.heuristics)
        self._best_bits: dict[Heuristic, bool] = {}
        self._min_angle = math.asin(math.sqrt(self.floor))

    def probabilities(self, candidates: Sequence[Heuristic]) -> Sequence[float]:
        beta_squared = self._beta_squared
        return [beta_squared[heuristic.index] for heuristic in candidates]

    def learn(self, offered: Sequence[Heuristic], steps: Sequence[Step], state: State) -> None:
        applied, found_best = set(), False
        for step in steps:
            applied.add(step.heuristic)
            found_best |= step.new_best
        if found_best:
            self._best_bits.update((heuristic, heuristic in applied) for heuristic in offered)
            return
        for heuristic in offered:
            bit = heuristic in applied
            if self._best_bits.get(heuristic, bit) != bit:
                turn = state.rng.random() * self.rotation * math.pi * (1.0 - state.progress)
                self._rotate(heuristic.index, -turn if bit else turn)

    def _rotate(self, index: int, turn: float) -> None:
        margin = self._min_angle
        angle = min(max(self._angles[index] + turn, margin), math.pi / 2 - margin)
        self._angles[index] = angle
        self._beta_squared[index] = math.sin(angle) ** 2
