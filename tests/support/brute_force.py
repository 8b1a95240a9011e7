"""The optimum of a tiny routing instance by enumeration, sharing no code with any solver."""

import itertools
import math

from hyflex_clrp.instance.model import EARTH_RADIUS_KM, ROUNDING_SLACK
from hyflex_clrp.instance.tolerance import RELATIVE_TOLERANCE


def optimum(instance):
    """The lowest total cost, or None if no plan is feasible. Quick up to 7 clients.

    A set of clients is a bit mask, and a table is a list with a cost for each set.
    """
    sites = range(instance.num_depots + instance.num_clients)
    costs = [[_arc_cost(instance, origin, end) for end in sites] for origin in sites]
    delivery = instance.delivery.tolist()
    pickup = [0.0] * len(delivery) if instance.pickup is None else instance.pickup.tolist()
    paths = _paths(instance, costs, delivery, pickup)

    served = [0.0] + [math.inf] * (2**instance.num_clients - 1)
    for depot in range(instance.num_depots):
        if not instance.forced_shut[depot]:
            table = _depot_table(instance, depot, costs, paths, delivery, pickup)
            served = [
                min(table[part] + served[clients ^ part] for part in _subsets(clients))
                for clients in range(len(served))
            ]
    if served[-1] == math.inf:
        return None
    return float(math.ceil(served[-1] - ROUNDING_SLACK) if instance.round_total_up else served[-1])


def _arc_cost(instance, origin, end):
    if origin == end:
        return 0.0
    if instance.matrix is not None:
        length = float(instance.matrix[origin, end])
    elif instance.geographic:
        lat1, lon1, lat2, lon2 = map(math.radians, instance.coordinates[[origin, end]].flat)
        haversine = math.sin((lat2 - lat1) / 2) ** 2
        haversine += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        length = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
    else:
        length = math.dist(instance.coordinates[origin], instance.coordinates[end])
    cost = instance.cost_per_distance * length
    if instance.rounding == "up":
        return math.ceil(cost - ROUNDING_SLACK)
    return math.floor(cost + 0.5 + ROUNDING_SLACK) if instance.rounding == "nearest" else cost


def _fits(load, capacity):
    return load <= capacity * (1 + RELATIVE_TOLERANCE)


def _subsets(clients):
    part = clients
    while part:
        yield part
        part = (part - 1) & clients
    yield 0


def _paths(instance, costs, delivery, pickup):
    """The cheapest order that a vehicle can carry, for each (set, first site, last site)."""
    cheapest = {}
    for size in range(1, instance.num_clients + 1):
        for members in itertools.combinations(range(instance.num_clients), size):
            start = sum(delivery[client] for client in members)
            if not _fits(start, instance.vehicle_capacity):
                continue
            clients = sum(1 << client for client in members)
            for order in itertools.permutations(members):
                changes = (pickup[client] - delivery[client] for client in order)
                peak = max(itertools.accumulate(changes, initial=start))
                if _fits(peak, instance.vehicle_capacity):
                    stops = [instance.num_depots + client for client in order]
                    cost = sum(costs[origin][end] for origin, end in itertools.pairwise(stops))
                    key = (clients, stops[0], stops[-1])
                    cheapest[key] = min(cost, cheapest.get(key, math.inf))
    return cheapest


def _depot_table(instance, depot, costs, paths, delivery, pickup):
    """What it costs this depot to serve each set, its opening included."""
    sets = range(2**instance.num_clients)
    one_route = [math.inf for _ in sets]
    for (clients, first, last), between in paths.items():
        cost = instance.vehicle_cost + costs[depot][first] + between + costs[last][depot]
        one_route[clients] = min(one_route[clients], cost)

    routes = [0.0]
    for clients in sets[1:]:
        routes.append(
            min(one_route[part] + routes[clients ^ part] for part in _subsets(clients) if part)
        )

    opening = float(instance.opening_cost[depot])
    table = [opening if instance.forced_open[depot] else 0.0]
    for clients in sets[1:]:
        members = [client for client in range(instance.num_clients) if clients >> client & 1]
        load = max(sum(amount[client] for client in members) for amount in (delivery, pickup))
        fits = _fits(load, instance.depot_capacity[depot])
        table.append(opening + routes[clients] if fits else math.inf)
    return table
