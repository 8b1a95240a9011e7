"""Parses the routes of a saved solution, and computes their costs and loads."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.ids import canonical_id
from hyflex_clrp.instance.model import Instance, SiteId


class Route(NamedTuple):
    """A route of a solution.

    Attributes:
        number: Its position in the solution, from 1.
        clients: The clients in order, by their index among the clients.
        sites: The site numbers of its depot, its clients and its depot again.
    """

    number: int
    depot: int
    clients: list[int]
    sites: list[int]
    vehicle: VehicleType


def parse_routes(instance: Instance, solution: object) -> tuple[list[Route], list[str]]:
    """Return the routes that can be understood, and a sentence for each thing that cannot."""
    entries = solution.get("routes") if isinstance(solution, Mapping) else None
    if not isinstance(entries, list | tuple):
        return [], ["the solution has no list of 'routes'"]
    depots = {site_id: index for index, site_id in enumerate(instance.depot_ids)}
    clients = {site_id: index for index, site_id in enumerate(instance.client_ids)}
    fleet = {vehicle.name: vehicle for vehicle in instance.fleet}
    routes, violations = [], []

    def index_of(site_id: object, known: Mapping[SiteId, int], context: str) -> int | None:
        site_id = canonical_id(site_id, known)
        # The type is tested, since True and 1.0 would pass for 1 in a dictionary.
        if isinstance(site_id, int | str) and not isinstance(site_id, bool) and site_id in known:
            return known[site_id]
        example = next(iter(known))
        hint = "" if type(site_id) is type(example) else f" (ids look like {example!r})"
        violations.append(f"{context} {site_id!r}, which the instance does not have{hint}")
        return None

    for number, entry in enumerate(entries, 1):
        title = f"route {number}"
        stops = entry.get("clients") if isinstance(entry, Mapping) else None
        if not isinstance(stops, list | tuple) or "depot" not in entry:
            violations.append(f"{title} needs a 'depot' and a list of 'clients'")
            continue
        if not stops:
            violations.append(f"{title} has no clients")
        depot = index_of(entry["depot"], depots, f"{title} leaves from depot")
        indices = (index_of(stop, clients, f"{title} visits client") for stop in stops)
        served = [client for client in indices if client is not None]
        if depot is None:
            continue
        if (vehicle := _vehicle_of(entry, instance.depot_ids[depot], fleet)) is None:
            violations.append(f"{title} needs a 'vehicle', one of: {', '.join(list(fleet)[:20])}")
            continue
        sites = [depot, *(len(depots) + client for client in served), depot]
        routes.append(Route(number, depot, served, sites, vehicle))
    return routes, violations


def _vehicle_of(
    entry: Mapping[str, object], depot: SiteId, fleet: dict[str, VehicleType]
) -> VehicleType | None:
    """Return the type that a route names, or else the only type that can start from its depot."""
    if len(fleet) == 1:
        return next(iter(fleet.values()))
    if "vehicle" in entry:
        return fleet.get(canonical_id(str(entry["vehicle"]), fleet))
    usable = [vehicle for vehicle in fleet.values() if vehicle.depot in (None, depot)]
    return usable[0] if len(usable) == 1 else None


def routes_by_open_depot(instance: Instance, routes: Sequence[Route]) -> dict[int, list[Route]]:
    """Group routes by depot, in order. A depot that is forced open is listed even without any."""
    by_depot: dict[int, list[Route]] = {depot: [] for depot in range(instance.num_depots)}
    for route in routes:
        by_depot[route.depot].append(route)
    return {depot: own for depot, own in by_depot.items() if own or instance.forced_open[depot]}


def travel_cost(instance: Instance, route: Route) -> float:
    """Return the cost of a route's arcs, which is infinite if one cannot be driven."""
    cost = math.fsum(instance.arc_cost(*arc) for arc in pairwise(route.sites))
    return cost if cost == math.inf else route.vehicle.cost_per_distance * cost


def arc_loads(goods: Instance | Load, route: Route) -> list[float]:
    """Return the load on leaving the depot, and then the load on leaving each client."""
    loads = [math.fsum(goods.delivery[route.clients].tolist())]
    for client in route.clients:
        collected = 0.0 if goods.pickup is None else float(goods.pickup[client])
        loads.append(loads[-1] - float(goods.delivery[client]) + collected)
    return loads


def total_amounts(instance: Instance, routes: Sequence[Route]) -> dict[str, float]:
    """Return the total "demand" of some routes, or their total "delivery" and "pickup"."""
    clients = [client for route in routes for client in route.clients]
    return {noun: math.fsum(values[clients].tolist()) for noun, values in instance.amounts.items()}
