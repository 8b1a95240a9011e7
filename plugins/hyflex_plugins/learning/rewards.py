"""Credit assignment: the reward for a step, which is independent of the unit and sign of cost."""

import math
from typing import NamedTuple

from hyflex_py import Kind, Option, Step, same_cost

# No improvement counts as more than this many typical ones.
MAX_REWARD = 6.0
# A record beats every incumbent of this period and the last. A period is this share of the budget.
RECORD_PERIOD = 0.08
# A worsening by x typical gains has the promise x · exp(−x / NEAR_MISS), times one of two weights.
# The second is low, as without a descent any small change to a local optimum is a near miss.
NEAR_MISS, WITH_DESCENT, WITHOUT_DESCENT = 2.5, 0.25, 0.01


def recency(progress: float) -> float:
    """Return the weight of evidence that is gathered at this progress, relative to the rest."""
    return progress + 0.01


class Reward(NamedTuple):
    """The three rewards for a step, from the commonest to the most telling. A typical one is 1.

    Attributes:
        promise: The reward for an improvement or a near miss.
        gain: The reward for an improvement.
        record: The reward for beating every recent incumbent.
    """

    promise: float
    gain: float
    record: float


NO_REWARD = Reward(0.0, 0.0, 0.0)


class TypicalGain:
    """The typical size of an improvement: the square of a weighted mean of square roots.

    The roots keep both a few huge improvements and many tiny ones from dominating. The weights
    are the squares of the `recency`, as improvements shrink fast early in a run.

    Attributes:
        size: The current estimate, which is 0 until the first improvement.
    """

    def __init__(self) -> None:
        self.size = self._mean_root = self._weight = 0.0

    def add(self, gain: float, progress: float) -> None:
        weight = recency(progress) ** 2
        self._weight += weight
        self._mean_root += (math.sqrt(gain) - self._mean_root) * (weight / self._weight)
        self.size = self._mean_root * self._mean_root


class Appraiser:
    """Gives each step its `Reward`.

    An accepted improvement is measured in typical improvements, and a record's margin in typical
    margins. A crossover, or a local search that is an option by itself, is rewarded only for a
    record, as its other improvements mostly undo a worsening that was just accepted. For the same
    reason, no step is rewarded for a return to the cost of the last record.
    """

    def __init__(self) -> None:
        self._typical_gain, self._typical_margin = TypicalGain(), TypicalGain()
        self._period_end = RECORD_PERIOD
        self.forget_records()

    def forget_records(self) -> None:
        """Forget the recent incumbents, because the search continues from another solution."""
        self._recent_best = self._period_best = math.inf

    def appraise(self, step: Step, progress: float) -> Reward:
        before, after, heuristic = step.before, step.after, step.heuristic
        if progress > self._period_end:
            self._period_end = progress + RECORD_PERIOD
            self._recent_best, self._period_best = self._period_best, math.inf
        if before < self._period_best:
            self._period_best = before
            self._recent_best = min(self._recent_best, before)
        if after > before:
            size = self._typical_gain.size
            if after - before >= 10 * NEAR_MISS * size or heuristic.kind is _CROSSOVER:
                return NO_REWARD
            miss = (after - before) / size
            descends = isinstance(heuristic, Option) and heuristic.descends
            weight = WITH_DESCENT if descends else WITHOUT_DESCENT
            return Reward(weight * miss * math.exp(-miss / NEAR_MISS), 0.0, 0.0)
        if after == before or not step.accepted or same_cost(after, self._recent_best):
            return NO_REWARD
        self._typical_gain.add(before - after, progress)
        gain = min(MAX_REWARD, (before - after) / self._typical_gain.size)
        if after < self._recent_best:
            margin, self._recent_best = self._recent_best - after, after
            self._typical_margin.add(margin, progress)
            # With a square root, a series of small records outweighs a single lucky large one.
            record = math.sqrt(min(MAX_REWARD, margin / self._typical_margin.size))
            return Reward(gain, gain, record)
        alone = heuristic.kind is Kind.LOCAL_SEARCH and isinstance(heuristic, Option)
        return NO_REWARD if alone or heuristic.kind is _CROSSOVER else Reward(gain, gain, 0.0)


_CROSSOVER = Kind.CROSSOVER  # Looking up an enum's member is slow.
