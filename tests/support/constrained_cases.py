"""Routing instances with constraints in any combination, and their optima by enumeration."""

import functools
import itertools
import math
from collections import Counter
from random import Random

import numpy as np
from attrs import evolve

from hyflex_clrp import Load, VehicleType
from support.routing_cases import random_case

FEATURES = ("windows", "duration", "distance", "types", "limit", "loads", "barred", "pickups")


def constrained_case(seed, clients, depots, features):
    """The limits are drawn to bind often, so some cases have no plan."""
    rng = Random(seed)
    asymmetric = "barred" in features or rng.random() < 0.3
    case = random_case(seed, clients, depots, "pickups" in features, asymmetric)
    sites, changes = depots + clients, {"cost_per_distance": rng.choice([1, 1, 1, 2.5, 0])}
    reach = max(case.length_matrix().max(), 1.0)
    if rng.random() < 0.2:
        changes["rounding"] = "tenths"
    if "windows" in features or "duration" in features:
        changes["service"] = [rng.choice([0, 0.2 * reach]) * rng.random() for _ in range(sites)]
        if rng.random() < 0.3:
            times = [[reach * rng.random() for _ in range(sites)] for _ in range(sites)]
            changes["travel_time"] = times
        else:
            changes["speed"] = rng.choice([1, 2])
    if "windows" in features:
        opens = [3 * reach * rng.random() for _ in range(clients)]
        own = [(start, start + reach * rng.choice([0.7, 1.5, math.inf])) for start in opens]
        changes["windows"] = [(rng.choice([0, 0.1 * reach]), 5 * reach)] * depots + own
    if "duration" in features:
        changes["max_duration"] = reach * rng.uniform(1.8, 3)
    if "distance" in features:
        changes["max_distance"] = reach * rng.uniform(1.7, 2.5)
    if "limit" in features:
        needed = max(amounts.sum() for amounts in case.amounts.values()) / case.vehicle_capacity
        changes["max_vehicles"] = math.ceil(needed) + rng.randint(1, 1 + clients // 2)
    if "loads" in features:
        changes["loads"] = [
            _load(rng, name, clients, features) for name in "ab"[: rng.randint(1, 2)]
        ]
    if "types" in features:
        changes["vehicles"] = [_vehicle(rng, case, name, reach, features) for name in "pqr"]
    if "barred" in features:
        barred = np.array([[rng.random() < 0.2 for _ in range(sites)] for _ in range(sites)])
        changes["matrix"] = np.where(barred, math.inf, case.matrix)
    return evolve(case, **changes)


def _load(rng, name, clients, features):
    delivery, pickup = ([rng.uniform(0, 0.5) for _ in range(clients)] for _ in range(2))
    return Load(
        name, delivery, rng.uniform(0.5, 1.5), pickup=pickup if "pickups" in features else None
    )


def _vehicle(rng, case, name, reach, features):
    first = name == "p"
    return VehicleType(
        name,
        case.vehicle_capacity * (1 if first else rng.choice([0.4, 0.7, 1])),
        rng.choice([None, 1 + case.num_clients // 3, 1 + case.num_clients // 2]),
        fixed_cost=rng.choice([0, 10, 40]),
        cost_per_distance=rng.choice([1, 0.5, 2, 0]) if rng.random() < 0.7 else 1,
        depot=None if first else rng.choice([None, *case.depot_ids]),
        max_duration=rng.choice([None, 1.5 * reach]) if "duration" in features else None,
        max_distance=rng.choice([None, 1.5 * reach]) if "distance" in features else None,
        capacities={"a": rng.choice([None, 0.6])} if "loads" in features else {},
    )


def constrained_optimum(instance):
    """The lowest cost, or None. It shares only the instance's arcs with the checker and search."""
    fleet, depots = instance.fleet, range(instance.num_depots)

    @functools.cache
    def ways_to_serve(clients):
        ways = []
        for depot, vehicle in itertools.product(depots, fleet):
            if not instance.forced_shut[depot] and vehicle.depot in (
                None,
                instance.depot_ids[depot],
            ):
                orders = itertools.permutations(clients)
                cost = min(_route_cost(instance, depot, vehicle, order) for order in orders)
                ways += [(cost, depot, vehicle.name, clients)] * (cost < math.inf)
        return ways

    def total(routes):
        used = Counter(name for _, _, name, _ in routes)
        if len(routes) > instance.max_vehicles or any(
            used[vehicle.name] > vehicle.count for vehicle in fleet
        ):
            return math.inf
        cost = sum(route[0] for route in routes)
        for depot in depots:
            served = [
                client for _, home, _, clients in routes if home == depot for client in clients
            ]
            load = max(amounts[served].sum() for amounts in instance.amounts.values())
            if load > instance.depot_capacity[depot] + 1e-9:
                return math.inf
            cost += instance.opening_cost[depot] * bool(served or instance.forced_open[depot])
        return cost

    parts = _partitions(tuple(range(instance.num_clients)))
    plans = (
        routes
        for partition in parts
        for routes in itertools.product(*map(ways_to_serve, partition))
    )
    if (best := min(map(total, plans), default=math.inf)) == math.inf:
        return None
    return math.ceil(best - 1e-9) if instance.round_total_up else best


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [items[:1], *rest]
        for index, part in enumerate(rest):
            yield [*rest[:index], items[:1] + part, *rest[index + 1 :]]


def _route_cost(instance, depot, vehicle, order):
    dimensions = [(instance, vehicle.capacity)]
    dimensions += [(load, vehicle.capacities[load.name]) for load in instance.loads]
    for goods, capacity in dimensions:
        for served in range(len(order) + 1):
            collected = 0 if goods.pickup is None else goods.pickup[list(order[:served])].sum()
            if goods.delivery[list(order[served:])].sum() + collected > capacity + 1e-9:
                return math.inf
    arcs = list(
        itertools.pairwise([depot, *(instance.num_depots + client for client in order), depot])
    )
    cost = sum(instance.arc_cost(*arc) for arc in arcs)
    if cost == math.inf or sum(instance.arc_length(*arc) for arc in arcs) > vehicle.max_distance:
        return math.inf
    if not _is_in_time(instance, arcs, vehicle.max_duration):
        return math.inf
    return vehicle.fixed_cost + vehicle.cost_per_distance * cost


def _is_in_time(instance, arcs, max_duration):
    """Find the latest start backwards, and drive from then on."""
    windows, service = instance.window_array, instance.service_array
    start = min(windows[arcs[-1][1], 1], 1e6)
    for origin, end in reversed(arcs):
        start = min(start - instance.arc_time(origin, end) - service[origin], windows[origin, 1])
        if start < windows[origin, 0] - 1e-9:
            return False
    now = start
    for origin, end in arcs:
        now = max(now + service[origin] + instance.arc_time(origin, end), windows[end, 0])
    return now - start <= max_duration + 1e-9
