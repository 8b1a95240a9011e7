"""Runs HiGHS on the formulation: cuts at the root, then branch and bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

from hyflex_clrp.checker import check
from hyflex_clrp.exact.cuts import violated_cuts
from hyflex_clrp.exact.formulation import Formulation
from hyflex_clrp.exact.program import Program, add_rows, require
from hyflex_clrp.model import Instance

MOST_CUT_ROUNDS = 60
# Cutting ends when this many rounds together raise the bound by less than this share.
STALLED_ROUNDS, STALLED_GAIN = 5, 1e-4
# Costs are scaled until a typical one is about this, far above the solver's tolerances.
TYPICAL_COST = 64.0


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
    formulation = Formulation(instance)
    scale = _cost_scale(formulation.program)
    _cut_root(formulation, scale, report)
    highs = formulation.program.load(scale)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highest = -math.inf

    def report_bound(event: Any) -> None:
        nonlocal highest
        if highest < event.data_out.mip_dual_bound < math.inf:
            highest = event.data_out.mip_dual_bound
            report(Finding(highest / scale))

    def report_solution(event: Any) -> None:
        solution = formulation.save(formulation.decode(event.data_out.mip_solution))
        if check(instance, solution).ok:
            report(Finding(highest / scale, solution))

    highs.cbMipInterrupt.subscribe(report_bound)
    highs.cbMipImprovingSolution.subscribe(report_solution)
    while True:
        if start is not None:
            values = formulation.encode(start)
            columns = np.array(list(values), np.int32)
            require(highs.setSolution(len(values), columns, np.array(list(values.values()))))
        if not _solved(highs):
            return report(Finding(math.inf))
        routes = formulation.decode(highs.getSolution().col_value)
        solution = formulation.save(routes)
        verdict = check(instance, solution)
        if verdict.ok:
            return report(Finding(highs.getInfo().mip_dual_bound / scale, solution))
        overloads = formulation.overloads(routes)
        if not overloads:
            raise RuntimeError(f"the optimum fails the checker: {verdict.violations[0]}")
        add_rows(highs, overloads)


def _cost_scale(program: Program) -> float:
    """A power of two, so that scaling is exact."""
    costs = [abs(column.cost) for column in program.columns if column.cost]
    typical = float(np.quantile(costs, 0.25)) if costs else TYPICAL_COST
    return 2.0 ** round(math.log2(TYPICAL_COST / typical))


def _solved(highs: Any) -> bool:
    """Run the solver: True at an optimum, False if nothing is feasible."""
    highs.run()
    status, known = highs.getModelStatus(), highspy.HighsModelStatus
    if status not in (known.kOptimal, known.kInfeasible, known.kUnboundedOrInfeasible):
        raise RuntimeError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
    return bool(status == known.kOptimal)


def _cut_root(formulation: Formulation, scale: float, report: Callable[[Finding], None]) -> None:
    """Add violated cuts to the relaxation, and keep in the program those that end up binding."""
    highs = formulation.program.load(scale, relaxed=True)
    cuts, bounds = [], []
    while _solved(highs):
        bounds.append(highs.getInfo().objective_function_value / scale)
        report(Finding(bounds[-1]))
        solution = highs.getSolution()
        stalled = len(bounds) > STALLED_ROUNDS and (
            bounds[-1] - bounds[-1 - STALLED_ROUNDS] < STALLED_GAIN * abs(bounds[-1])
        )
        ending = stalled or len(bounds) > MOST_CUT_ROUNDS
        found = [] if ending else violated_cuts(formulation, np.array(solution.col_value))
        if not found:
            levels = solution.row_value[len(formulation.program.rows) :]
            formulation.program.rows += [
                cut
                for cut, level in zip(cuts, levels, strict=True)
                if min(cut.upper - level, level - cut.lower) < 1e-6
            ]
            return
        add_rows(highs, found)
        cuts += found
