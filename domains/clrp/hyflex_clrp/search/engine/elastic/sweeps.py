"""Sweeps over a crew's clients, each followed by a step of the method of multipliers."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.moves import try_between, try_within
from hyflex_clrp.search.engine.elastic.state import (
    AHEAD,
    Crew,
    Routes,
    cost_between,
    depot_overload,
)
from hyflex_clrp.search.engine.network import Network
from hyflex_py.compiled import below

# The size of the tables to draw from. One random number gives a try all its choices.
TABLE_BITS = 10
TABLE = 1 << TABLE_BITS
# The share of the tries whose target is a depot.
DEPOT_TRIES = int(0.1 * TABLE)
# Tries for a client in a row, which find its neighbours still in the processor's cache.
TRIES, EFFORT_OF_A_TRY = 6, 4
# Very long routes make moves dear. Sweeps then end early, so that the clock is seen in time.
MOST_EFFORT_OF_A_VISIT = 120


@jit.inner
def _detour(net: Network, routes: Routes, client: int, route: int, side: int) -> float:
    through = cost_between(net, routes, client, route) - routes.legs[route, side]
    return float(through + cost_between(net, routes, client, routes.adjacent[route, side]))


@jit.inner
def _draw_route(net: Network, routes: Routes, crew: Crew, client: int, side: int) -> int:
    """A spare, a neighbour's route, any route, or the one of those drawn that passes nearest."""
    choice = below(crew.rng, 16)
    if choice == 0:
        return int(crew.spare[routes.site[routes.route_of[client]] - net.num_clients])
    if choice < 8:
        other = net.neighbours[client, below(crew.rng, net.neighbours.shape[1])]
        return int(routes.route_of[other if routes.crew_of[other] == crew.number else client])
    route, passing = crew.routes[below(crew.rng, len(crew.routes))], routes.passing[client]
    if routes.crew_of[passing] != crew.number or (
        _detour(net, routes, client, route, side) < _detour(net, routes, client, passing, side)
    ):
        routes.passing[client] = route
    return int(route if choice < 12 else routes.passing[client])


@jit.inline
def _try_one(net: Network, routes: Routes, crew: Crew, client: int, temperature: float) -> None:
    bits = below(crew.rng, 1 << 40)
    side, facing = bits & 1, bits >> 1 & 1
    if (bits >> 2) & (TABLE - 1) < DEPOT_TRIES:
        target = _draw_route(net, routes, crew, client, facing)
    else:
        rank = routes.ranks[(bits >> (2 + TABLE_BITS)) & (TABLE - 1)]
        target = int(net.neighbours[client, rank])
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    if (routes.crew_of[target] != crew.number) | (target == left) | (target == right):
        return
    luck = routes.exponentials[(bits >> (2 + 2 * TABLE_BITS)) & (TABLE - 1)]
    bar = temperature * routes.heat[client] * luck - cost_between(net, routes, client, target)
    bar += routes.legs[client, side] + routes.legs[target, facing]
    if routes.route_of[target] == routes.route_of[client]:
        try_within(net, routes, crew, (client, side), (target, facing), bar)
    else:
        try_between(net, routes, crew, (client, side), (target, facing), bar)


@jit.inline
def _step(crew: Crew, overload: float) -> float:
    return overload * (crew.tightening if overload > 0.0 else crew.loosening)


@jit.inner
def _adapt(net: Network, routes: Routes, crew: Crew) -> bool:
    """Strain sets in earlier where there is an overload, and later elsewhere. Is there none?"""
    fits = True
    for depot in range(net.num_depots):
        crew.vehicle_room[depot] = crew.others_room[depot]
    for route in crew.routes:
        overload = routes.load[route] - net.vehicle_capacity
        depot = routes.site[route] - net.num_clients
        if routes.adjacent[route, AHEAD] == route:
            crew.spare[depot] = route
        else:
            crew.vehicle_room[depot] -= overload
        ease = routes.ease[route] - _step(crew, overload - crew.unevenness)
        routes.ease[route] = min(ease, net.vehicle_capacity)
        fits &= overload <= 0.0
    for depot in range(net.num_depots):
        overload = depot_overload(net, crew, depot, 0.0, 0.0)
        crew.depot_margin[depot] = max(crew.depot_margin[depot] + _step(crew, overload), 0.0)
        fits &= overload <= 0.0
    return fits


@jit.inline
def _is_overloaded(net: Network, routes: Routes, crew: Crew, route: int) -> bool:
    depot = routes.site[route] - net.num_clients
    overfilled = depot_overload(net, crew, depot, 0.0, 0.0) > 0.0
    return bool(overfilled | (routes.load[route] > net.vehicle_capacity))


@jit.threaded
def sweep(
    net: Network, routes: Routes, crew: Crew, sweeps: int, temperature: float, relieve: bool
) -> int:
    """Try a few moves for each client, so many times. Returns the effort.

    To `relieve`, it passes over the routes that fit, and ends when all do.
    """
    count = len(crew.clients)
    most_effort, index = sweeps * count * MOST_EFFORT_OF_A_VISIT, below(crew.rng, count)
    for _ in range(sweeps):
        for _ in range(count):
            index = index + 1 if index + 1 < count else 0
            client = int(crew.clients[index])
            if not relieve or _is_overloaded(net, routes, crew, routes.route_of[client]):
                for _ in range(TRIES):
                    _try_one(net, routes, crew, client, temperature)
                crew.effort += TRIES * EFFORT_OF_A_TRY
                if crew.effort > most_effort:
                    return crew.effort
        crew.effort += count // 4
        if _adapt(net, routes, crew) and relieve:
            break
    return crew.effort
