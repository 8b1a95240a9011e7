from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define
class RouletteWheel(Selector):
    """The roulette wheel of adaptive large neighbourhood search (ALNS).

    Each heuristic is drawn in proportion to its weight w, which starts at 1. A step updates it by
    w ← `decay` · w + (1 − `decay`) · score. The score is `best` for a new best solution, `better`
    for any other improvement, `accepted` for an accepted worsening, and otherwise `rejected`.
    Effort is ignored.

    Source: Pisinger and Ropke (2010). The defaults are ours. We also score an unchanged cost as
    `rejected`, so that a local search that finds nothing is not rewarded.
    """

    name = "roulette"

    decay: float = parameter(0.9, "Share of a weight kept at its update", at_least=0, at_most=1)
    best: float = parameter(25.0, "Score for a new best", at_least=0)
    better: float = parameter(5.0, "Score for another improvement", at_least=0)
    accepted: float = parameter(1.0, "Score for an accepted worsening", at_least=0)
    rejected: float = parameter(0.2, "Score for a rejection or an unchanged cost", at_least=0)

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
