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
        route_columns="".join(_route_columns(scene)),
        routes="\n".join(_route_row(scene, route) for route in listed),
        load_note=_crowding_note(scene, len(listed))
        + ("Dark: still to deliver. Light: picked up. " if plan.has_pickups else "")
        + f"A vehicle holds {scene.capacity()}."
        + _timeline_note(scene),
    )
    path.write_text(page, encoding="utf-8")


def _escaped(value: object) -> str:
    return escape(printable(value))


def _crowding_note(scene: Scene, listed: int) -> str:
    if not scene.crowded:
        return ""
    return (
        f"Clients are too many to mark. The first {counted(listed, 'route')} are listed; "
        "a .csv holds all. "
    )


def _facts(scene: Scene) -> Iterator[str]:
    plan = scene.plan
    for title, value, note in (
        ("Cost", format_value(plan.verdict.cost), scene.cost_split()),
        (
            "Open depots",
            format_value(len(plan.open_depots)),
            f"of {counted(len(plan.depots), 'site')}",
        ),
        (
            "Routes",
            format_value(len(plan.routes)),
            f"to {counted(plan.instance.num_clients, 'client')}",
        ),
        ("Distance", scene.length(plan.distance), "all routes"),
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
            f"{_escaped(plan.ids[route.depot])}: {scene.length(route.distance)}</title>"
            + f'<path class="legs" d="M{legs}"/>' * (not scene.crowded)
            + f'<path d="M{"L".join(places[site] for site in route.clients)}"/>'
        )
        for stop, site in enumerate([] if scene.crowded else route.clients, 1):
            goods = f"deliver {format_value(route.deliveries[stop])}"
            if plan.has_pickups:
                goods += f", pick up {format_value(route.pickups[stop])}"
            if plan.is_timed:
                visit = route.visits[stop]
                arrives, leaves = scene.moment(visit.arrival), scene.moment(visit.departure)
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


def _route_columns(scene: Scene) -> Iterator[str]:
    goods = ("Delivery", "Pickup", "Peak load") if scene.plan.has_pickups else ("Demand",)
    yield "<th>Route</th><th>Depot</th>" + "<th>Vehicle</th>" * bool(scene.plan.instance.vehicles)
    yield from (f'<th class="number">{title}</th>' for title in ("Clients", *goods, "Distance"))
    if scene.plan.is_timed:
        yield '<th class="number">Start</th><th class="number">End</th><th>Timeline</th>'
    yield "<th>Load along the route</th><th>Stops in order</th>"


def _route_row(scene: Scene, route: RouteDetails) -> str:
    plan = scene.plan
    goods = (
        (route.delivery, route.pickup, route.peak_load) if plan.has_pickups else (route.delivery,)
    )
    numbers = (*map(format_value, (len(route.clients), *goods)), scene.length(route.distance))
    stops = " → ".join(_escaped(plan.ids[site]) for site in route.clients)
    return (
        f'<tr tabindex="0" {_route_attributes(scene, route)}><th>{route.number}</th>'
        f"<td>{_escaped(plan.ids[route.depot])}</td>"
        + f"<td>{_escaped(route.vehicle.name)}</td>" * bool(plan.instance.vehicles)
        + "".join(f'<td class="number">{number}</td>' for number in numbers)
        + (_timeline_cells(scene, route) if plan.is_timed else "")
        + f"<td>{_profile(scene, route)}</td>"
        f'<td class="stops">{stops}</td></tr>'
    )


def _profile(scene: Scene, route: RouteDetails) -> str:
    def area(amounts: list[float]) -> str:
        steps = (
            f"V{PROFILE_HEIGHT * (1 - load / scene.full_load):.1f}H{PROFILE_WIDTH * end:.1f}"
            for load, end in zip(amounts, route.progress()[1:], strict=False)
        )
        return f"M0 {PROFILE_HEIGHT}{''.join(steps)}V{PROFILE_HEIGHT}Z"

    return (
        f'<svg class="profile" width="{PROFILE_WIDTH}" height="{PROFILE_HEIGHT}">'
        f'<path opacity=".3" d="{area(route.loads)}"/>'
        f'<path opacity=".8" d="{area(route.to_deliver)}"/></svg>'
    )


def _timeline_note(scene: Scene) -> str:
    if not scene.plan.is_timed:
        return ""
    first, last = map(scene.moment, scene.day)
    return f" Timelines run from {first} to {last}. Tall: serving. Low: driving. Thin: waiting."


def _timeline_cells(scene: Scene, route: RouteDetails) -> str:
    first, last = scene.day
    scale, bars = TIMELINE_WIDTH / (last - first), []
    for kind, start, end in route.activities():
        left, height = scale * (start - first), _BAR_HEIGHTS[kind]
        bars.append(
            f'<path opacity="{0.45 if kind == DRIVING else 1}" '
            f'd="M{left:.1f} {(PROFILE_HEIGHT - height) / 2}'
            f'h{max(scale * (end - start), 1):.1f}v{height}H{left:.1f}Z">'
            f"<title>{kind} from {scene.moment(start)} to {scene.moment(end)}</title></path>"
        )
    ends = (scene.moment(route.visits[0].start), scene.moment(route.visits[-1].arrival))
    return (
        "".join(f'<td class="number">{time}</td>' for time in ends)
        + f'<td><svg class="profile" width="{TIMELINE_WIDTH}" height="{PROFILE_HEIGHT}">'
        f"{''.join(bars)}</svg></td>"
    )
