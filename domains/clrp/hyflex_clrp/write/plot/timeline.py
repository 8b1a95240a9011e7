"""The figure's Gantt chart, which shows when each route drives, waits and serves."""

import math

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator, MultipleLocator

from hyflex_clrp.write.details import DRIVING, SERVING, WAITING, PlanDetails, RouteDetails
from hyflex_clrp.write.plot.scene import Scene
from hyflex_clrp.write.style import INK, MUTED, shortened

MAX_NAMED_ROUTES, MAX_NAMED_STOPS = 40, 60
_CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
# The height of each kind of bar, as a share of a row, and its opacity.
_BAR_STYLES = {DRIVING: (0.22, 0.45), WAITING: (0.05, 1.0), SERVING: (0.5, 1.0)}


def draw_timeline(axes: Axes, scene: Scene) -> None:
    """Draw a row for each route. If there are few stops, name them and draw their windows."""
    plan, (first, last) = scene.plan, scene.time_span
    min_width, margin = (last - first) / 600, (last - first) / 50
    for kind, (height, alpha) in _BAR_STYLES.items():
        bars, colours = [], []
        for row, route in enumerate(plan.routes):
            for _, start, end in (span for span in route.activities() if span[0] == kind):
                end, low, high = max(end, start + min_width), row - height / 2, row + height / 2
                bars.append([(start, low), (end, low), (end, high), (start, high)])
                colours.append(MUTED if kind == WAITING else scene.colours[route.depot])
        axes.add_collection(PolyCollection(bars, facecolors=colours, alpha=alpha, linewidths=0))
    axes.set(xlim=(first - margin, last + margin), ylim=(len(plan.routes) - 0.4, -0.7))
    if plan.instance.num_clients <= MAX_NAMED_STOPS:
        for row, route in enumerate(plan.routes):
            _mark_stops(axes, plan, route, row)
    if len(plan.routes) <= MAX_NAMED_ROUTES:
        names = [_route_label(plan, route) for route in plan.routes]
        axes.set_yticks(range(len(names)), names)
    else:
        axes.yaxis.set_major_formatter(lambda row, _: f"R{row + 1:.0f}")
    step = next((minutes for minutes in _CLOCK_STEPS if last - first <= 14 * minutes), None)
    on_clock = plan.instance.clock and step is not None
    axes.xaxis.set_major_locator(MultipleLocator(step or 1) if on_clock else MaxNLocator(12))
    axes.xaxis.set_major_formatter(
        lambda time, _: plan.instance.format_time(time) * bool(time >= 0)
    )
    axes.grid(axis="x")


def _route_label(plan: PlanDetails, route: RouteDetails) -> str:
    vehicle = f"{shortened(route.vehicle.name, 8)} " if plan.instance.vehicles else ""
    return f"{vehicle}R{route.number}"


def _mark_stops(axes: Axes, plan: PlanDetails, route: RouteDetails, row: int) -> None:
    for index, (site, visit) in enumerate(zip(route.clients, route.visits[1:], strict=False)):
        name = shortened(plan.ids[site], 9)
        axes.text(visit.start, row - 0.3, name, size=6.5, color=INK, clip_on=True)
        opens, closes = plan.instance.window_array[site]
        if closes < math.inf:
            level = row + 0.31 + 0.05 * (index % 3)  # Windows overlap, so they take turns.
            axes.plot([opens, closes], [level, level], color=MUTED, linewidth=0.5)
            axes.plot([visit.start] * 2, [row + 0.25, level], color=MUTED, linewidth=0.5)
