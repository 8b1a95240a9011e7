"""Large changes that annealing then repairs: other depots, one route fewer, or a crossover.

Each of the three leaves its edits in the journal and puts the changed routes in focus. It returns
the number of clients in focus. A depot's price is for one full vehicle load, and an infinite price
closes the depot.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import DUMMY, NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate import recreate, removal
from hyflex_clrp.search.engine.solution import journal, route_edits, totals, vehicles, workspace
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of, spare_route
from hyflex_clrp.search.engine.solution.workspace import Workspace, add_candidate, clear_lists
from hyflex_py.compiled import Floats, below

DEPOTS_TRIED = 4
# A crossover takes routes that are linked through this many nearest neighbours of their clients.
NEIGHBOURS = 10


@jit.inner
def _focus_on_edits(net: Network, plan: Plan, work: Workspace) -> int:
    """Put the edited routes in focus, and all the routes of overfilled depots."""
    journal.update_touched(net, plan, work)
    work.num_focused = 0
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        depot = depot_of(net, plan, route)
        load = max(plan.depot_delivery[depot], plan.depot_pickup[depot])
        if plan.dirty[route] or load > net.depot_capacity[depot]:
            workspace.add_to_focus(plan, work, route)
    return work.num_focused


@jit.inner
def _recreate(net: Network, plan: Plan, work: Workspace) -> int:
    """Remove what the fleet or the constraints rule out, and reinsert all the removed clients."""
    removal.empty_surplus_routes(net, plan, work)
    journal.update_touched(net, plan, work)
    if not work.violation_weight:
        removal.trim_all(net, plan, work, net.num_clients)
    recreate.reinsert_all(net, plan, work)
    return _focus_on_edits(net, plan, work)


@jit.inner
def _choose_depot(net: Network, plan: Plan, work: Workspace, route: int, prices: Floats) -> None:
    home, first = depot_of(net, plan, route), plan.successor[route]
    load = max(plan.delivery[route], plan.pickup[route]) / net.vehicle_capacity
    best = load * prices[home] if prices[home] < math.inf else math.inf
    chosen, tried = home, 0
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[first, rank]
        if depot != home and prices[depot] < math.inf:
            delta = route_edits.best_cut(net, plan, work, route, depot) + load * prices[depot]
            if delta < best:
                best, chosen = delta, depot
            tried += 1
            if tried == DEPOTS_TRIED:
                break
    if chosen != home:
        route_edits.move_to_depot(net, plan, work, route, chosen)


@jit
def change_depots(net: Network, plan: Plan, work: Workspace, prices: Floats) -> int:
    """Move each route to the depot that is cheapest for it at these prices."""
    count = plan.num_routes
    for slot in range(count):  # A route that moves is renumbered, so its first client names it.
        work.order[slot] = plan.successor[plan.routes[slot]]
    for index in range(count):
        _choose_depot(net, plan, work, plan.route_of[work.order[index]], prices)
    if net.constrained:
        clear_lists(work)
        return _recreate(net, plan, work)
    return _focus_on_edits(net, plan, work)


@jit
def drop_route(net: Network, plan: Plan, work: Workspace, route: int) -> int:
    """Share a route's clients out among the other routes."""
    clear_lists(work)
    removal.empty_route(net, plan, work, route)
    return _recreate(net, plan, work)


@jit.inline
def _add_if_different(plan: Plan, work: Workspace, partner: Plan, client: int) -> None:
    """Make a client's route in the partner a candidate, unless the plan has the same route."""
    route = partner.route_of[client]
    if plan.signature[plan.route_of[client]] != partner.signature[route]:
        add_candidate(work, route)


@jit.inner
def _select_routes(net: Network, plan: Plan, work: Workspace, partner: Plan, clients: int) -> None:
    """List neighbouring routes that only the partner has, with about this many clients in all."""
    clear_lists(work)
    start = below(work.rng, net.num_clients)
    for offset in range(net.num_clients):
        _add_if_different(plan, work, partner, (start + offset) % net.num_clients)
        if work.num_candidates:
            break
    taken = 0
    while taken < work.num_candidates and clients > 0:
        route = work.candidates[taken]
        for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
            client = partner.successor[route]
            while client != route:
                _add_if_different(plan, work, partner, net.neighbours[client, rank])
                client = partner.successor[client]
        clients -= partner.size[route]
        taken += 1
    work.num_candidates = taken


@jit.inner
def _empty_remnants(net: Network, plan: Plan, work: Workspace, max_routes: int) -> None:
    """Empty the lightest of the routes that have lost clients, until `max_routes` are left."""
    while plan.num_routes > max_routes:
        lightest = NO_NODE
        for slot in range(plan.num_routes):
            route = plan.routes[slot]
            remnant = plan.dirty[route] and not workspace.is_seen(work, route)
            if remnant and (lightest == NO_NODE or plan.delivery[route] < plan.delivery[lightest]):
                lightest = route
        if lightest == NO_NODE:
            return
        removal.empty_route(net, plan, work, lightest)


@jit
def route_exchange(
    net: Network, plan: Plan, work: Workspace, partner: Plan, clients: int, prices: Floats
) -> int:
    """Copy in neighbouring routes of the partner, moving those whose depots are closed."""
    _select_routes(net, plan, work, partner, clients)
    routes_before, count = plan.num_routes, work.num_candidates
    for index in range(count):
        source = work.candidates[index]
        route = spare_route(net, plan, depot_of(net, partner, source))
        if net.constrained:
            plan.vehicle[route] = partner.vehicle[source]
        client = work.order[index] = partner.successor[source]
        while client != source:
            journal.move(net, plan, work, client, route)
            client = partner.successor[client]
    journal.update_touched(net, plan, work)
    clear_lists(work)
    for index in range(count):
        route = plan.route_of[work.order[index]]
        if prices[depot_of(net, plan, route)] == math.inf:
            _choose_depot(net, plan, work, route, prices)
        add_candidate(work, plan.route_of[work.order[index]])
    _empty_remnants(net, plan, work, routes_before)
    return _recreate(net, plan, work)


@jit
def repair_initial_plan(net: Network, plan: Plan, work: Workspace) -> None:
    """Give vehicles to routes built by capacity alone, and reinsert what those cannot serve."""
    weight, count = plan.excess_weight, plan.num_routes
    plan.excess_weight = net.big_m / net.unserved_excess
    for slot in range(count):
        work.order[slot] = plan.routes[slot]
    for index in range(count):
        route, work.num_edits = work.order[index], 0
        clear_lists(work)
        vehicles.choose_vehicle(net, plan, work, route)
        journal.update_touched(net, plan, work)
        if plan.vehicle[route] == DUMMY:
            removal.empty_route(net, plan, work, route)
        removal.trim(net, plan, work, route, net.num_clients)
        journal.update_touched(net, plan, work)
        recreate.reinsert_all(net, plan, work)
    plan.excess_weight, work.num_edits = weight, 0
    totals.update_totals(net, plan)
