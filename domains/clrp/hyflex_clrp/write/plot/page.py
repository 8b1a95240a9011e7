"""Writes a self-contained HTML page: an interactive map, with lists of the depots and routes."""

import io
import math
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from matplotlib.figure import Figure

from hyflex_clrp.write.details import DRIVING, SERVING, WAITING, RouteDetails
from hyflex_clrp.write.plot import charts
from hyflex_clrp.write.plot.figure import styled
from hyflex_clrp.write.plot.scene import (
    MAX_CLIENT_LABELS,
    MAX_OPEN_LABELS,
    MAX_UNUSED_LABELS,
    SCHEMATIC,
    Scene,
    depot_use,
)
from hyflex_clrp.write.style import shortened
from hyflex_py.text import counted, format_value, printable

MAP_WIDTH, MAP_HEIGHT = 1000, 780
PROFILE_WIDTH, PROFILE_HEIGHT = 160, 32
TIMELINE_WIDTH = 280
# A crowded page lists only so many routes.
MAX_ROWS = 500
_BAR_HEIGHTS = {DRIVING: 6, WAITING: 1, SERVING: 18}
_NUMBER = ' class="number"'


def write_page(scene: Scene, path: Path) -> None:
    plan, assets = scene.plan, files(__package__)
    corner, extent = scene.window(MAP_WIDTH, MAP_HEIGHT)
    scale = MAP_WIDTH / extent[0]
    places = [f"{x:.2f} {MAP_HEIGHT - y:.2f}" for x, y in (scene.points - corner) * scale]
    listed = plan.routes[:MAX_ROWS] if scene.crowded else plan.routes
    page = Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        style=assets.joinpath("page.css").read_text("utf-8"),
        script=assets.joinpath("page.js").read_text("utf-8"),
        name=_escaped(plan.name),
        facts="".join(_facts(scene)),
        view=f"0 0 {MAP_WIDTH} {MAP_HEIGHT}",
        km_per_unit=1 / scale if scene.km_per_degree_east else "",
        sizes=f"--line:{scene.size(2.6, 0.8):.2f}px;--dot:{scene.size(11, 2.2):.2f}px;"
        f"--faint:{scene.size(0.6, 0.15):.2f}",
        map="\n".join([*_map_routes(scene, places), *_map_pins(scene, places)]),
        map_note=f"{SCHEMATIC}. " if scene.schematic else "",
        depots="\n".join(_depot_items(scene)),
        convergence=_convergence(scene),
        route_columns="".join(_route_headings(scene)),
        routes="\n".join(_route_row(scene, route) for route in listed),
        load_note=" ".join(_route_table_notes(scene, len(listed))),
    )
    path.write_text(page, encoding="utf-8")


def _escaped(value: object) -> str:
    return escape(printable(value))


def _facts(scene: Scene) -> Iterator[str]:
    plan = scene.plan
    sites, clients = counted(len(plan.depots), "site"), counted(plan.instance.num_clients, "client")
    for title, value, note in (
        ("Cost", format_value(plan.verdict.cost), scene.cost_split()),
        ("Open depots", format_value(len(plan.open_depots)), f"of {sites}"),
        ("Routes", format_value(len(plan.routes)), f"to {clients}"),
        ("Distance", scene.format_distance(plan.distance), "all routes"),
    ):
        yield f"<div><dt>{title}</dt><dd><b>{value}</b>{_escaped(note)}</dd></div>"


def _route_attributes(scene: Scene, route: RouteDetails) -> str:
    """Return the attributes that tie a route on the map to its row in the table."""
    colour = scene.colours[route.depot]
    return f'data-route="{route.number}" data-depot="{route.depot}" style="--colour:{colour}"'


