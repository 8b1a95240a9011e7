"""Computes a plan's cost, and a sentence for each constraint that it violates.

Each kind of constraint has one function here, which yields its violations.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from hyflex_clrp.checker.routes import (
    Route,
    arc_loads,
    parse_routes,
    routes_by_open_depot,
    total_amounts,
    travel_cost,
)
from hyflex_clrp.checker.schedule import schedules
from hyflex_clrp.instance.fleet import Load
from hyflex_clrp.instance.model import ROUNDING_SLACK, Instance
from hyflex_clrp.instance.tolerance import TimeTolerances, exceeds
from hyflex_py import Verdict
from hyflex_py.domain_tools import collector_paused

_MAX_CLIENTS_NAMED = 10


@collector_paused()
def check(instance: Instance, solution: object) -> Verdict:
    """Cost and verify a solution of the form `{"routes": [{"depot": ID, "clients": [ID]}]}`."""
    routes, violations = parse_routes(instance, solution)
    violations += _visits(instance, routes)
    tolerances = TimeTolerances.of(instance) if instance.constraints() else None
    for route in routes:
        violations += _vehicle_loads(instance, route)
        if tolerances is not None:
            # A route with a barred arc is infinitely long and late, which needs no mention.
            others = chain(_times(instance, tolerances, route), _length(instance, route))
            violations += list(_barred_arcs(instance, route)) or others
    open_depots = routes_by_open_depot(instance, routes)
    for depot, own in open_depots.items():
        violations += _depot(instance, depot, own)
    violations += _fleet(instance, routes)

    fixed_costs = Counter(route.vehicle.fixed_cost for route in routes)
    parts = {
        "opening": math.fsum(instance.opening_cost[list(open_depots)].tolist()),
        "vehicles": math.fsum(cost * count for cost, count in fixed_costs.items()),
        "travel": math.fsum(travel_cost(instance, route) for route in routes),
    }
    cost = math.fsum(parts.values())
    if instance.round_total_up and cost < math.inf:
        cost = float(math.ceil(cost - ROUNDING_SLACK))
        parts["travel"] = cost - parts["opening"] - parts["vehicles"]
    return Verdict(cost, violations, parts)


def _exceeds(value: float, limit: float) -> bool:
    """The plain comparison comes first, because it is much quicker and nearly always decides."""
    return value > limit and bool(exceeds(value, limit))


def _visits(instance: Instance, routes: Sequence[Route]) -> Iterator[str]:
    visits = Counter(client for route in routes for client in route.clients)
    missed = [site_id for client, site_id in enumerate(instance.client_ids) if not visits[client]]
    for site_id in missed[:_MAX_CLIENTS_NAMED]:
        yield f"client {site_id} is not visited"
    if len(missed) > _MAX_CLIENTS_NAMED:
        yield f"{len(missed) - _MAX_CLIENTS_NAMED} more clients are not visited"
    for client, count in visits.items():
        if count > 1:
            yield f"client {instance.client_ids[client]} is visited {count} times"


def _vehicle_loads(instance: Instance, route: Route) -> Iterator[str]:
    dimensions: list[tuple[str, Instance | Load, float]] = [("", instance, route.vehicle.capacity)]
    for load in instance.loads:
        dimensions.append((f" of {load.name}", load, route.vehicle.capacities[load.name]))
    for what, goods, capacity in dimensions:
        loads = arc_loads(goods, route)
        if _exceeds(peak := max(loads), capacity):
            place = instance.site_name(route.sites[loads.index(peak)])
            yield (
                f"route {route.number} carries {peak:.15g}{what} on leaving {place}, above the "
                f"vehicle capacity of {capacity:.15g}"
            )


def _barred_arcs(instance: Instance, route: Route) -> Iterator[str]:
    for arc in pairwise(route.sites):
        if instance.arc_cost(*arc) == math.inf:
            start, end = map(instance.site_name, arc)
            yield f"route {route.number} goes from {start} to {end}, an arc that cannot be driven"


def _times(instance: Instance, tolerances: TimeTolerances, route: Route) -> Iterator[str]:
    # A route on which nothing opens late may set out long before the instance's origin.
    origin = min(tolerances.origin, instance.window_array[route.sites, 0].max())
    earliest, shortest = schedules(instance, route.sites, origin)
    for site, visit in zip(route.sites, earliest, strict=True):
        closes = instance.window_array[site, 1]
        if visit.start > closes - origin + tolerances.window_tolerance[site]:
            yield (
                f"route {route.number} reaches {instance.site_name(site)} at "
                f"{instance.format_time(origin + visit.start)}, "
                f"after its window closes at {instance.format_time(closes)}"
            )
    duration, limit = shortest[-1].arrival - shortest[0].start, route.vehicle.max_duration
    if duration > limit + tolerances.duration_tolerance(limit):
        yield (
            f"route {route.number} takes {instance.format_duration(duration)}, above the limit of "
            f"{instance.format_duration(limit)}"
        )


def _length(instance: Instance, route: Route) -> Iterator[str]:
    length = math.fsum(instance.arc_length(*arc) for arc in pairwise(route.sites))
    if _exceeds(length, limit := route.vehicle.max_distance):
        yield f"route {route.number} is {length:.15g} long, above the limit of {limit:.15g}"


def _depot(instance: Instance, depot: int, routes: Sequence[Route]) -> Iterator[str]:
    title, limit = instance.site_name(depot), instance.depot_capacity[depot]
    if instance.forced_shut[depot]:
        yield f"{title} is forced shut, but has a route"
    for noun, load in total_amounts(instance, routes).items():
        if _exceeds(load, limit):
            yield f"{title} has a total {noun} of {load:.15g}, above its capacity of {limit:.15g}"


def _fleet(instance: Instance, routes: Sequence[Route]) -> Iterator[str]:
    for route in routes:
        if route.vehicle.depot not in (None, instance.depot_ids[route.depot]):
            yield (
                f"route {route.number} leaves from {instance.site_name(route.depot)}, but vehicle "
                f"{route.vehicle.name} is based at {route.vehicle.depot}"
            )
    used = Counter(route.vehicle.name for route in routes)
    for name, count in ((vehicle.name, vehicle.count) for vehicle in instance.vehicles):
        if used[name] > count:
            yield f"{used[name]} routes use vehicle {name}, of which the fleet has {count:g}"
    if len(routes) > instance.max_vehicles:
        yield f"there are {len(routes)} routes, for a fleet of {instance.max_vehicles:g}"
