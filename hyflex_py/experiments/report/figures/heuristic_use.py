"""The figures of what a strategy chose over time: its calls, and its effort and gain by option."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from hyflex_py.core.data.result import PERIODS, OptionUse, Result
from hyflex_py.experiments.report.figures.style import (
    BUDGET_LABEL,
    COLOURS,
    new_figure,
    shorten,
    style,
)

MAX_HEURISTICS = 14
MAX_GAUGES = 4

Shares = NDArray[np.float64]


def call_shares_figure(shares: Mapping[str, Mapping[str, Shares]]) -> Figure:
    """Draw a panel for each configuration, with its heuristics' shares of the calls stacked."""
    heuristics = list(dict.fromkeys(itertools.chain(*shares.values())))
    palette: Any = [*matplotlib.color_sequences["tab20"], *matplotlib.color_sequences["tab20b"]]
    colours = dict(zip(heuristics, itertools.cycle(palette), strict=False))
    columns = min(3, len(shares))
    rows = math.ceil(len(shares) / columns)
    figure = new_figure(max(2.6 * rows, 0.5 + 0.2 * len(heuristics)))
    layers: dict[str, Any] = {}
    for panel, (name, by_heuristic) in enumerate(shares.items()):
        axes = figure.add_subplot(rows, columns, panel + 1)
        stack = [[*share, share[-1]] for share in by_heuristic.values()]
        edges, fills = np.linspace(0, 100, len(stack[0])), [colours[key] for key in by_heuristic]
        drawn = axes.stackplot(edges, stack, colors=fills, step="post")
        layers.update(zip(by_heuristic, drawn, strict=True))
        axes.set(xlim=(0, 100), ylim=(0, 100), title=shorten(name, 34), xlabel=BUDGET_LABEL)
        axes.set_ylabel("" if panel % columns else "Share of calls (%)")
    labels = list(map(shorten, layers))
    figure.legend(list(layers.values()), labels, loc="outside right upper", reverse=True)
    return figure


def learning_figure(
    runs: Iterable[Sequence[OptionUse]], gauges: Mapping[str, Sequence[float | None]]
) -> Figure:
    """Draw heat maps of the effort and the gain by option, above the loop's first gauges."""
    groups, shown = _shares_by_heuristic(runs), list(gauges.items())[:MAX_GAUGES]
    table = np.array([row for rows in groups.values() for row in rows.values()])
    sizes = np.array([len(rows) for rows in groups.values()])
    heights = [1.3 + 0.125 * len(table), *([1.7] if shown else [])]
    figure = new_figure(sum(heights))
    parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    left, right = parts[0].subplots(1, 2, sharey=True)
    _draw_heat_map(left, table[:, 0], np.cumsum(sizes), "Effort")
    _draw_heat_map(right, table[:, 1], np.cumsum(sizes), "Gain")
    left.set_yticks(np.arange(len(table)) + 0.5, itertools.chain(*groups.values()), fontsize=7)
    names = left.secondary_yaxis("left", ylabel="Heuristic and intensity")
    names.set_yticks(np.cumsum(sizes) - sizes / 2, map(shorten, groups))
    names.tick_params(length=0, pad=26)
    for panel, (name, readings) in enumerate(shown, 1):
        _draw_gauge(parts[1].add_subplot(1, len(shown), panel), name, readings)
    return figure


def save_learning_figure(result: Result, path: Path) -> None:
    """Draw what the loop learned in one run, in the format of the path's extension."""
    with style():
        figure = learning_figure([result.option_uses], result.gauges)
        figure.suptitle(shorten(f"What was learned on {result.instance}", 90))
        figure.savefig(path, dpi=130)


def _shares_by_heuristic(runs: Iterable[Sequence[OptionUse]]) -> dict[str, dict[str, Shares]]:
    """Return the mean percentages of effort and gain in each period, by heuristic and intensity.

    The heuristics with the largest shares come first, and the last entry sums up the others.
    """
    totals: dict[str, dict[float, Shares]] = defaultdict(dict)
    for uses in runs:
        series = np.array([(use.effort_over_time, use.gain_over_time) for use in uses], dtype=float)
        for use, shares in zip(uses, series / _nonzero(series.sum(axis=0)), strict=True):
            rows = totals[use.heuristic + " + descent" * use.descends]
            rows[use.intensity] = rows.get(use.intensity, 0.0) + shares
    sums = {name: np.sum(list(rows.values()), axis=0) for name, rows in totals.items()}
    percent = 100 / _nonzero(np.sum(list(sums.values()), axis=0))
    names = sorted(totals, key=lambda name: -(percent * sums[name]).sum())
    groups = {
        name: {f"{intensity:g}": percent * row for intensity, row in sorted(totals[name].items())}
        for name in names[:MAX_HEURISTICS]
    }
    if others := names[MAX_HEURISTICS:]:
        groups["all others"] = {"": percent * sum(sums[name] for name in others)}
    return groups


def _nonzero(divisor: Shares) -> Shares:
    return np.where(divisor > 0, divisor, 1.0)


def _draw_heat_map(axes: Axes, table: Shares, group_ends: NDArray[Any], measure: str) -> None:
    mesh = axes.pcolormesh(
        np.linspace(0, 100, PERIODS + 1),
        np.arange(len(table) + 1),
        np.ma.masked_less(table, 0.05),  # Empty cells stay white.
        cmap="Blues",
        norm=PowerNorm(0.6, 0, max(table.max(), 1.0)),
        rasterized=True,
    )
    axes.hlines(group_ends, 0, 100, color="#999999", linewidth=0.5)
    axes.set(title=f"{measure}: % of each twentieth of the budget", xlabel=BUDGET_LABEL)
    axes.set_ylim(len(table), 0)
    axes.tick_params(axis="y", length=0, which="both")
    axes.figure.colorbar(mesh, ax=axes, aspect=40, pad=0.01)


def _draw_gauge(axes: Axes, name: str, readings: Sequence[float | None]) -> None:
    values = np.array(readings, dtype=float)  # None becomes NaN.
    known = np.isfinite(values)
    middles = (np.arange(PERIODS) + 0.5) * 100 / PERIODS
    axes.plot(middles[known], values[known], ".-", color=COLOURS[0], clip_on=False)
    axes.set(title=shorten(name, 32), xlim=(0, 100), xlabel=BUDGET_LABEL)
    axes.set_ylim(bottom=values[known].min(initial=0.0))
    axes.grid()
