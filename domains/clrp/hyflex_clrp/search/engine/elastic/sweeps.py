"""Sweeps over a part's clients, each followed by a step of the method of multipliers."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.moves import try_inter, try_intra
from hyflex_clrp.search.engine.elastic.state import AHEAD, Part, Routes, depot_overload, edge
from hyflex_clrp.search.engine.network import Network
from hyflex_py.compiled import below

# The size of the tables of quantiles. One random number makes all the choices of a try.
TABLE_BITS = 10
TABLE_SIZE = 1 << TABLE_BITS
# In this many tries of TABLE_SIZE, the target is the depot of a route and not a client.
DEPOT_TRIES = int(0.1 * TABLE_SIZE)
# How that route is chosen, as cumulative weights.
SPARE_ROUTE, NEIGHBOURS_ROUTE, ANY_ROUTE, PASSING_ROUTE = 1, 8, 12, 16
# A client has this many tries in a row, while its neighbours are in the processor's cache.
TRIES, EFFORT_PER_TRY = 6, 4
# Moves in very long routes are slow. Sweeps then end early, so that the clock is read in time.
MAX_EFFORT_PER_VISIT = 120


@jit.inner
def _detour(net: Network, routes: Routes, client: int, route: int, side: int) -> float:
    """Return the added cost of visiting a client at one end of a route."""
    from_depot = edge(net, routes, client, route) - routes.legs[route, side]
    return float(from_depot + edge(net, routes, client, routes.adjacent[route, side]))


@jit.inner
def _draw_route(net: Network, routes: Routes, part: Part, client: int, side: int) -> int:
    """Return a spare, a neighbour's route, any route, or the nearest of those drawn before."""
    choice = below(part.rng, PASSING_ROUTE)
    if choice < SPARE_ROUTE:
        return int(part.spare_route[routes.site[routes.route_of[client]] - net.num_clients])
    if choice < NEIGHBOURS_ROUTE:
        other = net.neighbours[client, below(part.rng, net.neighbours.shape[1])]
        return int(routes.route_of[other if routes.part_of[other] == part.number else client])
    route, passing = part.routes[below(part.rng, len(part.routes))], routes.passing_route[client]
    if routes.part_of[passing] != part.number or (
        _detour(net, routes, client, route, side) < _detour(net, routes, client, passing, side)
    ):
        routes.passing_route[client] = route
    return int(route if choice < ANY_ROUTE else routes.passing_route[client])


@jit.inline
def _table_index(bits: int, field: int) -> int:
    """Return one of the independent indices in a random number, above its two lowest bits."""
    return (bits >> (2 + field * TABLE_BITS)) & (TABLE_SIZE - 1)


@jit.inline
def _try_move(net: Network, routes: Routes, part: Part, client: int, temperature: float) -> None:
    bits = below(part.rng, 1 << 40)
    side, facing = bits & 1, bits >> 1 & 1
    if _table_index(bits, 0) < DEPOT_TRIES:
        target = _draw_route(net, routes, part, client, facing)
    else:
        target = int(net.neighbours[client, routes.ranks[_table_index(bits, 1)]])
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    if (routes.part_of[target] != part.number) | (target == left) | (target == right):
        return
    exponential = routes.exponentials[_table_index(bits, 2)]
    threshold = temperature * routes.temperature_factor[client] * exponential
    slack = threshold - edge(net, routes, client, target)
    slack += routes.legs[client, side] + routes.legs[target, facing]
    if routes.route_of[target] == routes.route_of[client]:
        try_intra(net, routes, part, (client, side), (target, facing), slack)
    else:
        try_inter(net, routes, part, (client, side), (target, facing), slack)


@jit.inline
def _step(part: Part, overload: float) -> float:
    return overload * (part.tightening if overload > 0.0 else part.loosening)


@jit.inner
def _update_multipliers(net: Network, routes: Routes, part: Part) -> bool:
    """Tighten what is overloaded and loosen the rest. Return whether the part is feasible."""
    feasible = True
    for depot in range(net.num_depots):
        part.vehicle_room[depot] = part.others_room[depot]
    for route in part.routes:
        overload = routes.load[route] - net.vehicle_capacity
        depot = routes.site[route] - net.num_clients
        if routes.adjacent[route, AHEAD] == route:
            part.spare_route[depot] = route
        else:
            part.vehicle_room[depot] -= overload
        soft_capacity = routes.soft_capacity[route] - _step(part, overload - part.imbalance)
        routes.soft_capacity[route] = min(soft_capacity, net.vehicle_capacity)
        feasible &= overload <= 0.0
    for depot in range(net.num_depots):
        overload = depot_overload(net, part, depot, 0.0, 0.0)
        part.depot_margin[depot] = max(part.depot_margin[depot] + _step(part, overload), 0.0)
        feasible &= overload <= 0.0
    return feasible


@jit.inline
def _is_overloaded(net: Network, routes: Routes, part: Part, route: int) -> bool:
    depot = routes.site[route] - net.num_clients
    overfilled = depot_overload(net, part, depot, 0.0, 0.0) > 0.0
    return bool(overfilled | (routes.load[route] > net.vehicle_capacity))


@jit.threaded
def sweep(
    net: Network, routes: Routes, part: Part, sweeps: int, temperature: float, repair: bool
) -> int:
    """Try a few moves for each client in each of `sweeps` sweeps. Return the effort.

    With `repair`, skip the clients of feasible routes, and stop as soon as all routes are feasible.
    """
    count = len(part.clients)
    max_effort, index = sweeps * count * MAX_EFFORT_PER_VISIT, below(part.rng, count)
    for _ in range(sweeps):
        for _ in range(count):
            index = index + 1 if index + 1 < count else 0
            client = int(part.clients[index])
            if not repair or _is_overloaded(net, routes, part, routes.route_of[client]):
                for _ in range(TRIES):
                    _try_move(net, routes, part, client, temperature)
                part.effort += TRIES * EFFORT_PER_TRY
                if part.effort > max_effort:
                    return part.effort
        part.effort += count // 4
        if _update_multipliers(net, routes, part) and repair:
            break
    return part.effort
