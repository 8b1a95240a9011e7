"""The figures that compare configurations: ranks, convergence, box plots and time to target."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from hyflex_py.experiments.report.analysis.significance import Values
from hyflex_py.experiments.report.analysis.traces import CHECKPOINTS
from hyflex_py.experiments.report.figures.style import BUDGET_LABEL, COLOURS, new_figure, shorten

GAP = "gap (%)"
MIN_SECONDS = 1e-6
MAX_OUTLIERS = 50
LATE = 0.05  # From this share of the budget on, a convergence curve is always in view.


def critical_difference_diagram(ranks: Mapping[str, float], difference: float) -> Figure:
    """Draw the rising mean ranks, with a bar beside each group that the test cannot tell apart."""
    figure = new_figure(1.2 + 0.24 * len(ranks))
    axes = figure.subplots()
    values, rows = list(ranks.values()), range(len(ranks))
    axes.plot(values, rows, "o", color=COLOURS[0], zorder=3)
    for row, rank in enumerate(values):
        axes.annotate(f"{rank:.2f}", (rank, row), (7, 0), textcoords="offset points", va="center")
    best, right = values[0], max(values[-1], values[0] + difference)
    step, groups = 0.016 * right, cliques(values, difference)
    for lane, (first, last) in enumerate(groups, 5):
        axes.plot([right + step * lane] * 2, [first - 0.2, last + 0.2], color="black", linewidth=3)
    axes.plot([best, best + difference], [-1, -1], "|-", color=COLOURS[1], markersize=9)
    axes.axvspan(best, best + difference, color=COLOURS[1], alpha=0.07, linewidth=0)
    axes.text(best + difference / 2, -1.25, f"CD = {difference:.2f}", ha="center")
    axes.set(xlim=(1 - step, right + step * (6 + len(groups))), ylim=(len(ranks) - 0.4, -2))
    axes.set_yticks(rows, map(shorten, ranks))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Mean rank (1 is best)")
    axes.grid(axis="y")
    return figure


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """Return the first and last index of each longest run of rising ranks within the difference."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(index for index, other in enumerate(ranks) if other - rank < difference)
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups


def convergence_and_box_plots(
    curves: Mapping[str, Values], finals: Mapping[str, Sequence[float]], average: str, unit: str
) -> Figure:
    """Draw convergence on the left, and on the right the final values, which serve as legend."""
    figure = new_figure(max(3.3, 0.9 + 0.2 * len(finals)))
    left, right = figure.subplots(1, 2)
    colours = dict(zip(curves, COLOURS, strict=False))
    for name in reversed(colours):
        left.plot(100 * CHECKPOINTS, curves[name], color=colours[name], linewidth=1.4)
    left.set(xscale="log", xlim=(0.1, 100), xlabel=BUDGET_LABEL, ylabel=f"{average} {unit}")
    _label_log_axis(left.xaxis, 0.1, 100)
    _focus_on_the_end(left, np.array(list(curves.values())), logarithmic=unit == GAP)
    left.grid()

    artists = right.boxplot(
        [values or [np.nan] for values in finals.values()],
        orientation="horizontal",
        tick_labels=list(map(shorten, finals)),
        widths=0.6,
        patch_artist=True,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    ticks = right.yaxis.get_major_ticks()
    for name, box, tick in zip(finals, artists["boxes"], ticks, strict=True):
        box.set_facecolor((colours.get(name, "white"), 0.6))
        tick.tick1line.set(marker="s", markersize=7, markeredgewidth=0)
        tick.tick1line.set_markerfacecolor(colours.get(name, "none"))
    for outliers in artists["fliers"]:  # An even choice with both extremes keeps the page small.
        values, rows = outliers.get_data()
        chosen = np.linspace(0, len(values) - 1, min(len(values), MAX_OUTLIERS)).astype(int)
        outliers.set_data(np.sort(values)[chosen], rows[chosen])
    right.invert_yaxis()
    right.spines["left"].set_visible(False)
    right.xaxis.set_major_locator(MaxNLocator(5))
    right.set_xlabel(f"Final {unit}")
    right.grid(axis="x")
    return figure


def run_time_distributions(times: Mapping[str, Sequence[float]]) -> Figure:
    """Draw the share of each configuration's runs that have reached their target, by time."""
    figure = new_figure(3.3)
    axes = figure.subplots()
    ordered = [np.sort(np.maximum(seconds, MIN_SECONDS)) for seconds in times.values()]
    reached = [seconds[np.isfinite(seconds)] for seconds in ordered]
    first, last = np.concatenate(reached).min() / 1.5, np.concatenate(reached).max() * 1.5
    for seconds, runs, colour in zip(reached, ordered, COLOURS, strict=False):
        shares = 100 * np.append(np.arange(len(seconds) + 1), len(seconds)) / len(runs)
        axes.step([first, *seconds, last], shares, where="post", color=colour, linewidth=1.4)
    axes.set(xscale="log", xlim=(first, last), ylim=(-2, 102))
    axes.set(xlabel="Seconds", ylabel="Runs at their target (%)")
    _label_log_axis(axes.xaxis, first, last)
    axes.grid()
    figure.legend(axes.lines, list(map(shorten, times)), loc="outside right upper")
    return figure


def _label_log_axis(axis: Axis, low: float, high: float) -> None:
    """Use plain numbers, at 1, 2 and 5 times each power of ten if the range is narrow."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _focus_on_the_end(axes: Axes, curves: Values, logarithmic: bool) -> None:
    """Keep the first solutions, which are far worse, from flattening the rest of the curves."""
    whole, late = (part[np.isfinite(part)] for part in (curves, curves[:, CHECKPOINTS >= LATE]))
    if not late.size or np.ptp(whole) <= 5 * np.ptp(late):
        return
    if logarithmic and whole.min() > 0:
        axes.set_yscale("log")
        _label_log_axis(axes.yaxis, whole.min(), whole.max())
    elif spread := np.ptp(late):
        low, high = max(whole.min(), late.min() - spread), min(whole.max(), late.max() + spread)
        axes.set_ylim(low - spread / 10, high + spread / 10)
