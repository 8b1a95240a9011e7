"""Greedy reinsertion with blinks (Christiaens and Vanden Berghe 2020), at priced capacities."""

from __future__ import annotations

from hyflex_clrp.engine import jit
from hyflex_clrp.engine.network import Network, arc, arc_into, depot_trip
from hyflex_clrp.engine.plan import NOWHERE, Plan, added_excess, depot_of, spare_route
from hyflex_clrp.engine.tuning import Tuning
from hyflex_clrp.engine.workspace import (
    Workspace,
    insert,
    note_nearby,
    weigh_touched,
)
from hyflex_py.compiled import below, uniform

NO_PLACE = -1
BLINK_RATE = 0.01
# A longer route is tried only at its ends and beside a client's neighbours.
LONG_ROUTE = 40
NEIGHBOURS_IN_LONG_ROUTES = 16


@jit.inline
def penalised(plan: Plan) -> float:
    """The cost with overload and excess at the plan's current prices."""
    return plan.cost + plan.overload_price * plan.overload + plan.excess_price * plan.excess


@jit.inner
def _offer(
    net: Network,
    plan: Plan,
    work: Workspace,
    client: int,
    place: int,
    change: float,
    least_overload: float,
) -> None:
    """Take a place that looks the best so far, unless its true load or a blink says no."""
    if net.has_pickups:
        peak = max(
            plan.peak_before[place] + net.delivery[client],
            plan.peak_after[place] + net.pickup[client],
        )
        overload = max(peak - net.vehicle_capacity, 0.0) - plan.route_overload[plan.route_of[place]]
        change += plan.overload_price * (overload - least_overload)
    if change < work.best_change and uniform(work.rng) >= BLINK_RATE:
        work.best_change, work.best_place = change, place


@jit.inner
def _try_long_route(
    net: Network,
    plan: Plan,
    work: Workspace,
    client: int,
    route: int,
    penalty: float,
    least_overload: float,
) -> None:
    for rank in range(min(NEIGHBOURS_IN_LONG_ROUTES, net.neighbours.shape[1])):
        anchor = net.neighbours[client, rank] if rank else route
        if plan.route_of[anchor] == route:
            for side in range(2):
                place = plan.successor[anchor] if side else anchor
                change = penalty + arc_into(net, client, plan.site[plan.predecessor[place]])
                change += arc(net, client, plan.site[place]) - plan.leg[place]
                if change < work.best_change:
                    _offer(net, plan, work, client, place, change, least_overload)
            work.effort += 2


@jit.inline
def _try_nearby_routes(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    delivery, pickup, capacity = net.delivery[client], net.pickup[client], net.vehicle_capacity
    effort = 0
    for index in range(work.num_nearby):
        route = work.nearby[index]
        load = plan.delivery[route] + delivery
        if net.has_pickups:
            load = max(load, plan.pickup[route] + pickup)
        least_overload = max(load - capacity - plan.route_overload[route], 0.0)
        penalty = plan.overload_price * least_overload
        if penalty >= work.best_change or plan.size[route] == 0:
            continue
        depot = depot_of(net, plan, route)
        penalty += plan.excess_price * added_excess(net, plan, depot, delivery, pickup)
        if penalty >= work.best_change:
            continue
        if plan.size[route] > LONG_ROUTE:
            _try_long_route(net, plan, work, client, route, penalty, least_overload)
            continue
        effort += plan.size[route] + 1
        place, inward = route, arc_into(net, client, plan.site[route])
        while True:
            place = plan.successor[place]
            site = plan.site[place]
            outward = arc(net, client, site)
            change = penalty + inward + outward - plan.leg[place]
            if change < work.best_change:
                _offer(net, plan, work, client, place, change, least_overload)
            if place == route:
                break
            inward = outward if net.symmetric else arc_into(net, client, site)
    work.effort += effort


@jit.inner
def _try_new_route(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    chosen = NO_PLACE
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        change = net.vehicle_cost + depot_trip(net, depot, client)
        if change >= work.best_change:
            break
        if plan.depot_routes[depot] == 0:
            change += net.opening_cost[depot]
        excess = added_excess(net, plan, depot, net.delivery[client], net.pickup[client])
        change += plan.excess_price * excess
        if change < work.best_change:
            work.best_change, chosen = change, depot
    if chosen != NO_PLACE:
        work.best_place = spare_route(net, plan, chosen)


@jit.inner
def sort_removed(net: Network, work: Workspace) -> None:
    """Order the removed clients: at random, largest first, farthest first or nearest first."""
    rule = below(work.rng, 11)
    for count in range(work.num_removed):
        client = work.removed[count]
        if rule < 4:
            key = uniform(work.rng)
        elif rule < 8:
            key = -max(net.delivery[client], net.pickup[client])
        else:
            key = -net.round_trip[client] if rule < 10 else net.round_trip[client]
        index = count
        while index > 0 and work.keys[index - 1] > key:
            work.keys[index], work.removed[index] = work.keys[index - 1], work.removed[index - 1]
            index -= 1
        work.keys[index], work.removed[index] = key, client


@jit.inner
def gather_routes(net: Network, plan: Plan, work: Workspace, tuning: Tuning) -> None:
    """Note the routes of the removed clients' neighbours, and a few that may pass by."""
    window = min(tuning.window, plan.num_routes)
    if window < plan.num_routes:
        for index in range(work.num_removed):
            for rank in range(1, min(tuning.reach + 1, net.neighbours.shape[1])):
                note_nearby(work, plan.route_of[net.neighbours[work.removed[index], rank]])
    first = below(work.rng, plan.num_routes - window + 1)
    for slot in range(first, first + window):
        note_nearby(work, plan.routes[slot])


@jit.inner
def reinsert(net: Network, plan: Plan, work: Workspace, limit: float) -> bool:
    """Put the removed clients back. False as soon as the penalised cost must reach `limit`."""
    for index in range(work.num_removed):
        client = work.removed[index]
        if plan.route_of[client] != NOWHERE:
            continue
        work.best_change, work.best_place = limit - penalised(plan), NO_PLACE
        _try_nearby_routes(net, plan, work, client)
        if net.vehicle_cost + net.round_trip[client] < work.best_change:
            _try_new_route(net, plan, work, client)
        if work.best_place == NO_PLACE:
            return False
        insert(net, plan, work, client, work.best_place)
        note_nearby(work, plan.route_of[client])
        weigh_touched(net, plan, work)
    return True
