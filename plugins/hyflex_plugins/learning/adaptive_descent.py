"""Which local searches to apply, in what order, how deep, and when to stop."""

import functools
import math
from statistics import median_low

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.rewards import Reward
from hyflex_plugins.mechanics import descend_fully
from hyflex_py import Kind, Option, Search, Slot, same_cost

# A local search is skipped if its chance of a gain is below this, times its share of a step's cost.
LEAST_CHANCE = 0.25
# After this share of the budget, a descent is given up if one more gain would not be enough.
LONG = 0.03
# If a descent takes this share, none follows a worsening of so many times the options' median.
SLOW, RUINOUS = 0.003, 10.0
# Evidence halves in this share of the budget.
HALF_LIFE = 0.25
START = -1


class _Ratio:
    """A fading sum and count."""

    __slots__ = ("base", "total")

    def __init__(self) -> None:
        self.total = self.base = 0.0

    def add(self, amount: float) -> None:
        self.total += amount
        self.base += 1.0

    @property
    def mean(self) -> float:
        return self.total / self.base if self.base else 0.0


class Descent:
    """Applies local searches until none is likely to gain.

    - It learns how often each gains where another has just been. So it does not repeat one that
      always finishes its work, nor apply one that another makes needless.
    - Of those left it takes the one after which descents have ended soonest.
    - Each one's depth is drawn by what it has paid.
    - It gives up a very long descent that is still far from the incumbent.
    """

    def __init__(self, search: Search, menu: Menu) -> None:
        self._search, self._menu = search, menu
        self._climbers = search.of_kind(Kind.LOCAL_SEARCH)
        places = range(len(self._climbers))
        self._prices = [_Ratio() for _ in places]
        # By a local search that has seen the solution; and by the last one and whether it gained.
        self._chances = [[_Ratio() for _ in places] for _ in (*places, START)]
        self._times_to_go = [[_Ratio() for _ in places] for _ in (*places, *places, START)]
        self._depths = [BudgetBandit([(it,) for it in menu.ladder(c)]) for c in self._climbers]
        self._step_price = _Ratio()
        self._drawn: dict[int, int] = {}
        self._damages: dict[Option, float] = {}
        self._faded_at = 0.0

    def begin(self, slot: Slot) -> None:
        """Apply each local search once to a new solution."""
        for place, climber in enumerate(self._climbers):
            started = self._search.spent()
            self._search.apply(climber, slot, self._menu.settings(climber)[0])
            self._prices[place].add(self._search.spent() - started)

    def polish(self, slot: Slot) -> None:
        """Apply each once to a child, which is unlike what descents have learned from."""
        for climber in self._climbers:
            self._search.apply(climber, slot)

    def affords(self, option: Option, damage: float) -> bool:
        """False if descents are so slow that none should be spent on an option this ruinous."""
        price = self._step_price.mean or sum(it.mean for it in self._prices)
        if price < SLOW or damage <= 0.0:
            return True
        self._damages[option] = damage
        return damage <= RUINOUS * median_low(self._damages.values())

    def descend(self, slot: Slot, incumbent: Slot) -> bool:
        """Improve the slot. False if it was given up, or came back to the incumbent."""
        search = self._search
        began = now = search.spent()
        done, situation = [START], START  # Those that have seen the solution as it is.
        barred: set[int] = set()
        path: list[tuple[_Ratio, float]] = []
        last_gain = math.inf
        while not (returned := len(done) == 1 and search.same(slot, incumbent)):
            if (place := self._next(done, barred, situation)) is None:
                break
            before = slot.cost
            if now - began > LONG and last_gain < before - incumbent.cost:
                return False
            if before < incumbent.cost and not same_cost(before, incumbent.cost):
                barred.add(place)  # The selector decides how much more of it is worthwhile.
            path.append((self._times_to_go[situation][place], now))
            gained, now = self._climb(place, slot, now)
            for other in done:
                self._chances[other][place].add(gained)
            done, situation = [place] if gained else [*done, place], 2 * place + gained
            last_gain = before - slot.cost if gained else last_gain
        for time_to_go, started in path:
            time_to_go.add(now - started)
        return not returned

    def learn(self, merit: Reward, spent: float) -> None:
        """Hear what the whole step earned, and the share of the budget that it took."""
        progress = self._search.state.progress
        if self._drawn:
            self._step_price.add(spent)
        for place, arm in self._drawn.items():
            self._depths[place].record(arm, merit, spent, progress)
        self._drawn.clear()
        if progress > self._faded_at + HALF_LIFE / 10:
            self._fade(progress)

    def _next(self, done: list[int], barred: set[int], situation: int) -> int | None:
        choice, soonest = None, math.inf
        per_step = 1.0 / (self._step_price.mean or 0.01)
        for place, to_go in enumerate(self._times_to_go[situation]):
            if place in barred or place in done[1:]:
                continue
            chance = 1.0
            for other in done:
                tries = self._chances[other][place]
                chance = min(chance, (tries.total + 0.5) / (tries.base + 1.0))
            price = self._prices[place].mean
            if chance < LEAST_CHANCE * min(2.0, price * per_step):
                continue
            hoped = to_go.mean * (1.0 - 0.7 / math.sqrt(to_go.base)) if to_go.base >= 1.0 else 0.0
            if hoped + 1e-6 * price < soonest:
                choice, soonest = place, hoped + 1e-6 * price
        return choice

    def _climb(self, place: int, slot: Slot, started: float) -> tuple[bool, float]:
        search, climber = self._search, self._climbers[place]
        depths = self._menu.settings(climber)
        if place not in self._drawn:
            self._drawn[place] = self._depths[place].draw(_places(len(depths)), search.state.rng)
        depth = depths[self._drawn[place]]
        gained = search.apply(climber, slot, depth).improved
        ended = search.spent()
        self._prices[place].add(ended - started)
        self._menu.note(climber, depth, ended - started, gained)
        return gained, ended

    def _fade(self, progress: float) -> None:
        kept, self._faded_at = 0.5 ** ((progress - self._faded_at) / HALF_LIFE), progress
        for row in ([self._step_price], self._prices, *self._chances, *self._times_to_go):
            for ratio in row:
                ratio.total *= kept
                ratio.base *= kept


class FullDescent(Descent):
    """The usual descent: in random order and at their own depth, until all have failed."""

    def descend(self, slot: Slot, incumbent: Slot) -> bool:
        descend_fully(self._search, slot, self._climbers)
        return not self._search.same(slot, incumbent)


@functools.cache
def _places(count: int) -> range:
    return range(count)
