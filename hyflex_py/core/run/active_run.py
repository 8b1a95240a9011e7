"""A run between its stages: what it searches with, and the bests that it has found."""

from __future__ import annotations

from typing import Any, NamedTuple

from hyflex_py.core.contracts.domain import Problem, Verdict
from hyflex_py.core.contracts.plugin_errors import (
    PluginError,
    attributed_to,
    plugin_error,
    plugin_name,
)
from hyflex_py.core.contracts.strategy import Heuristic
from hyflex_py.core.costs import costs_agree
from hyflex_py.core.data.result import TracePoint, plain_number
from hyflex_py.core.run.job import Job
from hyflex_py.core.search.budget import Budget
from hyflex_py.core.search.search import Search


class Best(NamedTuple):
    solution: Any
    cost: float
    finder: Heuristic | None
    evaluations: int


class ActiveRun:
    """`bests` has the best, and earlier ones at doubling intervals in case the checker objects."""

    search: Search

    def __init__(self, job: Job, budget: Budget, problem: Problem[Any], first: Any) -> None:
        self.job, self.budget, self.problem, self.first = job, budget, problem, first
        self.sign = -1 if job.subject.domain.maximise else 1
        self.bests: list[Best] = []
        self.trace: list[TracePoint] = []
        self.trace_effort: list[int] = []
        self._added = {llh.name for llh in job.added}

    def note_best(self, solution: Any, cost: float, finder: Heuristic | None) -> None:
        if finder is not None and finder.name in self._added:
            self.audit(solution, cost, finder)  # A guest in the domain is checked at once.
        state, bests = self.search.state, self.bests
        best = Best(self.problem.copy(solution), cost, finder, state.evaluations)
        if len(bests) > 1 and bests[-1].evaluations < 2 * bests[-2].evaluations:
            bests[-1] = best
        else:
            bests.append(best)
        seconds, value = self.budget.elapsed(), self.sign * cost
        self.trace_effort.append(self.search._effort())
        self.trace.append(TracePoint(state.evaluations, round(seconds, 6), plain_number(value)))
        for observer in self.job.observers:
            try:
                observer.new_best(state, value, seconds)
            except Exception as error:
                raise plugin_error("observer", observer, error) from error

    def audit(self, solution: Any, cost: float, finder: Heuristic | None) -> tuple[Any, Verdict]:
        """A solution as saved, and the checker's verdict. Raises `PluginError` if it objects."""
        domain = self.job.subject.domain
        with attributed_to("domain", domain):
            saved = self.problem.save(solution)
            verdict = domain.check(self.job.subject.instance, saved)
            rough = getattr(self.problem.cost(solution), "dtype", None)
            claimed = self.sign * cost
            if rough is not None and rough.kind == "f":  # It is only as exact as its type.
                claimed = rough.type(claimed)
            if verdict.ok and costs_agree(verdict.cost, claimed, self.search.state.initial_cost):
                return saved, verdict
        fault = verdict.violations[0] if verdict.violations else None
        source = f"heuristic '{finder.name}'" if finder else "the constructor"
        claimed, actual = plain_number(self.sign * cost), plain_number(verdict.cost)
        raise PluginError(
            f"{source} of domain '{plugin_name(domain)}' gave a solution that fails the checker: "
            + (fault or f"it claims a cost of {claimed}, but has {actual}")
        )
