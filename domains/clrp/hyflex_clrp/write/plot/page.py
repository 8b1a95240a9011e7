"""A page that needs nothing else: a map to explore, with the depots and routes listed."""

from __future__ import annotations

import io
import itertools
import math
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from matplotlib.figure import Figure

from hyflex_clrp.write.details import RouteDetails, printable
from hyflex_clrp.write.plot import charts, timeline
from hyflex_clrp.write.plot.figure import styled
from hyflex_clrp.write.plot.route_map import (
    MOST_CLIENT_LABELS,
    MOST_OPEN_LABELS,
    MOST_UNUSED_LABELS,
)
from hyflex_clrp.write.plot.scene import SCHEMATIC, Scene, depot_use
from hyflex_clrp.write.style import amount, counted, short

MAP_WIDTH, MAP_HEIGHT = 1000, 780
PROFILE_WIDTH, PROFILE_HEIGHT = 160, 32
TIMELINE_WIDTH = 280
# A crowded page lists so many routes.
MOST_ROWS = 500
_BAR_HEIGHTS = {timeline.DRIVING: 6, timeline.WAITING: 1, timeline.SERVING: 18}


def write_page(scene: Scene, path: Path) -> None:
    plan, assets = scene.plan, files(__package__)
    corner, extent = scene.window(MAP_WIDTH, MAP_HEIGHT)
    scale = MAP_WIDTH / extent[0]
    places = [f"{x:.2f} {MAP_HEIGHT - y:.2f}" for x, y in (scene.points - corner) * scale]
    listed = plan.tours[:MOST_ROWS] if scene.crowded else plan.tours
    page = Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        style=assets.joinpath("page.css").read_text("utf-8"),
        script=assets.joinpath("page.js").read_text("utf-8"),
        name=_text(plan.name),
        facts="".join(_facts(scene)),
        view=f"0 0 {MAP_WIDTH} {MAP_HEIGHT}",
        km_a_unit=1 / scale if scene.km_a_degree_east else "",
        sizes=f"--line:{scene.size(2.6, 0.8):.2f}px;--dot:{scene.size(11, 2.2):.2f}px;"
        f"--faint:{scene.size(0.6, 0.15):.2f}",
        map="\n".join([*_map_routes(scene, places), *_map_pins(scene, places)]),
        map_note=f"{SCHEMATIC}. " if scene.schematic else "",
        depots="\n".join(_depot_items(scene)),
        convergence=_convergence(scene),
        route_columns="".join(_route_columns(scene)),
        routes="\n".join(_route_row(scene, tour) for tour in listed),
        load_note=_crowding_note(scene, len(listed))
        + ("Dark: still to deliver. Light: picked up. " if plan.has_pickups else "")
        + f"A vehicle holds {scene.capacity()}."
        + _timeline_note(scene),
    )
    path.write_text(page, encoding="utf-8")


def _text(value: object) -> str:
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
        ("Cost", amount(plan.verdict.cost), scene.cost_split()),
        ("Open depots", amount(len(plan.open_depots)), f"of {counted(len(plan.depots), 'site')}"),
        ("Routes", amount(len(plan.tours)), f"to {counted(plan.instance.num_clients, 'client')}"),
        ("Distance", scene.length(plan.distance), "all routes"),
    ):
        yield f"<div><dt>{title}</dt><dd><b>{value}</b>{_text(note)}</dd></div>"


def _marks(scene: Scene, tour: RouteDetails) -> str:
    """What ties a route on the map to its row in the table."""
    colour = scene.colours[tour.depot]
    return f'data-route="{tour.number}" data-depot="{tour.depot}" style="--colour:{colour}"'


def _map_routes(scene: Scene, places: list[str]) -> Iterator[str]:
    plan = scene.plan
    for tour in plan.tours:
        legs = "L".join(places[site] for site in (tour.clients[0], tour.depot, tour.clients[-1]))
        yield (
            f'<g class="route" {_marks(scene, tour)}><title>Route {tour.number} from '
            f"{_text(plan.ids[tour.depot])}: {scene.length(tour.distance)}</title>"
            + f'<path class="legs" d="M{legs}"/>' * (not scene.crowded)
            + f'<path d="M{"L".join(places[site] for site in tour.clients)}"/>'
        )
        for position, stop in enumerate([] if scene.crowded else tour.stops[1:-1], 1):
            goods = f"deliver {amount(plan.delivery[stop.site])}"
            if plan.has_pickups:
                goods += f", pick up {amount(plan.pickup[stop.site])}"
            if plan.is_timed:
                visit = tour.visits[position]
                arrives, leaves = scene.moment(visit.arrival), scene.moment(visit.departure)
                goods += f"\nArrives {arrives}, leaves {leaves}"
            yield (
                f'<path class="client" d="M{places[stop.site]}h0">'
                f"<title>{_text(plan.ids[stop.site])}\nRoute {tour.number}, stop {position}: "
                f"{goods}\nLoad on leaving {amount(stop.load)}</title></path>"
            )
        yield "</g>"


