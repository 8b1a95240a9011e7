"""The figure's map of depots, clients and routes."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from hyflex_clrp.instance.fields import Floats
from hyflex_clrp.write.details import RouteDetails
from hyflex_clrp.write.plot.charts import MAX_PROFILES
from hyflex_clrp.write.plot.scene import (
    KM_PER_DEGREE,
    MAX_CLIENT_LABELS,
    MAX_OPEN_LABELS,
    MAX_UNUSED_LABELS,
    SCHEMATIC,
    Scene,
)
from hyflex_clrp.write.style import INK, MUTED, PANEL, UNUSED, shortened

MAX_ARROWS = 40
# Where a label may go, in order of preference: a direction, and the alignment that suits it.
LABEL_PLACES = (
    ((0, 1), "center", "bottom"),
    ((0, -1), "center", "top"),
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
)


def draw_map(axes: Axes, scene: Scene) -> None:
    _draw_frame(axes, scene)
    _draw_routes(axes, scene)
    if len(scene.plan.routes) <= MAX_ARROWS:
        _draw_directions(axes, scene)
    _draw_depots(axes, scene)
    _place_labels(axes, scene)
    _add_legend(axes, scene)


def _draw_frame(axes: Axes, scene: Scene) -> None:
    (left, bottom), (width, height) = scene.window(axes.bbox.width, axes.bbox.height)
    axes.set(xlim=(left, left + width), ylim=(bottom, bottom + height), facecolor=PANEL)
    axes.spines[:].set_visible(True)
    axes.ticklabel_format(style="plain", useOffset=False)
    if scene.schematic:
        axes.set(xticks=[], yticks=[], xlabel=SCHEMATIC)
    elif scene.km_per_degree_east is not None:
        _degree_ticks(axes.xaxis, left, width, scene.km_per_degree_east, "EW")
        _degree_ticks(axes.yaxis, bottom, height, KM_PER_DEGREE, "NS")
        # The scale bar is 1, 2 or 5 times a power of ten, and at most a sixth of the width.
        power = 10.0 ** math.floor(math.log10(width / 6))
        length = power * max((step for step in (2, 5) if step * power <= width / 6), default=1)
        start, level = left + width * 0.025, bottom + height * 0.025
        axes.plot([start, start + length], [level, level], color=INK, solid_capstyle="butt")
        axes.text(start + length + width * 0.01, level, f"{length:g} km", size=8, va="center")
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")


def _degree_ticks(axis: Any, start: float, span: float, km_per_degree: float, sides: str) -> None:
    low, high = start / km_per_degree, (start + span) / km_per_degree
    if sides == "NS":
        low, high = max(low, -90), min(high, 90)
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    degrees = [float(tick) for tick in ticks if low <= tick <= high]
    wrapped = [round((degree + 180) % 360 - 180, 7) for degree in degrees]
    labels = [f"{abs(angle):.9g}°{sides[angle < 0] if angle % 180 else ''}" for angle in wrapped]
    axis.set_ticks([degree * km_per_degree for degree in degrees], labels)


def _draw_routes(axes: Axes, scene: Scene) -> None:
    """Legs to and from depots are faint, so as not to hide clients. A crowded map has none."""
    points, width = scene.points, scene.size(2.0, 0.55)
    if scene.crowded:
        axes.set_rasterization_zorder(3)
    for depot in scene.plan.open_depots:
        if not depot.routes:
            continue
        colour = scene.colours[depot.site]
        paths = [points[route.clients] for route in depot.routes]
        axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, zorder=2))
        if scene.crowded:
            continue
        legs = [
            points[[route.clients[0], route.depot, route.clients[-1]]] for route in depot.routes
        ]
        opacity = min(scene.size(0.6, 0.2), 12 / len(depot.routes))
        axes.add_collection(
            LineCollection(legs, colors=colour, linewidths=width * 0.7, alpha=opacity, zorder=1)
        )
        axes.plot(
            *np.concatenate(paths).T,
            "o",
            color=colour,
            markersize=scene.size(9, 1.3),
            markeredgecolor="white",
            markeredgewidth=max(0.0, 1.2 - 1.8 * scene.density),
            zorder=3,
        )


def _longest_leg(scene: Scene, route: RouteDetails) -> tuple[Floats, Floats]:
    """Return the middle and the direction of a route's longest leg."""
    path = scene.points[route.sites]
    steps = np.diff(path, axis=0)
    leg = np.hypot(*steps.T).argmax()
    return path[leg] + steps[leg] / 2, steps[leg]


