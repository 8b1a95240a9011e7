"""A plan's stops, routes and depots as named values, the same in every format."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hyflex_clrp.write.details import DepotDetails, PlanDetails, RouteDetails

Value = str | int | float | None
Record = dict[str, Value]

SIGNIFICANT_DIGITS = 13


def tidy(value: float) -> float:
    """A number without the noise of summing, and without ".0" if it is whole."""
    if not float(value).is_integer():
        # A Unix time has more digits than that before its fraction.
        value = round(value, 3) if abs(value) > 1e10 else float(f"{value:.{SIGNIFICANT_DIGITS}g}")
    return int(value) if float(value).is_integer() else value


def stop_record(plan: PlanDetails, tour: RouteDetails, position: int) -> Record:
    stop = tour.stops[position]
    at_depot = stop.site == tour.depot
    goods = _goods(plan, plan.delivery[stop.site], plan.pickup[stop.site])
    return {
        "route": tour.number,
        "depot": plan.ids[tour.depot],
        **_vehicle(plan, tour),
        "stop": position,
        "type": "depot" if at_depot else "client",
        "id": plan.ids[stop.site],
        **_place(plan, stop.site),
        **(dict.fromkeys(goods) if at_depot else goods),
        "load": tidy(stop.load),
        **{f"load_{name}": tidy(loads[position]) for name, loads in tour.further.items()},
        **(_stop_times(plan, tour, position) if plan.is_timed else {}),
        "distance": tidy(stop.distance),
        "travel_cost": tidy(stop.travel_cost),
        **_units(plan),
    }


def stop_records(plan: PlanDetails) -> Iterator[Record]:
    for tour in plan.tours:
        for position in range(len(tour.stops)):
            yield stop_record(plan, tour, position)


def route_record(plan: PlanDetails, tour: RouteDetails) -> Record:
    return {
        "route": tour.number,
        "depot": plan.ids[tour.depot],
        **_vehicle(plan, tour),
        "clients": len(tour.clients),
        **_goods(plan, tour.delivery, tour.pickup),
        "peak_load": tidy(tour.peak_load),
        **{f"peak_{name}": tidy(max(loads)) for name, loads in tour.further.items()},
        **(_route_times(plan, tour) if plan.is_timed else {}),
        "distance": tidy(tour.distance),
        "travel_cost": tidy(tour.stops[-1].travel_cost),
        "vehicle_cost": tidy(tour.vehicle.fixed_cost),
        **_units(plan),
    }


def depot_record(plan: PlanDetails, depot: DepotDetails) -> Record:
    unused = "forced shut" if plan.instance.forced_shut[depot.site] else "unused"
    return {
        "id": plan.ids[depot.site],
        "status": "open" if depot.is_open else unused,
        **_place(plan, depot.site),
        "routes": len(depot.tours),
        "clients": depot.num_clients,
        **_goods(plan, depot.delivery, depot.pickup),
        "capacity": tidy(depot.capacity) if math.isfinite(depot.capacity) else None,
        "opening_cost_paid": tidy(depot.opening_cost) if depot.is_open else 0,
    }


def summary_record(plan: PlanDetails) -> Record:
    return {
        "instance": plan.name,
        "cost": tidy(plan.verdict.cost),
        **{name: tidy(part) for name, part in plan.verdict.parts.items()},
        "open_depots": len(plan.open_depots),
        "routes": len(plan.tours),
        "clients": plan.instance.num_clients,
        "distance": tidy(plan.distance),
        **_units(plan),
    }


def _units(plan: PlanDetails) -> Record:
    """Those that are known."""
    units = {"distance_unit": plan.instance.distance_unit, "time_unit": plan.instance.time_unit}
    return {name: unit for name, unit in units.items() if unit}


def _vehicle(plan: PlanDetails, tour: RouteDetails) -> Record:
    return {"vehicle": tour.vehicle.name} if plan.instance.vehicles else {}


def _moment(plan: PlanDetails, time: float) -> Value:
    if time == math.inf:
        return None
    return plan.instance.format_time(time) if plan.instance.clock else tidy(time)


def _stop_times(plan: PlanDetails, tour: RouteDetails, position: int) -> Record:
    visit, is_last = tour.visits[position], position == len(tour.visits) - 1
    record = {
        "arrival": _moment(plan, visit.arrival) if position else None,
        "service_start": None if is_last else _moment(plan, visit.start),
        "departure": None if is_last else _moment(plan, visit.departure),
    }
    if plan.instance.windows is not None:
        opens, closes = plan.instance.windows[tour.stops[position].site]
        record |= {"window_opens": _moment(plan, opens), "window_closes": _moment(plan, closes)}
    return record


def _route_times(plan: PlanDetails, tour: RouteDetails) -> Record:
    return {
        "start": _moment(plan, tour.visits[0].start),
        "end": _moment(plan, tour.visits[-1].arrival),
        "duration": tidy(tour.duration),
        "waiting": tidy(round(math.fsum(it.start - it.arrival for it in tour.visits), 9)),
    }


def _goods(plan: PlanDetails, delivery: float, pickup: float) -> Record:
    if plan.has_pickups:
        return {"delivery": tidy(delivery), "pickup": tidy(pickup)}
    return {"demand": tidy(delivery)}


def _place(plan: PlanDetails, site: int) -> Record:
    if plan.instance.coordinates is None:
        return {}
    names = ("lat", "lon") if plan.instance.geographic else ("x", "y")
    return dict(zip(names, map(tidy, plan.instance.coordinates[site].tolist()), strict=True))