def _map_pins(scene: Scene, places: list[str]) -> Iterator[str]:
    """Depots and labels, which keep their size when the map is zoomed."""

    def pin(site: int, kind: str, shape: str, labelled: bool, attributes: str = "") -> str:
        label = f'<text y="-11">{_text(short(plan.ids[site]))}</text>' if labelled else ""
        return (
            f'<g transform="translate({places[site]})" {attributes}>'
            f'<g class="pin {kind}">{shape}{label}</g></g>'
        )

    plan = scene.plan
    if plan.instance.num_clients <= MOST_CLIENT_LABELS:
        for site in range(len(plan.depots), len(plan.ids)):
            yield pin(site, "name", "", labelled=True)
    unused = [depot for depot in plan.depots if not depot.is_open]
    for depot in unused:
        title = f"<title>{_text(plan.ids[depot.site])}: unused</title>"
        shape = f'{title}<rect x="-5" y="-5" width="10" height="10"/>'
        yield pin(depot.site, "unused", shape, len(unused) <= MOST_UNUSED_LABELS)
    for depot in plan.open_depots:
        title = f"<title>{_text(plan.ids[depot.site])}: {depot_use(depot)}</title>"
        shape = f'{title}<rect x="-7" y="-7" width="14" height="14"/>'
        marks = f'data-depot="{depot.site}" style="--colour:{scene.colours[depot.site]}"'
        yield pin(depot.site, "open", shape, len(plan.open_depots) <= MOST_OPEN_LABELS, marks)


def _depot_items(scene: Scene) -> Iterator[str]:
    plan = scene.plan
    heaviest = max(depot.load for depot in plan.open_depots)
    for depot in plan.open_depots:
        limited = math.isfinite(depot.capacity)
        share = depot.load / ((depot.capacity if limited else heaviest) or 1)
        yield (
            f'<li tabindex="0" data-depot="{depot.site}" '
            f'style="--colour:{scene.colours[depot.site]}">'
            f"<b>{_text(plan.ids[depot.site])}</b>"
            f"<span>{counted(len(depot.tours), 'route')} · {depot_use(depot)}</span>"
            f'<div class="{"bar" if limited else "bar unlimited"}">'
            f'<div style="width:{share:.1%}"></div></div></li>'
        )
    if unused := [_text(plan.ids[depot.site]) for depot in plan.depots if not depot.is_open]:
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


def _route_row(scene: Scene, tour: RouteDetails) -> str:
    plan = scene.plan
    goods = (tour.delivery, tour.pickup, tour.peak_load) if plan.has_pickups else (tour.delivery,)
    numbers = (*map(amount, (len(tour.clients), *goods)), scene.length(tour.distance))
    return (
        f'<tr tabindex="0" {_marks(scene, tour)}><th>{tour.number}</th>'
        f"<td>{_text(plan.ids[tour.depot])}</td>"
        + f"<td>{_text(tour.vehicle.name)}</td>" * bool(plan.instance.vehicles)
        + "".join(f'<td class="number">{number}</td>' for number in numbers)
        + (_timeline_cells(scene, tour) if plan.is_timed else "")
        + f"<td>{_profile(scene, tour)}</td>"
        f'<td class="stops">{" → ".join(_text(plan.ids[site]) for site in tour.clients)}</td></tr>'
    )


def _profile(scene: Scene, tour: RouteDetails) -> str:
    def area(amounts: list[float]) -> str:
        ends = itertools.islice(charts.progress_along(tour), 1, None)
        steps = (
            f"V{PROFILE_HEIGHT * (1 - load / scene.full_load):.1f}H{PROFILE_WIDTH * end:.1f}"
            for load, end in zip(amounts, ends, strict=False)
        )
        return f"M0 {PROFILE_HEIGHT}{''.join(steps)}V{PROFILE_HEIGHT}Z"

    return (
        f'<svg class="profile" width="{PROFILE_WIDTH}" height="{PROFILE_HEIGHT}">'
        f'<path opacity=".3" d="{area([stop.load for stop in tour.stops])}"/>'
        f'<path opacity=".8" d="{area([stop.to_deliver for stop in tour.stops])}"/></svg>'
    )


def _timeline_note(scene: Scene) -> str:
    if not scene.plan.is_timed:
        return ""
    first, last = map(scene.moment, scene.day)
    return f" Timelines run from {first} to {last}. Tall: serving. Low: driving. Thin: waiting."


def _timeline_cells(scene: Scene, tour: RouteDetails) -> str:
    first, last = scene.day
    scale, bars = TIMELINE_WIDTH / (last - first), []
    for kind, start, end in timeline.spans_of(tour):
        left, height = scale * (start - first), _BAR_HEIGHTS[kind]
        bars.append(
            f'<path opacity="{0.45 if kind == timeline.DRIVING else 1}" '
            f'd="M{left:.1f} {(PROFILE_HEIGHT - height) / 2}'
            f'h{max(scale * (end - start), 1):.1f}v{height}H{left:.1f}Z">'
            f"<title>{kind} from {scene.moment(start)} to {scene.moment(end)}</title></path>"
        )
    ends = (scene.moment(tour.visits[0].start), scene.moment(tour.visits[-1].arrival))
    return (
        "".join(f'<td class="number">{it}</td>' for it in ends)
        + f'<td><svg class="profile" width="{TIMELINE_WIDTH}" height="{PROFILE_HEIGHT}">'
        f"{''.join(bars)}</svg></td>"
    )
