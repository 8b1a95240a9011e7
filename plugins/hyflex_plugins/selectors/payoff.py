import math
from collections.abc import Hashable, Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Appraiser, Reward
from hyflex_py import Heuristic, Kind, Option, Selector, State, Step, parameter

# The hope with which crossovers start, and options that leave out a descent.
LONG_SHOT = 0.5


@define(on_setattr=NO_OP)
class Payoff(Selector):
    """Gives each candidate a share of the budget by its records and gains for their cost.

    `learning.Appraiser` says what a step earned, and `learning.Payoffs` shares the budget out.
    Options learn from those of the same heuristic, and those from their kind.

    Source: ours.
    """

    name = "payoff"

    greed: float = parameter(3.0, "How strongly shares follow what is paid", at_least=0, at_most=8)
    reach: float = parameter(
        0.5, "The power of its cost that weighs a descent's promise", at_least=0, at_most=1
    )

    def start(self, state: State) -> None:
        paths = [_path(heuristic) for heuristic in state.heuristics]
        descents = any(getattr(heuristic, "descends", False) for heuristic in state.heuristics)
        priors = {
            path[:1]: LONG_SHOT
            for heuristic, path in zip(state.heuristics, paths, strict=True)
            if heuristic.kind is Kind.CROSSOVER
            or (descents and not getattr(heuristic, "descends", False))
        }
        self._payoffs = BudgetBandit(paths, priors, self.greed)
        self._appraiser = Appraiser()
        self._candidates: Sequence[Heuristic] = ()
        self._arms: list[int] = []
        self._progress = self._usual_price = 0.0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        if candidates is not self._candidates:
            self._candidates = tuple(candidates)
            self._arms = [heuristic.index for heuristic in candidates]
        self._progress = state.progress
        return candidates[self._payoffs.draw(self._arms, state.rng)]

    def update(self, step: Step) -> None:
        merit, price = self._appraiser.appraise(step, self._progress), step.spent or step.effort
        if getattr(step.heuristic, "descends", False):
            usual = self._usual_price or price
            self._usual_price = usual + 0.01 * (price - usual)
            if merit.promise:  # A long way round to a good solution has explored more.
                merit = Reward(merit.record, merit.promise * math.pow(price / usual, self.reach))
        self._payoffs.record(step.heuristic.index, merit, price, self._progress)

    def perturbed(self) -> None:
        self._appraiser.forget_level()


def _path(heuristic: Heuristic) -> tuple[Hashable, ...]:
    kind = Kind.MUTATION if heuristic.kind is Kind.RUIN_RECREATE else heuristic.kind
    if isinstance(heuristic, Option):
        return (kind, heuristic.descends), heuristic.base, heuristic
    return kind, heuristic, heuristic
