"""Verifies a run's best solution, or a saved one, with the domain's checker."""

from __future__ import annotations

import contextlib
import math
from typing import Any

from attrs import evolve

from hyflex_py.core.contracts.domain import Verdict
from hyflex_py.core.contracts.plugin_errors import PluginError
from hyflex_py.core.costs import costs_agree
from hyflex_py.core.data.result import Result, plain_number
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.job import LoadedInstance


def check(run: ActiveRun) -> dict[str, Any]:
    """Return the fields of a `Result` for the best solution that passes the checker.

    A rejected solution becomes the run's `failure`, unless it already has one.
    """
    fields = {"seconds": round(run.budget.elapsed(), 6), "cost": None, "solution": None}
    for best in reversed(run.bests):
        try:
            verified = verified_fields(*run.verify(best))
        except PluginError as error:
            run.failure = run.failure or error
        else:
            trace = [point for point in run.trace if point.evaluations <= best.evaluations]
            efforts = run.trace_effort[: len(trace)]
            return {**fields, **verified, "trace": trace, "trace_effort": efforts}
    violations = []
    if not run.bests:
        with contextlib.suppress(Exception):  # A domain need not save an infeasible solution.
            verdict = run.job.loaded.check(run.problem.save(run.search._best._solution))
            violations = list(map(str, verdict.violations))
    return {**fields, "feasible": False, "violations": violations}


def verified_fields(solution: dict[str, Any], verdict: Verdict) -> dict[str, Any]:
    """Return the fields of a `Result` for a solution that the checker has passed."""
    return {
        "solution": solution,
        "feasible": True,
        "violations": [],
        "cost": plain_number(verdict.cost),
        "cost_parts": {name: plain_number(cost) for name, cost in verdict.parts.items()},
        "caveat": verdict.caveat,
    }


def check_result(loaded: LoadedInstance, result: Result) -> Verdict:
    """Return the checker's verdict on a result, with a violation if its stated cost is wrong."""
    if result.solution is None or result.cost is None:
        return Verdict(math.nan, ["the result holds no solution"])
    verdict = loaded.check(result.solution)
    has_no_cost = not verdict.ok and not math.isfinite(verdict.cost)
    scale = result.trace[0].cost if result.trace else 0.0
    if has_no_cost or costs_agree(verdict.cost, result.cost, scale):
        return verdict
    wrong_cost = f"the stated cost is {result.cost}, but it is {plain_number(verdict.cost)}"
    return evolve(verdict, violations=(*verdict.violations, wrong_cost))
