"""The search as a loop sees it: slots, heuristics, strategies and the budget."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from random import Random
from time import perf_counter
from typing import Any, TypeVar

from hyflex_py.core.contracts.domain import LLH, Context, Kind, Problem
from hyflex_py.core.contracts.plugin_errors import (
    PluginError,
    attributed_to,
    plugin_error,
    plugin_name,
)
from hyflex_py.core.contracts.return_checks import check_return, checking, is_pair
from hyflex_py.core.contracts.strategy import Acceptor, Heuristic, Selector, State, Step
from hyflex_py.core.costs import LARGEST_COST, NOISE, plain_cost, same_cost
from hyflex_py.core.data.result import PERIODS, OptionUse
from hyflex_py.core.search.budget import Budget, Ledger, period_of
from hyflex_py.core.search.effort import CALL_EFFORT, tariffs
from hyflex_py.core.search.limits import OPTIMAL, BeginAfresh, BudgetSpent
from hyflex_py.core.search.options import Option, OptionSelector

# A local search may seem to worsen by this share, as when it sums costs in a new order.
WORSENING_TOLERANCE = 1e-9

HeuristicT = TypeVar("HeuristicT", bound=Heuristic)


class Slot:
    """Holds one solution, of which a loop sees only the `cost`."""

    __slots__ = ("_solution", "cost")

    def __init__(self, solution: Any, cost: float) -> None:
        self._solution = solution
        self.cost = cost


def _constructed_cost(problem: Problem[Any], solution: Any) -> float:
    cost: float = plain_cost(problem.cost(solution))
    if not abs(cost) <= LARGEST_COST:
        raise ValueError(
            f"a new solution costs {cost}; even an infeasible one needs a finite cost, "
            f"within ±{LARGEST_COST:.1e}"
        )
    return cost


class Search:
    """What a `Loop` works with. The kernel makes it.

    It keeps the best feasible solution by itself. Once the budget is spent, `apply` and
    `construct` end the loop instead of returning.

    Attributes:
        state: The run so far.
        islands: How many searches can `trade`, this one included.
    """

    islands = 1
    _post: Callable[[int, list[Any]], list[Any]]

    def __init__(
        self,
        problem: Problem[Any],
        llhs: Sequence[LLH[Any]],
        selector: Selector | None,
        acceptor: Acceptor | None,
        rng: Random,
        budget: Budget,
        first: Any,
        on_best: Callable[[Any, float, Heuristic | None], None],
        call_effort: int = CALL_EFFORT,
    ) -> None:
        heuristics = tuple(
            Heuristic(
                index,
                llh.name,
                Kind(llh.kind),
                llh.intensity,
                bool(llh.tunable),
                calls_to_anneal=llh.calls_to_anneal,
            )
            for index, llh in enumerate(llhs)
        )
        cost = _constructed_cost(problem, first)
        self._ledger = Ledger(heuristics)
        self.state = State(
            heuristics,
            rng,
            initial_cost=cost,
            best_cost=cost,
            records=dict(zip(heuristics, self._ledger.records, strict=True)),
            time_limit=budget.limits.time_limit,
            elapsed=budget.elapsed,
            max_effort=budget.limits.max_effort,
        )
        self._problem = problem
        self._functions = [
            checking(llh.name, llh.apply) if is_pair(first) else llh.apply for llh in llhs
        ]
        self._tariffs = tariffs(problem, llhs, first, call_effort, bool(budget.limits.max_effort))
        self._selector: Any = selector
        self._acceptor: Any = acceptor
        self._budget = budget
        self._on_best = on_best
        self._context = Context(
            problem, rng, time_left=budget.time_left, counted=budget.limits.counted
        )
        self._first: Slot | None = Slot(first, cost)
        self._best = Slot(problem.copy(first), cost)
        self._partner: Slot | None = None  # Reused, as making a new solution can be slow.
        self._feasible_cost = cost if problem.feasible(first) else math.inf
        self._construction_effort = 0
        self._lowest_penalised = math.inf if self._feasible_cost == cost else cost
        # Set while a loop runs from an infeasible start, whose penalty it would take for a scale.
        self._awaits_feasible = False
        # A cost below this is reported as the best, even if it is lower only by rounding.
        self._last_digits = self._feasible_cost if problem.keeps_last_digits else -math.inf
        self._note_best(self._feasible_cost == cost)

    def of_kind(self, *kinds: Kind) -> tuple[Heuristic, ...]:
        """The heuristics of these kinds."""
        return tuple(heuristic for heuristic in self.state.heuristics if heuristic.kind in kinds)

    def construct(self) -> Slot:
        """A slot with a new solution. The first is the run's initial solution, and is free."""
        slot, self._first = self._first, None
        if slot is None:
            self._count_evaluation()
            try:
                solution = self._problem.construct(self.state.rng)
                slot = Slot(solution, _constructed_cost(self._problem, solution))
            except Exception as error:
                raise plugin_error("the domain's", self._problem, error) from error
            mean_effort = self._effort() // max(1, self.state.evaluations - 1)
            self._construction_effort += self._problem.construction_effort or mean_effort or 1
            if slot.cost < self._feasible_cost:
                self._consider(slot, None)
            elif slot.cost > self.state.initial_cost and not self._problem.feasible(solution):
                self.state.penalty_floor = min(self.state.penalty_floor, slot.cost)
        return slot

    def best(self) -> Slot:
        """A slot with a copy of the best solution so far."""
        return self.copy(self._best)

    def copy(self, source: Slot, into: Slot | None = None) -> Slot:
        """Copy a solution into a new slot, or over the one in `into`."""
        if into is source:
            return source
        solution, spare = source._solution, None if into is None else into._solution
        try:
            solution = self._problem.copy(solution, spare)
        except Exception as error:
            raise plugin_error("the domain's", self._problem, error) from error
        if into is None:
            return Slot(solution, source.cost)
        into._solution, into.cost = solution, source.cost
        return into

    def same(self, first: Slot, second: Slot) -> bool:
        """Whether two slots hold the same solution."""
        if first.cost != second.cost:
            whole = first.cost % 1 == 0 and second.cost % 1 == 0
            if whole or not math.isclose(first.cost, second.cost, rel_tol=WORSENING_TOLERANCE):
                return False
        return self._problem.same(first._solution, second._solution)

    def distance(self, first: Slot, second: Slot) -> float:
        """How unlike the solutions in two slots are, from 0 to 1."""
        return self._problem.distance(first._solution, second._solution)

    def apply(
        self,
        heuristic: Heuristic,
        slot: Slot,
        intensity: float | None = None,
        partner: Slot | None = None,
        *,
        depth: float | None = None,
        into: Slot | None = None,
    ) -> Step:
        """Change the slot's solution with a heuristic. This is one evaluation.

        Args:
            heuristic: One of `state.heuristics`.
            slot: The solution to change.
            intensity: From 0 to 1. By default the heuristic's own.
            partner: A crossover's second parent. By default the best solution.
            depth: From 0 to 1: how deep to search. A local search takes it in place of
                `intensity`. By default they are one number.
            into: Put the result here, and leave `slot` as it is. It may be the partner.
        """
        self._count_evaluation()
        state, context = self.state, self._context
        if intensity is None:
            intensity = heuristic.intensity
        elif not 0.0 <= intensity <= 1.0:
            raise ValueError(f"intensity must be from 0 to 1, not {intensity}")
        if depth is not None:
            if not 0.0 <= depth <= 1.0:
                raise ValueError(f"depth must be from 0 to 1, not {depth}")
            if heuristic.kind is _LOCAL_SEARCH:
                intensity = depth
        context.intensity = intensity
        context.depth = depth
        context.progress = state.progress
        context.best_cost = state.best_cost
        if heuristic.kind is _CROSSOVER:
            if partner is None or partner is slot or partner is into:
                partner = self._partner = self.copy(partner or self._best, self._partner)
            context.partner = partner._solution
        if into is not None:
            slot = self.copy(slot, into)

        before, index = slot.cost, heuristic.index
        try:
            returned = self._functions[index](slot._solution, context)
        except PluginError:
            raise
        except Exception as error:
            raise plugin_error("heuristic", heuristic, error) from error
        try:
            solution, count = returned
            after = self._problem.cost(solution)
            if type(after) is not float and type(after) is not int:
                after = plain_cost(after)
            if count < 0:
                raise ValueError("an effort cannot be negative")
            overhead, weight = self._tariffs[index]
            effort = overhead + int(weight * count) or 1
        except Exception as error:
            check_return(heuristic.name, slot._solution, returned)
            raise plugin_error("heuristic", heuristic, error) from error
        slot._solution = solution
        state.effort += effort
        record = self._ledger.records[index]
        record.calls += 1
        record.effort += effort
        if after < self._last_digits:
            self._keep_last_digits(solution, after, heuristic)
        if after == before or (
            abs(after - before) <= NOISE * abs(before) and same_cost(after, before)
        ):
            return Step(heuristic, before, before, effort)

        if not abs(after) <= LARGEST_COST:
            raise PluginError(f"heuristic '{heuristic.name}' gave a solution of cost {after}")
        slot.cost = after
        step = Step(heuristic, before, after, effort)
        if after < before:
            record.improvements += 1
            record.gain += before - after
        elif heuristic.kind is _LOCAL_SEARCH and after > before + WORSENING_TOLERANCE * abs(before):
            raise PluginError(
                f"heuristic '{heuristic.name}' is a local search, "
                f"but worsened the cost from {before} to {after}"
            )
        if (
            after < self._feasible_cost
            and not same_cost(self._feasible_cost, after)
            and self._consider(slot, heuristic)
        ):
            step.new_best = True
            record.new_bests += 1
        return step

    def trade(self, occasion: int, slots: Sequence[Slot]) -> list[Slot]:
        """Send solutions to the other islands, and get those that they have sent. It is free.

        Number the occasions upwards, alike on all islands. Under a counted budget this waits until
        each has reached the occasion or has ended, so that a seed gives one result.
        """
        if self.islands == 1:
            return []
        problem = self._problem
        with attributed_to("the domain's", problem):
            sent = [problem.save(it._solution) for it in slots if problem.feasible(it._solution)]
        received = self._post(occasion, sent)
        try:
            solutions = [problem.load(it) for it in received]
        except Exception as error:  # A domain may be unable to, and can still search.
            logging.getLogger("hyflex").warning(
                f"An island goes on alone; loading raised {error!r}"
            )
            self.islands = 1
            return []
        with attributed_to("the domain's", problem):
            arrivals = [Slot(it, _constructed_cost(problem, it)) for it in solutions]
        for slot in arrivals:
            if slot.cost < self._feasible_cost and not same_cost(self._feasible_cost, slot.cost):
                self._consider(slot, None)
        return arrivals

    def spent(self) -> float:
        """The share of the budget used up to now. `state.progress` is as of the last step's start.

        Its differences price a choice in whatever the budget counts: time, effort or evaluations.
        """
        return self._budget.share(self.state.evaluations, self._effort())

    def gauge(self, name: str, value: float) -> None:
        """Show a figure in the result's `gauges`, which keep the last in each twentieth."""
        if not math.isfinite(value):
            raise ValueError(f"gauge '{name}' must be finite, not {value}")
        readings = self._ledger.gauges.setdefault(name, [None] * PERIODS)
        readings[period_of(self.state.progress)] = float(f"{value:.6g}")

    def offer(self, options: Sequence[Option]) -> None:
        """Start the selector afresh, with these in place of the domain's heuristics.

        From now on `select` takes options, and `learn` takes a `Step` of an option, which the
        loop makes. The selector finds them in its own `state.heuristics` and `state.records`.
        """
        if not options or any(option.index != place for place, option in enumerate(options)):
            raise ValueError("it must offer at least one option, each with its position as index")
        selector = self._selector
        if isinstance(selector, OptionSelector):
            selector = selector.inner
        try:
            self._selector = OptionSelector(selector, plugin_name(selector), self.state, options)
        except Exception as error:
            raise self._blame_strategy("selector", selector, error) from error

    def select(self, candidates: Sequence[HeuristicT]) -> HeuristicT:
        """Ask the run's selector to choose."""
        try:
            choice: HeuristicT = self._selector.select(candidates, self.state)
        except Exception as error:
            raise self._blame_strategy("selector", self._selector, error) from error
        if choice not in candidates:
            raise PluginError(
                f"selector '{plugin_name(self._selector)}' chose {getattr(choice, 'name', choice)!r}, "
                "which is not one of the candidates that it was given"
            )
        return choice

    def learn(self, step: Step) -> None:
        """Tell the selector how its choice went."""
        try:
            self._selector.update(step)
        except Exception as error:
            raise self._blame_strategy("selector", self._selector, error) from error

    def perturbed(self) -> None:
        """Tell the selector that the solution was changed without asking it."""
        try:
            self._selector.perturbed()
        except Exception as error:
            raise self._blame_strategy("selector", self._selector, error) from error

    def accept(self, candidate_cost: float, incumbent_cost: float) -> bool:
        """Ask the run's acceptor to judge."""
        try:
            verdict = self._acceptor.accept(candidate_cost, incumbent_cost, self.state)
        except Exception as error:
            raise self._blame_strategy("acceptor", self._acceptor, error) from error
        if verdict not in (True, False):
            raise PluginError(
                f"acceptor '{plugin_name(self._acceptor)}' returned {verdict!r}, not True or False"
            )
        return bool(verdict)

    def judged(self, accepted: bool) -> None:
        """Tell the step log the loop's own verdict on the steps since the last verdict.

        `accept` does this by itself. With no step since, this overrules that verdict.
        """

    @staticmethod
    def _blame_strategy(role: str, strategy: object, error: Exception) -> Exception:
        if strategy is None:
            return RuntimeError(f"it used the {role}, but its default_{role} is None")
        return plugin_error(role, strategy, error)

    def _option_uses(self) -> list[OptionUse]:
        return self._selector.summary() if isinstance(self._selector, OptionSelector) else []

    def _count_evaluation(self) -> None:
        state, budget = self.state, self._budget
        by_time = (perf_counter() - budget.started) * budget.per_second
        if state.evaluations >= budget.max_evals or by_time >= 1.0 or budget.interrupted:
            raise BudgetSpent
        progress = (state.evaluations + 1) / budget.max_evals
        if budget.watchful:
            progress = max(progress, budget.review(state.evaluations, self._effort()))
            if self._awaits_feasible and self._feasible_cost < math.inf:
                self._awaits_feasible, self._first = False, self.best()
                raise BeginAfresh
        state.evaluations += 1
        state.progress = progress = by_time if by_time > progress else progress
        if progress > self._ledger.period_end:
            self._ledger.advance(progress)

    def _effort(self) -> int:
        """What a budget of effort has been charged."""
        return self.state.effort + self._construction_effort

    def _keep_last_digits(self, solution: Any, cost: float, finder: Heuristic) -> None:
        if same_cost(self._feasible_cost, cost) and self._problem.feasible(solution):
            self._on_best(solution, cost, finder)
            self._last_digits = cost

    def _consider(self, slot: Slot, finder: Heuristic | None) -> bool:
        """Keep a solution that beats the best feasible one. True if it is feasible itself."""
        feasible = self._problem.feasible(slot._solution)
        if self._feasible_cost == math.inf and not feasible:
            self._lowest_penalised = min(self._lowest_penalised, slot.cost)
        elif self._feasible_cost == math.inf:
            self.state.initial_cost = slot.cost
            self._budget.watchful = True
            if self._lowest_penalised > slot.cost:
                self.state.penalty_floor = self._lowest_penalised
        if feasible:
            self._on_best(slot._solution, slot.cost, finder)
            self._feasible_cost = slot.cost
            self._last_digits = min(self._last_digits, slot.cost)
        if feasible or (self._feasible_cost == math.inf and slot.cost < self._best.cost):
            self.copy(slot, self._best)
            self.state.best_cost = slot.cost
            self._note_best(feasible)
        return feasible

    def _note_best(self, feasible: bool) -> None:
        self._budget.note_best(self._best.cost, feasible, self.state.evaluations)
        with attributed_to("the domain's", self._problem):
            if feasible and self._problem.proves_optimal(self._best._solution):
                self._budget.end(OPTIMAL)


# Looking a member up on its enum is slow enough to show in a step's overhead.
_CROSSOVER, _LOCAL_SEARCH = Kind.CROSSOVER, Kind.LOCAL_SEARCH
