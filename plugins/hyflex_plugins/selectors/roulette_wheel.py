from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define
class RouletteWheel(Selector):
    """The weights of adaptive large neighbourhood search, drawn from in proportion.

    Weights start at 1. A step sets its heuristic's w ← decay · w + (1 − decay) · score, where the
    score is that of its outcome: `best`, `better`, `accepted` or `rejected`. Effort is ignored.

    Source: Pisinger and Ropke (2010). The defaults are ours, and so is scoring a step that
    leaves the cost as it was as `rejected`, so that an idle local search earns nothing.
    """

    name = "roulette"

    decay: float = parameter(0.9, "Share of a weight kept at its update", at_least=0, at_most=1)
    best: float = parameter(25.0, "Score for a new best", at_least=0)
    better: float = parameter(5.0, "Score for another improvement", at_least=0)
    accepted: float = parameter(1.0, "Score for a worse result that is kept", at_least=0)
    rejected: float = parameter(0.2, "Score for a rejected or unchanged result", at_least=0)

    def start(self, state: State) -> None:
        self._weights = [1.0] * len(state.heuristics)

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        weights = self._weights
        return spin(candidates, [weights[heuristic.index] for heuristic in candidates], state.rng)

    def update(self, step: Step) -> None:
        if step.new_best:
            score = self.best
        elif not step.accepted or step.after == step.before:
            score = self.rejected
        else:
            score = self.better if step.improved else self.accepted
        index = step.heuristic.index
        self._weights[index] = self.decay * self._weights[index] + (1.0 - self.decay) * score
