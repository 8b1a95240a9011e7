"""A saved solution's routes, with their costs and loads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.ids import canonical_id
from hyflex_clrp.instance.model import Instance, SiteId


class Route(NamedTuple):
    """A route's place in the solution, from 1, and its depot and clients by index, from 0."""

    number: int
    depot: int
    clients: list[int]
    vehicle: VehicleType

    def sites(self, instance: Instance) -> list[int]:
        """By site number, from the depot and back."""
        return [self.depot, *(instance.num_depots + client for client in self.clients), self.depot]


def parse_routes(instance: Instance, solution: object) -> tuple[list[Route], list[str]]:
    """The routes that can be understood, and a sentence for each thing that cannot."""
    entries = solution.get("routes") if isinstance(solution, Mapping) else None
    if not isinstance(entries, list | tuple):
        return [], ["the solution has no list of 'routes'"]
    depots = {site_id: index for index, site_id in enumerate(instance.depot_ids)}
    clients = {site_id: index for index, site_id in enumerate(instance.client_ids)}
    fleet = {vehicle.name: vehicle for vehicle in instance.fleet}
    routes, faults = [], []

    def find(site_id: object, known: Mapping[SiteId, int], title: str) -> int | None:
        site_id = canonical_id(site_id, known)
        # The exact type is asked for, since True and 1.0 would pass for 1 in a dictionary.
        if isinstance(site_id, int | str) and not isinstance(site_id, bool) and site_id in known:
            return known[site_id]
        example = next(iter(known))
        hint = "" if type(site_id) is type(example) else f" (ids look like {example!r})"
        faults.append(f"{title} {site_id!r}, which the instance does not have{hint}")
        return None

    for number, entry in enumerate(entries, 1):
        stops = entry.get("clients") if isinstance(entry, Mapping) else None
        if not isinstance(stops, list | tuple) or "depot" not in entry:
            faults.append(f"route {number} needs a 'depot' and a list of 'clients'")
            continue
        if not stops:
            faults.append(f"route {number} has no clients")
        depot = find(entry["depot"], depots, f"route {number} leaves from depot")
        found = [find(stop, clients, f"route {number} visits client") for stop in stops]
        if depot is None:
            continue
        if (vehicle := _vehicle_of(entry, instance.depot_ids[depot], fleet)) is None:
            faults.append(
                f"route {number} needs a 'vehicle', one of: {', '.join(list(fleet)[:20])}"
            )
            continue
        routes.append(Route(number, depot, [it for it in found if it is not None], vehicle))
    return routes, faults


def _vehicle_of(
    entry: Mapping[str, object], depot: SiteId, fleet: dict[str, VehicleType]
) -> VehicleType | None:
    """The type that a route names. It need not, if only one can start from its depot."""
    if len(fleet) == 1:
        return next(iter(fleet.values()))
    if "vehicle" in entry:
        return fleet.get(canonical_id(str(entry["vehicle"]), fleet))
    usable = [it for it in fleet.values() if it.depot in (None, depot)]
    return usable[0] if len(usable) == 1 else None


def open_depots(instance: Instance, routes: Sequence[Route]) -> list[int]:
    """The depots that are paid for: those with a route, and those forced open."""
    used = {route.depot for route in routes}
    return [at for at in range(instance.num_depots) if at in used or instance.forced_open[at]]


def travel_cost(instance: Instance, route: Route) -> float:
    """The cost of a route's arcs; infinite if one cannot be driven."""
    cost = math.fsum(instance.arc_cost(*arc) for arc in pairwise(route.sites(instance)))
    return cost if cost == math.inf else route.vehicle.cost_per_distance * cost


def arc_loads(goods: Instance | Load, route: Route) -> list[float]:
    """The load on leaving the depot, then on leaving each client."""
    loads = [math.fsum(goods.delivery[route.clients].tolist())]
    for client in route.clients:
        collected = 0.0 if goods.pickup is None else float(goods.pickup[client])
        loads.append(loads[-1] - float(goods.delivery[client]) + collected)
    return loads


def depot_loads(instance: Instance, routes: Sequence[Route], depot: int) -> dict[str, float]:
    """A depot's total "demand", or its total "delivery" and "pickup"."""
    clients = [client for route in routes if route.depot == depot for client in route.clients]
    delivered = math.fsum(instance.delivery[clients].tolist())
    if instance.pickup is None:
        return {"demand": delivered}
    return {"delivery": delivered, "pickup": math.fsum(instance.pickup[clients].tolist())}
