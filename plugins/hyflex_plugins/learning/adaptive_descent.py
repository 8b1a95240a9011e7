"""A descent that learns which local searches to apply, and at what depth.

All durations here are fractions of the budget.
"""

import functools
import math
from statistics import median_low

from hyflex_plugins.descents import DescentRule, RandomOrderDescent, SinglePassDescent
from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.rewards import Reward
from hyflex_py import Heuristic, Option, Search, Slot

# A local search is skipped if its probability of improving is below this value, multiplied by its
# duration relative to that of a whole step.
MIN_SUCCESS_RATE = 0.2
# A descent that has lasted this long ends, unless one more improvement like its last would just
# take it below the incumbent's cost.
LONG_DESCENT = 0.03
# While steps last this long, there is no descent after an outlier: a worsening that exceeds the
# median of all options' worsenings by this factor.
SLOW_STEP, OUTLIER_FACTOR = 0.003, 10.0
# A mean covers about this many of the latest observations.
MEMORY = 200

# The bandit recomputes its weights unless it is given the same object as last time.
_cached_range = functools.cache(range)


class _Mean:
    """A mean that gradually forgets, and that starts as if it had `count` observations."""

    __slots__ = ("count", "value")

    def __init__(self, value: float = 0.0, count: float = 0.0) -> None:
        self.value, self.count = value, count

    def add(self, amount: float) -> None:
        if self.count < MEMORY:
            self.count += 1.0
        self.value += (amount - self.value) / self.count


class _LocalSearch:
    """What is known of one local search.

    Attributes:
        success_rates: How often it has improved a solution that another local search had just left,
            by that one. The key None stands for a solution that none has seen.
        depths: The bandit that draws its depth.
    """

    def __init__(self, heuristic: Heuristic, menu: Menu) -> None:
        self.heuristic, self.duration = heuristic, _Mean()
        self.success_rates: dict[_LocalSearch | None, _Mean] = {}
        self.depths = BudgetBandit([(depth,) for depth in menu.levels(heuristic)])


class Descent(DescentRule):
    """A variable neighbourhood descent that stops when no local search is likely to improve.

    - It learns how often each local search improves a solution that another has just left. So it
      does not repeat one that always finishes its work, or apply one that another makes redundant.
    - Among the others, it draws one at random, favouring a high rate of success for the duration.
    - A `BudgetBandit` draws the depth of each local search.
    - It ends a very long descent, so that the selector decides whether to go on.
    """

    def __init__(self, search: Search, menu: Menu) -> None:
        super().__init__(search)
        self._menu, self._single_pass = menu, SinglePassDescent(search)
        self._known = [_LocalSearch(heuristic, menu) for heuristic in self._local_searches]
        for known in self._known:
            known.success_rates = {earlier: _Mean(0.5, 1.0) for earlier in (None, *self._known)}
        self._step_duration = _Mean()
        self._drawn_depths: dict[_LocalSearch, int] = {}
        self._worsenings: dict[Option, float] = {}

    def begin(self, slot: Slot) -> None:
        """Apply each local search once to a new solution, and measure how long each takes."""
        for known in self._known:
            started, depths = self._search.spent(), self._menu.unlocked_levels(known.heuristic)
            self._search.apply(known.heuristic, slot, depths[0])
            known.duration.add(self._search.spent() - started)

    def polish(self, slot: Slot) -> None:
        """Apply each local search once. Offspring get this, as the statistics do not fit them."""
        self._single_pass.descend(slot)

    def is_worthwhile(self, option: Option, worsening: float) -> bool:
        """Return False if descents are slow and the option has worsened the cost unusually much."""
        duration = self._step_duration.value or sum(known.duration.value for known in self._known)
        if duration < SLOW_STEP or worsening <= 0.0:
            return True
        self._worsenings[option] = worsening
        return worsening <= OUTLIER_FACTOR * median_low(self._worsenings.values())

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        began = now = self._search.spent()
        searched: list[_LocalSearch | None] = [None]  # They have seen the solution as it is now.
        last_gain = math.inf
        while is_new := len(searched) > 1 or self._differs(slot, incumbent):
            if (known := self._choose(searched)) is None:
                break
            before = slot.cost
            if now - began > LONG_DESCENT:
                excess = before - (incumbent or slot).cost
                if not 0.0 <= excess <= last_gain:
                    return excess < 0.0
            improved, now = self._apply(known, slot, now)
            for earlier in searched:
                known.success_rates[earlier].add(improved)
            if improved:
                searched, last_gain = [known], before - slot.cost
            else:
                searched.append(known)
        return is_new

    def learn(self, reward: Reward, duration: float) -> None:
        """Learn from the reward and the duration of the whole step that the descent was part of."""
        if self._drawn_depths:
            self._step_duration.add(duration)
            for known, arm in self._drawn_depths.items():
                known.depths.update(arm, reward, duration, self._search.state.progress)
            self._drawn_depths.clear()

    def _choose(self, searched: list[_LocalSearch | None]) -> _LocalSearch | None:
        """Return the next local search, or None if none is likely to improve."""
        choice, highest, failed = None, 0.0, searched[1:]
        step, random = self._step_duration.value or 0.01, self._search.state.rng.random
        for known in self._known:
            if known in failed:
                continue
            rates, duration = known.success_rates, known.duration.value
            rate = rates[searched[0]].value
            for earlier in failed:
                if (lower := rates[earlier].value) < rate:
                    rate = lower
            if rate * step >= MIN_SUCCESS_RATE * duration or rate >= 2 * MIN_SUCCESS_RATE:
                score = random() * rate / (duration or 1e-12)
                if score >= highest:
                    choice, highest = known, score
        return choice

    def _apply(self, known: _LocalSearch, slot: Slot, started: float) -> tuple[bool, float]:
        """Apply a local search, and return whether it improved and when it ended."""
        search, depths = self._search, self._menu.unlocked_levels(known.heuristic)
        if (arm := self._drawn_depths.get(known)) is None:
            arm = known.depths.draw(_cached_range(len(depths)), search.state.rng)
            self._drawn_depths[known] = arm
        improved = search.apply(known.heuristic, slot, depths[arm]).improved
        ended = search.spent()
        known.duration.add(ended - started)
        self._menu.learn(known.heuristic, depths[arm], ended - started, improved)
        return improved, ended


class FullDescent(RandomOrderDescent, Descent):
    """The descent of `auto:thrifty=false`: random order and default depths, until all fail."""
