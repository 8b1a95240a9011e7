"""The single-solution search of `auto`, and the step that it repeats."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hyflex_plugins.learning.adaptive_descent import Descent
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.pairing import Pairing
from hyflex_plugins.learning.rewards import Appraiser
from hyflex_py import Kind, Option, Search, Slot, Step, same_cost

# The number of recent records that are kept as second parents for crossovers.
MATES = 5
# Without a time limit, a step is charged at least this share of the budget. Otherwise a step that
# counts almost no effort would be taken millions of times.
MIN_DURATION = 5e-7
# The number of local optima at which to test whether the domain measures distances.
OPTIMA_MEASURED = 10
GAUGE_INTERVAL = 0.05


class Checkpoint(NamedTuple):
    """The run's totals at the start of a step."""

    spent: float
    effort: int
    best_cost: float

    @classmethod
    def of(cls, search: Search) -> Checkpoint:
        return cls(search.spent(), search.state.effort, search.state.best_cost)

    def step(
        self, search: Search, option: Option, before: float, after: float, min_duration: float = 0.0
    ) -> Step:
        """Return all that the search has done since this point as one step of the option."""
        return Step(
            option,
            before,
            before if same_cost(after, before) else after,
            search.state.effort - self.effort,
            new_best=search.state.best_cost < self.best_cost,
            spent=max(search.spent() - self.spent, min_duration),
        )


