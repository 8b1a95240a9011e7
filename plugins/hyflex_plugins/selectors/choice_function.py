from collections.abc import Sequence

from hyflex_plugins.mechanics import highest
from hyflex_py import Heuristic, Selector, State, Step


class ChoiceFunction(Selector):
    """The modified choice function: weigh recent performance against the time since last use.

    After heuristic k, it selects the j with the highest φ f₁(j) + φ f₂(k, j) + (1 − φ) f₃(j). Let r
    be a step's decrease in cost per unit of effort, which is negative if the cost rose.

    - f₁ is the performance of j on its own. Applying j sets f₁(j) ← r + φ f₁(j).
    - f₂ is the performance of j after k. Applying j after k sets f₂(k, j) ← r + φ f₂(k, j).
    - f₃ is the effort spent since j was last applied.
    - φ starts at 0.5. It becomes 0.99 after an improvement, and otherwise falls by 0.01, to 0.01.

    Source: Drake, Özcan and Burke (2012). They add raw costs to raw times, so their balance depends
    on the units. We divide r by the mean r of the improvements so far, and f₃ by the mean effort of
    a step. Their code also adds the previous step's gain to f₂, and never selects a crossover.
    """

    name = "choice-function"

    def start(self, state: State) -> None:
        size = len(state.heuristics)
        self._f1 = [0.0] * size
        # The last row is used at the start and after a perturbation, when there is no predecessor.
        self._f2 = [[0.0] * size for _ in range(size + 1)]
        self._last_used = [0] * size
        self._previous = -1
        self._phi_percent = 50
        self._steps = self._effort = self._improvements = 0
        self._mean_rate = 0.0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        phi, now = self._phi_percent / 100, self._effort
        f3_weight = (1.0 - phi) * self._steps / (now or 1)
        f1, f2, last_used = self._f1, self._f2[self._previous], self._last_used
        scores = []
        for heuristic in candidates:
            index = heuristic.index
            scores.append(phi * (f1[index] + f2[index]) + f3_weight * (now - last_used[index]))
        return highest(candidates, scores, state.rng)

    def update(self, step: Step) -> None:
        index, phi = step.heuristic.index, self._phi_percent / 100
        rate = (step.before - step.after) / step.effort
        if rate > 0.0:
            self._improvements += 1
            self._mean_rate += (rate - self._mean_rate) / self._improvements
            self._phi_percent = 99
        elif self._phi_percent > 1:
            self._phi_percent -= 1
        if rate:
            rate /= self._mean_rate or abs(rate)
        f2 = self._f2[self._previous]
        self._f1[index] = rate + phi * self._f1[index]
        f2[index] = rate + phi * f2[index]
        self._steps += 1
        self._effort += step.effort
        self._last_used[index] = self._effort
        self._previous = index

    def perturbed(self) -> None:
        self._previous = -1
