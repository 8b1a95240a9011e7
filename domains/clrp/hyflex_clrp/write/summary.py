"""The tables that show a solution in a run's summary."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence

from hyflex_clrp import checker
from hyflex_clrp.checker import Route
from hyflex_clrp.checker.schedule import schedule
from hyflex_clrp.instance.model import Instance
from hyflex_py import Table

_ROWS_SHOWN = 15
_STOPS_SHOWN = 12


def describe(instance: Instance, solution: object) -> list[Table]:
    """The open depots, the fleet and the routes, cut short where they are many."""
    routes, _ = checker.parse_routes(instance, solution)
    tables = [_depot_table(instance, routes), _route_table(instance, routes)]
    if instance.vehicles:
        tables.insert(1, _fleet_table(instance, routes))
    return tables


def _amount(value: float) -> str:
    if 0 < value < 1:
        return f"{value:.3g}"
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _title(noun: str, count: int, total: str = "") -> str:
    shown = f" (first {_ROWS_SHOWN} shown; --out saves all)" if count > _ROWS_SHOWN else ""
    return f"{noun}: {count}{total}{shown}"


def _depot_table(instance: Instance, routes: Sequence[Route]) -> Table:
    opened = checker.open_depots(instance, routes)
    rows = []
    for depot in opened[:_ROWS_SHOWN]:
        own = [route for route in routes if route.depot == depot]
        loads = checker.depot_loads(instance, own, depot).values()
        capacity = float(instance.depot_capacity[depot])
        rows.append(
            [
                str(instance.depot_ids[depot]),
                len(own),
                sum(len(route.clients) for route in own),
                *map(_amount, loads),
                _amount(capacity) if math.isfinite(capacity) else "no limit",
                f"{max(loads) / capacity:.0%}" if 0 < capacity < math.inf else "-",
                _amount(instance.opening_cost[depot]),
            ]
        )
    amounts = ["Demand"] if instance.pickup is None else ["Delivery", "Pickup"]
    columns = ["Depot", "Routes", "Clients", *amounts, "Capacity", "Use", "Opening cost"]
    return Table(_title("Open depots", len(opened), f" of {instance.num_depots}"), columns, rows)


def _fleet_table(instance: Instance, routes: Sequence[Route]) -> Table:
    used = Counter(route.vehicle.name for route in routes)
    rows = [
        [
            it.name,
            used[it.name],
            _amount(it.count) if it.count < math.inf else "no limit",
            _amount(it.capacity),
        ]
        for it in sorted(instance.fleet, key=lambda it: not used[it.name])[:_ROWS_SHOWN]
    ]
    return Table(
        _title("Types of vehicle", len(instance.vehicles)),
        ["Vehicle", "Used", "Available", "Capacity"],
        rows,
    )


def _route_table(instance: Instance, routes: Sequence[Route]) -> Table:
    rows = [_route_row(instance, route) for route in routes[:_ROWS_SHOWN]]
    most = f" of at most {instance.max_vehicles:g}" if instance.max_vehicles < math.inf else ""
    columns = list(rows[0]) if rows else []
    return Table(_title("Routes", len(routes), most), columns, [list(it.values()) for it in rows])


def _route_row(instance: Instance, route: Route) -> dict[str, object]:
    row: dict[str, object] = {"Route": route.number, "Depot": str(instance.depot_ids[route.depot])}
    if instance.vehicles:
        row["Vehicle"] = route.vehicle.name
    peak = _amount(max(checker.arc_loads(instance, route)))
    row["Load" if instance.pickup is None else "Peak load"] = peak
    for load in instance.loads:
        row[f"Peak {load.name}"] = _amount(max(checker.arc_loads(load, route)))
    if instance.is_timed:
        first, *_, last = schedule(instance, route.sites(instance))
        for title, time in (("Start", first.start), ("End", last.arrival)):
            shown = f"{_amount(time)} {instance.time_unit}".rstrip()
            row[title] = instance.format_time(round(time)) if instance.clock else shown
    if unit := instance.distance_unit:
        legs = itertools.starmap(instance.distance, itertools.pairwise(route.sites(instance)))
        row["Distance"] = f"{_amount(math.fsum(legs))} {unit}"
    return row | {
        "Travel": _amount(checker.travel_cost(instance, route)),
        "Clients": _stops(instance, route),
    }


def _stops(instance: Instance, route: Route) -> str:
    names = [str(instance.client_ids[client]) for client in route.clients]
    more = f" and {len(names) - _STOPS_SHOWN} more" if len(names) > _STOPS_SHOWN else ""
    return ", ".join(names[:_STOPS_SHOWN]) + more
