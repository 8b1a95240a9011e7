"""Expects how long runs will take, from their limits and from runs like them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from attrs import define

from hyflex_py.experiments.spec.cells import PlannedRun, Task

COUNTS = ("max_evals", "max_effort")


@define
class _Mean:
    total: float = 0.0
    count: int = 0

    def add(self, value: float) -> None:
        self.total += value
        self.count += 1


class Forecast:
    """The search time that is left, as if on one core."""

    def __init__(self, runs: Iterable[PlannedRun]) -> None:
        self._left = Counter(run.cell.task for run in runs)
        self._seconds: dict[Task, _Mean] = defaultdict(_Mean)

    def learn(self, task: Task, seconds: float | None) -> None:
        """Hear how long a run of this task took."""
        if seconds is not None:
            self._seconds[task].add(seconds)

    def strike(self, task: Task) -> None:
        """Take one run off the list."""
        self._left[task] -= 1

    def unmeasured(self) -> list[Task]:
        """Tasks whose time can only be inferred from that of others."""
        return [task for task in +self._left if task.limits.counted and task not in self._seconds]

    def seconds(self) -> float | None:
        """None until there is something to go by."""
        known = {task: mean.total / mean.count for task, mean in self._seconds.items()}
        rates = {count: _seconds_for_each(count, known) for count in COUNTS}
        total = 0.0
        for task, runs in (+self._left).items():
            ends = [rates[count] * (getattr(task.limits, count) or math.inf) for count in COUNTS]
            total += runs * known.get(task, min(task.limits.time_limit or math.inf, *ends))
        return total if math.isfinite(total) else None


def _seconds_for_each(count: str, known: dict[Task, float]) -> float:
    sizes = {task: getattr(task.limits, count) for task in known}
    rates = [known[task] / size for task, size in sizes.items() if size]
    return (sum(rates) / len(rates) if rates else 0.0) or math.inf
