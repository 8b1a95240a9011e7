from collections.abc import Sequence

from hyflex_plugins.mechanics import highest
from hyflex_py import Heuristic, Selector, State, Step


class ChoiceFunction(Selector):
    """The modified choice function: recent pay, pay after the last heuristic, and time unused.

    It takes the highest φ f₁(j) + φ f₂(k, j) + (1 − φ) f₃(j), where k was applied last. Applying
    j sets f₁(j) ← r + φ f₁(j) and f₂(k, j) ← r + φ f₂(k, j), where r is the fall in cost per
    unit of effort, negative for a rise. f₃(j) is the effort spent since j was last applied.
    φ starts at 0.5, becomes 0.99 after an improvement, and otherwise falls by 0.01, to 0.01.

    Source: Drake, Özcan and Burke (2012). They add raw costs to raw times, so the balance depends
    on the units. Here r is in units of the mean r of the improvements so far, and f₃ in units of
    the mean effort of a step. Their code also adds the previous step's gain to f₂, and never
    selects a crossover.
    """

    name = "choice-function"

    def start(self, state: State) -> None:
        size = len(state.heuristics)
        self._alone = [0.0] * size
        # The last row stands for no predecessor: the start, or a perturbation.
        self._after = [[0.0] * size for _ in range(size + 1)]
        self._last_used = [0] * size
        self._previous = -1
        self._phi_percent = 50
        self._steps = self._effort = self._improvements = 0
        self._mean_rate = 0.0

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        phi, now = self._phi_percent / 100, self._effort
        per_effort = (1.0 - phi) * self._steps / (now or 1)
        alone, after, last_used = self._alone, self._after[self._previous], self._last_used
        scores = []
        for heuristic in candidates:
            index = heuristic.index
            scores.append(
                phi * (alone[index] + after[index]) + per_effort * (now - last_used[index])
            )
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
        after = self._after[self._previous]
        self._alone[index] = rate + phi * self._alone[index]
        after[index] = rate + phi * after[index]
        self._steps += 1
        self._effort += step.effort
        self._last_used[index] = self._effort
        self._previous = index

    def perturbed(self) -> None:
        self._previous = -1
