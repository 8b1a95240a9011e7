"""The state that a run carries from stage to stage: its search, and the best solutions found."""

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
    """A solution that was once the best, the heuristic that found it, and when."""

    solution: Any
    cost: float
    finder: Heuristic | None
    evaluations: int


class ActiveRun:
    """A run that has been prepared.

    Attributes:
        first: The initial solution.
        bests: The best solution, which is last. Earlier ones are kept at doubling intervals, to
            fall back on if the checker rejects it.
        failure: The first fault of a plugin, if there has been one.
    """

    search: Search

    def __init__(self, job: Job, budget: Budget, problem: Problem[Any], first: Any) -> None:
        self.job, self.budget, self.problem, self.first = job, budget, problem, first
        self.bests: list[Best] = []
        self.trace: list[TracePoint] = []
        self.trace_effort: list[int] = []
        self.failure: PluginError | None = None
        self._added_names = {llh.name for llh in job.added}

    def record_best(self, solution: Any, cost: float, finder: Heuristic | None) -> None:
        """Keep a new best feasible solution, and tell the observers."""
        state, bests = self.search.state, self.bests
        best = Best(self.problem.copy(solution), cost, finder, state.evaluations)
        if finder is not None and finder.name in self._added_names:
            self.verify(best)  # A heuristic from outside the domain is not trusted.
        if len(bests) > 1 and bests[-1].evaluations < 2 * bests[-2].evaluations:
            bests[-1] = best
        else:
            bests.append(best)
        seconds, value = self.budget.elapsed(), self.job.sign * cost
        self.trace_effort.append(self.search._effort())
        self.trace.append(TracePoint(state.evaluations, round(seconds, 6), plain_number(value)))
        for observer in self.job.observers:
            try:
                observer.new_best(state, value, seconds)
            except Exception as error:
                raise plugin_error("observer", observer, error) from error

    def verify(self, best: Best) -> tuple[dict[str, Any], Verdict]:
        """Return the saved solution and its verdict, or raise `PluginError` if it is rejected."""
        domain, value = self.job.loaded.domain, self.job.sign * best.cost
        with attributed_to("domain", domain):
            saved = self.problem.save(best.solution)
            verdict = self.job.loaded.check(saved)
            # A NumPy float is only as exact as its type.
            dtype = getattr(self.problem.cost(best.solution), "dtype", None)
            claimed = dtype.type(value) if dtype is not None and dtype.kind == "f" else value
            if verdict.ok and costs_agree(verdict.cost, claimed, self.search.state.initial_cost):
                return saved, verdict
        source = f"heuristic '{best.finder.name}'" if best.finder else "the constructor"
        fault = f"it claims a cost of {plain_number(value)}, but has {plain_number(verdict.cost)}"
        raise PluginError(
            f"{source} of domain '{plugin_name(domain)}' gave a solution that fails the checker: "
            + (fault if verdict.ok else verdict.violations[0])
        )
