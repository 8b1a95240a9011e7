"""Credit assignment: the reward for a step, which is independent of the unit and sign of cost."""

import math
from typing import NamedTuple

from hyflex_py import Heuristic, Kind, Option, Step, same_cost

# No improvement counts as more than this many typical ones.
MAX_REWARD = 10.0
# A record beats every incumbent of this period and the last. A period is this share of the budget.
RECORD_PERIOD = 0.02
# The typical size of a record is a moving average over about this many records.
RECORDS_AVERAGED = 15


def discount_factor(then: float, now: float, power: float = 2.0) -> float:
    """Return the weight left at progress `now` to evidence that was gathered at `then`."""
    return math.pow((then + 0.01) / (now + 0.01), power)


class Reward(NamedTuple):
    """The two rewards for a step.

    Attributes:
        record: The reward for beating every recent incumbent, typically about 1. Records are what
            the search is after, but they are rare.
        gain: The reward for any improvement, typically about 1. Improvements are common, so they
            provide evidence while records are scarce.
    """

    record: float
    gain: float


NO_REWARD = Reward(0.0, 0.0)


class TypicalGain:
    """The typical size of an improvement: the square of the discounted mean of square roots.

    The roots keep both a few huge improvements and many tiny ones from dominating.

    Attributes:
        size: The current estimate, which is 0 until the first improvement.
    """

    def __init__(self) -> None:
        self.size = self._mean_root = self._weight = self._progress = 0.0

    def add(self, gain: float, progress: float) -> None:
        self._weight = 1.0 + self._weight * discount_factor(self._progress, progress, 1.0)
        self._progress = progress
        self._mean_root += (math.sqrt(gain) - self._mean_root) / self._weight
        self.size = self._mean_root * self._mean_root


class Appraiser:
    """Gives each step its `Reward`.

    Only an accepted improvement is rewarded. Its gain is measured in typical improvements, and a
    record's margin in typical records. Both are capped at `MAX_REWARD`.
    """

    def __init__(self) -> None:
        self._typical_gain = TypicalGain()
        self._records, self._mean_record = 0, 0.0
        self._period_end = RECORD_PERIOD
        self.forget_records()

    def forget_records(self) -> None:
        """Forget the recent incumbents, because the search continues from another solution."""
        self._recent_best = self._period_best = math.inf

    def appraise(self, step: Step, progress: float) -> Reward:
        before, after = step.before, step.after
        if progress > self._period_end:
            self._period_end = progress + RECORD_PERIOD
            self._recent_best, self._period_best = self._period_best, math.inf
        if before < self._period_best:
            self._period_best = before
            self._recent_best = min(self._recent_best, before)
        if after >= before or not step.accepted:
            return NO_REWARD
        self._typical_gain.add(before - after, progress)
        gain = min(MAX_REWARD, (before - after) / self._typical_gain.size)
        if record := self._register_record(after):
            # With square roots, a series of small records outweighs a single lucky large one.
            return Reward(math.sqrt(record), math.sqrt(gain))
        return NO_REWARD if _mostly_undoes_worsenings(step.heuristic) else Reward(0.0, gain)

    def _register_record(self, cost: float) -> float:
        """If this cost is a record, note it and return its relative margin. Otherwise return 0."""
        if cost > self._recent_best or same_cost(cost, self._recent_best):
            return 0.0
        margin, self._recent_best = self._recent_best - cost, cost
        self._records += 1
        capped = min(margin, MAX_REWARD * self._mean_record or margin)
        self._mean_record += (capped - self._mean_record) / min(self._records, RECORDS_AVERAGED)
        return min(MAX_REWARD, margin / self._mean_record)


def _mostly_undoes_worsenings(heuristic: Heuristic) -> bool:
    """Whether its improvements, except for records, tend just to undo an accepted worsening."""
    alone = heuristic.kind is Kind.LOCAL_SEARCH and isinstance(heuristic, Option)
    return alone or heuristic.kind is Kind.CROSSOVER
