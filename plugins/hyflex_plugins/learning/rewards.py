"""What a result is worth to a learner, free of the unit and sign of cost."""

import math
from typing import NamedTuple

from hyflex_py import Heuristic, Kind, Option, Step, same_cost

# No result counts as more than so many typical ones.
MOST_MERIT = 10.0
# A record beats all that was accepted in the last one or two stretches of this share of the budget.
RECORD_STRETCH = 0.02
RECORDS_AVERAGED = 15


def fading(then: float, now: float, power: float = 2.0) -> float:
    """The weight left to evidence from an earlier progress. The run's start fades fastest."""
    return math.pow((then + 0.01) / (now + 0.01), power)


class Reward(NamedTuple):
    """What a result earned, on two counts.

    Attributes:
        record: For beating every recent incumbent, about 1. It is what matters, but is rare.
        promise: For any gain, in typical ones. It is common.
    """

    record: float
    promise: float


NO_MERIT = Reward(0.0, 0.0)


class TypicalGain:
    """The squared mean root of the gains, so that neither a few huge nor many tiny ones decide.

    Attributes:
        size: 0 until there has been a gain.
    """

    def __init__(self) -> None:
        self.size = self._root = self._weight = self._progress = 0.0

    def add(self, gain: float, progress: float) -> None:
        self._weight = 1.0 + self._weight * fading(self._progress, progress, 1.0)
        self._progress = progress
        self._root += (math.sqrt(gain) - self._root) / self._weight
        self.size = self._root * self._root


class Appraiser:
    """Gives each step its `Reward`.

    Attributes:
        gain: The scale on which it measures.
    """

    def __init__(self) -> None:
        self.gain = TypicalGain()
        self._records, self._mean_record = 0, 0.0
        self._stretch_end = RECORD_STRETCH
        self.forget_level()

    def forget_level(self) -> None:
        """The search goes on from another solution, whose records are its own."""
        self._level = self._next_level = math.inf

    def appraise(self, step: Step, progress: float) -> Reward:
        before, after = step.before, step.after
        if progress > self._stretch_end:
            self._stretch_end = progress + RECORD_STRETCH
            self._level, self._next_level = self._next_level, math.inf
        if before < self._next_level:
            self._next_level = before
            self._level = min(self._level, before)
        if after >= before or not step.accepted:
            return NO_MERIT
        self.gain.add(before - after, progress)
        promise = min(MOST_MERIT, (before - after) / self.gain.size)
        if record := self._record(after):
            # Roots, so that steady small records outweigh one lucky leap.
            return Reward(math.sqrt(record), math.sqrt(promise))
        return NO_MERIT if _only_recovers(step.heuristic) else Reward(0.0, promise)

    def _record(self, cost: float) -> float:
        if cost > self._level or same_cost(cost, self._level):
            return 0.0
        margin, self._level = self._level - cost, cost
        self._records += 1
        capped = min(margin, MOST_MERIT * self._mean_record or margin)
        self._mean_record += (capped - self._mean_record) / min(self._records, RECORDS_AVERAGED)
        return min(MOST_MERIT, margin / self._mean_record)


def _only_recovers(heuristic: Heuristic) -> bool:
    """Whether its gains, short of a record, tend to undo what the acceptor has just allowed."""
    alone = heuristic.kind is Kind.LOCAL_SEARCH and isinstance(heuristic, Option)
    return alone or heuristic.kind is Kind.CROSSOVER
