"""Finds a client's cheapest insertion when capacities are the only constraints.

Each `try_` function looks for a delta below `work.best_delta`, and leaves its find in the
workspace. A depot may be overfilled, at the plan's penalty weight.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_DEPOT, NO_NODE, Network, depot_trip
from hyflex_clrp.search.engine.solution import deltas, fits
from hyflex_clrp.search.engine.solution.plan import Plan, cost_to_open, depot_of, spare_route
from hyflex_clrp.search.engine.solution.workspace import Workspace

# A route with more clients is tried only at its ends and beside the client's nearest neighbours.
LONG_ROUTE, LONG_ROUTE_NEIGHBOURS = 40, 16


@jit.inner
def _cheapest_in_long_route(
    net: Network, plan: Plan, work: Workspace, client: int, route: int, bound: float
) -> tuple[float, int]:
    best_place = NO_NODE
    for rank in range(LONG_ROUTE_NEIGHBOURS):
        anchor = net.neighbours[client, rank] if rank else route
        if plan.route_of[anchor] == route:
            for side in range(2):
                place = plan.successor[anchor] if side else anchor
                delta = deltas.insertion(net, plan, client, place)
                if delta < bound and (
                    not net.has_pickups or fits.insertion(net, plan, client, place)
                ):
                    bound, best_place = delta, place
            work.effort += 2
    work.effort += LONG_ROUTE_NEIGHBOURS
    return bound, best_place


@jit.inner
def try_candidates(net: Network, plan: Plan, work: Workspace, client: int, skipped: int) -> None:
    """Try the candidate routes that have room, passing over the place `skipped`."""
    max_delivery = net.vehicle_capacity - net.delivery[client]
    max_pickup = net.vehicle_capacity - net.pickup[client]
    count = effort = 0
    for index in range(work.num_candidates):  # Filtering first needs no unpredictable branch.
        route = work.buffer[count] = work.candidates[index]
        has_room = (plan.delivery[route] <= max_delivery) & (plan.pickup[route] <= max_pickup)
        count += has_room & (plan.size[route] > 0)
    best, best_place = work.best_delta, NO_NODE
    for index in range(count):
        route = work.buffer[index]
        penalty = deltas.excess_penalty(net, plan, client, depot_of(net, plan, route))
        bound = best - penalty
        if plan.size[route] > LONG_ROUTE:
            travel, place = _cheapest_in_long_route(net, plan, work, client, route, bound)
        else:
            travel, place = deltas.cheapest_insertion(net, plan, client, route, bound, skipped)
            effort += plan.size[route] + 1
        best = best if place == NO_NODE else travel + penalty
        best_place = best_place if place == NO_NODE else place
    work.best_delta, work.best_place = best, best_place
    work.effort += effort


@jit.inner
def try_overloading(net: Network, plan: Plan, work: Workspace, client: int, skipped: int) -> None:
    """Try all the candidate routes, with a penalty in place of the vehicles' capacity."""
    delivery, pickup = net.delivery[client], net.pickup[client]
    best, best_place = work.best_delta, NO_NODE
    for index in range(work.num_candidates):
        route = work.candidates[index]
        paid_for = net.vehicle_capacity + plan.route_violation[route]
        min_peak = max(plan.delivery[route] + delivery, plan.pickup[route] + pickup, paid_for)
        penalty = deltas.excess_penalty(net, plan, client, depot_of(net, plan, route))
        penalty += work.violation_weight * (min_peak - paid_for)
        if penalty >= best or plan.size[route] == 0:
            continue
        place = route
        for _ in range(plan.size[route] + 1):
            place = plan.successor[place]
            delta = penalty + deltas.insertion(net, plan, client, place)
            if net.has_pickups:
                overload = fits.peak_with(net, plan, client, place) - min_peak
                delta += work.violation_weight * max(overload, 0.0)
            better = (delta < best) & (place != skipped)
            best = delta if better else best
            best_place = place if better else best_place
        work.effort += plan.size[route] + 1
    work.best_delta, work.best_place = best, best_place


@jit.inner
def try_new_route(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    """Try a route that serves only this client, from each of its nearest depots."""
    chosen = NO_DEPOT
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        delta = net.vehicle_cost + work.route_surcharge + depot_trip(net, depot, client)
        if delta >= work.best_delta:
            break
        delta += cost_to_open(net, plan, depot)
        delta += deltas.excess_penalty(net, plan, client, depot)
        if delta < work.best_delta:
            work.best_delta, chosen = delta, depot
    if chosen != NO_DEPOT:
        work.best_place = spare_route(net, plan, chosen)
