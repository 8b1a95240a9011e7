"""Passes a run's best solution, or a saved one, through the domain's checker."""

from __future__ import annotations

import contextlib
import math
from typing import Any

from attrs import define, evolve, field

from hyflex_py.core.contracts.domain import Verdict
from hyflex_py.core.contracts.plugin_errors import PluginError
from hyflex_py.core.costs import costs_agree
from hyflex_py.core.data.result import Result, TracePoint, plain_number
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.job import LoadedInstance


@define
class Checked:
    """The best solution that passes, with its trace. If none is feasible, what one breaks."""

    seconds: float
    failure: PluginError | None
    solution: dict[str, Any] | None = None
    verdict: Verdict | None = None
    trace: list[TracePoint] = field(factory=list)
    violations: list[str] = field(factory=list)


def check(run: ActiveRun, failure: PluginError | None = None) -> Checked:
    """The checker's objection becomes the failure, unless the search has one."""
    checked, subject = Checked(run.budget.elapsed(), failure), run.job.subject
    for solution, cost, finder, evaluations in reversed(run.bests):
        try:
            checked.solution, checked.verdict = run.audit(solution, cost, finder)
        except PluginError as error:
            checked.failure = checked.failure or error
            continue
        checked.trace = [point for point in run.trace if point.evaluations <= evaluations]
        break
    if not run.bests:
        with contextlib.suppress(Exception):  # A domain need not save an infeasible solution.
            verdict = subject.domain.check(
                subject.instance, run.problem.save(run.search._best._solution)
            )
            checked.violations = [str(it) for it in verdict.violations]
    return checked


def check_result(subject: LoadedInstance, result: Result) -> Verdict:
    """The checker's verdict on a result, with a violation if its stated cost is wrong."""
    if result.solution is None or result.cost is None:
        return Verdict(float("nan"), ["the result holds no solution"])
    verdict = subject.domain.check(subject.instance, result.solution)
    uncostable = not verdict.ok and not math.isfinite(verdict.cost)
    scale = result.trace[0].cost if result.trace else 0.0
    if uncostable or costs_agree(verdict.cost, result.cost, scale):
        return verdict
    wrong_cost = f"the stated cost is {result.cost}, but it is {plain_number(verdict.cost)}"
    return evolve(verdict, violations=(*verdict.violations, wrong_cost))
