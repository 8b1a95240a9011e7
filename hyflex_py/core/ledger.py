"""A run's accounts: its budget, and what each heuristic did with it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from time import perf_counter

from attrs import define, field

from hyflex_py.core.result import HeuristicUse
from hyflex_py.core.strategy import Heuristic

PERIODS = 20


class Budget:
    """The limits of a run. Its clock starts when it is made."""

    __slots__ = ("interrupted", "max_evals", "per_second", "started", "time_limit")

    def __init__(self, time_limit: float | None, max_evals: int | None) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.max_evals = math.inf if max_evals is None else max_evals
        self.per_second = 1.0 / self.time_limit
        self.interrupted = False
        self.started = perf_counter()

    def elapsed(self) -> float:
        return perf_counter() - self.started

    def time_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed())

    def reason(self, evaluations: int) -> str:
        """Why the run stopped, as the result file words it."""
        if self.interrupted:
            return "interrupted"
        if evaluations >= self.max_evals:
            return "max-evals"
        return "finished" if self.time_left() else "time-limit"


@define
class Tally:
    """One heuristic's running totals."""

    calls: int = 0
    improvements: int = 0
    new_bests: int = 0
    gain: float = 0.0
    effort: int = 0
    calls_by_period_end: list[int] = field(factory=list)


class Ledger:
    """The tallies of a pool, with their calls split over equal periods of the budget."""

    def __init__(self, heuristics: Sequence[Heuristic]) -> None:
        self.heuristics = heuristics
        self.tallies = [Tally() for _ in heuristics]
        self.periods_ended = 0
        self.period_end = 1 / PERIODS

    def advance(self, progress: float) -> None:
        while progress > self.period_end:
            for tally in self.tallies:
                tally.calls_by_period_end.append(tally.calls)
            self.periods_ended += 1
            self.period_end = (self.periods_ended + 1) / PERIODS

    def summary(self) -> list[HeuristicUse]:
        uses = []
        for heuristic, tally in zip(self.heuristics, self.tallies, strict=True):
            totals = [0, *tally.calls_by_period_end] + [tally.calls] * PERIODS
            calls = [end - start for start, end in itertools.pairwise(totals[: PERIODS + 1])]
            uses.append(
                HeuristicUse(
                    heuristic.name,
                    heuristic.kind.value,
                    tally.calls,
                    tally.improvements,
                    tally.new_bests,
                    tally.gain,
                    tally.effort,
                    calls,
                )
            )
        return uses
