"""The tables that summarise each configuration's costs, gaps and times."""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import fmean, median
from typing import Any

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.instance_results import (
    InstanceResults,
    distinct,
    group_by,
)
from hyflex_py.experiments.report.analysis.traces import Traces
from hyflex_py.rendering.table import MISSING, Table, format_fixed

_GAP_NOTE = "Gaps are from the best-known cost, or where marked * from the best in this report."


def costs_by_instance(analysis: Analysis) -> Table:
    rows = [
        [instance.instance_set, instance.name, name, *_cost_cells(instance, name)]
        for instance in analysis.instances
        for name in analysis.configurations_on(instance)
    ]
    columns = ["Set", "Instance", "Configuration", "Runs", "Best", "Mean", "Median", "Std dev"]
    columns += ["Best gap %", "Mean gap %", "Seconds"]
    return Table("Costs by instance", columns, rows, _GAP_NOTE)


def _cost_cells(instance: InstanceResults, name: str) -> list[str]:
    runs, costs = instance.runs[name], instance.costs(name)
    cells = [MISSING] * 6
    if costs:
        best, mean, style = costs[0], fmean(costs), _cost_format(costs)
        spread = math.hypot(*(cost - mean for cost in costs))  # Squares could overflow.
        mark = "*" if instance.best_known is None else ""
        cells = [
            str(best) if all(isinstance(cost, int) for cost in costs) else format(best, style),
            format(mean, style),
            format(median(costs), style),
            format(spread / math.sqrt(len(costs) - 1), style) if costs[1:] else MISSING,
            *(format_fixed(instance.gap(cost), 3, mark) for cost in (best, mean)),
        ]
    return [_out_of(len(costs), len(runs)), *cells, _mean((run["seconds"] for run in runs), 2)]


def _cost_format(costs: list[float]) -> str:
    """Return a format with two decimals, or with five significant digits of a small cost."""
    size = max(abs(costs[0]), abs(costs[-1]))
    if size and not 1e-6 <= size <= MAX_EXACT_INTEGER:
        return "z.5e"
    return f"z.{4 - math.floor(math.log10(size)) if 0 < size < 1 else 2}f"


def gaps_by_set(analysis: Analysis) -> Table:
    rows = []
    for instance_set in analysis.instance_sets:
        unique = distinct(instance_set.listed)
        by_reference = group_by(unique, lambda instance: instance.best_known is not None)
        for known, instances in by_reference.items():
            for name in analysis.configurations_on(*instances):
                rows.append([instance_set.title, name, *_gap_cells(instances, name, known)])
    columns = ["Set", "Configuration", "Instances", "Best gap %", "Mean gap %", "Reached"]
    note = (
        "The best and the mean gap on each instance, averaged over the set. Reached counts the "
        f"instances on which some run matched the best-known cost. {_GAP_NOTE} A reference of 0 "
        "gives no gap in percent."
    )
    return Table("Mean gaps by set", [*columns, "Seconds"], rows, note)


def _gap_cells(instances: list[InstanceResults], name: str, known: bool) -> list[str]:
    tried = [instance for instance in instances if name in instance.runs]
    solved = [(instance, costs) for instance in tried if (costs := instance.costs(name))]
    reached = [instance.reaches_best_known(instance.loss(costs[0])) for instance, costs in solved]
    mark = "" if known else "*"
    return [
        _out_of(len(solved), len(tried)),
        _mean((instance.gap(costs[0]) for instance, costs in solved), 3, mark),
        _mean((instance.gap(fmean(costs)) for instance, costs in solved), 3, mark),
        str(sum(reached)) if known else MISSING,
        _mean((run["seconds"] for instance in tried for run in instance.runs[name]), 2),
    ]


def times_to_target(analysis: Analysis, traces: Traces) -> Table:
    rows = [
        [instance.instance_set, instance.name, name, *_target_cells(instance, name, traces)]
        for instance in analysis.instances
        if instance.target is not None
        for name in analysis.configurations_on(instance)
    ]
    columns = ["Set", "Instance", "Configuration", "Target", "Reached"]
    columns += ["Seconds", "Evaluations", "Effort", "Expected seconds"]
    note = (
        "These are medians over all runs, so they are missing unless more than half reached the "
        "target. Expected seconds are the seconds of all runs, divided by the number that reached "
        "it. In scores and tests, runs that reached the target tie."
    )
    return Table("Time to target", columns, rows, note)


def _target_cells(instance: InstanceResults, name: str, traces: Traces) -> list[str]:
    runs = [run | {"effort": traces.result(run).get("effort")} for run in instance.runs[name]]
    reached = sum(map(instance.reached_target, runs))
    cells = [f"{instance.target:.12g}", f"{reached} of {len(runs)}"]
    for measure, decimals in (("seconds", 3), ("evaluations", 0), ("effort", 0)):
        spent = median(instance.spent_to_target(run, run[measure]) for run in runs)
        cells.append(format_fixed(spent if math.isfinite(spent) else None, decimals))
    seconds: list[Any] = [run["seconds"] for run in runs]
    expected = math.fsum(seconds) / reached if reached and None not in seconds else None
    return [*cells, format_fixed(expected, 3)]


def _out_of(solved: int, total: int) -> str:
    return str(total) if solved == total else f"{solved} of {total}"


def _mean(values: Iterable[float | None], decimals: int, mark: str = "") -> str:
    present = [value for value in values if value is not None]
    return format_fixed(fmean(present) if present else None, decimals, mark)
