"""A client's cheapest place and vehicle, where there are constraints beyond capacities.

Each function leaves what it finds, if that beats `work.best_change`, in the workspace. A breach is
ruled out unless the workspace has a price for it.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import (
    CONSTRAINED,
    FIRST_VEHICLE,
    STAND_IN,
    Network,
    arc,
    arc_into,
    depot_trip,
)
from hyflex_clrp.search.engine.solution.plan import (
    Plan,
    added_excess,
    depot_of,
    neglect,
    spare_route,
)
from hyflex_clrp.search.engine.solution.segments import cargo_at, join_cargoes, read_cargo
from hyflex_clrp.search.engine.solution.vehicles import driving_cost, is_free
from hyflex_clrp.search.engine.solution.violations import (
    breach_between,
    is_based_at,
    lone_breach,
)
from hyflex_clrp.search.engine.solution.workspace import NO_PLACE, Workspace

# A longer route is tried only at its ends and beside a client's neighbours.
LONG_ROUTE, LONG_ROUTE_WITH_WINDOWS = 40, 200
NEIGHBOURS_IN_LONG_ROUTES = 16


@jit.inline
def peak_at(net: Network, plan: Plan, client: int, place: int) -> float:
    """The highest load, with a client just before a node."""
    outward = plan.peak_before[place] + net.delivery[client]
    return float(max(outward, plan.peak_after[place] + net.pickup[client]))


@jit.inline
def detour(net: Network, plan: Plan, client: int, place: int) -> float:
    inward = arc_into(net, client, plan.site[plan.predecessor[place]])
    return float(inward + (arc(net, client, plan.site[place]) - plan.leg[place]))


@jit.inline
def _least_overload(net: Network, plan: Plan, client: int, route: int, vehicle: int) -> float:
    """In all dimensions, wherever in the route the client goes."""
    load = max(plan.delivery[route] + net.delivery[client], plan.pickup[route] + net.pickup[client])
    overload = max(load - net.capacity[vehicle], 0.0)
    for dimension in range(net.num_more_loads):
        aboard = read_cargo(plan.heads, plan.predecessor[route], dimension)
        both = join_cargoes(aboard, cargo_at(net, client, dimension))
        overload += max(
            max(both.delivery, both.pickup) - net.more_capacity[vehicle, dimension], 0.0
        )
    return float(overload)


@jit.inner
def _larger_vehicle(net: Network, plan: Plan, client: int, route: int) -> int:
    """The cheapest free type with room for a route and one more client, or else the stand-in."""
    own, depot = plan.vehicle[route], depot_of(net, plan, route)
    cheapest, chosen = math.inf, STAND_IN
    for vehicle in range(FIRST_VEHICLE, net.num_vehicles):
        cost = driving_cost(net, plan, route, vehicle)
        if (
            cost < cheapest
            and _least_overload(net, plan, client, route, vehicle) == 0.0
            and is_free(net, plan, vehicle, own)
            and is_based_at(net, vehicle, depot)
        ):
            cheapest, chosen = cost, vehicle
    return chosen


@jit.inner
def _try_place(
    net: Network, plan: Plan, work: Workspace, client: int, place: int, vehicle: int, change: float
) -> None:
    route = plan.route_of[place]
    peak = plan.delivery[route] + net.delivery[client]
    if net.has_pickups:
        peak = peak_at(net, plan, client, place)
    breach = max(peak - net.capacity[vehicle], 0.0)
    breach += breach_between(net, plan, vehicle, plan.predecessor[place], client, place)
    work.effort += 4
    if work.overload_price:
        change += work.overload_price * (breach - plan.route_overload[route])
    elif breach > net.load_noise:
        return
    if change < work.best_change:
        work.best_change, work.best_place, work.best_vehicle = change, place, vehicle


@jit.inner
def _try_route(
    net: Network,
    plan: Plan,
    work: Workspace,
    client: int,
    route: int,
    vehicle: int,
    surcharge: float,
    floor: float,
    blink: int,
) -> None:
    """Wherever the client goes, it costs `surcharge`, and `floor` more for what it breaks."""
    rate = net.rate[vehicle]
    if plan.size[route] > (LONG_ROUTE_WITH_WINDOWS if net.has_windows else LONG_ROUTE):
        for rank in range(NEIGHBOURS_IN_LONG_ROUTES):
            anchor = net.neighbours[client, rank] if rank else route
            for side in range(2 if plan.route_of[anchor] == route else 0):
                place = plan.successor[anchor] if side else anchor
                change = surcharge + rate * detour(net, plan, client, place)
                if change + floor < work.best_change and place != blink:
                    _try_place(net, plan, work, client, place, vehicle, change)
        work.effort += 2 * NEIGHBOURS_IN_LONG_ROUTES
        return
    place, inward = route, arc_into(net, client, plan.site[route])
    bar = work.best_change - floor
    for _ in range(plan.size[route] + 1):
        place = plan.successor[place]
        site = plan.site[place]
        outward = arc(net, client, site)
        change = surcharge + rate * (inward + outward - plan.leg[place])
        if change < bar and place != blink:
            _try_place(net, plan, work, client, place, vehicle, change)
            bar = work.best_change - floor
        inward = outward if net.symmetric else arc_into(net, client, site)
    work.effort += plan.size[route] + 1


@jit.when(CONSTRAINED)
def try_nearby_places(net: Network, plan: Plan, work: Workspace, client: int, blink: int) -> None:
    """In the nearby routes, with a larger vehicle if need be. It passes over the place `blink`."""
    delivery, pickup = net.delivery[client], net.pickup[client]
    work.best_place = NO_PLACE
    for index in range(work.num_nearby):
        route = work.nearby[index]
        own = plan.vehicle[route]
        if plan.size[route] == 0 or own == STAND_IN:
            continue
        overload = _least_overload(net, plan, client, route, own)
        if overload > 0.0 and not (work.overload_price or net.mixed_fleet):
            continue
        toll = plan.excess_price * added_excess(
            net, plan, depot_of(net, plan, route), delivery, pickup
        )
        if overload == 0.0 or work.overload_price:
            floor = work.overload_price * max(overload - plan.route_overload[route], 0.0)
            if toll + floor < work.best_change or plan.route_overload[route] > 0.0:
                _try_route(net, plan, work, client, route, own, toll, floor, blink)
        if overload > 0.0 and net.mixed_fleet:
            larger = _larger_vehicle(net, plan, client, route)
            toll += driving_cost(net, plan, route, larger) - driving_cost(net, plan, route, own)
            floor = -work.overload_price * plan.route_overload[route]
            if larger != STAND_IN and toll + floor < work.best_change:
                _try_route(net, plan, work, client, route, larger, toll, floor, blink)
    work.effort += work.num_nearby


@jit.when(CONSTRAINED)
def try_lone_routes(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    """On a route of its own. The stand-in can always take it."""
    chosen = NO_PLACE
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        trip, surcharge = depot_trip(net, depot, client), work.route_surcharge
        if surcharge + net.vehicle_cost + net.least_rate * trip >= work.best_change:
            break
        if plan.depot_routes[depot] == 0:
            surcharge += net.opening_cost[depot]
        excess = added_excess(net, plan, depot, net.delivery[client], net.pickup[client])
        for vehicle in range(net.num_vehicles):
            change = surcharge + net.fixed[vehicle] + net.rate[vehicle] * trip
            change += plan.excess_price * excess
            if vehicle == STAND_IN:
                change += plan.excess_price * neglect(
                    net, net.delivery[client], net.pickup[client], 1
                )
            elif change < work.best_change:
                if not (is_based_at(net, vehicle, depot) and is_free(net, plan, vehicle, STAND_IN)):
                    continue
                breach = lone_breach(net, vehicle, depot, client)
                if breach > 0.0 and not work.overload_price:
                    continue
                change += work.overload_price * breach
            if change < work.best_change:
                work.best_change, work.best_vehicle, chosen = change, vehicle, depot
        work.effort += net.num_vehicles
    if chosen != NO_PLACE:
        work.best_place = spare_route(net, plan, chosen)
        plan.vehicle[work.best_place] = work.best_vehicle
