"""The step that `auto` repeats."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hyflex_plugins.learning.adaptive_descent import Descent
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.pairing import Pairing
from hyflex_plugins.learning.rewards import Appraiser
from hyflex_py import Kind, Option, Search, Slot, Step, same_cost

MATES = 5
# Without a time limit a step is charged at least this share of the budget, or one that counts
# next to no effort would be taken millions of times.
LEAST_SPENT = 5e-7
OPTIMA_MEASURED = 10
GAUGE_EVERY = 0.05


class _Start(NamedTuple):
    spent: float
    effort: int
    best_cost: float

    @classmethod
    def of(cls, search: Search) -> _Start:
        return cls(search.spent(), search.state.effort, search.state.best_cost)


class Trajectory:
    """Applies the selector's option, perhaps a second perturbation, and perhaps a descent.

    The acceptor judges a result that is no worse, and a worse one if it is a local optimum. A
    crossover's mate is a recent record, and its child must beat both parents, or the walk would
    keep jumping back to where it has been.

    Attributes:
        incumbent: Where the walk is.
        lowest: The best that it has reached since it last began or resumed.
        last_best: The progress at which it did.
        bests: How often it has reached such a best.
        optima: How many of its steps have ended in another local optimum.
        measures_distance: Whether the domain has put two solutions between 0 and 1 apart.
    """

    def __init__(self, search: Search, menu: Menu, pairing: Pairing | None, descent: Descent):
        self._search, self._menu, self._pairing, self._descent = search, menu, pairing, descent
        self._appraiser = Appraiser()
        self._least_spent = 1e-12 if search.state.time_limit else LEAST_SPENT
        self._mate_count = MATES if search.of_kind(Kind.CROSSOVER) else 0
        self._gauges = _Gauges(search)
        self.bests = self.optima = 0
        self.measures_distance = False
        first = search.construct()
        self._candidate = search.copy(first)
        self.begin(first)

    def begin(self, slot: Slot) -> None:
        """Walk from a new solution, which first meets each local search."""
        self._descent.begin(slot)
        self._search.judged(True)
        self.resume(slot)

    def resume(self, slot: Slot) -> None:
        """Walk from this slot, which the walk then owns."""
        search = self._search
        self.incumbent, self.lowest, self.last_best = slot, search.copy(slot), search.state.progress
        self._mates = [search.copy(slot) for _ in range(self._mate_count)]
        self._change_subject()

    def until(self, progress: float) -> None:
        """Take steps until this share of the budget is used."""
        while self._search.state.progress < progress:
            self._step()

    def breed(self, parent: Slot, mate: Slot, admit: Callable[[Slot], bool], cross: bool) -> Step:
        """Cross or mutate by the selector's option. `admit` judges the child, and copies it."""
        search, menu, child = self._search, self._menu, self._candidate
        self._change_subject()
        option = search.select(menu.crossings if cross else menu.mutations or menu.crossings)
        start = _Start.of(search)
        search.apply(option.base, parent, option.intensity, mate, into=child)
        self._menu.note(option.base, option.intensity, search.spent() - start.spent, True)
        if not search.same(child, parent):
            self._descent.polish(child)
        step = self._outcome(option, start, parent.cost)
        step.accepted = admit(child)
        search.judged(step.accepted)
        search.learn(step)
        return step

    def _change_subject(self) -> None:
        self._appraiser.forget_level()
        self._search.perturbed()

    def _step(self) -> None:
        search, parent, candidate = self._search, self.incumbent, self._candidate
        option, start = search.select(self._menu.open), _Start.of(search)
        mate = search.state.rng.choice(self._mates) if option.kind is Kind.CROSSOVER else None
        rival = mate if mate and mate.cost < parent.cost else parent
        search.apply(option.base, parent, option.intensity, mate, into=candidate)
        first_call = search.spent() - start.spent
        paired = self._pairing is not None and self._pairing.follow(option, candidate)
        affordable = self._descent.affords(option, candidate.cost - rival.cost)
        if settled := option.descends and affordable and self._descent.descend(candidate, rival):
            self._count_optimum(parent)

        step = self._outcome(option, start, rival.cost)
        if step.improved or (not mate and (settled or step.after == step.before)):
            step.accepted = search.accept(step.after, parent.cost)
        else:
            step.accepted = False
            search.judged(False)

        merit = self._appraiser.appraise(step, search.state.progress)
        search.learn(step)
        self._menu.note(option.base, option.intensity, first_call, step.improved)
        self._descent.learn(merit, step.spent)
        if self._pairing:
            self._pairing.learn(option, first_call, merit, step.spent)
        self._gauges.note(step, paired)
        if step.accepted:
            self._move(step.after, merit.record > 0.0)

    def _outcome(self, option: Option, start: _Start, before: float) -> Step:
        """All that has been done to the candidate, as one step of the option."""
        state, cost = self._search.state, self._candidate.cost
        return Step(
            option,
            before,
            before if same_cost(cost, before) else cost,
            state.effort - start.effort,
            new_best=state.best_cost < start.best_cost,
            spent=max(self._search.spent() - start.spent, self._least_spent),
        )

    def _count_optimum(self, parent: Slot) -> None:
        self.optima += 1
        if self.optima <= OPTIMA_MEASURED and self._mate_count:
            self.measures_distance |= 0.0 < self._search.distance(self._candidate, parent) < 1.0

    def _move(self, cost: float, record: bool) -> None:
        search = self._search
        self.incumbent, self._candidate = self._candidate, self.incumbent
        if record and self._mates:
            self._mates.append(search.copy(self.incumbent, self._mates.pop(0)))
        if cost < self.lowest.cost and not same_cost(cost, self.lowest.cost):
            search.copy(self.incumbent, self.lowest)
            self.bests, self.last_best = self.bests + 1, search.state.progress


class _Gauges:
    """Sums up each twentieth of the budget for the result."""

    def __init__(self, search: Search) -> None:
        self._search, self._due = search, GAUGE_EVERY * 0.9
        self._reset()

    def _reset(self) -> None:
        self._spent = self._paired = self._worsening = 0.0
        self._worse = 0

    def note(self, step: Step, paired: bool) -> None:
        self._spent += step.spent
        self._paired += step.spent * paired
        if step.accepted and step.after > step.before:
            self._worse += 1
            self._worsening += step.after - step.before
        if (progress := self._search.state.progress) >= self._due:
            self._due = (progress // GAUGE_EVERY + 1.9) * GAUGE_EVERY
            self._search.gauge("worse results accepted", self._worse)
            self._search.gauge("their mean worsening", self._worsening / (self._worse or 1))
            self._search.gauge("% of the budget in pairs", 100 * self._paired / self._spent)
            self._reset()
