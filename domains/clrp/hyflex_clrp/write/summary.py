"""The tables that show a solution in the summary that a run prints."""

import math
from collections import Counter
from collections.abc import Sequence

from hyflex_clrp.checker.routes import Route, parse_routes, routes_by_open_depot, total_amounts
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.write.details import RouteDetails
from hyflex_py import Table
from hyflex_py.text import listed

_MAX_ROWS = 15
_MAX_STOPS = 12

_Cells = dict[str, object]


def describe(instance: Instance, solution: object) -> list[Table]:
    """Return tables of the open depots, the fleet and the routes, cut short if they are long."""
    routes, _ = parse_routes(instance, solution)
    depots = list(routes_by_open_depot(instance, routes).items())
    rows = [_depot_row(instance, *depot) for depot in depots[:_MAX_ROWS]]
    tables = [_table("Open depots", len(depots), f" of {instance.num_depots}", rows)]
    if instance.vehicles:
        rows = _vehicle_rows(instance, routes)
        tables.append(_table("Types of vehicle", len(rows), "", rows[:_MAX_ROWS]))
    limit = f" of at most {instance.max_vehicles:g}" if instance.max_vehicles < math.inf else ""
    rows = [_route_row(instance, route) for route in routes[:_MAX_ROWS]]
    return [*tables, _table("Routes", len(routes), limit, rows)]


def _table(noun: str, count: int, out_of: str, rows: Sequence[_Cells]) -> Table:
    shown = f" (first {len(rows)} shown; --out saves all)" if count > len(rows) else ""
    columns = list(rows[0]) if rows else []
    return Table(f"{noun}: {count}{out_of}{shown}", columns, [list(row.values()) for row in rows])


def _number(value: float) -> str:
    if value == math.inf:
        return "no limit"
    return f"{value:.3g}" if 0 < value < 1 else f"{value:.2f}".rstrip("0").rstrip(".")


def _depot_row(instance: Instance, depot: int, routes: Sequence[Route]) -> _Cells:
    loads, capacity = total_amounts(instance, routes), float(instance.depot_capacity[depot])
    return {
        "Depot": str(instance.depot_ids[depot]),
        "Routes": len(routes),
        "Clients": sum(len(route.clients) for route in routes),
        **{noun.title(): _number(load) for noun, load in loads.items()},
        "Capacity": _number(capacity),
        "Use": f"{max(loads.values()) / capacity:.0%}" if 0 < capacity < math.inf else "-",
        "Opening cost": _number(instance.opening_cost[depot]),
    }


def _vehicle_rows(instance: Instance, routes: Sequence[Route]) -> list[_Cells]:
    used = Counter(route.vehicle.name for route in routes)
    return [
        {
            "Vehicle": vehicle.name,
            "Used": used[vehicle.name],
            "Available": _number(vehicle.count),
            "Capacity": _number(vehicle.capacity),
        }
        for vehicle in sorted(instance.fleet, key=lambda vehicle: not used[vehicle.name])
    ]


def _route_row(instance: Instance, route: Route) -> _Cells:
    details = RouteDetails(instance, route, instance.is_timed)
    row: _Cells = {"Route": route.number, "Depot": str(instance.depot_ids[route.depot])}
    if instance.vehicles:
        row["Vehicle"] = route.vehicle.name
    row["Load" if instance.pickup is None else "Peak load"] = _number(details.peak_load)
    row |= {f"Peak {name}": _number(max(loads)) for name, loads in details.further_loads.items()}
    if visits := details.visits:
        for title, time in (("Start", visits[0].start), ("End", visits[-1].arrival)):
            plain = f"{_number(time)} {instance.time_unit}".rstrip()
            row[title] = instance.format_time(round(time)) if instance.clock else plain
    if instance.distance_unit:
        row["Distance"] = f"{_number(details.distance)} {instance.distance_unit}"
    names = [str(instance.client_ids[client]) for client in route.clients]
    return row | {"Travel": _number(details.travel_costs[-1]), "Clients": listed(names, _MAX_STOPS)}
