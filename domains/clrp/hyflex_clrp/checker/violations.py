"""A plan's cost, and a sentence for each constraint that it breaks."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from hyflex_clrp.checker.routes import (
    Route,
    arc_loads,
    depot_loads,
    open_depots,
    parse_routes,
    travel_cost,
)
from hyflex_clrp.checker.schedule import schedules
from hyflex_clrp.instance.fleet import Load
from hyflex_clrp.instance.model import ROUNDING_SLACK, Instance
from hyflex_clrp.instance.tolerance import TimeTolerances, exceeds
from hyflex_py import Verdict
from hyflex_py.domain_tools import collector_paused

_NAMES_SHOWN = 10


@collector_paused()
def check(instance: Instance, solution: object) -> Verdict:
    """Recompute the cost of `{"routes": [{"depot": ID, "clients": [ID, ...]}]}` and list faults."""
    routes, violations = parse_routes(instance, solution)
    violations += _visit_faults(instance, routes)
    clock = TimeTolerances.of(instance) if instance.constraints() else None
    for route in routes:
        violations += _load_faults(instance, route)
        if clock:
            violations += _barred_arcs(instance, route) or _late_or_long(instance, clock, route)
    violations += _depot_faults(instance, routes) + _fleet_faults(instance, routes)

    parts = {
        "opening": math.fsum(instance.opening_cost[open_depots(instance, routes)].tolist()),
        "vehicles": _vehicle_costs(routes),
        "travel": math.fsum(travel_cost(instance, route) for route in routes),
    }
    cost = math.fsum(parts.values())
    if instance.round_total_up and cost < math.inf:
        cost = float(math.ceil(cost - ROUNDING_SLACK))
        parts["travel"] = cost - parts["opening"] - parts["vehicles"]
    return Verdict(cost, violations, parts)


def _exceeds(value: float, limit: float) -> bool:
    return value > limit and bool(exceeds(value, limit))


def _visit_faults(instance: Instance, routes: Sequence[Route]) -> list[str]:
    visits = Counter(client for route in routes for client in route.clients)
    missed = [site_id for client, site_id in enumerate(instance.client_ids) if not visits[client]]
    faults = [f"client {site_id} is not visited" for site_id in missed[:_NAMES_SHOWN]]
    if len(missed) > _NAMES_SHOWN:
        faults.append(f"{len(missed) - _NAMES_SHOWN} more clients are not visited")
    return faults + [
        f"client {instance.client_ids[client]} is visited {count} times"
        for client, count in visits.items()
        if count > 1
    ]


def _load_faults(instance: Instance, route: Route) -> list[str]:
    vehicle, faults = route.vehicle, []
    dimensions: list[tuple[str, Instance | Load, float]] = [("", instance, vehicle.capacity)]
    dimensions += ((f" of {it.name}", it, vehicle.capacities[it.name]) for it in instance.loads)
    for what, goods, capacity in dimensions:
        loads = arc_loads(goods, route)
        if _exceeds(peak := max(loads), capacity):
            place = instance.site_name(route.sites(instance)[loads.index(peak)])
            faults.append(
                f"route {route.number} carries {peak:.15g}{what} on leaving {place}, above the "
                f"vehicle capacity of {capacity:.15g}"
            )
    return faults


def _barred_arcs(instance: Instance, route: Route) -> list[str]:
    return [
        f"route {route.number} goes from {instance.site_name(origin)} to "
        f"{instance.site_name(destination)}, an arc that cannot be driven"
        for origin, destination in pairwise(route.sites(instance))
        if instance.arc_cost(origin, destination) == math.inf
    ]


def _late_or_long(instance: Instance, clock: TimeTolerances, route: Route) -> list[str]:
    title, sites, vehicle = f"route {route.number}", route.sites(instance), route.vehicle
    # A route on which nothing opens late may set out long before the origin.
    origin = min(clock.origin, instance.window_array[sites, 0].max())
    (earliest, visits), faults = schedules(instance, sites, origin), []
    for site, visit in zip(sites, earliest, strict=True):
        closes = instance.window_array[site, 1]
        if visit.start > closes - origin + clock.window_tolerance[site]:
            faults.append(
                f"{title} reaches {instance.site_name(site)} at "
                f"{instance.format_time(origin + visit.start)}, "
                f"after its window closes at {instance.format_time(closes)}"
            )
    duration = visits[-1].arrival - visits[0].start
    if duration > vehicle.max_duration + clock.duration_tolerance(vehicle.max_duration):
        faults.append(
            f"{title} takes {instance.format_duration(duration)}, above the limit of "
            f"{instance.format_duration(vehicle.max_duration)}"
        )
    length = math.fsum(instance.arc_length(*arc) for arc in pairwise(sites))
    if _exceeds(length, vehicle.max_distance):
        faults.append(
            f"{title} is {length:.15g} long, above the limit of {vehicle.max_distance:.15g}"
        )
    return faults


def _fleet_faults(instance: Instance, routes: Sequence[Route]) -> list[str]:
    faults = [
        f"route {route.number} leaves from depot {instance.depot_ids[route.depot]}, but vehicle "
        f"{route.vehicle.name} is based at {route.vehicle.depot}"
        for route in routes
        if route.vehicle.depot not in (None, instance.depot_ids[route.depot])
    ]
    used = Counter(route.vehicle.name for route in routes)
    faults += (
        f"{used[it.name]} routes use vehicle {it.name}, of which the fleet has {it.count:g}"
        for it in instance.vehicles
        if used[it.name] > it.count
    )
    if len(routes) > instance.max_vehicles:
        faults.append(f"there are {len(routes)} routes, for a fleet of {instance.max_vehicles:g}")
    return faults


def _vehicle_costs(routes: Sequence[Route]) -> float:
    counts = Counter(route.vehicle.fixed_cost for route in routes)
    return math.fsum(cost * count for cost, count in counts.items())


def _depot_faults(instance: Instance, routes: Sequence[Route]) -> list[str]:
    faults, by_depot = [], defaultdict(list)
    for route in routes:
        by_depot[route.depot].append(route)
    for depot, own in sorted(by_depot.items()):
        title, capacity = f"depot {instance.depot_ids[depot]}", instance.depot_capacity[depot]
        if instance.forced_shut[depot]:
            faults.append(f"{title} is forced shut, but has a route")
        faults += [
            f"{title} has a total {noun} of {load:.15g}, above its capacity of {capacity:.15g}"
            for noun, load in depot_loads(instance, own, depot).items()
            if _exceeds(load, capacity)
        ]
    return faults
