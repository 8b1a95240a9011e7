"""The moves that make a client adjacent to a target.

Each cuts the client's arc to `left`, on its side `side`, and the target's arc to `next`, on its
side `facing`. It is made if it changes the cost and the strain by less than `bar`, in which the
arc between client and target, less those two, is already counted.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.splicing import FIRST, SECOND, add, add_run, begin, commit
from hyflex_clrp.search.engine.elastic.state import (
    AHEAD,
    BACK,
    Crew,
    Routes,
    added_depot_strain,
    cost_between,
    strain,
)
from hyflex_clrp.search.engine.network import Network

# A node, and one of its sides.
Cut = tuple[int, int]


@jit.inner
def _reverse(net: Network, routes: Routes, crew: Crew, cut: Cut, other: Cut, bar: float) -> bool:
    """Reverse what lies between two cuts of a route that face the same way."""
    (start, side), (end, _) = cut, other
    if side == BACK:
        start, end = routes.adjacent[start, BACK], routes.adjacent[end, BACK]
    if routes.position[start] > routes.position[end]:
        start, end = end, start
    begin(crew, FIRST, start, AHEAD)
    add_run(routes, crew, FIRST, end, start, BACK)
    add(crew, FIRST, routes.adjacent[end, AHEAD])
    return commit(net, routes, crew, 1, bar)


@jit.inner
def _shift(net: Network, routes: Routes, crew: Crew, client: int, cut: Cut, bar: float) -> bool:
    """Move a client into another arc of its route."""
    node, side = cut
    place = node if side == AHEAD else routes.adjacent[node, BACK]
    side = AHEAD if routes.position[place] > routes.position[client] else BACK
    stop = routes.adjacent[place, AHEAD] if side == AHEAD else place
    begin(crew, FIRST, routes.adjacent[client, 1 - side], side)
    add_run(routes, crew, FIRST, routes.adjacent[client, side], stop, side)
    add(crew, FIRST, client)
    add(crew, FIRST, stop)
    return commit(net, routes, crew, 1, bar)


@jit.inline
def try_within(net: Network, routes: Routes, crew: Crew, cut: Cut, other: Cut, bar: float) -> bool:
    """2-opt, or else relocation."""
    (client, side), (target, facing) = cut, other
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    following, route = routes.adjacent[target, facing], routes.route_of[client]
    strained = strain(crew, routes.load[route], routes.ease[route]) if net.has_pickups else 0.0
    if side == facing:
        spare = bar - cost_between(net, routes, left, following)
        if spare > 0.0:
            return _reverse(net, routes, crew, cut, other, spare + strained)
    spare = bar + routes.legs[client, 1 - side]
    spare -= cost_between(net, routes, left, right) + cost_between(net, routes, client, following)
    return spare > 0.0 and _shift(net, routes, crew, client, other, spare + strained)


@jit.inline
def _behind(routes: Routes, cut: Cut, route: int, pickups: bool) -> float:
    """The deliveries or the pickups from a node on, away from its cut."""
    node, side = cut
    sums, total = (
        (routes.collected, routes.pickup) if pickups else (routes.delivered, routes.delivery)
    )
    beyond = total[route] - sums[routes.adjacent[node, BACK]]
    return float(sums[node] if side == AHEAD else beyond)


@jit.inline
def _strain_after(
    net: Network,
    routes: Routes,
    crew: Crew,
    pair: tuple[int, int],
    eases: tuple[float, float],
    passed: tuple[float, float],
) -> float:
    """Of two routes, once the first has passed deliveries and pickups on. A bound with pickups."""
    (giver, taker), (delivery, pickup) = pair, passed
    kept, taken = routes.delivery[giver] - delivery, routes.delivery[taker] + delivery
    if net.has_pickups:
        kept = max(kept, routes.pickup[giver] - pickup)
        taken = max(taken, routes.pickup[taker] + pickup)
    return strain(crew, kept, eases[0]) + strain(crew, taken, eases[1])


@jit.inner
def _depots_strain(
    net: Network, routes: Routes, crew: Crew, pair: tuple[int, int], passed: tuple[float, float]
) -> float:
    (giver, taker), (delivery, pickup) = pair, passed
    relief = added_depot_strain(net, crew, routes.site[giver], -delivery, -pickup)
    return relief + added_depot_strain(net, crew, routes.site[taker], delivery, pickup)


@jit.inner
def _rehoming(net: Network, routes: Routes, part: Cut, joined: int, home: int) -> float:
    """What it adds if the part of a route behind a cut ends at the route `home`'s depot.

    The part is to follow the node `joined`, whose arc then leads home if the part is empty.
    """
    node, side = part
    route = routes.route_of[node]
    if node == route:
        if routes.route_of[joined] == joined:  # Both parts are empty, and so is the route.
            return 0.0
        return cost_between(net, routes, joined, home) - cost_between(net, routes, joined, route)
    last = routes.adjacent[route, side]
    return float(cost_between(net, routes, last, home) - routes.legs[route, side])


@jit.inner
def _cross(net: Network, routes: Routes, crew: Crew, cut: Cut, other: Cut, bar: float) -> bool:
    """The client goes on with the target's part of its route, and the other two parts join."""
    (client, side), (target, facing) = cut, other
    route, other_route = routes.route_of[client], routes.route_of[target]
    begin(crew, FIRST, client, side)
    add_run(routes, crew, FIRST, target, other_route, 1 - facing)
    add(crew, FIRST, route)
    begin(crew, SECOND, routes.adjacent[target, facing], 1 - facing)
    add_run(routes, crew, SECOND, routes.adjacent[client, side], route, side)
    add(crew, SECOND, other_route)
    return commit(net, routes, crew, 2, bar)


