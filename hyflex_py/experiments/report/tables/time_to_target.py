"""How soon the runs that had a target cost reached it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from statistics import median

from hyflex_py.experiments.report.analysis.comparison import Analysis, InstanceResults
from hyflex_py.experiments.report.tables.summaries import NOTHING, Table
from hyflex_py.experiments.storage.records import Record
from hyflex_py.experiments.storage.store import Store


def times_to_target(analysis: Analysis, store: Store | None) -> Table:
    rows = [
        [contest.family, contest.instance, name, *_figures(contest, name, store)]
        for contest in analysis.contests
        if contest.target is not None
        for name in analysis.in_order(contest.runs)
    ]
    columns = ["Set", "Instance", "Configuration", "Target", "Reached"]
    columns += ["Seconds", "Evaluations", "Effort", "Expected seconds"]
    note = (
        "Medians over all runs, so they are missing unless more than half reached the target. "
        "Expected seconds are those of all runs over the number that reached it. In scores and "
        "tests, runs that reached the target tie."
    )
    return Table("Time to target", note, columns, rows, 3)


def seconds_to_target(contests: Sequence[InstanceResults], name: str) -> list[float]:
    """For each run that had a target: infinite if it fell short."""
    return [
        seconds
        for contest in contests
        if contest.target is not None
        for seconds in _spent(contest, contest.runs.get(name, []), "seconds")
    ]


def _spent(contest: InstanceResults, runs: list[Record], measure: str) -> Iterator[float]:
    for run in runs:
        known = contest.reaches_target(run["cost"]) and run.get(measure) is not None
        yield run[measure] if known else math.inf


def _figures(contest: InstanceResults, name: str, store: Store | None) -> list[str]:
    runs: list[Record] = [run | {"effort": _effort(run, store)} for run in contest.runs[name]]
    reached = sum(contest.reaches_target(run["cost"]) for run in runs)
    seconds, evaluations, effort = (
        median(_spent(contest, runs, measure)) for measure in ("seconds", "evaluations", "effort")
    )
    timed = reached and all(run["seconds"] is not None for run in runs)
    expected = math.fsum(run["seconds"] for run in runs) / reached if timed else math.inf
    shown = ((seconds, ".3f"), (evaluations, ".0f"), (effort, ".0f"), (expected, ".3f"))
    return [
        f"{contest.target:.12g}",
        f"{reached} of {len(runs)}",
        *(format(value, form) if math.isfinite(value) else NOTHING for value, form in shown),
    ]


def _effort(run: Record, store: Store | None) -> int | None:
    result = store.result(run["run"]) if store else None
    return result.get("effort") if result else None
