"""How far a route, or one that a move would make, is from keeping its constraints.

All are summed into one *breach*, in units of load, so that a move need know none of them. The main
load is judged apart, as plain instances have it too.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import ANYWHERE, CONSTRAINED, STAND_IN, Network
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.segments import (
    Cargo,
    Way,
    cargo_at,
    cargo_breach,
    join_at_cost,
    join_cargoes,
    join_ways,
    read_cargo,
    read_way,
    way_at,
    way_breach,
    way_home,
    write_cargo,
    write_way,
)
from hyflex_py.compiled import Indices

NO_CLIENT = -1


@jit.inner
def summarise(net: Network, plan: Plan, route: int) -> None:
    """Fill in a route's `heads` and `tails`, from both ends at once for speed."""
    if net.has_way_limits:
        ahead = behind = route
        head, tail = way_at(net, plan.site[route]), way_home(net, plan.site[route])
        write_way(plan.heads, route, head)
        write_way(plan.tails, route, tail)
        for _ in range(plan.size[route]):
            origin, ahead = plan.site[ahead], plan.successor[ahead]
            head = join_at_cost(net, head, origin, ahead, plan.leg[ahead], way_at(net, ahead))
            write_way(plan.heads, ahead, head)
            end, cost, behind = plan.site[behind], plan.leg[behind], plan.predecessor[behind]
            tail = join_at_cost(net, way_at(net, behind), behind, end, cost, tail)
            write_way(plan.tails, behind, tail)
    for dimension in range(net.num_more_loads):
        ahead = behind = route
        before = after = Cargo(0.0, 0.0, 0.0)
        for _ in range(plan.size[route]):
            ahead, behind = plan.successor[ahead], plan.predecessor[behind]
            before = join_cargoes(before, cargo_at(net, ahead, dimension))
            after = join_cargoes(cargo_at(net, behind, dimension), after)
            write_cargo(plan.heads, ahead, dimension, before)
            write_cargo(plan.tails, behind, dimension, after)


@jit.inline
def breach_between(
    net: Network, plan: Plan, vehicle: int, left: int, client: int, right: int
) -> float:
    """Of a route up to the node `left`, then a client or NO_CLIENT, then from the node `right`."""
    breach = 0.0
    if net.has_way_limits:
        way, last = read_way(plan.heads, left), int(plan.site[left])
        if client != NO_CLIENT:
            way, last = join_ways(net, way, last, client, way_at(net, client)), int(client)
        way = join_ways(net, way, last, plan.site[right], read_way(plan.tails, right))
        breach = way_breach(net, way, vehicle)
    for dimension in range(net.num_more_loads):
        cargo = read_cargo(plan.heads, left, dimension)
        if client != NO_CLIENT:
            cargo = join_cargoes(cargo, cargo_at(net, client, dimension))
        cargo = join_cargoes(cargo, read_cargo(plan.tails, right, dimension))
        breach += cargo_breach(net, cargo, vehicle, dimension)
    return breach


@jit.inline
def is_based_at(net: Network, vehicle: int, depot: int) -> bool:
    return bool(net.home[vehicle] == ANYWHERE or net.home[vehicle] == depot)


@jit.inner
def route_breach(net: Network, plan: Plan, route: int, vehicle: int) -> float:
    """Of a summarised route, if this vehicle drove it. It includes the main load."""
    if vehicle == STAND_IN or plan.size[route] == 0:
        return 0.0
    peak = plan.peak_before[route] if net.has_pickups else plan.delivery[route]
    breach = max(peak - net.capacity[vehicle], 0.0)
    breach += breach_between(net, plan, vehicle, plan.predecessor[route], NO_CLIENT, route)
    if not is_based_at(net, vehicle, depot_of(net, plan, route)):
        breach += net.vehicle_capacity
    return float(breach) if breach > net.load_noise else 0.0


@jit.inner
def lone_breach(net: Network, vehicle: int, depot: int, client: int) -> float:
    """Of a route to one client. It includes the main load."""
    breach = max(max(net.delivery[client], net.pickup[client]) - net.capacity[vehicle], 0.0)
    if net.has_way_limits:
        site = net.num_clients + depot
        way = join_ways(net, way_at(net, site), site, client, way_at(net, client))
        breach += way_breach(net, join_ways(net, way, client, site, way_home(net, site)), vehicle)
    for dimension in range(net.num_more_loads):
        breach += cargo_breach(net, cargo_at(net, client, dimension), vehicle, dimension)
    return float(breach) if breach > net.load_noise else 0.0


@jit.when(CONSTRAINED, otherwise=True)
def allows_between(net: Network, plan: Plan, left: int, client: int, right: int) -> bool:
    """Whether `breach_between` finds none. For routes of two depots it just says yes."""
    route = plan.route_of[left]
    if plan.site[route] != plan.site[plan.route_of[right]]:
        return True
    return breach_between(net, plan, plan.vehicle[route], left, client, right) <= net.load_noise


@jit.inner
def _extend(
    net: Network, way: Way, last: int, order: Indices, start: int, stop: int, flip: bool
) -> tuple[Way, int]:
    for offset in range(stop - start):
        if way.lateness > 0.0:
            break
        client = int(order[stop - 1 - offset if flip else start + offset])
        way, last = join_ways(net, way, last, client, way_at(net, client)), client
    return way, last


@jit.when(CONSTRAINED, otherwise=True)
def allows_blocks(
    net: Network,
    plan: Plan,
    order: Indices,
    first: tuple[int, int, bool],
    second: tuple[int, int, bool],
) -> bool:
    """Whether a listed route can be driven with two adjacent blocks in this order.

    A block is its start and its stop in `order`, and whether it is reversed.
    """
    if not net.has_way_limits:
        return True
    left, right = order[min(first[0], second[0]) - 1], order[max(first[1], second[1])]
    way, last = _extend(net, read_way(plan.heads, left), plan.site[left], order, *first)
    way, last = _extend(net, way, last, order, *second)
    way = join_ways(net, way, last, plan.site[right], read_way(plan.tails, right))
    return way_breach(net, way, plan.vehicle[order[0]]) <= net.load_noise
