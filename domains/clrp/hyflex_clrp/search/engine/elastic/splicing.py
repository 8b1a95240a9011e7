"""Carries out a move: every one replaces a stretch of one route, or of two."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK, Crew, Routes, cost_between, strain
from hyflex_clrp.search.engine.network import Network

FIRST, SECOND = 0, 1


@jit.inline
def begin(crew: Crew, draft: int, node: int, side: int) -> None:
    crew.draft[draft, 0], crew.draft_size[draft], crew.draft_side[draft] = node, 1, side


@jit.inline
def add(crew: Crew, draft: int, node: int) -> None:
    crew.draft[draft, crew.draft_size[draft]] = node
    crew.draft_size[draft] += 1


@jit.inner
def add_run(routes: Routes, crew: Crew, draft: int, node: int, stop: int, side: int) -> None:
    """Add the clients from `node` towards one side, up to but not including `stop`."""
    size = crew.draft_size[draft]
    while node != stop:
        crew.draft[draft, size] = node
        node, size = routes.adjacent[node, side], size + 1
    crew.draft_size[draft] = size


@jit.inline
def _size(routes: Routes, route: int) -> int:
    return int(routes.position[routes.adjacent[route, BACK]])


@jit.inner
def _peak(net: Network, routes: Routes, crew: Crew, draft: int) -> float:
    """The drafted route's highest load, in the direction in which that is lower."""
    side, last = crew.draft_side[draft], crew.draft_size[draft] - 1
    route = routes.route_of[crew.draft[draft, 0]]
    crew.effort += _size(routes, route) // 2
    delivery = gained = most = least = 0.0
    node, index = route, 0
    while True:
        if index < last and node == crew.draft[draft, index]:
            index += 1
            node = crew.draft[draft, index]
        else:
            node = routes.adjacent[node, side]
        if node == route:
            return delivery + min(most, gained - least)
        delivery += net.delivery[node]
        gained += net.pickup[node] - net.delivery[node]
        most, least = max(most, gained), min(least, gained)


@jit.inner
def renumber(net: Network, routes: Routes, route: int, node: int, stop: int) -> None:
    """Bring the nodes after `node` up to date, up to `stop`, and at the end the totals."""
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
def _write(net: Network, routes: Routes, crew: Crew, draft: int, within: bool) -> None:
    side, first = crew.draft_side[draft], crew.draft[draft, 0]
    route, node = routes.route_of[first], first
    for index in range(1, crew.draft_size[draft]):
        following = crew.draft[draft, index]
        routes.adjacent[node, side], routes.adjacent[following, 1 - side] = following, node
        leg = cost_between(net, routes, node, following)
        routes.legs[node, side] = routes.legs[following, 1 - side] = leg
        routes.route_of[following], node = route, following
    start, stop = (node, first) if side == BACK else (first, node)
    depot = routes.site[route] - net.num_clients
    delivery, pickup = routes.delivery[route], routes.pickup[route]
    renumber(net, routes, route, start, stop if within else route)
    crew.effort += crew.draft_size[draft] + (0 if within else _size(routes, route) // 4)
    crew.delivery_room[depot] -= routes.delivery[route] - delivery
    crew.pickup_room[depot] -= routes.pickup[route] - pickup
    routes.load[route] = routes.delivery[route]


@jit.inline
def _may_go(net: Network, routes: Routes, crew: Crew, route: int) -> bool:
    """Whether a route may be emptied. Soft routes would swallow more than they can ever hold."""
    depot = routes.site[route] - net.num_clients
    if routes.adjacent[route, AHEAD] != route:
        if crew.vehicle_room[depot] < net.vehicle_capacity or crew.removals == 0:
            return False
        crew.removals -= 1
        crew.vehicle_room[depot] -= net.vehicle_capacity
    return True


@jit.inner
def commit(net: Network, routes: Routes, crew: Crew, drafts: int, affordable: float) -> bool:
    """Write the drafts. With pickups, only if their routes' strain in all is below `affordable`."""
    for draft in range(drafts):
        route = crew.draft[draft, 0]
        if route == crew.draft[draft, 1] and not _may_go(net, routes, crew, route):
            return False
    first_peak = second_peak = 0.0
    first = second = routes.route_of[crew.draft[FIRST, 0]]
    if net.has_pickups:
        first_peak = second_peak = _peak(net, routes, crew, FIRST)
        affordable -= strain(crew, first_peak, routes.ease[first])
        if drafts > 1:
            second, second_peak = (
                routes.route_of[crew.draft[SECOND, 0]],
                _peak(net, routes, crew, SECOND),
            )
            affordable -= strain(crew, second_peak, routes.ease[second])
        if affordable <= 0.0:
            return False
    for draft in range(drafts):
        _write(net, routes, crew, draft, drafts == 1)
    if net.has_pickups:
        routes.load[first], routes.load[second] = first_peak, second_peak
    return True