def _map_routes(scene: Scene, places: list[str]) -> Iterator[str]:
    plan = scene.plan
    for route in plan.routes:
        legs = "L".join(places[site] for site in (route.clients[0], route.depot, route.clients[-1]))
        yield (
            f'<g class="route" {_route_attributes(scene, route)}><title>Route {route.number} from '
            f"{_escaped(plan.ids[route.depot])}: {scene.format_distance(route.distance)}</title>"
            + f'<path class="legs" d="M{legs}"/>' * (not scene.crowded)
            + f'<path d="M{"L".join(places[site] for site in route.clients)}"/>'
        )
        for stop, site in enumerate([] if scene.crowded else route.clients, 1):
            goods = f"deliver {format_value(route.deliveries[stop])}"
            if plan.has_pickups:
                goods += f", pick up {format_value(route.pickups[stop])}"
            if plan.is_timed:
                visit = route.visits[stop]
                arrives, leaves = (
                    scene.format_time(visit.arrival),
                    scene.format_time(visit.departure),
                )
                goods += f"\nArrives {arrives}, leaves {leaves}"
            yield (
                f'<path class="client" d="M{places[site]}h0">'
                f"<title>{_escaped(plan.ids[site])}\nRoute {route.number}, stop {stop}: "
                f"{goods}\nLoad on leaving {format_value(route.loads[stop])}</title></path>"
            )
        yield "</g>"


def _map_pins(scene: Scene, places: list[str]) -> Iterator[str]:
    """Yield the depots and labels, which keep their size when the map is zoomed."""

    def pin(site: int, kind: str, shape: str, labelled: bool, attributes: str = "") -> str:
        label = f'<text y="-11">{_escaped(shortened(plan.ids[site]))}</text>' if labelled else ""
        return (
            f'<g transform="translate({places[site]})" {attributes}>'
            f'<g class="pin {kind}">{shape}{label}</g></g>'
        )

    plan = scene.plan
    if plan.instance.num_clients <= MAX_CLIENT_LABELS:
        for site in range(len(plan.depots), len(plan.ids)):
            yield pin(site, "name", "", labelled=True)
    for depot in plan.unused_depots:
        title = f"<title>{_escaped(depot.id)}: unused</title>"
        shape = f'{title}<rect x="-5" y="-5" width="10" height="10"/>'
        yield pin(depot.site, "unused", shape, len(plan.unused_depots) <= MAX_UNUSED_LABELS)
    for depot in plan.open_depots:
        title = f"<title>{_escaped(depot.id)}: {depot_use(depot)}</title>"
        shape = f'{title}<rect x="-7" y="-7" width="14" height="14"/>'
        attributes = f'data-depot="{depot.site}" style="--colour:{scene.colours[depot.site]}"'
        yield pin(depot.site, "open", shape, len(plan.open_depots) <= MAX_OPEN_LABELS, attributes)


def _depot_items(scene: Scene) -> Iterator[str]:
    plan = scene.plan
    heaviest = max(depot.load for depot in plan.open_depots)
    for depot in plan.open_depots:
        limited = math.isfinite(depot.capacity)
        share = depot.load / ((depot.capacity if limited else heaviest) or 1)
        yield (
            f'<li tabindex="0" data-depot="{depot.site}" '
            f'style="--colour:{scene.colours[depot.site]}">'
            f"<b>{_escaped(depot.id)}</b>"
            f"<span>{counted(len(depot.routes), 'route')} · {depot_use(depot)}</span>"
            f'<div class="{"bar" if limited else "bar unlimited"}">'
            f'<div style="width:{share:.1%}"></div></div></li>'
        )
    if unused := [_escaped(depot.id) for depot in plan.unused_depots]:
        yield f'<li class="note">Unused: {", ".join(unused)}</li>'


def _convergence(scene: Scene) -> str:
    if not scene.plan.result.trace:
        return ""
    buffer = io.StringIO()
    with styled():
        figure = Figure(figsize=(3.5, 2.3), layout="constrained")
        charts.draw_convergence(figure.add_subplot(), scene.plan.result)
        no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(buffer, format="svg", metadata=no_metadata)
    chart = buffer.getvalue()
    heading = "<h2>Convergence <small>best cost so far</small></h2>"
    return f'<section class="chart">{heading}{chart[chart.index("<svg") :]}</section>'


