"""Branches on the depots, adds cuts to each branch's relaxation, and lets HiGHS finish the branch.

The cuts are strong only once the depots are decided, and HiGHS accepts none inside its own tree.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from attrs import evolve

from hyflex_clrp.checker import check
from hyflex_clrp.exact.cuts import violated_cuts
from hyflex_clrp.exact.formulation import Formulation
from hyflex_clrp.exact.mip import Constraint, add_constraints, require_ok
from hyflex_clrp.instance.fields import Floats
from hyflex_clrp.instance.model import Instance

MAX_CUT_ROUNDS = 60
# Cutting ends when this many rounds together raise the bound by less than this share.
STALLED_ROUNDS, STALLED_GAIN = 5, 1e-4
# Costs are scaled until a typical one is about this, far above the solver's tolerances.
TYPICAL_COST = 64.0
# A partly open depot is branched on if its unpaid opening cost is above this share of the bound.
UNPAID_SHARE = 0.005
# Branches are pruned only this far above the best cost, so the program must find that plan too.
CUTOFF_MARGIN = 1e-7
HIGHS_OPTIONS = {
    "mip_rel_gap": 0.0,
    # Restarts and sub-MIP heuristics take more time than they save on these programs.
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Progress(NamedTuple):
    """What the solver has found so far.

    Attributes:
        bound: A lower bound, before any rounding of the cost. It is infinite if there is no plan.
        solution: A saved solution that the checker accepts, if one was just found.
    """

    bound: float
    solution: dict[str, Any] | None = None


def prove(
    instance: Instance, start: Mapping[str, Any] | None, report: Callable[[Progress], None]
) -> None:
    """Solve an instance, however long it takes. The last report holds the optimum."""
    _SearchTree(instance, start, report).search()


class _SearchTree:
    """A best-first search. Each branch is the instance with more depots forced open or shut.

    A branch that has its cuts and needs no more branching is queued again, as a `Formulation`.
    """

    def __init__(
        self,
        instance: Instance,
        start: Mapping[str, Any] | None,
        report: Callable[[Progress], None],
    ) -> None:
        self._instance, self._report = instance, report
        self._scale = _cost_scale(instance)
        self._best = None if start is None else dict(start)
        self._cost = math.inf if start is None else check(instance, start).cost
        self._order = itertools.count()
        self._queue: list[tuple[float, int, Instance | Formulation]] = [(-math.inf, -1, instance)]
        self._solved_bound = math.inf  # The lowest optimum of a finished branch.
        self._reported = -math.inf

    @property
    def _cutoff(self) -> float:
        return self._cost + CUTOFF_MARGIN * abs(self._cost) + 1e-5 / self._scale

    def search(self) -> None:
        while self._queue and self._queue[0][0] <= self._cutoff:
            branch = heapq.heappop(self._queue)[2]
            if isinstance(branch, Formulation):
                self._finish(branch)
            elif relaxation := self._relax(formulation := Formulation(branch)):
                bound, values = relaxation
                depot = _branching_depot(formulation, bound, values)
                for child in [formulation] if depot is None else _branches(branch, depot):
                    heapq.heappush(self._queue, (bound, next(self._order), child))
        if self._solved_bound > self._cutoff:
            raise RuntimeError("the program excludes a plan that the checker accepts")
        self._report(Progress(self._solved_bound, self._best))

    def _report_bound(self, of_this_branch: float) -> None:
        queued = self._queue[0][0] if self._queue else math.inf
        bound = min(of_this_branch, queued, self._solved_bound, self._cost)
        if self._reported < bound < math.inf:
            self._reported = bound
            self._report(Progress(bound))

    def _consider_plan(self, solution: dict[str, Any]) -> bool:
        """Keep a plan if it is the best, and return whether the checker accepts it."""
        verdict = check(self._instance, solution)
        if verdict.ok and verdict.cost < self._cost:
            self._best, self._cost = solution, verdict.cost
            self._report(Progress(self._reported, solution))
        return verdict.ok

    def _relax(self, formulation: Formulation) -> tuple[float, Floats] | None:
        """Return the bound and the solution of the relaxation, or None if the branch is pruned.

        The cuts that are binding at the end are added to the formulation's program.
        """
        program = formulation.program
        highs = program.to_highs(self._scale, relaxed=True)
        cuts: list[Constraint] = []
        bounds: list[float] = []
        while _solved(highs):
            bounds.append(highs.getInfo().objective_function_value / self._scale)
            if bounds[-1] > self._cutoff:
                break
            self._report_bound(bounds[-1])
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            found = [] if _stalled(bounds) else violated_cuts(formulation, values)
            if not found:
                levels = solution.row_value[len(program.constraints) :]
                program.constraints += [
                    cut
                    for cut, level in zip(cuts, levels, strict=True)
                    if min(cut.upper - level, level - cut.lower) < 1e-6
                ]
                return bounds[-1], values
            add_constraints(highs, found)
            cuts += found
        return None

    def _finish(self, formulation: Formulation) -> None:
        highs, scale = formulation.complete().to_highs(self._scale), self._scale
        for option, value in HIGHS_OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.cbMipInterrupt.subscribe(
            lambda event: self._report_bound(event.data_out.mip_dual_bound / scale)
        )
        highs.cbMipImprovingSolution.subscribe(
            lambda event: self._consider_plan(formulation.decode(event.data_out.mip_solution))
        )
        while True:
            highs.setOptionValue("objective_bound", self._cutoff * scale)
            if self._best is not None and check(formulation.instance, self._best).ok:
                start = formulation.encode(self._best)
                indices = np.array(list(start), np.int32)
                require_ok(highs.setSolution(len(start), indices, np.array(list(start.values()))))
            if not _solved(highs) or highs.getObjectiveValue() / scale > self._cutoff:
                return
            solution = formulation.decode(highs.getSolution().col_value)
            if self._consider_plan(solution):
                self._solved_bound = min(self._solved_bound, highs.getInfo().mip_dual_bound / scale)
                return
            if not (overloads := formulation.overload_cuts(solution)):
                raise RuntimeError("the program's optimum fails the checker")
            add_constraints(highs, overloads)


def _cost_scale(instance: Instance) -> float:
    """Return a factor for the costs. It is a power of two, so that scaling is exact."""
    costs = np.r_[instance.cost_matrix().ravel(), instance.opening_cost, instance.vehicle_cost]
    typical = float(np.quantile(costs[costs > 0], 0.25)) if costs.any() else TYPICAL_COST
    return 2.0 ** round(math.log2(TYPICAL_COST / typical))


def _solved(highs: Any) -> bool:
    """Run the solver. Return True at an optimum, and False if nothing is below its cutoff."""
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
    return gain < STALLED_GAIN * abs(bounds[-1]) or len(bounds) > MAX_CUT_ROUNDS


def _branching_depot(formulation: Formulation, bound: float, values: Floats) -> int | None:
    """Return the partly open depot to branch on, if any leaves much of its opening cost unpaid."""
    scores = {}
    for depot, variable in formulation.opened.items():
        unpaid = formulation.instance.opening_cost[depot] * (1 - values[variable])
        if 1e-6 < values[variable] < 1 - 1e-6 and unpaid > UNPAID_SHARE * bound:
            scores[depot] = unpaid * values[variable]
    return max(scores, key=scores.__getitem__, default=None)


def _branches(instance: Instance, depot: int) -> Iterator[Instance]:
    chosen = np.arange(instance.num_depots) == depot
    yield evolve(instance, forced_open=instance.forced_open | chosen)
    if not (instance.forced_shut | chosen).all():
        yield evolve(instance, forced_shut=instance.forced_shut | chosen)
