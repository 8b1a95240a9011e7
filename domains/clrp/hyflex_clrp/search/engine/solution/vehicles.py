"""Chooses the type of vehicle that drives a route."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, FIRST_TYPE, Network
from hyflex_clrp.search.engine.solution import journal, totals, violations
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.violations import is_based_at
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_py.compiled import below

# One random change in this many exchanges two routes' vehicles even though a vehicle is free.
EXCHANGE_ONE_IN = 4


@jit.inline
def is_free(net: Network, plan: Plan, vehicle: int, given_up: int) -> bool:
    """Return whether the fleet has a vehicle of this type for a route that gives up another."""
    driving = plan.num_routes - plan.type_in_use[DUMMY] - (given_up != DUMMY)
    in_use = plan.type_in_use[vehicle] - (given_up == vehicle)
    return bool(in_use < net.type_count[vehicle] and driving < net.max_routes)


@jit.inline
def route_cost(net: Network, plan: Plan, route: int, vehicle: int) -> float:
    return float(net.type_fixed_cost[vehicle] + net.type_rate[vehicle] * plan.length[route])


@jit.when(CONSTRAINED)
def choose_vehicle(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    """Give a route the free vehicle with the least violation and then cost, or else the dummy."""
    totals.update_violation(net, plan, route)
    current, depot = plan.vehicle[route], depot_of(net, plan, route)
    least, cheapest, chosen = math.inf, math.inf, DUMMY
    for vehicle in range(FIRST_TYPE, net.num_types):
        if is_based_at(net, vehicle, depot) and is_free(net, plan, vehicle, current):
            cost = route_cost(net, plan, route, vehicle)
            if least > 0.0 or cost < cheapest:
                violation = violations.of_route(net, plan, route, vehicle)
                if violation < least or (violation == least and cost < cheapest):
                    least, cheapest, chosen = violation, cost, vehicle
    work.effort += net.num_types + plan.size[route]
    if chosen != current:
        journal.change_vehicle(net, plan, work, route, chosen)


@jit.when(CONSTRAINED)
def downsize_candidates(net: Network, plan: Plan, work: Workspace) -> None:
    """Give each edited candidate route a cheaper vehicle that it fits, and update it."""
    for index in range(work.num_candidates):
        route = work.candidates[index]
        current = chosen = plan.vehicle[route]
        if not plan.dirty[route] or plan.size[route] == 0 or current == DUMMY:
            continue
        cheapest = route_cost(net, plan, route, current)
        for vehicle in range(FIRST_TYPE, net.num_types):
            cost = route_cost(net, plan, route, vehicle)
            if (
                cost < cheapest
                and plan.delivery[route] <= net.type_capacity[vehicle]
                and is_free(net, plan, vehicle, current)
                and violations.of_route(net, plan, route, vehicle) == 0.0
            ):
                cheapest, chosen = cost, vehicle
        work.effort += net.num_types
        if chosen != current:
            journal.change_vehicle(net, plan, work, route, chosen)
    journal.update_touched(net, plan, work)


@jit.inner
def _draw_route_with(net: Network, plan: Plan, work: Workspace, vehicle: int, seed: int) -> int:
    """Return a route with this vehicle type. Half of the time, those near the seed come first."""
    for rank in range(net.neighbours.shape[1] * below(work.rng, 2)):
        route = plan.route_of[net.neighbours[seed, rank]]
        if plan.vehicle[route] == vehicle:
            return int(route)
    start = below(work.rng, plan.num_routes)
    for offset in range(plan.num_routes):
        route = plan.routes[(start + offset) % plan.num_routes]
        if plan.vehicle[route] == vehicle:
            return int(route)
    return int(plan.route_of[seed])


@jit.when(CONSTRAINED)
def change_at_random(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Give the seed client's route a random type, by an exchange of vehicles if none is free."""
    route = plan.route_of[seed]
    current = plan.vehicle[route]
    vehicle = FIRST_TYPE + below(work.rng, net.num_types - FIRST_TYPE)
    if vehicle == current or not is_based_at(net, vehicle, depot_of(net, plan, route)):
        return
    free = is_free(net, plan, vehicle, current)
    if not free or (plan.type_in_use[vehicle] and below(work.rng, EXCHANGE_ONE_IN) == 0):
        other = _draw_route_with(net, plan, work, vehicle, seed)
        if other == route or not is_based_at(net, current, depot_of(net, plan, other)):
            return
        journal.change_vehicle(net, plan, work, other, current)
    journal.change_vehicle(net, plan, work, route, vehicle)
