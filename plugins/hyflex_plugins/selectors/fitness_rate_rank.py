import math
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Rounds, Window, normalised
from hyflex_py import Heuristic, State, Step, parameter


@define
class FitnessRateRank(Rounds):
    """FRRMAB: a multi-armed bandit that ranks heuristics by their recent improvement rates.

    A heuristic's reward is the sum of its improvement rates in the last `window` steps. The rewards
    are ranked, multiplied by `decay`^rank, and scaled to a sum of 1, which gives the fitness-rate
    rank FRR. A heuristic that took n of the N steps in the window has the score
    FRR + `exploration` · √(2 ln N / n). The normalised scores are the probabilities of joining the
    next round, at least `floor`. A heuristic with n = 0 always joins, and goes first.

    Source: Li, Fialho, Kwong and Zhang (2014), as used by Zhao, Leng, Zhang, Zhang and Wang (2020)
    in section 4.3.1. The defaults are our reconstruction.
    """

    name = "frr-mab"

    window: int = parameter(50, "Steps in the sliding window", at_least=1)
    decay: float = parameter(0.5, "Factor on the reward for each rank", above=0, at_most=1)
    exploration: float = parameter(0.5, "Weight of the exploration bonus", at_least=0)

    def start(self, state: State) -> None:
        super().start(state)
        self._recent = Window(self.window, state.heuristics)

    def learn(self, offered: Sequence[Heuristic], steps: Sequence[Step], state: State) -> None:
        for step in steps:
            self._recent.add(step.heuristic, step.improvement_rate)

    def probabilities(self, candidates: Sequence[Heuristic]) -> Sequence[float]:
        uses, credit = self._recent.uses, self._credit()
        bonus = self.exploration * math.sqrt(2.0 * math.log(len(self._recent) or 1))
        scores, absent = [], []
        for position, heuristic in enumerate(candidates):
            index = heuristic.index
            if uses[index]:
                scores.append(credit.get(index, 0.0) + bonus / math.sqrt(uses[index]))
            else:
                absent.append(position)
        probabilities = normalised(scores) if scores else []
        for position in absent:
            probabilities.insert(position, math.inf)
        return probabilities

    def _credit(self) -> dict[int, float]:
        """Return the FRR of each heuristic that has a reward, by `Heuristic.index`."""
        ranked = [(reward, index) for index, reward in enumerate(self._recent.rewards) if reward]
        ranked.sort(reverse=True)
        credit, factor, total = {}, 1.0, 0.0
        for reward, index in ranked:
            credit[index] = reward * factor
            total += reward * factor
            factor *= self.decay
        return {index: decayed / total for index, decayed in credit.items()}
