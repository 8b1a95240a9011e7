"""The pictures of a report, each as an SVG element."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from hyflex_py.experiments.report.analysis.convergence import MOMENTS
from hyflex_py.experiments.report.analysis.significance import Values, cliques
from hyflex_py.text import one_line

WIDTH = 10.5
LONGEST_NAME = 44
GAP = "gap (%)"
SHORTEST_TIME = 1e-6
LATE = 0.05  # From this share of the budget on, a curve is always in view.
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "hyflex",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}


@contextlib.contextmanager
def style() -> Iterator[None]:
    """Draw within this. Names stay text, which the browser sets in a font that has them."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def rank_diagram(ranks: Mapping[str, float], difference: float) -> str:
    """Mean ranks, with a bar beside each stretch that lies within the critical difference."""
    figure = Figure((WIDTH, 1.2 + 0.24 * len(ranks)), layout="constrained")
    axes = figure.subplots()
    values, rows = list(ranks.values()), range(len(ranks))
    axes.plot(values, rows, "o", color=COLOURS[0], zorder=3)
    for row, rank in enumerate(values):
        axes.annotate(f"{rank:.2f}", (rank, row), (7, 0), textcoords="offset points", va="center")
    right = max(values[-1], values[0] + difference)
    step = 0.016 * right
    stretches = cliques(values, difference)
    for lane, (first, last) in enumerate(stretches):
        position = right + step * (5 + lane)
        axes.plot([position] * 2, [first - 0.2, last + 0.2], color="black", linewidth=3)
    axes.plot([values[0], values[0] + difference], [-1, -1], "|-", color=COLOURS[1], markersize=9)
    axes.axvspan(values[0], values[0] + difference, color=COLOURS[1], alpha=0.07, linewidth=0)
    axes.text(values[0] + difference / 2, -1.25, f"CD = {difference:.2f}", ha="center")
    axes.set(xlim=(1 - step, right + step * (6 + len(stretches))), ylim=(len(ranks) - 0.4, -2))
    axes.set_yticks(rows, map(short, ranks))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Mean rank (1 is best)")
    axes.grid(axis="y")
    return as_svg(figure)


def curves_and_boxes(
    curves: Mapping[str, Values], samples: Mapping[str, Sequence[float]], line: str, unit: str
) -> str:
    """Convergence on the left and final values on the right, whose colours are the key."""
    figure = Figure((WIDTH, max(3.3, 0.9 + 0.2 * len(samples))), layout="constrained")
    left, right = figure.subplots(1, 2)
    colours = dict(zip(curves, COLOURS, strict=False))
    for name, curve in reversed(list(curves.items())):
        left.plot(100 * MOMENTS, curve, color=colours[name], linewidth=1.4)
    left.set_xscale("log")
    left.set(xlim=(100 * MOMENTS[0], 100), xlabel="Budget used (%)", ylabel=f"{line} {unit}")
    left.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    left.xaxis.set_minor_formatter(NullFormatter())
    _bring_out_the_end(left, np.array(list(curves.values())), logarithmic=unit == GAP)
    left.grid()

    horizontal: Any = {"orientation": "horizontal"}
    if matplotlib.__version_info__ < (3, 10):
        horizontal = {"vert": False}
    parts = right.boxplot(
        [values or [np.nan] for values in samples.values()],
        widths=0.6,
        patch_artist=True,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
        **horizontal,
    )
    for name, box, fliers in zip(samples, parts["boxes"], parts["fliers"], strict=True):
        box.set_facecolor((colours.get(name, "white"), 0.6))
        _thin_out(fliers)
    right.set_yticks(range(1, len(samples) + 1), map(short, samples))
    for name, tick in zip(samples, right.yaxis.get_major_ticks(), strict=True):
        tick.tick1line.set(marker="s", markersize=7, markeredgewidth=0)
        tick.tick1line.set_markerfacecolor(colours.get(name, "none"))
    right.invert_yaxis()
    right.spines["left"].set_visible(False)
    right.xaxis.set_major_locator(MaxNLocator(5))
    right.set_xlabel(f"Final {unit}")
    right.grid(axis="x")
    return as_svg(figure)


