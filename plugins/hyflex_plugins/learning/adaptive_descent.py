"""A descent that learns which local searches to apply, in what order and at what depth.

All durations here are fractions of the budget.
"""

import functools
import math
from statistics import median_low

from hyflex_plugins.descents import DescentRule, RandomOrderDescent, SinglePassDescent
from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.rewards import Reward
from hyflex_py import Option, Search, Slot, same_cost

# A local search is skipped if its probability of improving is below this value, multiplied by its
# duration relative to that of a whole step.
MIN_SUCCESS_RATE = 0.25
# A descent that has lasted this long is abandoned, unless one more improvement like its last would
# reach the incumbent's cost.
LONG_DESCENT = 0.03
# While steps last this long, there is no descent after an outlier: a worsening that exceeds the
# median of all options' worsenings by this factor.
SLOW_STEP, OUTLIER_FACTOR = 0.003, 10.0
# An observation loses half its weight in this time.
HALF_LIFE = 0.25
# The index of the tables' last row, which applies before any local search has run.
START = -1

# The bandit recomputes its weights unless it is given the same object as last time.
_cached_range = functools.cache(range)


class _Average:
    """A weighted mean, in which older observations can be discounted."""

    __slots__ = ("total", "weight")

    def __init__(self) -> None:
        self.total = self.weight = 0.0

    def add(self, amount: float) -> None:
        self.total += amount
        self.weight += 1.0

    @property
    def mean(self) -> float:
        return self.total / self.weight if self.weight else 0.0


class Descent(DescentRule):
    """A variable neighbourhood descent that stops when no local search is likely to improve.

    - It learns how often each local search improves a solution that another has just left. So it
      does not repeat one that always finishes its work, or apply one that another makes redundant.
    - Among the remaining local searches, it takes the one after which descents have ended soonest.
    - A `BudgetBandit` draws the depth of each local search.
    - It abandons a very long descent that is still far above the incumbent's cost.
    """

    def __init__(self, search: Search, menu: Menu) -> None:
        super().__init__(search)
        self._menu, self._single_pass = menu, SinglePassDescent(search)
        count = len(self._local_searches)
        self._step_duration = _Average()
        self._durations = [_Average() for _ in range(count)]
        # [i][j] is how often j has improved a solution that i had already searched.
        self._success_rates = [[_Average() for _ in range(count)] for _ in range(count + 1)]
        # [2i + improved][j] is how long the rest of the descent has taken when j followed i.
        self._times_to_go = [[_Average() for _ in range(count)] for _ in range(2 * count + 1)]
        self._depth_bandits = [
            BudgetBandit([(depth,) for depth in menu.levels(local_search)])
            for local_search in self._local_searches
        ]
        self._drawn_depths: dict[int, int] = {}
        self._worsenings: dict[Option, float] = {}
        self._discounted_at = 0.0

    def begin(self, slot: Slot) -> None:
        """Apply each local search once to a new solution, and measure how long each takes."""
        for local_search, duration in zip(self._local_searches, self._durations, strict=True):
            started = self._search.spent()
            self._search.apply(local_search, slot, self._menu.unlocked_levels(local_search)[0])
            duration.add(self._search.spent() - started)

    def polish(self, slot: Slot) -> None:
        """Apply each local search once. Offspring get this, as the statistics do not fit them."""
        self._single_pass.descend(slot)

    def is_worthwhile(self, option: Option, worsening: float) -> bool:
        """Return False if descents are slow and the option has worsened the cost unusually much."""
        duration = self._step_duration.mean or sum(average.mean for average in self._durations)
        if duration < SLOW_STEP or worsening <= 0.0:
            return True
        self._worsenings[option] = worsening
        return worsening <= OUTLIER_FACTOR * median_low(self._worsenings.values())

    def descend(self, slot: Slot, incumbent: Slot | None = None) -> bool:
        began = now = self._search.spent()
        searched, context = [START], START  # `searched` have seen the solution as it is now.
        excluded: set[int] = set()
        path: list[tuple[_Average, float]] = []
        last_gain = math.inf
        while is_new := len(searched) > 1 or self._differs(slot, incumbent):
            if (index := self._choose(searched, excluded, context)) is None:
                break
            before, target = slot.cost, (incumbent or slot).cost
            if now - began > LONG_DESCENT and last_gain < before - target:
                return False
            if before < target and not same_cost(before, target):
                excluded.add(index)  # From here on, the selector decides whether to repeat it.
            path.append((self._times_to_go[context][index], now))
            improved, now = self._apply(index, slot, now)
            for earlier in searched:
                self._success_rates[earlier][index].add(improved)
            searched, context = [index] if improved else [*searched, index], 2 * index + improved
            last_gain = before - slot.cost if improved else last_gain
        for time_to_go, started in path:
            time_to_go.add(now - started)
        return is_new

    def learn(self, reward: Reward, duration: float) -> None:
        """Learn from the reward and the duration of the whole step that the descent was part of."""
        progress = self._search.state.progress
        if self._drawn_depths:
            self._step_duration.add(duration)
        for index, arm in self._drawn_depths.items():
            self._depth_bandits[index].update(arm, reward, duration, progress)
        self._drawn_depths.clear()
        if progress > self._discounted_at + HALF_LIFE / 10:
            self._discount(progress)

    def _choose(self, searched: list[int], excluded: set[int], context: int) -> int | None:
        """Return the index of the next local search, or None if none is likely to improve."""
        choice, soonest = None, math.inf
        per_step = 1.0 / (self._step_duration.mean or 0.01)
        for index, to_go in enumerate(self._times_to_go[context]):
            if index in excluded or index in searched[1:]:
                continue
            success_rate = 1.0
            for earlier in searched:
                tries = self._success_rates[earlier][index]
                success_rate = min(success_rate, (tries.total + 0.5) / (tries.weight + 1.0))
            duration = self._durations[index].mean
            if success_rate < MIN_SUCCESS_RATE * min(2.0, duration * per_step):
                continue
            # A lower confidence bound favours untried orders, and the duration breaks ties.
            optimism = 0.7 / math.sqrt(to_go.weight) if to_go.weight >= 1.0 else 1.0
            if (bound := to_go.mean * (1.0 - optimism) + 1e-6 * duration) < soonest:
                choice, soonest = index, bound
        return choice

    def _apply(self, index: int, slot: Slot, started: float) -> tuple[bool, float]:
        """Apply a local search, and return whether it improved and when it ended."""
        search, local_search = self._search, self._local_searches[index]
        depths = self._menu.unlocked_levels(local_search)
        if index not in self._drawn_depths:
            arms = _cached_range(len(depths))
            self._drawn_depths[index] = self._depth_bandits[index].draw(arms, search.state.rng)
        depth = depths[self._drawn_depths[index]]
        improved = search.apply(local_search, slot, depth).improved
        ended = search.spent()
        self._durations[index].add(ended - started)
        self._menu.learn(local_search, depth, ended - started, improved)
        return improved, ended

    def _discount(self, progress: float) -> None:
        factor = 0.5 ** ((progress - self._discounted_at) / HALF_LIFE)
        self._discounted_at = progress
        durations = [self._step_duration, *self._durations]
        for row in (durations, *self._success_rates, *self._times_to_go):
            for average in row:
                average.total *= factor
                average.weight *= factor


class FullDescent(RandomOrderDescent, Descent):
    """The descent of `auto:thrifty=false`: random order and default depths, until all fail."""
