"""The columns that describe a plan's stops, routes and depots, the same in every file format."""

import math
from collections.abc import Iterator

from hyflex_clrp.write.details import DepotDetails, PlanDetails, RouteDetails

Value = str | int | float | None
Record = dict[str, Value]

SIGNIFICANT_DIGITS = 13


def tidy(value: float) -> float:
    """Return a number without the noise of summing floats, and as an `int` if it is whole."""
    if not float(value).is_integer():
        # A Unix time has more digits than that before its fraction.
        value = round(value, 3) if abs(value) > 1e10 else float(f"{value:.{SIGNIFICANT_DIGITS}g}")
    return int(value) if float(value).is_integer() else value


def stop_record(plan: PlanDetails, route: RouteDetails, stop: int) -> Record:
    site = route.sites[stop]
    at_depot = site == route.depot
    goods = _goods(plan, route.deliveries[stop], route.pickups[stop])
    return {
        "route": route.number,
        "depot": plan.ids[route.depot],
        **_vehicle(plan, route),
        "stop": stop,
        "type": "depot" if at_depot else "client",
        "id": plan.ids[site],
        **_coordinates(plan, site),
        **(dict.fromkeys(goods) if at_depot else goods),
        "load": tidy(route.loads[stop]),
        **{f"load_{name}": tidy(loads[stop]) for name, loads in route.further_loads.items()},
        **(_stop_times(plan, route, stop) if plan.is_timed else {}),
        "distance": tidy(route.distances[stop]),
        "travel_cost": tidy(route.travel_costs[stop]),
        **_units(plan),
    }


def stop_records(plan: PlanDetails) -> Iterator[Record]:
    for route in plan.routes:
        for stop in range(len(route.sites)):
            yield stop_record(plan, route, stop)


def route_record(plan: PlanDetails, route: RouteDetails) -> Record:
    return {
        "route": route.number,
        "depot": plan.ids[route.depot],
        **_vehicle(plan, route),
        "clients": len(route.clients),
        **_goods(plan, route.delivery, route.pickup),
        "peak_load": tidy(route.peak_load),
        **{f"peak_{name}": tidy(max(loads)) for name, loads in route.further_loads.items()},
        **(_route_times(plan, route) if plan.is_timed else {}),
        "distance": tidy(route.distance),
        "travel_cost": tidy(route.travel_costs[-1]),
        "vehicle_cost": tidy(route.vehicle.fixed_cost),
        **_units(plan),
    }


def depot_record(plan: PlanDetails, depot: DepotDetails) -> Record:
    unused = "forced shut" if plan.instance.forced_shut[depot.site] else "unused"
    return {
        "id": depot.id,
        "status": "open" if depot.is_open else unused,
        **_coordinates(plan, depot.site),
        "routes": len(depot.routes),
        "clients": sum(len(route.clients) for route in depot.routes),
        **_goods(plan, depot.delivery, depot.pickup),
        "capacity": tidy(depot.capacity) if math.isfinite(depot.capacity) else None,
        "opening_cost_paid": tidy(plan.instance.opening_cost[depot.site]) if depot.is_open else 0,
    }


def summary_record(plan: PlanDetails) -> Record:
    return {
        "instance": plan.name,
        "cost": tidy(plan.verdict.cost),
        **{name: tidy(part) for name, part in plan.verdict.parts.items()},
        "open_depots": len(plan.open_depots),
        "routes": len(plan.routes),
        "clients": plan.instance.num_clients,
        "distance": tidy(plan.distance),
        **_units(plan),
    }


def _units(plan: PlanDetails) -> Record:
    """Return the units that are known."""
    units = {"distance_unit": plan.instance.distance_unit, "time_unit": plan.instance.time_unit}
    return {name: unit for name, unit in units.items() if unit}


def _vehicle(plan: PlanDetails, route: RouteDetails) -> Record:
    return {"vehicle": route.vehicle.name} if plan.instance.vehicles else {}


def _time(plan: PlanDetails, time: float) -> Value:
    if time == math.inf:
        return None
    return plan.instance.format_time(time) if plan.instance.clock else tidy(time)


def _stop_times(plan: PlanDetails, route: RouteDetails, stop: int) -> Record:
    visit, is_last = route.visits[stop], stop == len(route.visits) - 1
    record = {
        "arrival": _time(plan, visit.arrival) if stop else None,
        "service_start": None if is_last else _time(plan, visit.start),
        "departure": None if is_last else _time(plan, visit.departure),
    }
    if plan.instance.windows is not None:
        opens, closes = plan.instance.windows[route.sites[stop]]
        record |= {"window_opens": _time(plan, opens), "window_closes": _time(plan, closes)}
    return record


def _route_times(plan: PlanDetails, route: RouteDetails) -> Record:
    start, end = route.visits[0].start, route.visits[-1].arrival
    return {
        "start": _time(plan, start),
        "end": _time(plan, end),
        "duration": tidy(end - start),
        "waiting": tidy(round(math.fsum(visit.start - visit.arrival for visit in route.visits), 9)),
    }


def _goods(plan: PlanDetails, delivery: float, pickup: float) -> Record:
    if plan.has_pickups:
        return {"delivery": tidy(delivery), "pickup": tidy(pickup)}
    return {"demand": tidy(delivery)}


def _coordinates(plan: PlanDetails, site: int) -> Record:
    if plan.instance.coordinates is None:
        return {}
    names = ("lat", "lon") if plan.instance.geographic else ("x", "y")
    return dict(zip(names, map(tidy, plan.instance.coordinates[site].tolist()), strict=True))