def arrivals(times: Mapping[str, Sequence[float]]) -> str:
    """The share of each configuration's runs that have reached their target, by time."""
    figure = Figure((WIDTH, 3.3), layout="constrained")
    axes = figure.subplots()
    ordered = [np.sort(np.maximum(own, SHORTEST_TIME)) for own in times.values()]
    reached = [own[np.isfinite(own)] for own in ordered]
    first, last = np.concatenate(reached).min() / 1.5, np.concatenate(reached).max() * 1.5
    for own, runs, colour in zip(reached, ordered, COLOURS, strict=False):
        shares = 100 * np.append(np.arange(len(own) + 1), len(own)) / len(runs)
        axes.step([first, *own, last], shares, where="post", color=colour, linewidth=1.4)
    axes.set(xscale="log", xlim=(first, last), ylim=(-2, 102))
    axes.set(xlabel="Seconds", ylabel="Runs at their target (%)")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 300 * first else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()
    _add_key(figure, dict(zip(times, axes.lines, strict=True)))
    return as_svg(figure)


def heuristic_use(shares: Mapping[str, Mapping[str, Values]]) -> str:
    """A panel for each configuration, with its heuristics' shares of the calls stacked."""
    heuristics = list(dict.fromkeys(name for own in shares.values() for name in own))
    maps: Any = matplotlib.colormaps
    palette = itertools.cycle([*maps["tab20"].colors, *maps["tab20b"].colors])
    colours = dict(zip(heuristics, palette, strict=False))
    columns = min(3, len(shares))
    rows = -(-len(shares) // columns)
    figure = Figure((WIDTH, max(2.6 * rows, 0.5 + 0.2 * len(heuristics))), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
    layers: dict[str, Any] = {}
    for axes, (name, own) in zip(panels.flat, shares.items(), strict=False):
        stack = np.array([[*share, share[-1]] for share in own.values()])
        edges = np.linspace(0, 100, stack.shape[1])
        drawn = axes.stackplot(edges, stack, colors=[colours[it] for it in own], step="post")
        layers |= dict(zip(own, drawn, strict=True))
        axes.set(xlim=(0, 100), ylim=(0, 100), title=short(name, 34), xlabel="Budget used (%)")
    for axes in panels.flat[len(shares) :]:
        axes.remove()
    for axes in panels[:, 0]:
        axes.set_ylabel("Share of calls (%)")
    _add_key(figure, {name: layers[name] for name in reversed(heuristics)})
    return as_svg(figure)


def _add_key(figure: Figure, artists: Mapping[str, Any]) -> None:
    legend = figure.legend(artists.values(), ["?"] * len(artists), loc="outside right upper")
    for text, name in zip(legend.get_texts(), artists, strict=True):
        text.set_text(short(name))  # Matplotlib would drop a label that begins with "_".


def _bring_out_the_end(axes: Axes, curves: Values, logarithmic: bool) -> None:
    """Keep the first solutions, which are far worse, from flattening the rest of the curves."""
    whole, late = (part[np.isfinite(part)] for part in (curves, curves[:, MOMENTS >= LATE]))
    if not late.size or np.ptp(whole) <= 5 * np.ptp(late):
        return
    if logarithmic and whole.min() > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if _narrow(whole) else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif spread := np.ptp(late):
        low, high = max(whole.min(), late.min() - spread), min(whole.max(), late.max() + spread)
        axes.set_ylim(low - spread / 10, high + spread / 10)


def _narrow(values: Values) -> bool:
    return bool(values.max() < 300 * values.min())


def _thin_out(fliers: Any, most: int = 50) -> None:
    """Keep the page small: an even choice of the outliers, with both extremes."""
    values, rows = fliers.get_data()
    if len(values) > most:
        chosen = np.linspace(0, len(values) - 1, most).astype(int)
        fliers.set_data(np.sort(values)[chosen], rows[:most])


def short(name: str, most: int = LONGEST_NAME) -> str:
    name = one_line(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"


def as_svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    tag, _, rest = text.getvalue().partition("<svg")[2].partition(">")
    # Within a page an SVG needs no namespaces, and the page gives it its size.
    return "<svg" + re.sub(r' (xmlns(:\w+)?|width|height)="[^"]*"', "", tag) + ">" + rest
