"""Carries out a move as one or two *splices*, each of which replaces a stretch of a route."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK, Part, Routes, edge, penalty
from hyflex_clrp.search.engine.network import Network

FIRST, SECOND = 0, 1


@jit.inline
def begin(part: Part, splice: int, node: int, side: int) -> None:
    """Start a splice at a node that stays. The nodes that are added follow it on this side."""
    part.splice[splice, 0], part.splice_size[splice], part.splice_side[splice] = node, 1, side


@jit.inline
def add(part: Part, splice: int, node: int) -> None:
    part.splice[splice, part.splice_size[splice]] = node
    part.splice_size[splice] += 1


@jit.inner
def add_run(routes: Routes, part: Part, splice: int, node: int, stop: int, side: int) -> None:
    """Add the clients from `node` towards one side, up to but not including `stop`."""
    size = part.splice_size[splice]
    while node != stop:
        part.splice[splice, size] = node
        node, size = routes.adjacent[node, side], size + 1
    part.splice_size[splice] = size


@jit.inline
def _size(routes: Routes, route: int) -> int:
    return int(routes.position[routes.adjacent[route, BACK]])


@jit.inner
def _peak(net: Network, routes: Routes, part: Part, splice: int) -> float:
    """Return the peak load of a route after a splice, in the direction in which it is lower."""
    side, last = part.splice_side[splice], part.splice_size[splice] - 1
    route = routes.route_of[part.splice[splice, 0]]
    part.effort += _size(routes, route) // 2
    delivery = gained = highest = lowest = 0.0
    node, index = route, 0
    while True:
        if index < last and node == part.splice[splice, index]:
            index += 1
            node = part.splice[splice, index]
        else:
            node = routes.adjacent[node, side]
        if node == route:
            return delivery + min(highest, gained - lowest)
        delivery += net.delivery[node]
        gained += net.pickup[node] - net.delivery[node]
        highest, lowest = max(highest, gained), min(lowest, gained)


@jit.inline
def connect(net: Network, routes: Routes, route: int, node: int, side: int, following: int) -> None:
    """Make `following` the next node of a route on one side of `node`."""
    routes.adjacent[node, side], routes.adjacent[following, 1 - side] = following, node
    routes.legs[node, side] = routes.legs[following, 1 - side] = edge(net, routes, node, following)
    routes.route_of[following] = route


@jit.inner
def update_sums(net: Network, routes: Routes, route: int, node: int, stop: int) -> None:
    """Update the positions and loads after `node` up to `stop`, and at the end the totals."""
    position, delivered = routes.position[node], routes.delivered[node]
    collected, node = routes.collected[node], routes.adjacent[node, AHEAD]
    while node != stop:
        position, delivered = position + 1, delivered + net.delivery[node]
        routes.position[node], routes.delivered[node] = position, delivered
        if net.has_pickups:
            collected = routes.collected[node] = collected + net.pickup[node]
        node = routes.adjacent[node, AHEAD]
    if stop == route:
        routes.delivery[route], routes.pickup[route] = delivered, collected


@jit.inner
def _apply(net: Network, routes: Routes, part: Part, splice: int, intra_route: bool) -> None:
    side, first = part.splice_side[splice], part.splice[splice, 0]
    route, node = routes.route_of[first], first
    for index in range(1, part.splice_size[splice]):
        following = part.splice[splice, index]
        connect(net, routes, route, node, side, following)
        node = following
    start, stop = (node, first) if side == BACK else (first, node)
    depot = routes.site[route] - net.num_clients
    delivery, pickup = routes.delivery[route], routes.pickup[route]
    update_sums(net, routes, route, start, stop if intra_route else route)
    part.effort += part.splice_size[splice] + (0 if intra_route else _size(routes, route) // 4)
    part.delivery_room[depot] -= routes.delivery[route] - delivery
    part.pickup_room[depot] -= routes.pickup[route] - pickup
    routes.load[route] = routes.delivery[route]


@jit.inline
def _may_empty(net: Network, routes: Routes, part: Part, route: int) -> bool:
    """Ration the emptying of routes, or the others would take more than they can ever hold."""
    depot = routes.site[route] - net.num_clients
    if routes.adjacent[route, AHEAD] != route:
        if part.vehicle_room[depot] < net.vehicle_capacity or part.removals_left == 0:
            return False
        part.removals_left -= 1
        part.vehicle_room[depot] -= net.vehicle_capacity
    return True


@jit.inner
def commit(net: Network, routes: Routes, part: Part, splices: int, max_penalty: float) -> bool:
    """Apply the splices. With pickups, their routes' penalties must stay below `max_penalty`."""
    for splice in range(splices):
        node = part.splice[splice, 0]
        if node == part.splice[splice, 1] and not _may_empty(net, routes, part, node):
            return False
    first_peak = second_peak = 0.0
    first = second = routes.route_of[part.splice[FIRST, 0]]
    if net.has_pickups:
        first_peak = second_peak = _peak(net, routes, part, FIRST)
        max_penalty -= penalty(part, first_peak, routes.soft_capacity[first])
        if splices > 1:
            second = routes.route_of[part.splice[SECOND, 0]]
            second_peak = _peak(net, routes, part, SECOND)
            max_penalty -= penalty(part, second_peak, routes.soft_capacity[second])
        if max_penalty <= 0.0:
            return False
    for splice in range(splices):
        _apply(net, routes, part, splice, splices == 1)
    if net.has_pickups:
        routes.load[first], routes.load[second] = first_peak, second_peak
    return True
