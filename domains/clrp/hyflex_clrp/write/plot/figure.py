"""Lays out the PNG or SVG figure: a map, with charts beside and below it."""

import contextlib
import logging
import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hyflex_clrp.write.plot import charts
from hyflex_clrp.write.plot.route_map import draw_map
from hyflex_clrp.write.plot.scene import Scene
from hyflex_clrp.write.plot.timeline import MAX_NAMED_STOPS, draw_timeline
from hyflex_clrp.write.style import INK, MUTED, RULE, shortened
from hyflex_py.text import counted, format_value

DPI = 130
# The layout, in inches from the top left corner.
WIDTH, LEFT, TOP = 12.4, 0.75, 1.15
MAP_WIDTH, MAP_HEIGHT, LEGEND_HEIGHT = 7.5, 6.2, 0.8
SIDE_LEFT, SIDE_WIDTH = 8.75, 3.3
DEPOT_ROW, PANEL_GAP, TICK_ROOM = 0.42, 0.7, 0.55
PROFILE_ROW, PROFILES_PER_ROW, STRIPS_HEIGHT = 0.95, 8, 2.2
TIMELINE_ROW, MAX_TIMELINE_HEIGHT, TIMELINE_MARGINS = 0.45, 8.0, 1.0

# For ids in scripts that Matplotlib's own font lacks.
FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Arial Unicode MS")


