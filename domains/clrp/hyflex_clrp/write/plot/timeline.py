"""When each route drives, waits and serves."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator, MultipleLocator

from hyflex_clrp.write.details import PlanDetails, RouteDetails
from hyflex_clrp.write.plot.scene import Scene
from hyflex_clrp.write.style import INK, MUTED, short

DRIVING, WAITING, SERVING = "driving", "waiting", "serving"
MOST_NAMED_ROUTES, MOST_NAMED_STOPS = 40, 60
_CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
# The height of each kind of bar, as a share of a row, and how solid it is.
_LOOKS = {DRIVING: (0.22, 0.45), WAITING: (0.05, 1.0), SERVING: (0.5, 1.0)}


def spans_of(tour: RouteDetails) -> Iterator[tuple[str, float, float]]:
    """What a route does, from when until when."""
    for visit in tour.visits:
        if visit.start > visit.arrival:
            yield WAITING, visit.arrival, visit.start
    for before, after in itertools.pairwise(tour.visits):
        yield DRIVING, before.departure, after.arrival
    for index, visit in enumerate(tour.visits[:-1]):
        if index or visit.departure > visit.start:
            yield SERVING, visit.start, visit.departure


def draw_timeline(axes: Axes, scene: Scene) -> None:
    """A row a route. Where there are few stops they are named, and their windows drawn."""
    plan, (first, last) = scene.plan, scene.day
    least, margin = (last - first) / 600, (last - first) / 50
    for kind, (height, alpha) in _LOOKS.items():
        bars, colours = [], []
        for row, tour in enumerate(plan.tours):
            for _, start, end in (it for it in spans_of(tour) if it[0] == kind):
                end, low, high = max(end, start + least), row - height / 2, row + height / 2
                bars.append([(start, low), (end, low), (end, high), (start, high)])
                colours.append(MUTED if kind == WAITING else scene.colours[tour.depot])
        axes.add_collection(PolyCollection(bars, facecolors=colours, alpha=alpha, linewidths=0))
    axes.set(xlim=(first - margin, last + margin), ylim=(len(plan.tours) - 0.4, -0.7))
    if plan.instance.num_clients <= MOST_NAMED_STOPS:
        for row, tour in enumerate(plan.tours):
            _mark_stops(axes, plan, tour, row)
    if len(plan.tours) <= MOST_NAMED_ROUTES:
        typed = bool(plan.instance.vehicles)
        names = [f"{short(it.vehicle.name, 8)} " * typed + f"R{it.number}" for it in plan.tours]
        axes.set_yticks(range(len(names)), names)
    else:
        axes.yaxis.set_major_formatter(lambda row, _: f"R{row + 1:.0f}")
    step = next((it for it in _CLOCK_STEPS if last - first <= 14 * it), None)
    on_clock = plan.instance.clock and step is not None
    axes.xaxis.set_major_locator(MultipleLocator(step or 1) if on_clock else MaxNLocator(12))
    axes.xaxis.set_major_formatter(
        lambda time, _: plan.instance.format_time(time) * bool(time >= 0)
    )
    axes.grid(axis="x")


def _mark_stops(axes: Axes, plan: PlanDetails, tour: RouteDetails, row: int) -> None:
    for index, (site, visit) in enumerate(zip(tour.clients, tour.visits[1:], strict=False)):
        name = short(plan.ids[site], 9)
        axes.text(visit.start, row - 0.3, name, size=6.5, color=INK, clip_on=True)
        opens, closes = plan.instance.window_array[site]
        if closes < math.inf:
            level = row + 0.31 + 0.05 * (index % 3)  # Windows overlap, so they take turns.
            axes.plot([opens, closes], [level, level], color=MUTED, linewidth=0.5)
            axes.plot([visit.start] * 2, [row + 0.25, level], color=MUTED, linewidth=0.5)