@jit.inner
def _exchange(
    net: Network, routes: Routes, crew: Crew, cut: Cut, other: Cut, swap: bool, bar: float
) -> bool:
    """Put the client beside the target. In a swap, the client that was there takes its place."""
    (client, side), (target, facing) = cut, other
    following = routes.adjacent[target, facing]
    begin(crew, FIRST, routes.adjacent[client, 1 - side], side)
    if swap:
        add(crew, FIRST, following)
        following = routes.adjacent[following, facing]
    add(crew, FIRST, routes.adjacent[client, side])
    begin(crew, SECOND, target, facing)
    add(crew, SECOND, client)
    add(crew, SECOND, following)
    return commit(net, routes, crew, 2, bar)


@jit.inline
def try_between(net: Network, routes: Routes, crew: Crew, cut: Cut, other: Cut, bar: float) -> bool:
    """2-opt*, or else relocation, or else a swap."""
    (client, side), (target, facing) = cut, other
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    following = routes.adjacent[target, facing]
    pair = route, other_route = int(routes.route_of[client]), int(routes.route_of[target])
    eases = ease, other_ease = routes.ease[route], routes.ease[other_route]
    bar += strain(crew, routes.load[route], ease) + strain(
        crew, routes.load[other_route], other_ease
    )
    bar -= net.vehicle_cost * (target == following)
    apart = routes.site[route] != routes.site[other_route]

    bridge = cost_between(net, routes, left, following)
    kept, taken = _behind(routes, cut, route, False), _behind(routes, other, other_route, False)
    given, pickup = routes.delivery[route] - kept, 0.0
    if net.has_pickups:
        pickup = routes.pickup[route] - _behind(routes, cut, route, True)
        pickup -= _behind(routes, other, other_route, True)
    passed, spare = (given - taken, pickup), bar - bridge
    if (left == route) & (following == other_route):
        spare += net.vehicle_cost + bridge
    # An ease stays with the greater part of the load.
    traded = (2.0 * (given + taken) > routes.delivery[route] + routes.delivery[other_route]) & (
        not apart
    )
    new_eases = (other_ease if traded else ease, ease if traded else other_ease)
    strained = _strain_after(net, routes, crew, pair, new_eases, passed)
    if apart:
        spare -= _depots_strain(net, routes, crew, pair, passed)
        spare -= _rehoming(net, routes, other, client, route)
        spare -= _rehoming(net, routes, (int(left), 1 - side), following, other_route)
    if spare > strained:
        routes.ease[route], routes.ease[other_route] = new_eases
        if _cross(net, routes, crew, cut, other, spare):
            return True
        routes.ease[route], routes.ease[other_route] = eases

    bar += routes.legs[client, 1 - side]
    passed = (net.delivery[client], net.pickup[client] if net.has_pickups else 0.0)
    spare = (
        bar - cost_between(net, routes, left, right) - cost_between(net, routes, client, following)
    )
    spare += net.vehicle_cost * (left == right)
    if apart:
        spare -= _depots_strain(net, routes, crew, pair, passed)
    if spare > _strain_after(net, routes, crew, pair, eases, passed):
        return _exchange(net, routes, crew, cut, other, False, spare)

    if following == other_route:
        return False
    pickup = net.pickup[following] if net.has_pickups else 0.0
    passed = (passed[0] - net.delivery[following], passed[1] - pickup)
    spare = (
        bar + routes.legs[following, facing] - bridge - cost_between(net, routes, following, right)
    )
    spare -= cost_between(net, routes, client, routes.adjacent[following, facing])
    if apart:
        spare -= _depots_strain(net, routes, crew, pair, passed)
    return spare > _strain_after(net, routes, crew, pair, eases, passed) and _exchange(
        net, routes, crew, cut, other, True, spare
    )
