"""SWAP* (Vidal 2022): exchange clients of two routes, each going to its best place."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.inter_route import bridge, removal_change
from hyflex_clrp.search.engine.local_search.route_queue import (
    SWAP_STAR,
    claim_next_route,
    depots_allow,
    list_route,
)
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, capacity_of
from hyflex_clrp.search.engine.solution.workspace import (
    PLACES_KEPT,
    Workspace,
    finish,
    forget_nearby,
    insert,
    keep_if_feasible,
    note_nearby,
    remove,
)

NEIGHBOURS = 5
# The work grows with the product of two routes' sizes.
LARGEST_ROUTE = 100


@jit.inner
def _rank_places(net: Network, plan: Plan, work: Workspace, source: int, target: int) -> None:
    """For each client of one route: its removal, and its cheapest places in the other."""
    client = plan.successor[source]
    while client != source:
        work.keys[client] = removal_change(net, plan, client)
        for rank in range(PLACES_KEPT):
            work.place_costs[client, rank] = math.inf
        place = target
        for _ in range(plan.size[target] + 1):
            origin, place = place, plan.successor[place]
            cost, candidate = bridge(net, plan, origin, client, place) - plan.leg[place], place
            for rank in range(PLACES_KEPT):
                if cost < work.place_costs[client, rank]:
                    cost, work.place_costs[client, rank] = work.place_costs[client, rank], cost
                    candidate, work.places[client, rank] = work.places[client, rank], candidate
        client = plan.successor[client]


@jit.inner
def _entry_change(net: Network, plan: Plan, work: Workspace, client: int, leaver: int) -> float:
    """The change in a route that one client leaves and another enters at `work.best_place`."""
    successor = plan.successor[leaver]
    best = bridge(net, plan, plan.predecessor[leaver], client, successor)
    best -= plan.leg[leaver] + plan.leg[successor]
    work.best_place = successor
    for rank in range(PLACES_KEPT):
        place, change = work.places[client, rank], work.place_costs[client, rank]
        if place != leaver and place != successor and change + work.keys[leaver] < best:
            best, work.best_place = change + work.keys[leaver], place
    return float(best)


@jit.inline
def _totals_fit(net: Network, plan: Plan, client: int, other: int) -> bool:
    source, target = plan.route_of[client], plan.route_of[other]
    delivery = net.delivery[client] - net.delivery[other]
    pickup = net.pickup[client] - net.pickup[other]
    taken = max(plan.delivery[target] + delivery, plan.pickup[target] + pickup)
    given = max(plan.delivery[source] - delivery, plan.pickup[source] - pickup)
    fits = (taken <= capacity_of(net, plan, target)) & (given <= capacity_of(net, plan, source))
    return fits and depots_allow(net, plan, source, target, delivery, pickup)


@jit.inner
def _try_routes(net: Network, plan: Plan, work: Workspace, route: int, other_route: int) -> None:
    _rank_places(net, plan, work, route, other_route)
    _rank_places(net, plan, work, other_route, route)
    work.effort += 3 * plan.size[route] * plan.size[other_route]
    best, chosen, other_chosen = -net.cost_noise, -1, -1
    client = plan.successor[route]
    while client != route:
        other = plan.successor[other_route]
        while other != other_route:
            if work.keys[client] + work.keys[other] < best and _totals_fit(
                net, plan, client, other
            ):
                change = _entry_change(net, plan, work, client, other)
                change += _entry_change(net, plan, work, other, client)
                if change < best:
                    best, chosen, other_chosen = change, client, other
            other = plan.successor[other]
        client = plan.successor[client]
    if chosen < 0:
        return
    excess = plan.excess
    _entry_change(net, plan, work, chosen, other_chosen)
    place = work.best_place
    _entry_change(net, plan, work, other_chosen, chosen)
    remove(net, plan, work, chosen)
    remove(net, plan, work, other_chosen)
    insert(net, plan, work, chosen, place)
    insert(net, plan, work, other_chosen, work.best_place)
    keep_if_feasible(net, plan, work, excess)


@jit
def swap_star(net: Network, plan: Plan, work: Workspace) -> int:
    """The best such exchange between each changed route and each route beside it."""
    slot = claim_next_route(plan, work, SWAP_STAR, 0)
    while slot >= 0:
        route = plan.routes[slot]
        if plan.size[route] <= LARGEST_ROUTE:
            forget_nearby(work)
            work.seen[route] = work.epoch
            for index in range(1, list_route(plan, work, route) + 1):
                for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
                    note_nearby(work, plan.route_of[net.neighbours[work.order[index], rank]])
            for index in range(work.num_nearby):
                if plan.size[work.nearby[index]] <= LARGEST_ROUTE:
                    _try_routes(net, plan, work, route, work.nearby[index])
        slot = claim_next_route(plan, work, SWAP_STAR, slot + 1)
    return finish(net, plan, work)
