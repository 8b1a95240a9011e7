"""Which type of vehicle drives a route."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, FIRST_VEHICLE, STAND_IN, Network
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.totals import weigh
from hyflex_clrp.search.engine.solution.violations import is_based_at, route_breach
from hyflex_clrp.search.engine.solution.workspace import Workspace, change_vehicle
from hyflex_py.compiled import below


@jit.inline
def is_free(net: Network, plan: Plan, vehicle: int, given_up: int) -> bool:
    """Whether the fleet has one more of a type, for a route that gives up another."""
    driving = plan.num_routes - plan.in_use[STAND_IN] - (given_up != STAND_IN)
    in_use = plan.in_use[vehicle] - (given_up == vehicle)
    return bool(in_use < net.count[vehicle] and driving < net.most_routes)


@jit.inline
def driving_cost(net: Network, plan: Plan, route: int, vehicle: int) -> float:
    return float(net.fixed[vehicle] + net.rate[vehicle] * plan.length[route])


@jit.when(CONSTRAINED)
def equip(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    """Give a route the free vehicle that breaks least and then costs least, or the stand-in."""
    weigh(net, plan, route)
    own, depot = plan.vehicle[route], depot_of(net, plan, route)
    least, cheapest, chosen = math.inf, math.inf, STAND_IN
    for vehicle in range(FIRST_VEHICLE, net.num_vehicles):
        if is_based_at(net, vehicle, depot) and is_free(net, plan, vehicle, own):
            cost = driving_cost(net, plan, route, vehicle)
            if least > 0.0 or cost < cheapest:
                breach = route_breach(net, plan, route, vehicle)
                if breach < least or (breach == least and cost < cheapest):
                    least, cheapest, chosen = breach, cost, vehicle
    work.effort += net.num_vehicles + plan.size[route]
    if chosen != own:
        change_vehicle(net, plan, work, route, chosen)


@jit.when(CONSTRAINED)
def economise(net: Network, plan: Plan, work: Workspace) -> None:
    """Give each weighed, nearby route that has changed a cheaper vehicle, if one will do."""
    for index in range(work.num_nearby):
        route = work.nearby[index]
        own = chosen = plan.vehicle[route]
        if not plan.stale[route] or plan.size[route] == 0 or own == STAND_IN:
            continue
        cheapest, load = driving_cost(net, plan, route, own), plan.delivery[route]
        for vehicle in range(FIRST_VEHICLE, net.num_vehicles):
            cost = driving_cost(net, plan, route, vehicle)
            if (
                cost < cheapest
                and load <= net.capacity[vehicle]
                and is_free(net, plan, vehicle, own)
                and route_breach(net, plan, route, vehicle) == 0.0
            ):
                cheapest, chosen = cost, vehicle
        work.effort += net.num_vehicles
        if chosen != own:
            change_vehicle(net, plan, work, route, chosen)


@jit.inner
def _holder_of(net: Network, plan: Plan, work: Workspace, vehicle: int, seed: int) -> int:
    """A route that has this type of vehicle: half of the time, one near the seed if it can."""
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
def try_another_vehicle(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Give the seed's route a random type. If none is free, a route that has one takes its old."""
    route = plan.route_of[seed]
    own = plan.vehicle[route]
    vehicle = FIRST_VEHICLE + below(work.rng, net.num_vehicles - FIRST_VEHICLE)
    if vehicle == own or not is_based_at(net, vehicle, depot_of(net, plan, route)):
        return
    if not is_free(net, plan, vehicle, own) or (plan.in_use[vehicle] and below(work.rng, 4) == 0):
        other = _holder_of(net, plan, work, vehicle, seed)
        if other == route or not is_based_at(net, own, depot_of(net, plan, other)):
            return
        change_vehicle(net, plan, work, other, own)
    change_vehicle(net, plan, work, route, vehicle)
