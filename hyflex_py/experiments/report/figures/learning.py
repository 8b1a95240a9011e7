"""What a loop has learned: where its effort went and where its gains came from, over time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from hyflex_py.core.data.result import PERIODS, OptionUse, Result
from hyflex_py.experiments.report.analysis.significance import Values
from hyflex_py.experiments.report.figures import plots

MOST_GROUPS = 14
MOST_GAUGES = 4
OTHERS = "all others"

# A heuristic's name, whether a descent follows, and the intensity.
Row = tuple[str, bool, float]


class Learned:
    """The mean over runs of each option's percentage of the effort and the gain in each period."""

    def __init__(self, runs: Iterable[Sequence[OptionUse]]) -> None:
        totals: dict[Row, Values] = defaultdict(lambda: np.zeros((2, PERIODS)))
        for uses in filter(None, runs):
            table = np.array([(it.effort_over_time, it.gain_over_time) for it in uses], dtype=float)
            for use, shares in zip(uses, _shares(table), strict=True):
                totals[use.heuristic, use.descends, use.intensity] += shares
        table = np.array(list(totals.values())).reshape(len(totals), 2, PERIODS)
        self.shares = dict(zip(totals, 100 * _shares(table), strict=True))

    def groups(self) -> dict[str, dict[str, Values]]:
        """The heuristics that count most, each with its rows by rising intensity."""
        weights: dict[tuple[str, bool], float] = defaultdict(float)
        for row, shares in self.shares.items():
            weights[row[:2]] += float(shares.sum())
        ordered = sorted(weights, key=lambda group: -weights[group])
        groups = {
            name + " + descent" * descends: {
                f"{row[2]:g}": self.shares[row]
                for row in sorted(self.shares)
                if row[:2] == (name, descends)
            }
            for name, descends in ordered[:MOST_GROUPS]
        }
        if rest := [it for row, it in self.shares.items() if row[:2] in ordered[MOST_GROUPS:]]:
            groups[OTHERS] = {"": np.sum(rest, axis=0)}
        return groups

    def figure(self, gauges: Mapping[str, Sequence[float | None]]) -> Figure:
        groups, shown = self.groups(), dict(list(gauges.items())[:MOST_GAUGES])
        table = np.array([row for rows in groups.values() for row in rows.values()])
        heights = [1.3 + 0.125 * len(table), *([1.7] if shown else [])]
        figure = Figure((plots.WIDTH, sum(heights)), layout="constrained")
        parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
        maps = parts[0].subplots(1, 2, sharey=True)
        for place, (axes, what) in enumerate(zip(maps, ("Effort", "Gain"), strict=True)):
            _heat_map(axes, table[:, place], groups, f"{what}: % of each twentieth of the budget")
        _name_rows(maps[0], groups)
        if shown:
            panels = parts[1].subplots(1, len(shown), squeeze=False)[0]
            for axes, (name, readings) in zip(panels, shown.items(), strict=True):
                _gauge(axes, name, readings)
        return figure


def draw(result: Result, path: Path) -> None:
    """Draw one run, in the format of the path's extension."""
    with plots.style():
        figure = Learned([result.option_uses]).figure(result.gauges)
        figure.suptitle(plots.short(f"What was learned on {result.instance}", 90))
        figure.savefig(path, dpi=130)


def _shares(table: Values) -> Values:
    total = table.sum(axis=0)
    return table / np.where(total > 0, total, 1.0)


def _heat_map(
    axes: Axes, table: Values, groups: Mapping[str, Mapping[str, Values]], title: str
) -> None:
    mesh = axes.pcolormesh(
        np.linspace(0, 100, PERIODS + 1),
        np.arange(len(table) + 1),
        np.ma.masked_less(table, 0.05),  # Empty cells stay white.
        cmap="Blues",
        norm=PowerNorm(0.6, 0, max(table.max(), 1.0)),
        rasterized=True,
    )
    for edge in np.cumsum([len(rows) for rows in groups.values()]):
        axes.axhline(edge, color="#999999", linewidth=0.5)
    axes.set(title=title, xlabel="Budget used (%)", ylim=(len(table), 0))
    axes.tick_params(axis="y", length=0, which="both")
    axes.figure.colorbar(mesh, ax=axes, aspect=40, pad=0.01)


def _name_rows(axes: Axes, groups: Mapping[str, Mapping[str, Values]]) -> None:
    intensities = [name for rows in groups.values() for name in rows]
    axes.set_yticks(np.arange(len(intensities)) + 0.5, intensities, fontsize=7)
    sizes = np.array([len(rows) for rows in groups.values()])
    names = axes.secondary_yaxis("left")
    names.set_yticks(np.cumsum(sizes) - sizes / 2, list(map(plots.short, groups)))
    names.tick_params(length=0, pad=26)
    names.set_ylabel("Heuristic and intensity")


def _gauge(axes: Axes, name: str, readings: Sequence[float | None]) -> None:
    values = np.array([np.nan if it is None else it for it in readings], dtype=float)
    moments = (np.arange(PERIODS) + 0.5) * 100 / PERIODS
    known = np.isfinite(values)
    axes.plot(moments[known], values[known], ".-", color=plots.COLOURS[0], clip_on=False)
    axes.set(title=plots.short(name, 32), xlim=(0, 100), xlabel="Budget used (%)")
    axes.set_ylim(bottom=values[known].min(initial=0.0))
    axes.grid()
