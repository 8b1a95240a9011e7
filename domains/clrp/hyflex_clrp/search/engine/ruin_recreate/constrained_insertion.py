"""Finds a client's cheapest insertion and vehicle when there are constraints beyond capacities.

Each `try_` function looks for a delta below `work.best_delta`, and leaves its find in the
workspace. A violation rules an insertion out, unless the workspace has a penalty weight for it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from hyflex_clrp.search.engine import jit, network
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, NO_DEPOT, NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate.insertion import LONG_ROUTE, LONG_ROUTE_NEIGHBOURS
from hyflex_clrp.search.engine.solution import deltas, fits, segments, violations
from hyflex_clrp.search.engine.solution.plan import (
    Plan,
    cost_to_open,
    depot_of,
    dummy_excess,
    spare_route,
)
from hyflex_clrp.search.engine.solution.vehicles import is_free, route_cost
from hyflex_clrp.search.engine.solution.workspace import Workspace

LONG_ROUTE_WITH_WINDOWS = 200


class Target(NamedTuple):
    """A route and a vehicle for a client, with the costs that do not depend on the place."""

    route: int
    vehicle: int
    surcharge: float  # For the depot's excess and any change of vehicle.
    min_penalty: float  # A lower bound on the change in the penalty for violations.


@jit.inline
def _min_overload(net: Network, plan: Plan, client: int, route: int, vehicle: int) -> float:
    """Return a route's overload in all dimensions that no choice of place for a client avoids."""
    load = max(plan.delivery[route] + net.delivery[client], plan.pickup[route] + net.pickup[client])
    overload = max(load - net.type_capacity[vehicle], 0.0)
    for dimension in range(net.num_extra_loads):
        aboard = segments.read_load(plan.prefixes, plan.predecessor[route], dimension)
        merged = segments.merge_loads(aboard, segments.client_load(net, client, dimension))
        load = max(merged.delivery, merged.pickup)
        overload += max(load - net.extra_capacity[vehicle, dimension], 0.0)
    return float(overload)


@jit.inner
def _larger_vehicle(net: Network, plan: Plan, client: int, route: int) -> int:
    """Return the cheapest free type with room for a route and a client, or else the dummy."""
    cheapest, chosen = math.inf, DUMMY
    for vehicle in range(network.FIRST_TYPE, net.num_types):
        cost = route_cost(net, plan, route, vehicle)
        if (
            cost < cheapest
            and _min_overload(net, plan, client, route, vehicle) == 0.0
            and is_free(net, plan, vehicle, plan.vehicle[route])
            and violations.is_based_at(net, vehicle, depot_of(net, plan, route))
        ):
            cheapest, chosen = cost, vehicle
    return chosen


@jit.inner
def _try_place(
    net: Network, plan: Plan, work: Workspace, client: int, place: int, vehicle: int, delta: float
) -> None:
    route = plan.route_of[place]
    peak = plan.delivery[route] + net.delivery[client]
    if net.has_pickups:
        peak = fits.peak_with(net, plan, client, place)
    violation = max(peak - net.type_capacity[vehicle], 0.0)
    violation += violations.of_join(net, plan, vehicle, plan.predecessor[place], client, place)
    work.effort += 4
    if work.violation_weight:
        delta += work.violation_weight * (violation - plan.route_violation[route])
    elif violation > net.load_epsilon:
        return
    if delta < work.best_delta:
        work.best_delta, work.best_place, work.best_vehicle = delta, place, vehicle


