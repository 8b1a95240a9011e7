"""The picture's map."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from hyflex_clrp.write.details import RouteDetails
from hyflex_clrp.write.plot.charts import MOST_PROFILES
from hyflex_clrp.write.plot.scene import KM_A_DEGREE, SCHEMATIC, Floats, Scene, round_length
from hyflex_clrp.write.style import INK, MUTED, PANEL, UNUSED, short

MOST_CLIENT_LABELS, MOST_UNUSED_LABELS, MOST_OPEN_LABELS, MOST_ARROWS = 40, 20, 60, 40
# Where a label may go, in order of preference: a direction, and the alignment that suits it.
LABEL_PLACES = (
    ((0, 1), "center", "bottom"),
    ((0, -1), "center", "top"),
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
)


def draw_map(axes: Axes, scene: Scene) -> None:
    _frame(axes, scene)
    _draw_routes(axes, scene)
    if len(scene.plan.tours) <= MOST_ARROWS:
        _draw_directions(axes, scene)
    _draw_depots(axes, scene)
    _place_labels(axes, scene)
    _add_legend(axes, scene)


def _frame(axes: Axes, scene: Scene) -> None:
    (left, bottom), (width, height) = scene.window(axes.bbox.width, axes.bbox.height)
    axes.set(xlim=(left, left + width), ylim=(bottom, bottom + height), facecolor=PANEL)
    axes.spines[:].set_visible(True)
    axes.ticklabel_format(style="plain", useOffset=False)
    if scene.schematic:
        axes.set(xticks=[], yticks=[], xlabel=SCHEMATIC)
    elif scene.km_a_degree_east is not None:
        _degree_ticks(axes.xaxis, left, width, scene.km_a_degree_east, "EW")
        _degree_ticks(axes.yaxis, bottom, height, KM_A_DEGREE, "NS")
        length, start, level = (
            round_length(width / 6),
            left + width * 0.025,
            bottom + height * 0.025,
        )
        axes.plot([start, start + length], [level, level], color=INK, solid_capstyle="butt")
        axes.text(start + length + width * 0.01, level, f"{length:g} km", size=8, va="center")
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")


def _degree_ticks(axis: Any, start: float, span: float, km_a_degree: float, sides: str) -> None:
    low, high = start / km_a_degree, (start + span) / km_a_degree
    if sides == "NS":
        low, high = max(low, -90), min(high, 90)
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    degrees = [float(tick) for tick in ticks if low <= tick <= high]
    wrapped = [round((degree + 180) % 360 - 180, 7) for degree in degrees]
    labels = [f"{abs(it):.9g}°{sides[it < 0] if it % 180 else ''}" for it in wrapped]
    axis.set_ticks([degree * km_a_degree for degree in degrees], labels)


def _draw_routes(axes: Axes, scene: Scene) -> None:
    """Legs to and from depots are faint, or they would hide the clients. A crowd has none."""
    points, width = scene.points, scene.size(2.0, 0.55)
    if scene.crowded:
        axes.set_rasterization_zorder(3)
    for depot in scene.plan.open_depots:
        if not depot.tours:
            continue
        colour = scene.colours[depot.site]
        paths = [points[tour.clients] for tour in depot.tours]
        axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, zorder=2))
        if scene.crowded:
            continue
        legs = [points[[tour.clients[0], tour.depot, tour.clients[-1]]] for tour in depot.tours]
        faintness = min(scene.size(0.6, 0.2), 12 / len(depot.tours))
        axes.add_collection(
            LineCollection(legs, colors=colour, linewidths=width * 0.7, alpha=faintness, zorder=1)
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


def _longest_leg(scene: Scene, tour: RouteDetails) -> tuple[Floats, Floats]:
    """Its middle and its direction."""
    path = scene.points[tour.sites]
    steps = np.diff(path, axis=0)
    leg = np.hypot(*steps.T).argmax()
    return path[leg] + steps[leg] / 2, steps[leg]


def _draw_directions(axes: Axes, scene: Scene) -> None:
    for tour in scene.plan.tours:
        middle, (east, north) = _longest_leg(scene, tour)
        corners = np.arctan2(north, east) + np.array([0, 2.55, -2.55, 0])
        axes.plot(
            *middle,
            marker=np.column_stack([np.cos(corners), np.sin(corners)]),
            markersize=scene.size(9, 3.5),
            markeredgewidth=0,
            color=scene.colours[tour.depot],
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
    mark_size: float
    font: dict[str, Any]


def _labels(scene: Scene) -> Iterator[_Label]:
    """The most wanted first. A kind that has too many gets none."""
    plan, size = scene.plan, _depot_size(scene)
    unused = [depot.site for depot in plan.depots if not depot.is_open]
    kinds: list[tuple[list[int], int, float, dict[str, Any]]] = [
        ([*scene.colours], MOST_OPEN_LABELS, size, {"size": 6 + size / 3.5, "weight": "bold"}),
        (unused, MOST_UNUSED_LABELS, size * 0.7, {"size": 8, "color": MUTED, "style": "italic"}),
        ([*range(len(plan.depots), len(plan.ids))], MOST_CLIENT_LABELS, 7, {"size": 7.5}),
    ]
    for sites, most, mark_size, font in kinds:
        for site in sites if len(sites) <= most else ():
            yield _Label(short(plan.ids[site]), scene.points[site], mark_size, font)
    if plan.has_pickups and len(plan.tours) <= MOST_PROFILES:  # To match routes to profiles.
        for tour in plan.tours:
            font = {"size": 7, "color": scene.colours[tour.depot]}
            yield _Label(f"R{tour.number}", _longest_leg(scene, tour)[0], 2, font)


def _place_labels(axes: Axes, scene: Scene) -> None:
    """A label that finds no free place is left out."""
    labels, pixels_a_point = list(_labels(scene)), axes.figure.dpi / 72
    taken = [
        Bbox(axes.transData.transform([point, point])).padded(mark_size / 2 * pixels_a_point)
        for _, point, mark_size, _ in labels
    ]
    backing = {"boxstyle": "round,pad=0.1", "facecolor": PANEL, "alpha": 0.75, "linewidth": 0}
    for text, point, mark_size, font in labels:
        for (east, north), ha, va in LABEL_PLACES:
            label = axes.annotate(
                text,
                tuple(point),
                (east * (mark_size / 2 + 3), north * (mark_size / 2 + 2.5)),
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
