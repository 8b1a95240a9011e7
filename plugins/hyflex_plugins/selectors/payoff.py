from collections.abc import Hashable, Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Appraiser
from hyflex_py import Heuristic, Kind, Option, Selector, State, Step, parameter


@define(on_setattr=NO_OP)
class Payoff(Selector):
    """A bandit that divides the budget among the candidates by their reward per unit of budget.

    `learning.Appraiser` rewards a step for a near miss, an improvement and a recent best, and
    `learning.BudgetBandit` turns the rewards into shares of the budget. A candidate's share is
    proportional to its estimated rate of reward raised to the power `greed`. The options of one
    heuristic pool their evidence, and so do the heuristics of one kind.

    Two corrections of that rate were trained across domains. A ruin-recreate heuristic's is
    multiplied by `ruin_bias`. And as a small, cheap move soon runs out of new results, the rate
    after n calls is divided by (1 + n / 100)^`reach`.

    Source: designed for this project, as the default selector of the loop `auto`.
    """

    name = "payoff"

    greed: float = parameter(2.8, "Exponent on the rate of reward", at_least=0, at_most=8)
    reach: float = parameter(0.3, "Exponent that favours long steps", at_least=0, at_most=1)
    ruin_bias: float = parameter(
        1.5, "Factor on ruin-recreate heuristics", at_least=0.1, at_most=10
    )

    def start(self, state: State) -> None:
        paths = [_path(heuristic) for heuristic in state.heuristics]
        biases = {
            path[:1]: self.ruin_bias
            for heuristic, path in zip(state.heuristics, paths, strict=True)
            if heuristic.kind is Kind.RUIN_RECREATE
        }
        self._bandit = BudgetBandit(paths, greed=self.greed, biases=biases, reach=self.reach)
        self._appraiser = Appraiser()
        self._candidates: Sequence[Heuristic] = ()
        self._arms: list[int] = []
        self._progress = 0.0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        if candidates is not self._candidates:
            self._candidates = tuple(candidates)
            self._arms = [heuristic.index for heuristic in candidates]
        self._progress = state.progress
        return candidates[self._bandit.draw(self._arms, state.rng)]

    def update(self, step: Step) -> None:
        reward = self._appraiser.appraise(step, self._progress)
        self._bandit.update(step.heuristic.index, reward, step.spent or step.effort, self._progress)

    def perturbed(self) -> None:
        self._appraiser.forget_records()


def _path(heuristic: Heuristic) -> tuple[Hashable, ...]:
    """Return a candidate's place in the bandit's hierarchy: its kind, its heuristic, and itself."""
    if isinstance(heuristic, Option):
        return (heuristic.kind, heuristic.descends), heuristic.base, heuristic
    return (heuristic.kind, False), heuristic, heuristic