def _draw_directions(axes: Axes, scene: Scene) -> None:
    for route in scene.plan.routes:
        middle, (east, north) = _longest_leg(scene, route)
        corners = np.arctan2(north, east) + np.array([0, 2.55, -2.55, 0])
        axes.plot(
            *middle,
            marker=np.column_stack([np.cos(corners), np.sin(corners)]),
            markersize=scene.size(9, 3.5),
            markeredgewidth=0,
            color=scene.colours[route.depot],
            zorder=2,
        )


def _depot_size(scene: Scene) -> float:
    return 12.0 if len(scene.plan.depots) <= 30 else 8.0


def _draw_depots(axes: Axes, scene: Scene) -> None:
    size = _depot_size(scene)
    for depot in scene.plan.depots:
        axes.plot(
            *scene.points[depot.site],
            "s",
            markersize=size if depot.is_open else size * 0.7,
            markerfacecolor=scene.colours.get(depot.site, "white"),
            markeredgecolor=INK if depot.is_open else UNUSED,
            markeredgewidth=1.2,
            zorder=5 if depot.is_open else 4,
        )


class _Label(NamedTuple):
    text: str
    point: Floats
    marker_size: float
    font: dict[str, Any]


def _labels(scene: Scene) -> Iterator[_Label]:
    """Yield the labels, the most important first. A kind of site that has too many gets none."""
    plan, size = scene.plan, _depot_size(scene)
    unused = [depot.site for depot in plan.unused_depots]
    kinds: list[tuple[list[int], int, float, dict[str, Any]]] = [
        ([*scene.colours], MAX_OPEN_LABELS, size, {"size": 6 + size / 3.5, "weight": "bold"}),
        (unused, MAX_UNUSED_LABELS, size * 0.7, {"size": 8, "color": MUTED, "style": "italic"}),
        ([*range(len(plan.depots), len(plan.ids))], MAX_CLIENT_LABELS, 7, {"size": 7.5}),
    ]
    for sites, most, marker_size, font in kinds:
        for site in sites if len(sites) <= most else ():
            yield _Label(shortened(plan.ids[site]), scene.points[site], marker_size, font)
    if plan.has_pickups and len(plan.routes) <= MAX_PROFILES:  # To match routes to profiles.
        for route in plan.routes:
            font = {"size": 7, "color": scene.colours[route.depot]}
            yield _Label(f"R{route.number}", _longest_leg(scene, route)[0], 2, font)


def _place_labels(axes: Axes, scene: Scene) -> None:
    """Put each label at the first free place around its site, or leave it out if there is none."""
    labels, pixels_per_point = list(_labels(scene)), axes.figure.dpi / 72
    taken = [
        Bbox(axes.transData.transform([point, point])).padded(marker_size / 2 * pixels_per_point)
        for _, point, marker_size, _ in labels
    ]
    backing = {"boxstyle": "round,pad=0.1", "facecolor": PANEL, "alpha": 0.75, "linewidth": 0}
    for text, point, marker_size, font in labels:
        for (east, north), ha, va in LABEL_PLACES:
            label = axes.annotate(
                text,
                tuple(point),
                (east * (marker_size / 2 + 3), north * (marker_size / 2 + 2.5)),
                textcoords="offset points",
                ha=ha,
                va=va,
                zorder=6,
                bbox=backing,
                **font,
            )
            box = label.get_window_extent()
            inside = all(itertools.starmap(axes.bbox.contains, box.corners()))
            if inside and not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()


def _add_legend(axes: Axes, scene: Scene) -> None:
    def mark(label: str, marker: str, size: float, face: str, edge: str) -> Line2D:
        return Line2D([], [], ls="", marker=marker, ms=size, mfc=face, mec=edge, label=label)

    handles = [
        mark("open depot", "s", 9, UNUSED, INK),
        mark("unused depot", "s", 7, "white", UNUSED),
        *([] if scene.crowded else [mark("client", "o", 5, UNUSED, UNUSED)]),
        Line2D([], [], color=UNUSED, label="route, in its depot's colour"),
    ]
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.045),
        ncols=len(handles),
        frameon=False,
        labelcolor=MUTED,
        handletextpad=0.4,
    )
