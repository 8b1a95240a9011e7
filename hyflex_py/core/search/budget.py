"""A run's accounts: its budget, and what each heuristic did with it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from time import perf_counter

from hyflex_py.core.contracts.strategy import CallRecord, Heuristic
from hyflex_py.core.data.result import PERIODS, HeuristicUse
from hyflex_py.core.search.limits import (
    MAX_EFFORT,
    STALLED,
    TARGET,
    BudgetSpent,
    Limits,
    reaches_target,
)


def period_of(progress: float) -> int:
    """The twentieth of the budget that this share of it lies in, from 0."""
    return min(int(progress * PERIODS), PERIODS - 1)


class Budget:
    """The limits of a run under way. Its clock starts when it is made.

    Attributes:
        ended: Why the run must end, if a target, a proof, a stall or its effort says so.
        chore: Called before each evaluation, if `watchful`.
        watchful: Whether `review` is needed before each evaluation.
    """

    __slots__ = (
        "_stall_evaluation",
        "_stall_time",
        "_target",
        "chore",
        "ended",
        "interrupted",
        "limits",
        "max_evals",
        "per_second",
        "started",
        "time_limit",
        "watchful",
    )

    def __init__(self, limits: Limits, maximise: bool) -> None:
        self.limits = limits
        self.time_limit = limits.time_limit or math.inf
        self.max_evals = limits.max_evals or math.inf
        self.per_second = 1.0 / self.time_limit
        self.interrupted = False
        self.chore: Callable[[], None] | None = None
        self.ended: str | None = None
        self.watchful = bool(limits.max_effort or limits.stall_evals or limits.stall_seconds)
        target = limits.target_cost
        self._target = -target if maximise and target is not None else target
        self._stall_evaluation = self._stall_time = math.inf
        self.started = perf_counter()

    def restart_clock(self) -> None:
        self.started = perf_counter()

    def elapsed(self) -> float:
        return perf_counter() - self.started

    def time_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed())

    def share(self, evaluations: int, effort: int) -> float:
        """The share that is used of whichever limit is nearest."""
        by_effort = effort / (self.limits.max_effort or math.inf)
        return max(self.elapsed() * self.per_second, evaluations / self.max_evals, by_effort)

    def interrupt(self) -> None:
        self.interrupted = True

    def end(self, reason: str) -> None:
        """Let no further evaluation begin."""
        self.ended, self.watchful = self.ended or reason, True

    def note_best(self, cost: float, feasible: bool, evaluations: int) -> None:
        """Hear of a new best, which ends a stall and may reach the target."""
        if self.limits.stall_evals:
            self._stall_evaluation = evaluations + self.limits.stall_evals
        if self.limits.stall_seconds:
            self._stall_time = perf_counter() + self.limits.stall_seconds
        if feasible and self._target is not None and reaches_target(cost, self._target):
            self.end(TARGET)

    def review(self, evaluations: int, effort: int) -> float:
        """The share of the effort that is used. Raises `BudgetSpent` if the run must end."""
        if self.chore:
            self.chore()
        share = effort / (self.limits.max_effort or math.inf)
        if share >= 1.0:
            self.end(MAX_EFFORT)
        elif evaluations >= self._stall_evaluation or perf_counter() >= self._stall_time:
            self.end(STALLED)
        if self.ended:
            raise BudgetSpent
        return share

    def reason(self, evaluations: int) -> str:
        """Why the run stopped, as the result file words it."""
        if self.interrupted:
            return "interrupted"
        if self.ended:
            return self.ended
        if evaluations >= self.max_evals:
            return "max-evals"
        return "finished" if self.time_left() else "time-limit"


class Ledger:
    """The records of a pool, with their calls split over equal periods of the budget."""

    def __init__(self, heuristics: Sequence[Heuristic]) -> None:
        self.heuristics = heuristics
        self.records = [CallRecord() for _ in heuristics]
        self.calls_by_period_end: list[list[int]] = [[] for _ in heuristics]
        self.periods_ended = 0
        self.period_end = 1 / PERIODS
        self.gauges: dict[str, list[float | None]] = {}

    def advance(self, progress: float) -> None:
        while progress > self.period_end:
            for record, totals in zip(self.records, self.calls_by_period_end, strict=True):
                totals.append(record.calls)
            self.periods_ended += 1
            self.period_end = (self.periods_ended + 1) / PERIODS

    def summary(self) -> list[HeuristicUse]:
        uses = []
        for heuristic, record in zip(self.heuristics, self.records, strict=True):
            totals = [0, *self.calls_by_period_end[heuristic.index]] + [record.calls] * PERIODS
            calls = [end - start for start, end in itertools.pairwise(totals[: PERIODS + 1])]
            uses.append(
                HeuristicUse(
                    heuristic.name,
                    heuristic.kind.value,
                    record.calls,
                    record.improvements,
                    record.new_bests,
                    record.gain,
                    record.effort,
                    calls,
                )
            )
        return uses
