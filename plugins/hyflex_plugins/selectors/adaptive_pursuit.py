from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Credit, highest, spin
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define
class AdaptivePursuit(Selector):
    """Adaptive pursuit: move the selection probabilities towards the best heuristic.

    Each heuristic has a quality q, which its steps update by q ← q + `adaptation` · (reward − q).
    Before each draw among K candidates, every probability moves the fraction `pursuit` of the way
    to its target. The target is `exploration` / K, plus 1 − `exploration` for the candidate of the
    highest quality.

    Source: Thierens (2005). The reward (`mechanics.Credit`), the defaults and the initial quality
    of 0 are our choices.
    """

    name = "adaptive-pursuit"

    adaptation: float = parameter(0.1, "Weight of a new reward in the quality", above=0, at_most=1)
    pursuit: float = parameter(0.3, "Learning rate of the probabilities", above=0, at_most=1)
    exploration: float = parameter(0.5, "Probability shared out equally", at_least=0, at_most=1)

    def start(self, state: State) -> None:
        size = len(state.heuristics)
        self._quality = [0.0] * size
        self._probability = [1.0 / size] * size
        self._credit = Credit()

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        quality, probability, pursuit = self._quality, self._probability, self.pursuit
        indices = [heuristic.index for heuristic in candidates]
        best = highest(candidates, [quality[index] for index in indices], state.rng)
        minimum = self.exploration / len(candidates)
        for index in indices:
            probability[index] += pursuit * (minimum - probability[index])
        probability[best.index] += pursuit * (1.0 - self.exploration)
        return spin(candidates, [probability[index] for index in indices], state.rng)

    def update(self, step: Step) -> None:
        index = step.heuristic.index
        self._quality[index] += self.adaptation * (self._credit.reward(step) - self._quality[index])
