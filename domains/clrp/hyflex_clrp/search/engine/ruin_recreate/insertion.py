"""Greedy reinsertion with blinks (Christiaens and Vanden Berghe 2020).

A depot may be overfilled, at the plan's current price. A vehicle may be overloaded only while the
workspace has a price for that.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, arc, arc_into, depot_trip
from hyflex_clrp.search.engine.ruin_recreate.constrained_insertion import (
    LONG_ROUTE,
    NEIGHBOURS_IN_LONG_ROUTES,
    detour,
    peak_at,
    try_lone_routes,
    try_nearby_places,
)
from hyflex_clrp.search.engine.solution.plan import (
    NOWHERE,
    Plan,
    added_excess,
    capacity_of,
    depot_of,
    spare_route,
)
from hyflex_clrp.search.engine.solution.violations import allows_between
from hyflex_clrp.search.engine.solution.workspace import (
    NO_PLACE,
    Workspace,
    change_vehicle,
    insert,
    note_nearby,
    weigh_touched,
)
from hyflex_py.compiled import below, uniform

BLINK_RATE = 0.01
# The routes tried: those of so many neighbours of each client, and so many others at random.
REACH, WINDOW = 6, 32


@jit.inline
def penalised(plan: Plan, work: Workspace) -> float:
    """The cost with excess and overload at their current prices, and any surcharge on routes."""
    penalty = plan.excess_price * plan.excess + work.overload_price * plan.overload
    return plan.cost + penalty + work.route_surcharge * plan.num_routes


@jit.inline
def fits_at(net: Network, plan: Plan, client: int, place: int) -> bool:
    """Whether a route can take a client just before a node."""
    has_room = peak_at(net, plan, client, place) <= capacity_of(net, plan, plan.route_of[place])
    return has_room and allows_between(net, plan, plan.predecessor[place], client, place)


@jit.inner
def _try_long_route(
    net: Network, plan: Plan, work: Workspace, client: int, route: int, bar: float
) -> tuple[float, int]:
    best_place = NO_PLACE
    for rank in range(NEIGHBOURS_IN_LONG_ROUTES):
        anchor = net.neighbours[client, rank] if rank else route
        if plan.route_of[anchor] == route:
            for side in range(2):
                place = plan.successor[anchor] if side else anchor
                change = detour(net, plan, client, place)
                if change < bar and (not net.has_pickups or fits_at(net, plan, client, place)):
                    bar, best_place = change, place
            work.effort += 2
    work.effort += NEIGHBOURS_IN_LONG_ROUTES
    return bar, best_place


@jit.inline
def cheapest_place(
    net: Network, plan: Plan, client: int, route: int, bar: float, blink: int
) -> tuple[float, int]:
    """The least added travel below `bar`, and its place. It passes over the place `blink`."""
    best_place = NO_PLACE
    place, inward = route, arc_into(net, client, plan.site[route])
    while True:
        place = plan.successor[place]
        site = plan.site[place]
        outward = arc(net, client, site)
        change = inward + outward - plan.leg[place]
        better = (change < bar) & (place != blink)
        if net.has_pickups:
            better &= fits_at(net, plan, client, place)
        bar = change if better else bar
        best_place = place if better else best_place
        if place == route:
            return bar, best_place
        inward = outward if net.symmetric else arc_into(net, client, site)


@jit.inner
def _try_nearby_routes(net: Network, plan: Plan, work: Workspace, client: int, blink: int) -> None:
    delivery, pickup = net.delivery[client], net.pickup[client]
    most_delivery, most_pickup = net.vehicle_capacity - delivery, net.vehicle_capacity - pickup
    count = effort = 0
    for index in range(work.num_nearby):  # Sifted first, without branches that would be missed.
        route = work.roomy[count] = work.nearby[index]
        has_room = (plan.delivery[route] <= most_delivery) & (plan.pickup[route] <= most_pickup)
        count += has_room & (plan.size[route] > 0)
    best, best_place = work.best_change, NO_PLACE
    for index in range(count):
        route = work.roomy[index]
        excess = added_excess(net, plan, depot_of(net, plan, route), delivery, pickup)
        penalty = plan.excess_price * excess
        if plan.size[route] > LONG_ROUTE:
            travel, place = _try_long_route(net, plan, work, client, route, best - penalty)
        else:
            travel, place = cheapest_place(net, plan, client, route, best - penalty, blink)
            effort += plan.size[route] + 1
        best = best if place == NO_PLACE else travel + penalty
        best_place = best_place if place == NO_PLACE else place
    work.best_change, work.best_place = best, best_place
    work.effort += effort


@jit.inner
def _try_overloading(net: Network, plan: Plan, work: Workspace, client: int, blink: int) -> None:
    """As `_try_nearby_routes`, with a price in place of the vehicle's limit."""
    delivery, pickup = net.delivery[client], net.pickup[client]
    best, best_place = work.best_change, NO_PLACE
    for index in range(work.num_nearby):
        route = work.nearby[index]
        paid_for = net.vehicle_capacity + plan.route_overload[route]
        least_peak = max(plan.delivery[route] + delivery, plan.pickup[route] + pickup, paid_for)
        excess = added_excess(net, plan, depot_of(net, plan, route), delivery, pickup)
        penalty = plan.excess_price * excess + work.overload_price * (least_peak - paid_for)
        if penalty >= best or plan.size[route] == 0:
            continue
        place = route
        for _ in range(plan.size[route] + 1):
            place = plan.successor[place]
            change = penalty + detour(net, plan, client, place)
            if net.has_pickups:
                beyond = peak_at(net, plan, client, place) - least_peak
                change += work.overload_price * max(beyond, 0.0)
            better = (change < best) & (place != blink)
            best = change if better else best
            best_place = place if better else best_place
        work.effort += plan.size[route] + 1
    work.best_change, work.best_place = best, best_place


