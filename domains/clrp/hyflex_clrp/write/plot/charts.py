"""The charts around the figure's map: depot use, convergence and loads."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hyflex_clrp.write.details import RouteDetails
from hyflex_clrp.write.plot.scene import Scene, depot_use
from hyflex_clrp.write.style import INK, MUTED, PANEL, RULE, shortened
from hyflex_py import Result
from hyflex_py.text import counted, format_value

MAX_DEPOT_ROWS, MAX_PROFILES = 9, 24
STRIP_SAMPLES = 120


def draw_depot_use(axes: Axes, scene: Scene) -> None:
    """Draw each open depot's load against its capacity. Many depots get thin, sorted bars."""
    depots = scene.plan.open_depots
    capacities = [depot.capacity if math.isfinite(depot.capacity) else 0.0 for depot in depots]
    loads = [depot.load for depot in depots]
    colours = [scene.colours[depot.site] for depot in depots]
    # A capacity far above any load is cut off, or the loads would be slivers.
    longest = min(max(*capacities, *loads), 4 * max(loads)) or 1.0
    if len(depots) > MAX_DEPOT_ROWS:
        order = np.argsort(loads, kind="stable")[::-1]
        places = np.argsort(order)
        axes.barh(places, capacities, 0.75, color=RULE)
        axes.barh(places, loads, 0.75, color=colours)
        named = len(depots) <= 30
        names = [shortened(depot.id, 11) for depot in depots]
        axes.set_yticks(places if named else [], names if named else [], size=7)
        axes.set(xlim=(0, longest), ylim=(len(depots) - 0.4, -0.6))
        _compact_ticks(axes.xaxis, 5)
        if named:
            box = axes.get_position()
            indent = box.width * (0.03 + 0.02 * max(map(len, names)))
            axes.set_position((box.x0 + indent, box.y0, box.width - indent, box.height))
        return
    axes.barh(range(len(depots)), capacities, 0.3, color=RULE)
    axes.barh(range(len(depots)), loads, 0.3, color=colours)
    for row, depot in enumerate(depots):
        words = f"{counted(len(depot.routes), 'route')}  ·  {depot_use(depot)}"
        axes.text(0, row - 0.26, shortened(depot.id, max(10, 44 - len(words))), size=8.5)
        axes.text(longest, row - 0.26, words, size=8, color=MUTED, ha="right")
    axes.set(xlim=(0, longest), ylim=(len(depots) - 0.7, -0.7))
    axes.set_axis_off()


def draw_convergence(axes: Axes, result: Result) -> None:
    """Draw the best cost against time, on a log scale if the first plan came early in the run."""
    seconds = [point.seconds for point in result.trace]
    costs = [point.cost for point in result.trace]
    end = max(result.seconds, seconds[-1], 1e-3)
    axes.step([*seconds, end], [*costs, costs[-1]], where="post", color=INK, linewidth=1.4)
    axes.plot(seconds[-1], costs[-1], "o", color=INK, markersize=4, clip_on=False)
    if len(seconds) > 1 and seconds[0] > 0 and end / seconds[0] > 30:
        axes.set_xscale("log")
        axes.minorticks_off()
    else:
        axes.set_xlim(0, end * 1.02)
        axes.xaxis.set_major_locator(MaxNLocator(5))
    bound = getattr(result, "bound", result.extra.get("bound"))
    bound = bound if isinstance(bound, int | float) else None
    references = {"best known": result.best_known, "bound": bound}
    drawn = [
        axes.axhline(
            level, color=MUTED, linewidth=0.9, ls=dashes, label=f"{name} {format_value(level)}"
        )
        for (name, level), dashes in zip(references.items(), ("--", ":"), strict=True)
        if level is not None
    ]
    if drawn:
        axes.legend(handles=drawn, loc="upper right", frameon=False, fontsize=8, labelcolor=MUTED)
    low, high = axes.get_ylim()
    room = max(0.0, abs(high) * 0.01 - (high - low)) / 2
    axes.set_ylim(low - room, high + room)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g} s")
    _compact_ticks(axes.yaxis, 6)
    axes.grid(axis="y")


def _compact_ticks(axis: Axis, most: int) -> None:
    """Use few ticks, all in thousands or millions if the axis reaches far."""
    top = max(map(abs, axis.get_view_interval()))
    units = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    size, letter = next((unit for unit in units if top >= 10 * unit[0]), (1.0, ""))
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda value, _: f"{value / size:,.6g}{letter}" if value else "0")


def draw_load_profile(axes: Axes, scene: Scene, route: RouteDetails) -> None:
    """Draw the deliveries that are still on board, with the pickups stacked on them."""
    places, colour = route.progress(), scene.colours[route.depot]
    to_deliver, loads = route.to_deliver, route.loads
    axes.fill_between(places, to_deliver, step="post", color=colour, alpha=0.85, linewidth=0)
    axes.fill_between(places, to_deliver, loads, step="post", color=colour, alpha=0.3, linewidth=0)
    axes.axhline(route.vehicle.capacity, color=MUTED, linewidth=0.7, ls=(0, (3, 2)))
    axes.set(xlim=(0, 1), ylim=(0, scene.full_load * 1.04), xticks=[], yticks=[], facecolor=PANEL)
    axes.spines[:].set_visible(False)
    axes.set_title(f"Route {route.number}", loc="left", size=8, pad=3)
    axes.set_title(scene.format_distance(route.distance), loc="right", size=7.5, pad=3, color=MUTED)


def draw_load_strips(axes: Axes, colour_bar: Axes, scene: Scene) -> None:
    """Draw each of many routes as a column that is shaded by how full the vehicle is."""
    routes, samples = scene.plan.routes, (np.arange(STRIP_SAMPLES) + 0.5) / STRIP_SAMPLES
    loads = [
        np.take(route.loads, np.searchsorted(route.progress(), samples, side="right") - 1)
        for route in routes
    ]
    image = axes.imshow(
        np.transpose(loads) / [route.vehicle.capacity for route in routes],
        cmap="Blues",
        norm=PowerNorm(2.5, 0, 1),  # Most vehicles are nearly full, so shades are spent there.
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, len(routes) + 0.5, 0, 1),
    )
    axes.set_yticks([0, 1], ["leaves", "returns"])
    axes.set_xlabel("route")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.figure.colorbar(
        image, cax=colour_bar, format=PercentFormatter(1), ticks=[0, 0.6, 0.8, 0.9, 1]
    )
