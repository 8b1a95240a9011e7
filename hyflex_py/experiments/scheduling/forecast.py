"""Estimates how long the remaining runs will take, from their limits and from similar runs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from statistics import fmean

from hyflex_py.experiments.spec.cells import PlannedRun, Task


class Forecast:
    """The search time that remains, as if on one core. `remaining` counts each task's runs."""

    def __init__(self, runs: Iterable[PlannedRun]) -> None:
        self.remaining = Counter(run.cell.task for run in runs)
        self._measurements: Counter[Task] = Counter()
        self._mean_seconds: dict[Task, float] = {}

    def measure(self, task: Task, seconds: float | None) -> None:
        """Note how long a run of this task took."""
        if seconds is not None:
            self._measurements[task] += 1
            mean = self._mean_seconds.get(task, 0.0)
            self._mean_seconds[task] = mean + (seconds - mean) / self._measurements[task]

    def unmeasured(self) -> list[Task]:
        """Return the tasks with a counted budget whose time is not yet known."""
        tasks = +self.remaining
        return [task for task in tasks if task.limits.counted and task not in self._mean_seconds]

    def seconds(self) -> float | None:
        """Return the estimate, or None while there is nothing to base it on."""
        rates = {budget: self._seconds_per_unit(budget) for budget in ("max_evals", "max_effort")}
        total = 0.0
        for task, runs in (+self.remaining).items():
            ends = [rate * (getattr(task.limits, key) or math.inf) for key, rate in rates.items()]
            total += runs * self._mean_seconds.get(
                task, min(task.limits.time_limit or math.inf, *ends)
            )
        return total if math.isfinite(total) else None

    def _seconds_per_unit(self, budget: str) -> float:
        sizes = {task: getattr(task.limits, budget) for task in self._mean_seconds}
        rates = [self._mean_seconds[task] / size for task, size in sizes.items() if size]
        return fmean(rates or [0.0]) or math.inf
