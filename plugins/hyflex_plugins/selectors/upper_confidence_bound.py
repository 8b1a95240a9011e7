import math
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Credit, Window, highest
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define
class UpperConfidenceBound(Selector):
    """Sliding-window UCB: select the highest mean reward plus an exploration bonus.

    A heuristic that took n of the N steps in the last `window` has the score
    mean reward + `exploration` · √(2 ln N / n). A heuristic with n = 0 goes first.

    Source: UCB1 of Auer, Cesa-Bianchi and Fischer (2002), with the window of Garivier and Moulines
    (2011). The reward (`mechanics.Credit`) and the defaults are our choices. We divide the means by
    the highest one, because the bonus would otherwise swamp them when few steps improve.
    """

    name = "ucb"

    window: int = parameter(500, "Steps in the sliding window", at_least=1)
    exploration: float = parameter(1.0, "Weight of the exploration bonus", at_least=0)

    def start(self, state: State) -> None:
        self._recent = Window(self.window, state.heuristics)
        self._credit = Credit()

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        all_uses, rewards = self._recent.uses, self._recent.rewards
        uses = [all_uses[heuristic.index] for heuristic in candidates]
        if 0 in uses:
            return highest(candidates, [not count for count in uses], state.rng)
        means = [rewards[heuristic.index] / all_uses[heuristic.index] for heuristic in candidates]
        # Scaling the bonus gives the same ranking as dividing the means, and is faster.
        bonus = (max(means) or 1.0) * self.exploration * math.sqrt(2 * math.log(len(self._recent)))
        scores = [mean + bonus / math.sqrt(uses[index]) for index, mean in enumerate(means)]
        return highest(candidates, scores, state.rng)

    def update(self, step: Step) -> None:
        self._recent.add(step.heuristic, self._credit.reward(step))
