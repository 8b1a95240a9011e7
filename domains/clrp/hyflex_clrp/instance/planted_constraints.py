"""Adds constraints to a generated instance, fitted around a planted solution that meets them."""

import itertools
import math
from collections import Counter
from collections.abc import Collection
from random import Random
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.model import Instance

CONSTRAINTS = ("windows", "duration", "distance", "fleet", "volume", "barred")
_SERVICE_TIME = 10.0
_MIN_WINDOW, _MAX_WINDOW = 20, 120
_BARRED_SHARE = 0.1
# A type's name, its capacity and fixed cost as shares of the instance's, and its cost per distance.
_TYPES = (("truck", 1.0, 1.0, 1.0), ("van", 0.5, 0.6, 0.7))


class _PlantedRoute(NamedTuple):
    sites: list[int]
    vehicle: str


def plant_constraints(instance: Instance, constraints: Collection[str], rng: Random) -> Instance:
    """Return the instance with the named constraints. Only `rng.random` is used."""
    routes = _planted_routes(instance, mixed="fleet" in constraints)
    changes: dict[str, Any] = {}
    if "windows" in constraints or "duration" in constraints:
        changes |= _times(instance, routes, constraints, rng)
    if "distance" in constraints:
        changes["max_distance"] = math.ceil(max(sum(_legs(instance, route)) for route in routes))
    if "volume" in constraints:
        changes["loads"] = [_volume(instance, routes, rng)]
    if "fleet" in constraints:
        used, capacity = Counter(route.vehicle for route in routes), instance.vehicle_capacity
        changes["vehicle_cost"] = 0.0
        changes["vehicles"] = [
            VehicleType(
                name,
                share * capacity,
                used[name] + 1,
                fixed_cost=round(fixed * instance.vehicle_cost, 2),
                cost_per_distance=rate,
            )
            for name, share, fixed, rate in _TYPES
        ]
    if "barred" in constraints:
        changes["matrix"] = _with_barred_arcs(instance, routes, rng)
    return evolve(instance, **changes)


def _legs(instance: Instance, route: _PlantedRoute) -> list[float]:
    return list(itertools.starmap(instance.distance, itertools.pairwise(route.sites)))


def _planted_routes(instance: Instance, mixed: bool) -> list[_PlantedRoute]:
    """Build routes by the sweep heuristic at each depot, using the types of vehicle in turn."""
    assert instance.coordinates is not None
    amounts, routes = np.max(list(instance.amounts.values()), axis=0), []
    types = itertools.cycle(_TYPES if mixed else _TYPES[:1])
    for depot, clients in enumerate(_assignment(instance)):
        dx, dy = (instance.coordinates[instance.num_depots :] - instance.coordinates[depot]).T
        unrouted = sorted(clients, key=lambda client: math.atan2(dy[client], dx[client]))
        while unrouted:
            name, share, *_ = next(types)
            room, stops = share * instance.vehicle_capacity, []
            while unrouted and amounts[unrouted[-1]] <= room:
                room -= amounts[unrouted[-1]]
                stops.append(instance.num_depots + unrouted.pop())
            if stops:
                routes.append(_PlantedRoute(_nearest_neighbour_order(instance, depot, stops), name))
    return routes


def _nearest_neighbour_order(instance: Instance, depot: int, stops: list[int]) -> list[int]:
    sites = [depot]
    while stops:
        sites.append(min(stops, key=lambda stop: instance.distance(sites[-1], stop)))
        stops.remove(sites[-1])
    return [*sites, depot]


def _assignment(instance: Instance) -> list[list[int]]:
    """Assign each client to the nearest depot with room or, if that fails, round-robin."""
    assert instance.coordinates is not None
    count, amounts = instance.num_depots, np.array(list(instance.amounts.values())).T
    room = np.tile(instance.depot_capacity[:, None], amounts.shape[1])
    served: list[list[int]] = [[] for _ in range(count)]
    for client, amount in enumerate(amounts):
        squares = np.square(instance.coordinates[:count] - instance.coordinates[count + client])
        depot = np.where((room >= amount).all(axis=1), squares.sum(axis=1), math.inf).argmin()
        if (room[depot] < amount).any():
            return [list(range(depot, len(amounts), count)) for depot in range(count)]
        room[depot] -= amount
        served[depot].append(client)
    return served


def _times(
    instance: Instance, routes: list[_PlantedRoute], constraints: Collection[str], rng: Random
) -> dict[str, Any]:
    service = np.repeat([0.0, _SERVICE_TIME], [instance.num_depots, instance.num_clients])
    windows, longest = np.zeros((len(service), 2)), 0.0
    for route in routes:
        now = 0.0
        for site, leg in zip(route.sites[1:], _legs(instance, route), strict=True):
            now += leg
            width = _MIN_WINDOW + (_MAX_WINDOW - _MIN_WINDOW) * rng.random()
            opens = max(0, math.floor(now - width * rng.random()))
            windows[site] = opens, math.ceil(max(now, opens + width))
            now += service[site]
        longest = max(longest, now)
    windows[: instance.num_depots] = 0, math.ceil(longest) + _MAX_WINDOW
    return {
        "service": service,
        "windows": windows if "windows" in constraints else None,
        "max_duration": math.ceil(longest) if "duration" in constraints else None,
    }


def _volume(instance: Instance, routes: list[_PlantedRoute], rng: Random) -> Load:
    clients = range(instance.num_clients)
    amounts = np.array([[1 + int(9 * rng.random()) for _ in clients] for _ in instance.amounts])
    larger = np.concatenate([np.zeros(instance.num_depots), amounts.max(axis=0)])
    pickup = None if instance.pickup is None else amounts[1]
    capacity = max(larger[route.sites].sum() for route in routes)
    return Load("volume", amounts[0], capacity, pickup=pickup)


def _with_barred_arcs(instance: Instance, routes: list[_PlantedRoute], rng: Random) -> Any:
    matrix = instance.length_matrix()
    kept = matrix.copy()
    for origin, row in enumerate(matrix):
        row[[end != origin and rng.random() < _BARRED_SHARE for end in range(len(row))]] = math.inf
    for route in routes:
        arcs = route.sites[:-1], route.sites[1:]
        matrix[arcs] = kept[arcs]
    return matrix
