import math
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Rounds, Window, normalised
from hyflex_py import Heuristic, State, Step, parameter


@define
class FitnessRateRank(Rounds):
    """A bandit that ranks heuristics by their recent improvement rates.

    A heuristic's reward is the sum of its improvement rates in the last `window` steps. Rewards
    are ranked, multiplied by decay^rank, and scaled to a sum of 1, giving FRR. Its score is
    FRR + exploration · √(2 ln(steps in the window) / its steps in the window). Normalised
    scores are the probabilities of a round, and a heuristic absent from the window goes first.

    Source: Li, Fialho, Kwong and Zhang (2014), as Zhao, Leng, Zhang, Zhang and Wang (2020) use
    it in section 4.3.1. The defaults are reconstructed.
    """

    name = "frr-mab"

    window: int = parameter(50, "Steps remembered", at_least=1)
    decay: float = parameter(0.5, "Factor on the reward for each rank", above=0, at_most=1)
    exploration: float = parameter(0.5, "Weight of the bonus for little use", at_least=0)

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
        for place, heuristic in enumerate(candidates):
            index = heuristic.index
            if uses[index]:
                scores.append(credit.get(index, 0.0) + bonus / math.sqrt(uses[index]))
            else:
                absent.append(place)
        probabilities = normalised(scores) if scores else []
        for place in absent:
            probabilities.insert(place, math.inf)
        return probabilities

    def _credit(self) -> dict[int, float]:
        """FRR by index, for the heuristics that have a reward."""
        ranked = [(reward, index) for index, reward in enumerate(self._recent.rewards) if reward]
        ranked.sort(reverse=True)
        credit, factor, total = {}, 1.0, 0.0
        for reward, index in ranked:
            credit[index] = reward * factor
            total += reward * factor
            factor *= self.decay
        for index in credit:
            credit[index] /= total
        return credit
