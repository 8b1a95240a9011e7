import math
from collections.abc import Hashable, Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Appraiser, Reward
from hyflex_py import Heuristic, Kind, Option, Selector, State, Step, parameter

# The prior of crossovers, and of options that omit the descent. All others have a prior of 1.
LOW_PRIOR = 0.5


@define(on_setattr=NO_OP)
class Payoff(Selector):
    """A bandit that divides the budget among the candidates by their reward per unit of budget.

    `learning.Appraiser` gives each step its reward, and `learning.BudgetBandit` turns the rewards
    into shares of the budget. A candidate's share is proportional to its estimated rate of reward
    raised to the power `greed`. The options of one heuristic pool their evidence, and so do the
    heuristics of one kind.

    A long descent explores more than a short one. The reward for its improvement is therefore
    multiplied by (its duration / the mean duration of such steps)^`reach`.

    Source: designed for this project, as the default selector of the loop `auto`.
    """

    name = "payoff"

    greed: float = parameter(3.0, "Exponent on the rate of reward", at_least=0, at_most=8)
    reach: float = parameter(0.5, "Exponent on a descent's duration", at_least=0, at_most=1)

    def start(self, state: State) -> None:
        paths = [_path(heuristic) for heuristic in state.heuristics]
        any_descends = any(map(_descends, state.heuristics))
        priors = {
            path[:1]: LOW_PRIOR
            for heuristic, path in zip(state.heuristics, paths, strict=True)
            if heuristic.kind is Kind.CROSSOVER or (any_descends and not _descends(heuristic))
        }
        self._bandit = BudgetBandit(paths, priors, self.greed)
        self._appraiser = Appraiser()
        self._candidates: Sequence[Heuristic] = ()
        self._arms: list[int] = []
        self._progress = self._mean_duration = 0.0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        if candidates is not self._candidates:
            self._candidates = tuple(candidates)
            self._arms = [heuristic.index for heuristic in candidates]
        self._progress = state.progress
        return candidates[self._bandit.draw(self._arms, state.rng)]

    def update(self, step: Step) -> None:
        reward, duration = self._appraiser.appraise(step, self._progress), step.spent or step.effort
        if _descends(step.heuristic):
            mean = self._mean_duration or duration
            self._mean_duration = mean + 0.01 * (duration - mean)
            if reward.gain:
                reward = Reward(reward.record, reward.gain * math.pow(duration / mean, self.reach))
        self._bandit.update(step.heuristic.index, reward, duration, self._progress)

    def perturbed(self) -> None:
        self._appraiser.forget_records()


def _descends(heuristic: Heuristic) -> bool:
    return isinstance(heuristic, Option) and heuristic.descends


def _path(heuristic: Heuristic) -> tuple[Hashable, ...]:
    """Return a candidate's place in the bandit's hierarchy: its kind, its heuristic, and itself."""
    kind = Kind.MUTATION if heuristic.kind is Kind.RUIN_RECREATE else heuristic.kind
    base = heuristic.base if isinstance(heuristic, Option) else heuristic
    return (kind, _descends(heuristic)), base, heuristic
