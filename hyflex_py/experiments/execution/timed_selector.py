"""Measures the time that a run spends inside its selector."""

from __future__ import annotations

from collections.abc import Sequence
from time import perf_counter

from attrs import evolve

from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.contracts.strategy import Heuristic, Selector, State, Step
from hyflex_py.core.data.result import Result
from hyflex_py.core.run.job import Job
from hyflex_py.core.run.prepare import prepare

# The key in a result's `extra`. Its value has the keys "choices" and "seconds".
SELECTOR_TIME = "selector_time"


def run_with_timed_selector(job: Job) -> Result:
    """Carry out a job on one core, and add the time in `select` and `update` to its result."""
    run = prepare(job)
    if job.selector is None:
        return run.complete()
    run.search._selector = timed = _TimedSelector(job.selector)
    result = run.complete()
    return evolve(
        result, extra={SELECTOR_TIME: {"choices": timed.choices, "seconds": timed.seconds}}
    )


class _TimedSelector(Selector):
    def __init__(self, selector: Selector) -> None:
        self._inner, self.name = selector, plugin_name(selector)  # type: ignore[misc]
        self.choices, self.seconds = 0, 0.0

    def start(self, state: State) -> None:
        self._inner.start(state)

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        started = perf_counter()
        choice = self._inner.select(candidates, state)
        self.seconds += perf_counter() - started
        self.choices += 1
        return choice

    def update(self, step: Step) -> None:
        started = perf_counter()
        self._inner.update(step)
        self.seconds += perf_counter() - started

    def perturbed(self) -> None:
        self._inner.perturbed()
