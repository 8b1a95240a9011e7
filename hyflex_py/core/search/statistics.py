"""What each heuristic did in a run, over equal periods of the budget."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from attrs import asdict

from hyflex_py.core.contracts.strategy import CallRecord, Heuristic
from hyflex_py.core.data.result import PERIODS, HeuristicUse


def period_of(progress: float) -> int:
    """Return the index of the period in which this share of the budget lies."""
    return min(int(progress * PERIODS), PERIODS - 1)


class Statistics:
    """The running totals of a pool's heuristics, and the values that the loop has recorded."""

    def __init__(self, heuristics: Sequence[Heuristic]) -> None:
        self.records = [CallRecord() for _ in heuristics]
        self.period_end = 1 / PERIODS
        self.gauges: dict[str, list[float | None]] = {}
        self._heuristics = heuristics
        self._calls_at_period_start = [[0] * len(heuristics)]

    def advance(self, progress: float) -> None:
        """Close every period that ends before this share of the budget."""
        while progress > self.period_end:
            self._calls_at_period_start.append([record.calls for record in self.records])
            self.period_end = len(self._calls_at_period_start) / PERIODS

    def record_gauge(self, name: str, value: float, progress: float) -> None:
        values = self.gauges.setdefault(name, [None] * PERIODS)
        values[period_of(progress)] = float(f"{value:.6g}")

    def summary(self) -> list[HeuristicUse]:
        uses = []
        for heuristic, record in zip(self._heuristics, self.records, strict=True):
            totals = [calls[heuristic.index] for calls in self._calls_at_period_start]
            totals = (totals + [record.calls] * PERIODS)[: PERIODS + 1]
            calls = [end - start for start, end in itertools.pairwise(totals)]
            name, kind = heuristic.name, heuristic.kind.value
            uses.append(HeuristicUse(name, kind, **asdict(record), calls_over_time=calls))
        return uses