@contextlib.contextmanager
def styled(warn_of_glyphs: bool = False) -> Iterator[None]:
    """Apply our style in place of the user's settings. Text is never parsed as mathematics."""
    installed = font_manager.get_font_names()
    settings = {
        "font.family": ["sans-serif", *(name for name in FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": INK,
        "axes.edgecolor": RULE,
        "axes.labelcolor": MUTED,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": RULE,
        "svg.fonttype": "none",
        "svg.hashsalt": "hyflex",
        **{f"{axis}tick.color": RULE for axis in "xy"},
        **{f"{axis}tick.labelcolor": MUTED for axis in "xy"},
        **{f"{axis}tick.labelsize": 8 for axis in "xy"},
    }
    style = matplotlib.style.context(["default", settings])
    with style, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing from")
        yield
    if warn_of_glyphs and any("Glyph" in str(warning.message) for warning in caught):
        logging.getLogger("hyflex").warning(
            "The figure's font lacks some characters of the names; .svg and .html show them."
        )


class _Layout:
    """A figure that is laid out in inches from its top left corner."""

    def __init__(self, height: float) -> None:
        self.figure, self._height = Figure(figsize=(WIDTH, height)), height

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        bottom = 1 - (top + height) / self._height
        return self.figure.add_axes((left / WIDTH, bottom, width / WIDTH, height / self._height))

    def text(
        self, left: float, top: float, words: str, size: float, bold: bool = False, ha: str = "left"
    ) -> None:
        self.figure.text(
            left / WIDTH,
            1 - top / self._height,
            words,
            size=size,
            weight="bold" if bold else "normal",
            color=INK if bold else MUTED,
            ha=ha,
        )

    def heading(self, left: float, right: float, top: float, title: str, note: str) -> None:
        self.text(left, top, title, 10.5, bold=True)
        self.text(right, top, note, 8, ha="right")


def write_figure(scene: Scene, path: Path) -> None:
    plan, is_png = scene.plan, path.suffix.lower() == ".png"
    below_map = TOP + MAP_HEIGHT + LEGEND_HEIGHT
    below_loads = below_map + _loads_height(scene)
    with styled(warn_of_glyphs=is_png):
        layout = _Layout(below_loads + _timeline_height(scene))
        _add_title(layout, scene)
        draw_map(layout.axes(LEFT, TOP, MAP_WIDTH, MAP_HEIGHT), scene)
        _add_side_charts(layout, scene)
        if plan.has_pickups:
            _add_loads(layout, scene, below_map + 0.25)
        if plan.is_timed:
            _add_timeline(layout, scene, below_loads + 0.25)
        layout.figure.savefig(path, dpi=DPI, metadata=None if is_png else {"Date": None})


def _add_title(layout: _Layout, scene: Scene) -> None:
    plan, right = scene.plan, SIDE_LEFT + SIDE_WIDTH
    facts = (
        counted(plan.instance.num_clients, "client"),
        f"{len(plan.open_depots):,} of {counted(len(plan.depots), 'depot')} open",
        counted(len(plan.routes), "route"),
        f"distance {scene.format_distance(plan.distance)}",
    )
    layout.text(LEFT, 0.55, shortened(plan.name, 44), 17, bold=True)
    layout.text(LEFT, 0.86, "  ·  ".join(facts), 10)
    layout.text(right, 0.55, f"Cost {format_value(plan.verdict.cost)}", 17, bold=True, ha="right")
    layout.text(right, 0.86, scene.cost_split(), 10, ha="right")


def _add_side_charts(layout: _Layout, scene: Scene) -> None:
    plan, right, top = scene.plan, SIDE_LEFT + SIDE_WIDTH, TOP + 0.4
    height = DEPOT_ROW * min(len(plan.open_depots), charts.MAX_DEPOT_ROWS)
    note = "greater of delivery and pickup" if plan.has_pickups else "load of capacity"
    layout.heading(SIDE_LEFT, right, top - 0.15, "Depot use", note)
    charts.draw_depot_use(layout.axes(SIDE_LEFT, top, SIDE_WIDTH, height), scene)
    if plan.result.trace:
        top += height + PANEL_GAP
        layout.heading(SIDE_LEFT, right, top - 0.2, "Convergence", "best cost so far")
        height = min(TOP + MAP_HEIGHT - top, SIDE_WIDTH)
        axes = layout.axes(SIDE_LEFT + TICK_ROOM, top, SIDE_WIDTH - TICK_ROOM, height)
        charts.draw_convergence(axes, plan.result)


def _loads_height(scene: Scene) -> float:
    count = len(scene.plan.routes)
    if not scene.plan.has_pickups:
        return 0.0
    if count > charts.MAX_PROFILES:
        return STRIPS_HEIGHT + 1.0
    return PROFILE_ROW * math.ceil(count / PROFILES_PER_ROW) + 0.55


def _add_loads(layout: _Layout, scene: Scene, top: float) -> None:
    routes, width = scene.plan.routes, SIDE_LEFT + SIDE_WIDTH - LEFT
    capacity = scene.capacity()
    title = "Load along each route"
    if len(routes) > charts.MAX_PROFILES:
        note = f"a column a route, from bottom to top; vehicle capacity {capacity}"
        layout.heading(LEFT, LEFT + width, top, title, note)
        strips = layout.axes(LEFT, top + 0.18, width - 0.75, STRIPS_HEIGHT)
        colour_bar = layout.axes(LEFT + width - 0.6, top + 0.18, 0.14, STRIPS_HEIGHT)
        charts.draw_load_strips(strips, colour_bar, scene)
        return
    legend = ("dark: still to deliver", "light: picked up", f"dashed: capacity {capacity}")
    note = "  ·  ".join((*legend, "top right: distance"))
    layout.heading(LEFT, LEFT + width, top, title, note)
    gap = 0.16
    pitch = (width + gap) / min(max(len(routes), 4), PROFILES_PER_ROW)
    for index, route in enumerate(routes):
        row, column = divmod(index, PROFILES_PER_ROW)
        place = (LEFT + column * pitch, top + 0.36 + row * PROFILE_ROW)
        charts.draw_load_profile(layout.axes(*place, pitch - gap, PROFILE_ROW - 0.33), scene, route)


def _timeline_height(scene: Scene) -> float:
    plan = scene.plan
    if not plan.is_timed:
        return 0.0
    row = TIMELINE_ROW if plan.instance.num_clients <= MAX_NAMED_STOPS else TIMELINE_ROW / 2
    return min(row * (len(plan.routes) + 0.3), MAX_TIMELINE_HEIGHT) + TIMELINE_MARGINS


def _add_timeline(layout: _Layout, scene: Scene, top: float) -> None:
    instance, right = scene.plan.instance, SIDE_LEFT + SIDE_WIDTH
    legend = ["dark: serving", "light: driving", "grey: waiting"]
    if instance.windows is not None and instance.num_clients <= MAX_NAMED_STOPS:
        legend.append("below: each stop's window")
    layout.heading(LEFT, right, top, "Timeline of each route", "  ·  ".join(legend))
    left = LEFT + 0.3 * bool(instance.vehicles)
    height = _timeline_height(scene) - TIMELINE_MARGINS
    draw_timeline(layout.axes(left, top + 0.2, right - left, height), scene)
