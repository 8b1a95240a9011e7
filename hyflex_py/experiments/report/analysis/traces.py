"""How runs went over time: their best cost, and the heuristics that they called."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from hyflex_py.core.data.result import OptionUse, Result
from hyflex_py.experiments.report.analysis.instance_results import InstanceResults
from hyflex_py.experiments.report.analysis.significance import Values
from hyflex_py.experiments.storage.records import Record
from hyflex_py.experiments.storage.store import Store

# The shares of the budget at which a convergence curve is read.
CHECKPOINTS = np.geomspace(0.001, 1, 61)
MAX_RUNS_PER_CURVE = 400
MAX_RUNS_FOR_LEARNING = 40


class Traces:
    """Reads the stored results on demand. A curve over very many runs takes an even sample."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._cache: dict[int, tuple[Values, dict[str, list[int]]]] = {}

    def result(self, run: Record) -> dict[str, Any]:
        """Return the data of a run's result, which is empty for a failed or an external run."""
        return (self._store.result(run["run"]) if self._store else None) or {}

    def median_cost(self, instance: InstanceResults, configuration: str) -> Values:
        """Return the median best cost at each checkpoint, or NaN until half have a solution."""
        curves = [self._read(run)[0] for run in _sample([instance], configuration)[instance]]
        if not curves:
            return np.full(len(CHECKPOINTS), np.nan)
        unsolved = -np.inf if instance.maximise else np.inf
        medians = np.median(np.nan_to_num(curves, nan=unsolved), axis=0)
        return np.where(np.isfinite(medians), medians, np.nan)

    def mean_gap(self, instances: Sequence[InstanceResults], configuration: str) -> Values:
        """Return the mean of the instances' mean gaps, or NaN until all runs have a solution."""
        means = []
        for instance, runs in _sample(instances, configuration).items():
            if runs:
                mean_costs: Any = np.mean([self._read(run)[0] for run in runs], axis=0)
                means.append(np.asarray(instance.gap(mean_costs)))
        return np.mean(means, axis=0) if means else np.full(len(CHECKPOINTS), np.nan)

    def call_shares(
        self, instances: Sequence[InstanceResults], configuration: str
    ) -> dict[str, Values]:
        """Return each heuristic's percentage of the calls in each period of the budget."""
        calls: dict[str, Values] = {}
        for run in itertools.chain(*_sample(instances, configuration).values()):
            for heuristic, counts in self._read(run)[1].items():
                calls[heuristic] = calls.get(heuristic, 0.0) + np.array(counts, dtype=float)
        total = np.maximum(sum(calls.values()), 1)
        return {heuristic: 100 * counts / total for heuristic, counts in calls.items()}

    def option_uses(
        self, instances: Sequence[InstanceResults], configuration: str
    ) -> list[list[OptionUse]]:
        """Return the use of options in each of a few runs, up to the first that used none."""
        runs = list(itertools.chain(*_sample(instances, configuration).values()))
        results = map(self.result, runs[:: len(runs) // MAX_RUNS_FOR_LEARNING + 1])
        with_options = itertools.takewhile(lambda result: result.get("option_uses"), results)
        return [Result.from_dict(result).option_uses for result in with_options]

    def _read(self, run: Record) -> tuple[Values, dict[str, list[int]]]:
        """Return a run's best cost at each checkpoint, and its calls by heuristic and period."""
        if run["run"] not in self._cache:
            result = self.result(run)
            calls = {use["name"]: use["calls_over_time"] for use in result.get("heuristics", ())}
            self._cache[run["run"]] = _best_so_far(result, run), calls
        return self._cache[run["run"]]


def _best_so_far(result: dict[str, Any], run: Record) -> Values:
    trace = result.get("trace", [])
    limits = [run[limit] or np.inf for limit in ("time_limit", "max_evals", "max_effort")]
    efforts = result.get("trace_effort") or [0] * len(trace)
    spent = [[point[key] for point in trace] for key in ("seconds", "evaluations")] + [efforts]
    # The last step may end just after the time limit.
    progress = (np.transpose(spent) / limits).max(axis=1).clip(max=1.0)
    costs = np.array([np.nan, *(point["cost"] for point in trace)])
    return costs[np.searchsorted(progress, CHECKPOINTS, side="right")]


def _sample(
    instances: Sequence[InstanceResults], configuration: str
) -> dict[InstanceResults, list[Record]]:
    """Return the first solved runs on each instance. All configurations get the same instances."""
    instances, sample = instances[:: len(instances) // MAX_RUNS_PER_CURVE + 1], {}
    for instance in instances:
        solved = [run for run in instance.runs.get(configuration, ()) if run["cost"] is not None]
        sample[instance] = solved[: MAX_RUNS_PER_CURVE // len(instances)]
    return sample
