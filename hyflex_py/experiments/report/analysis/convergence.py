"""How runs went over time: their best cost, and the heuristics that they called."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hyflex_py.core.data.result import OptionUse, Result
from hyflex_py.experiments.report.analysis.comparison import InstanceResults
from hyflex_py.experiments.report.analysis.significance import Values
from hyflex_py.experiments.storage.records import Record
from hyflex_py.experiments.storage.store import Store

# The shares of the budget at which a curve is read.
MOMENTS = np.geomspace(0.001, 1, 61)
MOST_RUNS_A_CURVE = 400
MOST_RUNS_LEARNED = 40


class Traces:
    """Reads traces on demand. A curve over very many runs takes an even sample of them."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._read: dict[int, tuple[Values, dict[str, list[int]]]] = {}

    def median_cost(self, contest: InstanceResults, name: str) -> Values:
        """NaN until half of the runs have a solution."""
        curves = [self._of(run)[0] for _, run in _sample([contest], name)]
        if not curves:
            return np.full(len(MOMENTS), np.nan)
        unsolved = -np.inf if contest.maximise else np.inf
        middle = np.median(np.nan_to_num(curves, nan=unsolved), axis=0)
        return np.where(np.isfinite(middle), middle, np.nan)

    def mean_gap(self, contests: Sequence[InstanceResults], name: str) -> Values:
        """The mean over instances of the mean over runs, and NaN until all have a solution."""
        gaps: dict[InstanceResults, list[Values]] = {}
        for contest, run in _sample([it for it in contests if it.reference], name):
            costs: Any = self._of(run)[0]
            gaps.setdefault(contest, []).append(np.asarray(contest.gap(costs)))
        means = [np.mean(curves, axis=0) for curves in gaps.values()]
        return np.mean(means, axis=0) if means else np.full(len(MOMENTS), np.nan)

    def heuristic_shares(self, contests: Sequence[InstanceResults], name: str) -> dict[str, Values]:
        """Each heuristic's percentage of the calls in each period."""
        calls: dict[str, Values] = {}
        for _, run in _sample(contests, name):
            for heuristic, counts in self._of(run)[1].items():
                calls[heuristic] = calls.get(heuristic, 0.0) + np.array(counts, dtype=float)
        total = np.maximum(sum(calls.values()), 1)
        return {heuristic: 100 * counts / total for heuristic, counts in calls.items()}

    def option_uses(self, contests: Sequence[InstanceResults], name: str) -> list[list[OptionUse]]:
        """Those of a few runs, and none if the first has none."""
        runs, found = _sample(contests, name), []
        for _, run in runs[:: len(runs) // MOST_RUNS_LEARNED + 1]:
            stored = self._store.result(run["run"]) if self._store else None
            if not stored or not stored.get("option_uses"):
                break
            found.append(Result.from_dict(stored).option_uses)
        return found

    def _of(self, run: Record) -> tuple[Values, dict[str, list[int]]]:
        if run["run"] not in self._read:
            stored = self._store.result(run["run"]) if self._store else None
            result = stored or {"trace": [], "heuristics": []}
            calls = {use["name"]: use["calls_over_time"] for use in result["heuristics"]}
            self._read[run["run"]] = _best_so_far(result, run), calls
        return self._read[run["run"]]


def _best_so_far(result: dict[str, Any], run: Record) -> Values:
    trace = result["trace"]
    seconds, evaluations, effort = (
        run[limit] or np.inf for limit in ("time_limit", "max_evals", "max_effort")
    )
    # The last step may end just after the time limit.
    found = [
        min(
            1.0, max(point["seconds"] / seconds, point["evaluations"] / evaluations, spent / effort)
        )
        for point, spent in zip(trace, result.get("trace_effort") or [0] * len(trace), strict=True)
    ]
    costs = np.array([np.nan, *(point["cost"] for point in trace)])
    return costs[np.searchsorted(found, MOMENTS, side="right")]


def _sample(contests: Sequence[InstanceResults], name: str) -> list[tuple[InstanceResults, Record]]:
    """The first solved runs on each instance, and the same instances for every configuration."""
    contests = contests[:: len(contests) // MOST_RUNS_A_CURVE + 1]
    return [
        (contest, run)
        for contest in contests
        for run in [it for it in contest.runs.get(name, ()) if it["cost"] is not None][
            : MOST_RUNS_A_CURVE // len(contests)
        ]
    ]
