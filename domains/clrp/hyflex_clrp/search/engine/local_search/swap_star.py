"""SWAP* (Vidal 2022): exchange clients of two routes, and insert each at its cheapest place."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.dont_look_bits import SWAP_STAR, next_slot
from hyflex_clrp.search.engine.network import NO_NODE, Network
from hyflex_clrp.search.engine.solution import deltas, fits, journal, workspace
from hyflex_clrp.search.engine.solution.plan import Plan, capacity_of
from hyflex_clrp.search.engine.solution.workspace import PLACES_KEPT, Workspace

# Two routes are tried if one holds any of this many nearest neighbours of a client of the other.
NEIGHBOURS = 5
# Longer routes are skipped, because the work grows with the product of two routes' sizes.
MAX_ROUTE_SIZE = 100


@jit.inner
def _rank_places(net: Network, plan: Plan, work: Workspace, source: int, target: int) -> None:
    """Store each client's removal delta in `work.keys`, and its cheapest places in the target."""
    client = plan.successor[source]
    while client != source:
        work.keys[client] = deltas.shortcut(net, plan, client)
        for rank in range(PLACES_KEPT):
            work.place_deltas[client, rank] = math.inf
        place = target
        for _ in range(plan.size[target] + 1):
            origin, place = place, plan.successor[place]
            delta, held = deltas.cost_via(net, plan, origin, client, place) - plan.leg[place], place
            for rank in range(PLACES_KEPT):
                if delta < work.place_deltas[client, rank]:
                    delta, work.place_deltas[client, rank] = work.place_deltas[client, rank], delta
                    held, work.places[client, rank] = work.places[client, rank], held
        client = plan.successor[client]


@jit.inner
def _best_entry(
    net: Network, plan: Plan, work: Workspace, client: int, leaving: int
) -> tuple[float, int]:
    """Return the delta of a route that one client leaves and another enters, and the place."""
    best_place = successor = plan.successor[leaving]
    best = deltas.cost_via(net, plan, plan.predecessor[leaving], client, successor)
    best -= plan.leg[leaving] + plan.leg[successor]
    for rank in range(PLACES_KEPT):
        place, delta = work.places[client, rank], work.place_deltas[client, rank]
        if place != leaving and place != successor and delta + work.keys[leaving] < best:
            best, best_place = delta + work.keys[leaving], place
    return best, best_place


@jit.inline
def _totals_fit(net: Network, plan: Plan, client: int, other: int) -> bool:
    source, target = plan.route_of[client], plan.route_of[other]
    delivery = net.delivery[client] - net.delivery[other]
    pickup = net.pickup[client] - net.pickup[other]
    taken = max(plan.delivery[target] + delivery, plan.pickup[target] + pickup)
    kept = max(plan.delivery[source] - delivery, plan.pickup[source] - pickup)
    has_room = (taken <= capacity_of(net, plan, target)) & (kept <= capacity_of(net, plan, source))
    return has_room and fits.at_depots(net, plan, source, target, delivery, pickup)


@jit.inner
def _try_routes(net: Network, plan: Plan, work: Workspace, route: int, other_route: int) -> None:
    _rank_places(net, plan, work, route, other_route)
    _rank_places(net, plan, work, other_route, route)
    work.effort += 3 * plan.size[route] * plan.size[other_route]
    best, first, second = -net.cost_epsilon, NO_NODE, NO_NODE
    client = plan.successor[route]
    while client != route:
        other = plan.successor[other_route]
        while other != other_route:
            lower_bound = work.keys[client] + work.keys[other]
            if lower_bound < best and _totals_fit(net, plan, client, other):
                delta = _best_entry(net, plan, work, client, other)[0]
                delta += _best_entry(net, plan, work, other, client)[0]
                if delta < best:
                    best, first, second = delta, client, other
            other = plan.successor[other]
        client = plan.successor[client]
    if first != NO_NODE:
        first_place = _best_entry(net, plan, work, first, second)[1]
        second_place = _best_entry(net, plan, work, second, first)[1]
        journal.remove(net, plan, work, first)
        journal.remove(net, plan, work, second)
        journal.insert(net, plan, work, first, first_place)
        journal.insert(net, plan, work, second, second_place)
        journal.commit_if_feasible(net, plan, work)


@jit
def swap_star(net: Network, plan: Plan, work: Workspace) -> int:
    """Make the best SWAP* move between each changed route and each neighbouring route."""
    slot = next_slot(plan, work, SWAP_STAR, 0)
    while slot >= 0:
        route = plan.routes[slot]
        if plan.size[route] <= MAX_ROUTE_SIZE:
            workspace.clear_lists(work)
            work.last_seen[route] = work.epoch
            for index in range(1, workspace.list_route(plan, work, route) + 1):
                for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
                    neighbour = net.neighbours[work.order[index], rank]
                    workspace.add_candidate(work, plan.route_of[neighbour])
            for index in range(work.num_candidates):
                if plan.size[work.candidates[index]] <= MAX_ROUTE_SIZE:
                    _try_routes(net, plan, work, route, work.candidates[index])
        slot = next_slot(plan, work, SWAP_STAR, slot + 1)
    return journal.finish(net, plan, work)
