"""The single-solution search of `auto`, and the step that it repeats."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hyflex_plugins.learning.adaptive_descent import Descent
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.pairing import Pairing
from hyflex_plugins.learning.rewards import Appraiser, TypicalGain
from hyflex_py import Heuristic, Kind, Option, Search, Slot, Step, same_cost

# The number of recent records that are kept as second parents for crossovers.
MATES = 5
# Without a time limit, a step is charged at least this share of the budget. Otherwise a step that
# counts almost no effort would be taken millions of times.
MIN_DURATION = 5e-7
# The number of new bests at which to test whether the domain measures distances.
BESTS_MEASURED = 10
GAUGE_INTERVAL = 0.05
# `State.step_scale` rises to this many typical new bests, while this share of the budget passes
# without one.
FULL_SCALE, STAGNATION = 0.7, 0.03
# The search has slowed down once a new best takes this many steps on average. Until then, that
# scale is 0 for a mutation that no local search repairs.
STEPS_PER_NEW_BEST = 35
# `Loop.call_effort` for the loops that take these steps.
STEP_CALL_EFFORT = 1800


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
    """A search on one solution. A step applies an option, perhaps after a mutation.

    The acceptor judges the result, with two exceptions. A descent that was abandoned, or that only
    led back to the incumbent, is rejected. So is a crossover's offspring unless it beats both
    parents: the second is a recent record, and the search would keep jumping back to it.

    The scale of costs for acceptors, `State.cost_scale`, is 0 after each new best, and rises to 0.7
    times the typical gain of a new best while 3% of the budget passes without one. For a mutation
    that no local search repairs, it is 0 until new bests have become rarer than one in 35 steps.

    Attributes:
        incumbent: The current solution.
        best: The best solution since the trajectory last began or resumed.
        best_found_at: The progress at which `best` was found.
        steps: How many steps it has taken.
        best_found_in: The step in which `best` was found.
        new_bests: How many times a step has improved on `best`.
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
        self._appraiser, self._typical_gain = Appraiser(), TypicalGain()
        self._min_duration = 1e-12 if search.state.time_limit else MIN_DURATION
        self._mate_count = MATES if search.of_kind(Kind.CROSSOVER) else 0
        self._gauges = _Gauges(search)
        self.new_bests = self.steps = 0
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
        self.best_found_at, self.best_found_in = search.state.progress, self.steps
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
        paired = self._pairing is not None and self._pairing.lead(option, parent, candidate)
        source, began = (candidate, search.spent()) if paired else (parent, start.spent)
        search.apply(option.base, source, option.intensity, mate, into=candidate)
        own_call = search.spent() - began
        eligible = not option.descends or self._descend(option, reference)

        step = start.step(search, option, reference.cost, candidate.cost, self._min_duration)
        self.steps += 1
        step.accepted = self._judge(step, step.improved or (eligible and not mate))
        reward = self._appraiser.appraise(step, search.state.progress)
        search.learn(step)
        self._menu.learn(option.base, option.intensity, own_call, step.improved)
        self._descent.learn(reward, step.spent)
        if self._pairing:
            self._pairing.learn(option, own_call, reward, step.spent)
        self._gauges.add(step, paired)
        if step.accepted:
            self._move(step.after, reward.record > 0.0)

    def _descend(self, option: Option, reference: Slot) -> bool:
        """Descend from the candidate, and return whether that has led to a new local optimum."""
        candidate, descent = self._candidate, self._descent
        worthwhile = descent.is_worthwhile(option, candidate.cost - reference.cost)
        return worthwhile and descent.descend(candidate, reference)

    def _judge(self, step: Step, eligible: bool) -> bool:
        """Return whether the candidate replaces the incumbent."""
        search, state = self._search, self._search.state
        if not eligible:
            search.judged(False)
            return False
        if step.after < self.best.cost < state.penalty_floor:
            self._typical_gain.add(self.best.cost - step.after, state.progress)
        if self.new_bests * STEPS_PER_NEW_BEST > self.steps and self._is_unrepaired(step.heuristic):
            state.step_scale = 0.0
        else:
            stagnation = min(1.0, (state.progress - self.best_found_at) / STAGNATION)
            state.step_scale = FULL_SCALE * self._typical_gain.size * stagnation
        return search.accept(step.after, self.incumbent.cost)

    def _is_unrepaired(self, option: Heuristic) -> bool:
        descends = isinstance(option, Option) and option.descends
        return option.kind is Kind.MUTATION and not descends

    def _move(self, cost: float, record: bool) -> None:
        search = self._search
        self.incumbent, self._candidate = self._candidate, self.incumbent
        if record and self._mates:
            self._mates.append(search.copy(self.incumbent, self._mates.pop(0)))
        if cost < self.best.cost and not same_cost(cost, self.best.cost):
            if self._mates and self.new_bests < BESTS_MEASURED:
                self.measures_distance |= 0.0 < search.distance(self.incumbent, self.best) < 1.0
            search.copy(self.incumbent, self.best)
            self.new_bests += 1
            self.best_found_at, self.best_found_in = search.state.progress, self.steps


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
