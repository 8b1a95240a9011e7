from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Credit, highest, spin
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define
class AdaptivePursuit(Selector):
    """Probabilities that chase the heuristic of highest quality, keeping a floor for the rest.

    A step sets its heuristic's quality q ← q + adaptation · (reward − q). Before each draw among
    K candidates, their probabilities move by the share `pursuit` towards a target:
    exploration / K, plus 1 − exploration for the candidate of highest quality.

    Source: Thierens (2005). The reward, `mechanics.Credit`, and the defaults are ours, and
    qualities start at 0.
    """

    name = "adaptive-pursuit"

    adaptation: float = parameter(0.1, "Weight of a new reward in the quality", above=0, at_most=1)
    pursuit: float = parameter(0.3, "Share of the way to the target a step", above=0, at_most=1)
    exploration: float = parameter(0.5, "Probability shared out equally", at_least=0, at_most=1)

    def start(self, state: State) -> None:
        size = len(state.heuristics)
        self._quality = [0.0] * size
        self._probability = [1.0 / size] * size
        self._credit = Credit()

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        quality, probability, pursuit = self._quality, self._probability, self.pursuit
        indices = [heuristic.index for heuristic in candidates]
        leader = highest(candidates, [quality[index] for index in indices], state.rng)
        least = self.exploration / len(candidates)
        for index in indices:
            probability[index] += pursuit * (least - probability[index])
        probability[leader.index] += pursuit * (1.0 - self.exploration)
        return spin(candidates, [probability[index] for index in indices], state.rng)

    def update(self, step: Step) -> None:
        index = step.heuristic.index
        self._quality[index] += self.adaptation * (self._credit.reward(step) - self._quality[index])
