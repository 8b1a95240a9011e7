"""Large changes that annealing then repairs: other depots, a route less, or another plan's routes.

Each leaves the plan unsettled and the annealing focused on what changed.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.route_queue import focus_on_route
from hyflex_clrp.search.engine.network import STAND_IN, Network
from hyflex_clrp.search.engine.ruin_recreate.insertion import gather_routes, reinsert, sort_removed
from hyflex_clrp.search.engine.shedding import empty_route, shed_surplus, trim, trim_all
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of, spare_route
from hyflex_clrp.search.engine.solution.route_edits import find_cut, rehome
from hyflex_clrp.search.engine.solution.totals import settle
from hyflex_clrp.search.engine.solution.vehicles import equip
from hyflex_clrp.search.engine.solution.workspace import (
    Workspace,
    forget_nearby,
    move,
    note_nearby,
    weigh_touched,
)
from hyflex_py.compiled import Floats, below

DEPOTS_TRIED = 4
NEIGHBOURS = 10


@jit.inline
def _overfilled(net: Network, plan: Plan, depot: int) -> bool:
    load = max(plan.depot_delivery[depot], plan.depot_pickup[depot])
    return bool(load > net.depot_capacity[depot])


@jit.inner
def _focus_on_edits(net: Network, plan: Plan, work: Workspace) -> int:
    weigh_touched(net, plan, work)
    work.num_focused = 0
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if plan.stale[route] or _overfilled(net, plan, depot_of(net, plan, route)):
            focus_on_route(plan, work, route)
    return work.num_focused


@jit.inner
def _serve_removed(net: Network, plan: Plan, work: Workspace) -> int:
    shed_surplus(net, plan, work)
    weigh_touched(net, plan, work)
    if not work.overload_price:
        trim_all(net, plan, work, net.num_clients)
    sort_removed(net, work)
    gather_routes(net, plan, work)
    reinsert(net, plan, work, math.inf)
    return _focus_on_edits(net, plan, work)


@jit.inner
def _move_to_best_depot(
    net: Network, plan: Plan, work: Workspace, route: int, tolls: Floats
) -> None:
    home, first = depot_of(net, plan, route), plan.successor[route]
    load = max(plan.delivery[route], plan.pickup[route]) / net.vehicle_capacity
    best, chosen, tried = math.inf, home, 0
    if tolls[home] < math.inf:
        best = load * tolls[home]
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[first, rank]
        if depot != home and tolls[depot] < math.inf:
            change = find_cut(net, plan, work, route, depot) + load * tolls[depot]
            if change < best:
                best, chosen = change, depot
            tried += 1
            if tried == DEPOTS_TRIED:
                break
    if chosen != home:
        rehome(net, plan, work, route, chosen)


@jit
def change_depots(net: Network, plan: Plan, work: Workspace, tolls: Floats) -> int:
    """Give each route to its best depot, given a toll for each full load; infinite to close it.

    Returns the number of clients in focus.
    """
    count = plan.num_routes
    for slot in range(count):
        work.order[slot] = plan.successor[plan.routes[slot]]
    for index in range(count):
        _move_to_best_depot(net, plan, work, plan.route_of[work.order[index]], tolls)
    if net.constrained:
        forget_nearby(work)
        work.num_removed = 0
        return _serve_removed(net, plan, work)
    return _focus_on_edits(net, plan, work)


@jit.inline
def _differs(plan: Plan, partner: Plan, client: int) -> bool:
    return bool(
        plan.signature[plan.route_of[client]] != partner.signature[partner.route_of[client]]
    )


@jit.inner
def _choose_routes(net: Network, plan: Plan, work: Workspace, partner: Plan, clients: int) -> None:
    """Note adjacent routes that only the partner has, with about so many clients in all."""
    forget_nearby(work)
    start = below(work.rng, net.num_clients)
    for offset in range(net.num_clients):
        seed = (start + offset) % net.num_clients
        if _differs(plan, partner, seed):
            note_nearby(work, partner.route_of[seed])
            break
    taken = 0
    while taken < work.num_nearby and clients > 0:
        route = work.nearby[taken]
        for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
            client = partner.successor[route]
            while client != route:
                if _differs(plan, partner, net.neighbours[client, rank]):
                    note_nearby(work, partner.route_of[net.neighbours[client, rank]])
                client = partner.successor[client]
        clients -= partner.size[route]
        taken += 1
    work.num_nearby = taken


@jit
def drop_route(net: Network, plan: Plan, work: Workspace, route: int) -> int:
    """Share a route's clients among the others. Returns the number of clients in focus."""
    forget_nearby(work)
    work.num_removed = 0
    empty_route(net, plan, work, route)
    return _serve_removed(net, plan, work)


@jit.inner
def _dissolve_remnants(net: Network, plan: Plan, work: Workspace, routes_wanted: int) -> None:
    """Remove the lightest of the routes that lost clients, until no more are left than before."""
    work.num_removed = 0
    while plan.num_routes > routes_wanted:
        lightest = -1
        for slot in range(plan.num_routes):
            route = plan.routes[slot]
            remnant = plan.stale[route] and work.seen[route] != work.epoch
            if remnant and (lightest < 0 or plan.delivery[route] < plan.delivery[lightest]):
                lightest = route
        if lightest < 0:
            return
        empty_route(net, plan, work, lightest)


@jit
def import_routes(
    net: Network,
    plan: Plan,
    work: Workspace,
    partner: Plan,
    clients: int,
    tolls: Floats,
) -> int:
    """Take over a patch of the partner's routes, moving those of depots with an infinite toll.

    Returns the number of clients in focus.
    """
    _choose_routes(net, plan, work, partner, clients)
    routes_wanted, count = plan.num_routes, work.num_nearby
    for index in range(count):
        source = work.nearby[index]
        route = spare_route(net, plan, depot_of(net, partner, source))
        if net.constrained:
            plan.vehicle[route] = partner.vehicle[source]
        client = work.order[index] = partner.successor[source]
        while client != source:
            move(net, plan, work, client, route)
            client = partner.successor[client]
    weigh_touched(net, plan, work)
    forget_nearby(work)
    for index in range(count):
        route = plan.route_of[work.order[index]]
        if tolls[depot_of(net, plan, route)] == math.inf:
            _move_to_best_depot(net, plan, work, route, tolls)
        note_nearby(work, plan.route_of[work.order[index]])
    _dissolve_remnants(net, plan, work, routes_wanted)
    return _serve_removed(net, plan, work)


@jit
def mend_start(net: Network, plan: Plan, work: Workspace) -> None:
    """Give vehicles to routes that were built by capacity alone, and move what they cannot take."""
    price, count = plan.excess_price, plan.num_routes
    plan.excess_price = net.excess_price / net.least_neglect
    for slot in range(count):
        work.order[slot] = plan.routes[slot]
    for index in range(count):
        route = work.order[index]
        forget_nearby(work)
        work.num_removed = work.num_edits = 0
        equip(net, plan, work, route)
        weigh_touched(net, plan, work)
        if plan.vehicle[route] == STAND_IN:
            empty_route(net, plan, work, route)
        trim(net, plan, work, route, net.num_clients)
        weigh_touched(net, plan, work)
        sort_removed(net, work)
        gather_routes(net, plan, work)
        reinsert(net, plan, work, math.inf)
    plan.excess_price, work.num_edits = price, 0
    settle(net, plan)