def _route_table_notes(scene: Scene, num_listed: int) -> Iterator[str]:
    if scene.crowded:
        yield "Clients are too many to mark."
        yield f"The first {counted(num_listed, 'route')} are listed; a .csv holds all."
    if scene.plan.has_pickups:
        yield "Dark: still to deliver. Light: picked up."
    yield f"A vehicle holds {scene.capacity()}."
    if scene.plan.is_timed:
        first, last = map(scene.format_time, scene.time_span)
        yield f"Timelines run from {first} to {last}. Tall: serving. Low: driving. Thin: waiting."


def _route_cells(scene: Scene, route: RouteDetails) -> Iterator[tuple[str, str, str]]:
    """Yield the heading, the attributes and the HTML of each cell after the route's number."""
    plan = scene.plan
    yield "Depot", "", _escaped(plan.ids[route.depot])
    if plan.instance.vehicles:
        yield "Vehicle", "", _escaped(route.vehicle.name)
    goods = {"Demand": route.delivery}
    if plan.has_pickups:
        goods = {"Delivery": route.delivery, "Pickup": route.pickup, "Peak load": route.peak_load}
    for heading, number in {"Clients": len(route.clients), **goods}.items():
        yield heading, _NUMBER, format_value(number)
    yield "Distance", _NUMBER, scene.format_distance(route.distance)
    if plan.is_timed:
        yield "Start", _NUMBER, scene.format_time(route.visits[0].start)
        yield "End", _NUMBER, scene.format_time(route.visits[-1].arrival)
        yield "Timeline", "", _timeline(scene, route)
    yield "Load along the route", "", _load_profile(scene, route)
    stops = " → ".join(_escaped(plan.ids[site]) for site in route.clients)
    yield "Stops in order", ' class="stops"', stops


def _route_headings(scene: Scene) -> Iterator[str]:
    for heading, attributes, _ in _route_cells(scene, scene.plan.routes[0]):
        yield f"<th{_NUMBER}>{heading}</th>" if attributes == _NUMBER else f"<th>{heading}</th>"


def _route_row(scene: Scene, route: RouteDetails) -> str:
    cells = "".join(f"<td{style}>{html}</td>" for _, style, html in _route_cells(scene, route))
    return f'<tr tabindex="0" {_route_attributes(scene, route)}><th>{route.number}</th>{cells}</tr>'


def _load_profile(scene: Scene, route: RouteDetails) -> str:
    def area(amounts: list[float]) -> str:
        steps = (
            f"V{PROFILE_HEIGHT * (1 - load / scene.full_load):.1f}H{PROFILE_WIDTH * end:.1f}"
            for load, end in zip(amounts, route.progress()[1:], strict=False)
        )
        return f"M0 {PROFILE_HEIGHT}{''.join(steps)}V{PROFILE_HEIGHT}Z"

    total = f'<path opacity=".3" d="{area(route.loads)}"/>'
    return _small_chart(PROFILE_WIDTH, f'{total}<path opacity=".8" d="{area(route.to_deliver)}"/>')


def _timeline(scene: Scene, route: RouteDetails) -> str:
    first, last = scene.time_span
    scale, bars = TIMELINE_WIDTH / (last - first), []
    for kind, start, end in route.activities():
        left, height = scale * (start - first), _BAR_HEIGHTS[kind]
        title = f"{kind} from {scene.format_time(start)} to {scene.format_time(end)}"
        bars.append(
            f'<path opacity="{0.45 if kind == DRIVING else 1}" '
            f'd="M{left:.1f} {(PROFILE_HEIGHT - height) / 2}'
            f'h{max(scale * (end - start), 1):.1f}v{height}H{left:.1f}Z">'
            f"<title>{title}</title></path>"
        )
    return _small_chart(TIMELINE_WIDTH, "".join(bars))


def _small_chart(width: int, shapes: str) -> str:
    return f'<svg class="profile" width="{width}" height="{PROFILE_HEIGHT}">{shapes}</svg>'