@jit.inner
def try_new_route(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    chosen = NO_PLACE
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        change = net.vehicle_cost + work.route_surcharge + depot_trip(net, depot, client)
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
    """Order the removed clients: at random, by size, by distance, or by their windows."""
    rule, count = (
        below(work.rng, 17 if net.constrained and net.has_windows else 11),
        work.num_removed,
    )
    for index in range(count):
        client = work.roomy[index] = work.removed[index]
        if rule < 4:
            key = uniform(work.rng)
        elif rule < 8:
            key = -max(net.delivery[client], net.pickup[client])
        elif rule < 11:
            key = -net.round_trip[client] if rule < 10 else net.round_trip[client]
        elif rule < 13:
            key = net.closes[client] - net.opens[client]
        else:
            key = net.opens[client] if rule < 15 else -net.closes[client]
        work.keys[index] = key
    for index in range(count):  # Counting smaller keys has no branch to miss.
        key, rank = work.keys[index], 0
        for other in range(count):
            rank += (work.keys[other] < key) | ((work.keys[other] == key) & (other < index))
        work.removed[rank] = work.roomy[index]


@jit.inner
def gather_routes(net: Network, plan: Plan, work: Workspace) -> None:
    """Note the other routes that may take a removed client: near ones, and some passing by."""
    window, noted = min(WINDOW, plan.num_routes), work.num_nearby
    lightest = net.vehicle_capacity
    for index in range(work.num_removed):
        lightest = min(lightest, net.delivery[work.removed[index]])
    count, epoch = noted, work.epoch
    if plan.num_routes > 2 * WINDOW:
        for index in range(work.num_removed):
            for rank in range(1, REACH + 1):
                route = work.nearby[count] = plan.route_of[
                    net.neighbours[work.removed[index], rank]
                ]
                has_room = plan.delivery[route] + lightest <= net.vehicle_capacity
                count += has_room & (work.seen[route] != epoch)
                work.seen[route] = epoch
    else:
        window = plan.num_routes
    first = below(work.rng, plan.num_routes - window + 1)
    for slot in range(first, first + window):
        route = work.nearby[count] = plan.routes[slot]
        has_room = plan.delivery[route] + lightest <= net.vehicle_capacity
        count += has_room & (work.seen[route] != epoch)
        work.seen[route] = epoch
    work.num_nearby = count


@jit.inner
def reinsert(net: Network, plan: Plan, work: Workspace, limit: float) -> bool:
    """Put the removed clients back. False as soon as the penalised cost must reach `limit`."""
    for index in range(work.num_removed):
        client = work.removed[index]
        if plan.route_of[client] != NOWHERE:
            continue
        blink = NO_PLACE
        while True:
            work.best_change = limit - penalised(plan, work)
            if net.constrained:
                try_nearby_places(net, plan, work, client, blink)
            elif work.overload_price:
                _try_overloading(net, plan, work, client, blink)
            else:
                _try_nearby_routes(net, plan, work, client, blink)
            if blink != NO_PLACE or uniform(work.rng) >= BLINK_RATE or work.best_place == NO_PLACE:
                break
            blink = work.best_place
        if net.constrained:
            try_lone_routes(net, plan, work, client)
        elif net.vehicle_cost + work.route_surcharge + net.round_trip[client] < work.best_change:
            try_new_route(net, plan, work, client)
        if work.best_place == NO_PLACE:
            return False
        insert(net, plan, work, client, work.best_place)
        route = plan.route_of[client]
        if net.constrained and plan.vehicle[route] != work.best_vehicle:
            change_vehicle(net, plan, work, route, work.best_vehicle)
        note_nearby(work, route)
        if net.constrained or net.has_pickups or work.overload_price:
            weigh_touched(net, plan, work)
        if net.has_pickups and plan.size[route] > LONG_ROUTE:
            work.effort += plan.size[route]  # Weighing it took longer than trying it.
    weigh_touched(net, plan, work)
    return True