class Trajectory:
    """A search on one solution. A step is an option, perhaps a follower, and perhaps a descent.

    The acceptor judges a result if it is no worse than the incumbent, or if it is a new local
    optimum. Any other result is rejected. A crossover's second parent is a recent record, and its
    offspring must beat both parents, because the search would otherwise keep jumping back to where
    it has been.

    Attributes:
        incumbent: The current solution.
        best: The best solution since the trajectory last began or resumed.
        best_found_at: The progress at which `best` was found.
        new_bests: How many times a step has improved on `best`.
        optima: How many steps have ended in a new local optimum.
        measures_distance: Whether the domain has reported a distance strictly between 0 and 1.
    """

    def __init__(
        self,
        search: Search,
        menu: Menu,
        pairing: Pairing | None,
        descent: Descent,
        first: Slot | None = None,
    ) -> None:
        """Start from `first` as it is, or else `begin` from the run's initial solution."""
        self._search, self._menu, self._pairing, self._descent = search, menu, pairing, descent
        self._appraiser = Appraiser()
        self._min_duration = 1e-12 if search.state.time_limit else MIN_DURATION
        self._mate_count = MATES if search.of_kind(Kind.CROSSOVER) else 0
        self._gauges = _Gauges(search)
        self.new_bests = self.optima = 0
        self.measures_distance = False
        slot = first or search.construct()
        self._candidate = search.copy(slot)
        if first:
            self.resume(slot)
        else:
            self.begin(slot)

    def begin(self, slot: Slot) -> None:
        """Start from a newly constructed solution, after applying each local search to it."""
        self._descent.begin(slot)
        self._search.judged(True)
        self.resume(slot)

    def resume(self, slot: Slot) -> None:
        """Continue from this solution. The trajectory takes ownership of the slot."""
        search = self._search
        self.incumbent, self.best = slot, search.copy(slot)
        self.best_found_at = search.state.progress
        self._mates = [search.copy(slot) for _ in range(self._mate_count)]
        self._switch_solution()

    def run_until(self, progress: float) -> None:
        """Take steps until this fraction of the budget is used."""
        while self._search.state.progress < progress:
            self._step()

    def reproduce(
        self, parent: Slot, mate: Slot, insert: Callable[[Slot], bool], cross: bool
    ) -> Step:
        """Make an offspring with the selector's crossover or mutation, and offer it to `insert`."""
        search, menu, offspring = self._search, self._menu, self._candidate
        self._switch_solution()
        option = search.select(menu.crossovers if cross else menu.mutations or menu.crossovers)
        start = Checkpoint.of(search)
        search.apply(option.base, parent, option.intensity, mate, into=offspring)
        self._menu.learn(option.base, option.intensity, search.spent() - start.spent, True)
        if not search.same(offspring, parent):
            self._descent.polish(offspring)
        step = start.step(search, option, parent.cost, offspring.cost, self._min_duration)
        step.accepted = insert(offspring)
        search.judged(step.accepted)
        search.learn(step)
        return step

    def _switch_solution(self) -> None:
        self._appraiser.forget_records()
        self._search.perturbed()

    def _step(self) -> None:
        search, parent, candidate = self._search, self.incumbent, self._candidate
        option, start = search.select(self._menu.available), Checkpoint.of(search)
        mate = search.state.rng.choice(self._mates) if option.kind is Kind.CROSSOVER else None
        reference = mate if mate and mate.cost < parent.cost else parent
        search.apply(option.base, parent, option.intensity, mate, into=candidate)
        first_call = search.spent() - start.spent
        paired = self._pairing is not None and self._pairing.follow(option, candidate)
        worthwhile = self._descent.is_worthwhile(option, candidate.cost - reference.cost)
        new_optimum = option.descends and worthwhile and self._descent.descend(candidate, reference)
        if new_optimum:
            self._count_optimum(parent)

        step = start.step(search, option, reference.cost, candidate.cost, self._min_duration)
        step.accepted = self._judge(step, crossed=mate is not None, new_optimum=new_optimum)
        reward = self._appraiser.appraise(step, search.state.progress)
        search.learn(step)
        self._menu.learn(option.base, option.intensity, first_call, step.improved)
        self._descent.learn(reward, step.spent)
        if self._pairing:
            self._pairing.learn(option, first_call, reward, step.spent)
        self._gauges.add(step, paired)
        if step.accepted:
            self._move(step.after, reward.record > 0.0)

    def _judge(self, step: Step, crossed: bool, new_optimum: bool) -> bool:
        """Return whether the candidate replaces the incumbent."""
        if step.improved or (not crossed and (new_optimum or step.after == step.before)):
            return self._search.accept(step.after, self.incumbent.cost)
        self._search.judged(False)
        return False

    def _count_optimum(self, parent: Slot) -> None:
        self.optima += 1
        if self.optima <= OPTIMA_MEASURED and self._mate_count:
            self.measures_distance |= 0.0 < self._search.distance(self._candidate, parent) < 1.0

    def _move(self, cost: float, record: bool) -> None:
        search = self._search
        self.incumbent, self._candidate = self._candidate, self.incumbent
        if record and self._mates:
            self._mates.append(search.copy(self.incumbent, self._mates.pop(0)))
        if cost < self.best.cost and not same_cost(cost, self.best.cost):
            search.copy(self.incumbent, self.best)
            self.new_bests, self.best_found_at = self.new_bests + 1, search.state.progress


class _Gauges:
    """Summarises each twentieth of the budget for the result's `gauges`."""

    def __init__(self, search: Search) -> None:
        self._search, self._due = search, GAUGE_INTERVAL * 0.9
        self._reset()

    def _reset(self) -> None:
        self._spent = self._paired = self._worsening = 0.0
        self._worse = 0

    def add(self, step: Step, paired: bool) -> None:
        self._spent += step.spent
        self._paired += step.spent * paired
        if step.accepted and step.after > step.before:
            self._worse += 1
            self._worsening += step.after - step.before
        if (progress := self._search.state.progress) >= self._due:
            self._due = (progress // GAUGE_INTERVAL + 1.9) * GAUGE_INTERVAL
            self._search.gauge("worse results accepted", self._worse)
            self._search.gauge("their mean worsening", self._worsening / (self._worse or 1))
            self._search.gauge("% of the budget in pairs", 100 * self._paired / self._spent)
            self._reset()
