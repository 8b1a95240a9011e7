"""The proof: branch on the depots, cut each branch's relaxation, and let HiGHS finish it.

Cuts bite only once the depots are decided, and HiGHS takes none of ours inside its own tree.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from attrs import evolve

from hyflex_clrp.checker import check
from hyflex_clrp.exact.cuts import Floats, violated_cuts
from hyflex_clrp.exact.formulation import Formulation
from hyflex_clrp.exact.mip import Row, add_rows, require
from hyflex_clrp.instance.model import Instance

MOST_CUT_ROUNDS = 60
# Cutting ends when this many rounds together raise the bound by less than this share.
STALLED_ROUNDS, STALLED_GAIN = 5, 1e-4
# Costs are scaled until a typical one is about this, far above the solver's tolerances.
TYPICAL_COST = 64.0
# A depot is branched on if the relaxation uses it and evades this share of the bound in its cost.
EVADED_SHARE = 0.005
# Branches are dropped only this far above the best cost, so the best plan itself must be found.
CUTOFF_MARGIN = 1e-7
HIGHS_OPTIONS = {
    "mip_rel_gap": 0.0,
    # Restarts and sub-MIP heuristics take more time than they save on these programs.
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Finding(NamedTuple):
    """News from the solver.

    Attributes:
        bound: No plan costs less, before any rounding of the total. Infinite if there is none.
        solution: A saved solution that the checker accepts, if one was just found.
    """

    bound: float
    solution: dict[str, Any] | None = None


def prove(
    instance: Instance, start: Mapping[str, Any] | None, report: Callable[[Finding], None]
) -> None:
    """Solve an instance, however long it takes. The last finding is the optimum."""
    _Tree(instance, start, report).search()


class _Tree:
    """Best-first search over branches: the instance with more depots forced open or shut.

    A branch that is cut and needs no more branching waits for HiGHS as a `Formulation`.
    """

    def __init__(
        self, instance: Instance, start: Mapping[str, Any] | None, report: Callable[[Finding], None]
    ) -> None:
        self._instance, self._report = instance, report
        self._scale = _cost_scale(instance)
        self._best = None if start is None else dict(start)
        self._cost = math.inf if start is None else check(instance, start).cost
        self._order = itertools.count()
        self._waiting: list[tuple[float, int, Instance | Formulation]] = []
        self._waiting.append((-math.inf, next(self._order), instance))
        self._solved_bound = math.inf  # The lowest optimum of a finished branch.
        self._reported = -math.inf

    @property
    def _cutoff(self) -> float:
        return self._cost + CUTOFF_MARGIN * abs(self._cost) + 1e-5 / self._scale

    def search(self) -> None:
        while self._waiting and self._waiting[0][0] <= self._cutoff:
            branch = heapq.heappop(self._waiting)[2]
            if isinstance(branch, Formulation):
                self._finish(branch)
            elif relaxation := self._relax(formulation := Formulation(branch)):
                bound, values = relaxation
                depot = _undecided_depot(formulation, bound, values)
                for child in [formulation] if depot is None else _branches(branch, depot):
                    heapq.heappush(self._waiting, (bound, next(self._order), child))
        if self._solved_bound > self._cutoff:
            raise RuntimeError("the program excludes a plan that the checker accepts")
        self._report(Finding(self._solved_bound, self._best))

    def _note_bound(self, of_this_branch: float) -> None:
        waiting = self._waiting[0][0] if self._waiting else math.inf
        bound = min(of_this_branch, waiting, self._solved_bound, self._cost)
        if self._reported < bound < math.inf:
            self._reported = bound
            self._report(Finding(bound))

    def _note_plan(self, solution: dict[str, Any]) -> bool:
        """Keep a plan if it is the best, and say whether the checker accepts it."""
        verdict = check(self._instance, solution)
        if verdict.ok and verdict.cost < self._cost:
            self._best, self._cost = solution, verdict.cost
            self._report(Finding(self._reported, solution))
        return verdict.ok

    def _relax(self, formulation: Formulation) -> tuple[float, Floats] | None:
        """The bound and solution of the relaxation, or None if the branch is hopeless.

        The cuts that end up binding join the formulation's program.
        """
        program = formulation.program
        highs = program.load(self._scale, relaxed=True)
        cuts: list[Row] = []
        bounds: list[float] = []
        while _solved(highs):
            bounds.append(highs.getInfo().objective_function_value / self._scale)
            if bounds[-1] > self._cutoff:
                break
            self._note_bound(bounds[-1])
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            found = [] if _stalled(bounds) else violated_cuts(formulation, values)
            if not found:
                levels = solution.row_value[len(program.rows) :]
                program.rows += [
                    cut
                    for cut, level in zip(cuts, levels, strict=True)
                    if min(cut.upper - level, level - cut.lower) < 1e-6
                ]
                return bounds[-1], values
            add_rows(highs, found)
            cuts += found
        return None

    def _finish(self, formulation: Formulation) -> None:
        highs, scale = formulation.complete().load(self._scale), self._scale
        for option, value in HIGHS_OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.cbMipInterrupt.subscribe(
            lambda event: self._note_bound(event.data_out.mip_dual_bound / scale)
        )
        highs.cbMipImprovingSolution.subscribe(
            lambda event: self._note_plan(
                formulation.save(formulation.decode(event.data_out.mip_solution))
            )
        )
        while True:
            highs.setOptionValue("objective_bound", self._cutoff * scale)
            if self._best is not None and check(formulation.instance, self._best).ok:
                start = formulation.encode(self._best)
                columns = np.array(list(start), np.int32)
                require(highs.setSolution(len(start), columns, np.array(list(start.values()))))
            if not _solved(highs) or highs.getObjectiveValue() / scale > self._cutoff:
                return
            routes = formulation.decode(highs.getSolution().col_value)
            if self._note_plan(formulation.save(routes)):
                self._solved_bound = min(self._solved_bound, highs.getInfo().mip_dual_bound / scale)
                return
            overloads = formulation.overloads(routes)
            if not overloads:
                raise RuntimeError("the program's optimum fails the checker")
            add_rows(highs, overloads)


def _cost_scale(instance: Instance) -> float:
    """A power of two, so that scaling is exact."""
    costs = np.r_[instance.cost_matrix().ravel(), instance.opening_cost, instance.vehicle_cost]
    typical = float(np.quantile(costs[costs > 0], 0.25)) if costs.any() else TYPICAL_COST
    return 2.0 ** round(math.log2(TYPICAL_COST / typical))


def _solved(highs: Any) -> bool:
    """Run the solver: True at an optimum, False if nothing is feasible below its cutoff."""
    highs.run()
    status, known = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible, known.kObjectiveBound):
        return False
    if status != known.kOptimal:
        raise RuntimeError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
    return True


def _stalled(bounds: list[float]) -> bool:
    if len(bounds) <= STALLED_ROUNDS:
        return False
    gain = bounds[-1] - bounds[-1 - STALLED_ROUNDS]
    return gain < STALLED_GAIN * abs(bounds[-1]) or len(bounds) > MOST_CUT_ROUNDS


def _undecided_depot(formulation: Formulation, bound: float, values: Floats) -> int | None:
    """The depot whose opening cost the relaxation most evades, if any matters."""
    evaded = {
        depot: formulation.instance.opening_cost[depot] * (1 - values[column])
        for depot, column in formulation.opened.items()
        if 1e-6 < values[column] < 1 - 1e-6
    }
    matters = [depot for depot, cost in evaded.items() if cost > EVADED_SHARE * bound]
    return max(matters, key=lambda it: evaded[it] * values[formulation.opened[it]], default=None)


def _branches(instance: Instance, depot: int) -> Iterator[Instance]:
    chosen = np.arange(instance.num_depots) == depot
    yield evolve(instance, forced_open=instance.forced_open | chosen)
    if not (instance.forced_shut | chosen).all():
        yield evolve(instance, forced_shut=instance.forced_shut | chosen)
