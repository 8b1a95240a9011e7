"""First routes by the savings method (Clarke and Wright 1964), among near neighbours."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, STAND_IN, Network, arc
from hyflex_clrp.search.engine.solution.plan import Plan, link, set_vehicle, spare_route
from hyflex_clrp.search.engine.solution.totals import weigh
from hyflex_clrp.search.engine.solution.vehicles import is_free
from hyflex_clrp.search.engine.solution.violations import NO_CLIENT, route_breach
from hyflex_py.compiled import FloatGrid, Floats, LongGrid, Longs, Struct


class Chains(Struct):
    """Undirected paths of clients. The totals are valid at a path's two ends."""

    depot_of: Longs
    adjacent: LongGrid  # Two for each client; the second is NO_CLIENT at an end.
    other_end: Longs
    delivery: Floats
    pickup: Floats
    peak_from: Floats  # The peak load when starting at this end; infinite if that is barred.


@jit
def list_savings(net: Network, depot_of: Longs, savings: FloatGrid) -> None:
    """What driving from each client straight to each neighbour saves; 0 across depots."""
    for client in range(net.num_clients):
        home = net.num_clients + depot_of[client]
        homeward = net.vehicle_cost + arc(net, client, home)
        for rank in range(1, savings.shape[1]):
            other = net.neighbours[client, rank]
            if depot_of[other] == depot_of[client]:
                savings[client, rank] = homeward + arc(net, home, other) - arc(net, client, other)


@jit.inline
def _attach(chains: Chains, client: int, other: int) -> None:
    chains.adjacent[client, 0 if chains.adjacent[client, 0] == NO_CLIENT else 1] = other


@jit
def join_chains(net: Network, chains: Chains, tails: Longs, ranks: Longs) -> None:
    """Join each client to its neighbour of that rank, in order, where ends and loads allow."""
    for index in range(len(tails)):
        tail = tails[index]
        head = net.neighbours[tail, ranks[index]]
        start, end = chains.other_end[tail], chains.other_end[head]
        inside = chains.adjacent[tail, 1] != NO_CLIENT or chains.adjacent[head, 1] != NO_CLIENT
        if inside or start == head:
            continue
        forward = max(
            chains.peak_from[start] + chains.delivery[head],
            chains.peak_from[head] + chains.pickup[tail],
        )
        backward = max(
            chains.peak_from[end] + chains.delivery[tail],
            chains.peak_from[tail] + chains.pickup[head],
        )
        if not net.symmetric:
            backward = math.inf
        if min(forward, backward) > net.vehicle_capacity:
            continue
        _attach(chains, tail, head)
        _attach(chains, head, tail)
        chains.other_end[start], chains.other_end[end] = end, start
        chains.peak_from[start], chains.peak_from[end] = forward, backward
        chains.delivery[start] = chains.delivery[end] = (
            chains.delivery[tail] + chains.delivery[head]
        )
        chains.pickup[start] = chains.pickup[end] = chains.pickup[tail] + chains.pickup[head]


@jit
def chains_to_routes(net: Network, plan: Plan, chains: Chains) -> None:
    """Drive each chain from the end with the lower peak load."""
    for start in range(net.num_clients):
        end = chains.other_end[start]
        inside = chains.adjacent[start, 1] != NO_CLIENT
        if inside or plan.route_of[start] or chains.peak_from[start] > chains.peak_from[end]:
            continue
        route = spare_route(net, plan, chains.depot_of[start])
        plan.stale[route] = True
        previous, client = NO_CLIENT, start
        while client != NO_CLIENT:
            link(net, plan, client, route)
            side = 1 if chains.adjacent[client, 0] == previous else 0
            previous, client = client, chains.adjacent[client, side]


@jit.when(CONSTRAINED)
def _assign(net: Network, plan: Plan, route: int, vehicle: int) -> None:
    weigh(net, plan, route)
    if is_free(net, plan, vehicle, STAND_IN) and not route_breach(net, plan, route, vehicle):
        set_vehicle(net, plan, route, vehicle)


@jit
def add_route(net: Network, plan: Plan, depot: int, clients: Longs, vehicle: int) -> None:
    """Serve unserved clients in this order. The stand-in does it if the vehicle cannot."""
    route = spare_route(net, plan, depot)
    plan.stale[route] = True
    for client in clients:
        link(net, plan, client, route)
    _assign(net, plan, route, vehicle)