@jit.inner
def _try_route(
    net: Network, plan: Plan, work: Workspace, client: int, target: Target, skipped: int
) -> None:
    route, vehicle, surcharge, min_penalty = target
    rate = net.type_rate[vehicle]
    if plan.size[route] > (LONG_ROUTE_WITH_WINDOWS if net.has_windows else LONG_ROUTE):
        for rank in range(LONG_ROUTE_NEIGHBOURS):
            anchor = net.neighbours[client, rank] if rank else route
            for side in range(2 if plan.route_of[anchor] == route else 0):
                place = plan.successor[anchor] if side else anchor
                delta = surcharge + rate * deltas.insertion(net, plan, client, place)
                if delta + min_penalty < work.best_delta and place != skipped:
                    _try_place(net, plan, work, client, place, vehicle, delta)
        work.effort += 2 * LONG_ROUTE_NEIGHBOURS
        return
    place, inward = route, network.arc_into(net, client, plan.site[route])
    bound = work.best_delta - min_penalty
    for _ in range(plan.size[route] + 1):
        place = plan.successor[place]
        site = plan.site[place]
        outward = network.arc(net, client, site)
        delta = surcharge + rate * (inward + outward - plan.leg[place])
        if delta < bound and place != skipped:
            _try_place(net, plan, work, client, place, vehicle, delta)
            bound = work.best_delta - min_penalty
        inward = outward if net.symmetric else network.arc_into(net, client, site)
    work.effort += plan.size[route] + 1


@jit.when(CONSTRAINED)
def try_candidates(net: Network, plan: Plan, work: Workspace, client: int, skipped: int) -> None:
    """Try the candidate routes, with a larger vehicle if need be, passing over `skipped`."""
    work.best_place, weight = NO_NODE, work.violation_weight
    for index in range(work.num_candidates):
        route = work.candidates[index]
        vehicle = plan.vehicle[route]
        if plan.size[route] == 0 or vehicle == DUMMY:
            continue
        overload = _min_overload(net, plan, client, route, vehicle)
        if overload > 0.0 and not (weight or net.mixed_fleet):
            continue
        violation = plan.route_violation[route]
        surcharge = deltas.excess_penalty(net, plan, client, depot_of(net, plan, route))
        if overload == 0.0 or weight:
            target = Target(route, vehicle, surcharge, weight * max(overload - violation, 0.0))
            if surcharge + target.min_penalty < work.best_delta or violation > 0.0:
                _try_route(net, plan, work, client, target, skipped)
        if overload > 0.0 and net.mixed_fleet:
            larger = _larger_vehicle(net, plan, client, route)
            upgrade = route_cost(net, plan, route, larger) - route_cost(net, plan, route, vehicle)
            target = Target(route, larger, surcharge + upgrade, -weight * violation)
            if larger != DUMMY and target.surcharge + target.min_penalty < work.best_delta:
                _try_route(net, plan, work, client, target, skipped)
    work.effort += work.num_candidates


@jit.when(CONSTRAINED)
def try_new_route(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    """Try a route that serves only this client, with each type. The dummy can always take it."""
    chosen, unserved = NO_DEPOT, dummy_excess(net, net.delivery[client], net.pickup[client], 1)
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        trip = network.depot_trip(net, depot, client)
        if work.route_surcharge + net.vehicle_cost + net.min_rate * trip >= work.best_delta:
            break
        surcharge = work.route_surcharge + cost_to_open(net, plan, depot)
        penalty = deltas.excess_penalty(net, plan, client, depot)
        for vehicle in range(net.num_types):
            travel = net.type_rate[vehicle] * trip
            delta = surcharge + net.type_fixed_cost[vehicle] + travel + penalty
            if vehicle == DUMMY:
                delta += plan.excess_weight * unserved
            elif delta < work.best_delta:
                based_here = violations.is_based_at(net, vehicle, depot)
                if not (based_here and is_free(net, plan, vehicle, DUMMY)):
                    continue
                violation = violations.of_round_trip(net, vehicle, depot, client)
                if violation > 0.0 and not work.violation_weight:
                    continue
                delta += work.violation_weight * violation
            if delta < work.best_delta:
                work.best_delta, work.best_vehicle, chosen = delta, vehicle, depot
        work.effort += net.num_types
    if chosen != NO_DEPOT:
        work.best_place = spare_route(net, plan, chosen)
        plan.vehicle[work.best_place] = work.best_vehicle
