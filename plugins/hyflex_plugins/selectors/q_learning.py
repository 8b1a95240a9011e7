from collections.abc import Sequence

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.mechanics import Credit, highest
from hyflex_py import Heuristic, Selector, State, Step, parameter


@define(on_setattr=NO_OP)
class QLearning(Selector):
    """Q-learning: learn which heuristic to apply after which, counting later rewards too.

    The state s is the last heuristic, and whether it changed the incumbent's cost. With probability
    `epsilon` the choice is uniform, and otherwise it is the heuristic a with the highest Q(s, a).
    The update is
    Q(s, a) ← Q(s, a) + `learning_rate` · (reward + `discount` · max Q(s′, ·) − Q(s, a)), where the
    maximum is over the next candidates. A perturbation ends the episode.

    Source: Watkins and Dayan (1992). The states, the reward (`mechanics.Credit`) and the defaults
    are our choices.
    """

    name = "q-learning"

    learning_rate: float = parameter(0.1, "Weight of a new estimate", above=0, at_most=1)
    discount: float = parameter(0.5, "Weight of the next step's value", at_least=0, below=1)
    epsilon: float = parameter(0.2, "Probability of a uniform choice", at_least=0, at_most=1)

    def start(self, state: State) -> None:
        size = len(state.heuristics)
        # There are two rows for each heuristic, and a last row for the start of an episode.
        self._values = [[0.0] * size for _ in range(2 * size + 1)]
        self._row = self._values[-1]
        self._credit = Credit()
        self._pending: tuple[list[float], int, float] | None = None

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        row, rng = self._row, state.rng
        values = [row[heuristic.index] for heuristic in candidates]
        self._update_pending(max(values))
        if rng.random() < self.epsilon:
            return candidates[int(rng.random() * len(candidates))]
        return highest(candidates, values, rng)

    def update(self, step: Step) -> None:
        index = step.heuristic.index
        self._pending = (self._row, index, self._credit.reward(step))
        self._row = self._values[2 * index + (step.accepted and step.after != step.before)]

    def perturbed(self) -> None:
        self._update_pending(0.0)
        self._row = self._values[-1]

    def _update_pending(self, next_value: float) -> None:
        """Update Q for the last step, now that the value of the following state is known."""
        if self._pending:
            row, index, reward = self._pending
            row[index] += self.learning_rate * (reward + self.discount * next_value - row[index])
            self._pending = None
