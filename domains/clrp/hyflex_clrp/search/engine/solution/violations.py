"""Measures how far a route, or one that a move would make, violates the `Constraints`.

All kinds of violation are summed in units of load, so that an operator need know none of them.
The main load is left out unless a docstring says otherwise, because plain instances have it too.
"""

from __future__ import annotations

from typing import NamedTuple

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, NO_DEPOT, NO_NODE, Network
from hyflex_clrp.search.engine.solution import segments
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.segments import DurationSegment, client_load, merge, visit
from hyflex_py.compiled import Indices


class Block(NamedTuple):
    """The clients at the positions from `start` up to, but not including, `stop` of a route."""

    start: int
    stop: int
    reversed: bool


@jit.inline
def position_in(block: Block, offset: int) -> int:
    """Return the position of the client that comes after `offset` others when a block is driven."""
    return block.stop - 1 - offset if block.reversed else block.start + offset


@jit.inner
def update_segments(net: Network, plan: Plan, route: int) -> None:
    """Fill in a route's `prefixes` and `suffixes`. Working from both ends at once is faster."""
    if net.has_travel_limits:
        ahead = behind = route
        prefix, suffix = visit(net, plan.site[route]), segments.arrival(net, plan.site[route])
        segments.write(plan.prefixes, route, prefix)
        segments.write(plan.suffixes, route, suffix)
        for _ in range(plan.size[route]):
            origin, ahead = plan.site[ahead], plan.successor[ahead]
            cost = plan.leg[ahead]
            prefix = segments.merge_at_cost(net, prefix, origin, ahead, cost, visit(net, ahead))
            segments.write(plan.prefixes, ahead, prefix)
            end, cost, behind = plan.site[behind], plan.leg[behind], plan.predecessor[behind]
            suffix = segments.merge_at_cost(net, visit(net, behind), behind, end, cost, suffix)
            segments.write(plan.suffixes, behind, suffix)
    for dimension in range(net.num_extra_loads):
        ahead = behind = route
        before = after = segments.LoadSegment(0.0, 0.0, 0.0)
        for _ in range(plan.size[route]):
            ahead, behind = plan.successor[ahead], plan.predecessor[behind]
            before = segments.merge_loads(before, client_load(net, ahead, dimension))
            after = segments.merge_loads(client_load(net, behind, dimension), after)
            segments.write_load(plan.prefixes, ahead, dimension, before)
            segments.write_load(plan.suffixes, behind, dimension, after)


@jit.inline
def of_join(net: Network, plan: Plan, vehicle: int, left: int, client: int, right: int) -> float:
    """Return the violation of the prefix to `left`, then a client, then the suffix from `right`.

    The client may be NO_NODE, which joins the prefix directly to the suffix.
    """
    violation = 0.0
    if net.has_travel_limits:
        segment, last = segments.read(plan.prefixes, left), int(plan.site[left])
        if client != NO_NODE:
            segment, last = merge(net, segment, last, client, visit(net, client)), int(client)
        segment = merge(net, segment, last, plan.site[right], segments.read(plan.suffixes, right))
        violation = segments.travel_violation(net, segment, vehicle)
    for dimension in range(net.num_extra_loads):
        load = segments.read_load(plan.prefixes, left, dimension)
        if client != NO_NODE:
            load = segments.merge_loads(load, client_load(net, client, dimension))
        load = segments.merge_loads(load, segments.read_load(plan.suffixes, right, dimension))
        violation += segments.load_violation(net, load, vehicle, dimension)
    return violation


@jit.inline
def is_based_at(net: Network, vehicle: int, depot: int) -> bool:
    return bool(net.type_depot[vehicle] == NO_DEPOT or net.type_depot[vehicle] == depot)


@jit.inner
def of_route(net: Network, plan: Plan, route: int, vehicle: int) -> float:
    """Return the violation of an updated route with this vehicle, including the main load."""
    if vehicle == DUMMY or plan.size[route] == 0:
        return 0.0
    peak = plan.peak_before[route] if net.has_pickups else plan.delivery[route]
    violation = max(peak - net.type_capacity[vehicle], 0.0)
    violation += of_join(net, plan, vehicle, plan.predecessor[route], NO_NODE, route)
    if not is_based_at(net, vehicle, depot_of(net, plan, route)):
        violation += net.vehicle_capacity
    return float(violation) if violation > net.load_epsilon else 0.0


@jit.inner
def of_round_trip(net: Network, vehicle: int, depot: int, client: int) -> float:
    """Return the violation of a route to a single client, including the main load."""
    violation = max(max(net.delivery[client], net.pickup[client]) - net.type_capacity[vehicle], 0.0)
    if net.has_travel_limits:
        site = net.num_clients + depot
        segment = merge(net, visit(net, site), site, client, visit(net, client))
        segment = merge(net, segment, client, site, segments.arrival(net, site))
        violation += segments.travel_violation(net, segment, vehicle)
    for dimension in range(net.num_extra_loads):
        load = client_load(net, client, dimension)
        violation += segments.load_violation(net, load, vehicle, dimension)
    return float(violation) if violation > net.load_epsilon else 0.0


@jit.when(CONSTRAINED, otherwise=True)
def allows_join(net: Network, plan: Plan, left: int, client: int, right: int) -> bool:
    """Return whether `of_join` finds no violation. Routes of two depots pass unchecked."""
    route = plan.route_of[left]
    if plan.site[route] != plan.site[plan.route_of[right]]:
        return True
    return of_join(net, plan, plan.vehicle[route], left, client, right) <= net.load_epsilon


@jit.inner
def _extend(
    net: Network, segment: DurationSegment, last: int, order: Indices, block: Block
) -> tuple[DurationSegment, int]:
    for offset in range(block.stop - block.start):
        if segment.time_warp > 0.0:
            break
        client = int(order[position_in(block, offset)])
        segment, last = merge(net, segment, last, client, visit(net, client)), client
    return segment, last


@jit.when(CONSTRAINED, otherwise=True)
def allows_blocks(net: Network, plan: Plan, order: Indices, first: Block, second: Block) -> bool:
    """Return whether the route listed in `order` can drive two adjacent blocks in this order."""
    if not net.has_travel_limits:
        return True
    left, right = order[min(first.start, second.start) - 1], order[max(first.stop, second.stop)]
    segment, last = _extend(net, segments.read(plan.prefixes, left), plan.site[left], order, first)
    segment, last = _extend(net, segment, last, order, second)
    segment = merge(net, segment, last, plan.site[right], segments.read(plan.suffixes, right))
    return segments.travel_violation(net, segment, plan.vehicle[order[0]]) <= net.load_epsilon
