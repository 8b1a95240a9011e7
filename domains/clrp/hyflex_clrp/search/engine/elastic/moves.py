"""2-opt, 2-opt*, relocate and swap, as ways to make a client adjacent to a target node.

Every move cuts the arc from the client to `left`, on the client's side `side`, and the arc from
the target to `following`, on the target's side `facing`. The client's other neighbour is `right`.
A move is accepted if the rest of its change in cost and penalty is below `slack`. The caller has
already counted the new arc between client and target, and the two cut arcs, in that slack.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic import state
from hyflex_clrp.search.engine.elastic.splicing import FIRST, SECOND, add, add_run, begin, commit
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK, Part, Routes, edge, penalty
from hyflex_clrp.search.engine.network import Network

Cut = tuple[int, int]  # A node and one of its sides.
Pair = tuple[int, int]  # Two routes.
Amounts = tuple[float, float]


@jit.inner
def _two_opt(net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, slack: float) -> bool:
    """Reverse what lies between two cuts of a route that face the same way."""
    (start, side), (end, _) = cut, other
    if side == BACK:
        start, end = routes.adjacent[start, BACK], routes.adjacent[end, BACK]
    if routes.position[start] > routes.position[end]:
        start, end = end, start
    begin(part, FIRST, start, AHEAD)
    add_run(routes, part, FIRST, end, start, BACK)
    add(part, FIRST, routes.adjacent[end, AHEAD])
    return commit(net, routes, part, 1, slack)


@jit.inner
def _shift(net: Network, routes: Routes, part: Part, client: int, cut: Cut, slack: float) -> bool:
    """Relocate a client into another arc of its own route."""
    node, side = cut
    place = node if side == AHEAD else routes.adjacent[node, BACK]
    side = AHEAD if routes.position[place] > routes.position[client] else BACK
    stop = routes.adjacent[place, AHEAD] if side == AHEAD else place
    begin(part, FIRST, routes.adjacent[client, 1 - side], side)
    add_run(routes, part, FIRST, routes.adjacent[client, side], stop, side)
    add(part, FIRST, client)
    add(part, FIRST, stop)
    return commit(net, routes, part, 1, slack)


@jit.inline
def _route_penalty(routes: Routes, part: Part, route: int) -> float:
    return penalty(part, routes.load[route], routes.soft_capacity[route])


@jit.inline
def try_intra(net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, slack: float) -> bool:
    """Try 2-opt, or else a relocation, within one route."""
    (client, side), (target, facing) = cut, other
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    following, route = routes.adjacent[target, facing], routes.route_of[client]
    old_penalty = _route_penalty(routes, part, route) if net.has_pickups else 0.0
    if side == facing:
        gain = slack - edge(net, routes, left, following)
        if gain > 0.0:
            return _two_opt(net, routes, part, cut, other, gain + old_penalty)
    gain = slack + routes.legs[client, 1 - side]
    gain -= edge(net, routes, left, right) + edge(net, routes, client, following)
    return gain > 0.0 and _shift(net, routes, part, client, other, gain + old_penalty)


@jit.inline
def _load_behind(routes: Routes, cut: Cut, route: int, pickups: bool) -> float:
    """Return the deliveries or the pickups of a node and of all that lies away from its cut."""
    node, side = cut
    sums = routes.collected if pickups else routes.delivered
    total = routes.pickup[route] if pickups else routes.delivery[route]
    beyond = total - sums[routes.adjacent[node, BACK]]
    return float(sums[node] if side == AHEAD else beyond)


@jit.inline
def _penalty_after(
    net: Network, routes: Routes, part: Part, pair: Pair, capacities: Amounts, passed: Amounts
) -> float:
    """Return two routes' penalties after the first passes a delivery and a pickup to the second.

    With pickups this is a lower bound, because the peak load depends on the order of the clients.
    """
    (giver, taker), (delivery, pickup) = pair, passed
    kept, taken = routes.delivery[giver] - delivery, routes.delivery[taker] + delivery
    if net.has_pickups:
        kept = max(kept, routes.pickup[giver] - pickup)
        taken = max(taken, routes.pickup[taker] + pickup)
    return penalty(part, kept, capacities[0]) + penalty(part, taken, capacities[1])


@jit.inner
def _depot_delta(net: Network, part: Part, site: int, delivery: float, pickup: float) -> float:
    depot = site - net.num_clients
    margin = part.depot_margin[depot]
    before = max(state.depot_overload(net, part, depot, 0.0, 0.0) + margin, 0.0)
    after = max(state.depot_overload(net, part, depot, delivery, pickup) + margin, 0.0)
    return float(part.depot_weight * (after * after - before * before))


@jit.inner
def _depots_delta(net: Network, routes: Routes, part: Part, pair: Pair, passed: Amounts) -> float:
    """Return the change in the penalties of two routes' depots, which must differ."""
    (giver, taker), (delivery, pickup) = pair, passed
    relief = _depot_delta(net, part, routes.site[giver], -delivery, -pickup)
    return relief + _depot_delta(net, part, routes.site[taker], delivery, pickup)


@jit.inner
def _new_depot_delta(net: Network, routes: Routes, tail: Cut, joined: int, home: int) -> float:
    """Return the added cost if the tail behind a cut ends at the depot of the route `home`.

    The tail is to follow the node `joined`, whose own arc leads to that depot if the tail is empty.
    """
    node, side = tail
    route = routes.route_of[node]
    if node == route:
        if routes.route_of[joined] == joined:  # The whole route becomes empty.
            return 0.0
        return edge(net, routes, joined, home) - edge(net, routes, joined, route)
    last = routes.adjacent[route, side]
    return float(edge(net, routes, last, home) - routes.legs[route, side])


@jit.inner
def _two_opt_star(
    net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, slack: float
) -> bool:
    """Continue from the client with the target's end of its route, and join the other two ends."""
    (client, side), (target, facing) = cut, other
    route, other_route = routes.route_of[client], routes.route_of[target]
    begin(part, FIRST, client, side)
    add_run(routes, part, FIRST, target, other_route, 1 - facing)
    add(part, FIRST, route)
    begin(part, SECOND, routes.adjacent[target, facing], 1 - facing)
    add_run(routes, part, SECOND, routes.adjacent[client, side], route, side)
    add(part, SECOND, other_route)
    return commit(net, routes, part, 2, slack)


@jit.inner
def _relocate(
    net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, swap: bool, slack: float
) -> bool:
    """Put the client beside the target. In a swap, the client that was there takes its place."""
    (client, side), (target, facing) = cut, other
    following = routes.adjacent[target, facing]
    begin(part, FIRST, routes.adjacent[client, 1 - side], side)
    if swap:
        add(part, FIRST, following)
        following = routes.adjacent[following, facing]
    add(part, FIRST, routes.adjacent[client, side])
    begin(part, SECOND, target, facing)
    add(part, SECOND, client)
    add(part, SECOND, following)
    return commit(net, routes, part, 2, slack)


@jit.inline
def _try_two_opt_star(
    net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, slack: float, bridge: float
) -> bool:
    (client, side), (target, facing) = cut, other
    left, following = routes.adjacent[client, side], routes.adjacent[target, facing]
    pair = route, other_route = int(routes.route_of[client]), int(routes.route_of[target])
    two_depots = routes.site[route] != routes.site[other_route]
    given = routes.delivery[route] - _load_behind(routes, cut, route, False)
    taken, pickup = _load_behind(routes, other, other_route, False), 0.0
    if net.has_pickups:
        pickup = routes.pickup[route] - _load_behind(routes, cut, route, True)
        pickup -= _load_behind(routes, other, other_route, True)
    passed, gain = (given - taken, pickup), slack - bridge
    if (left == route) & (following == other_route):
        gain += net.vehicle_cost + bridge
    # At one depot, each soft capacity stays with the greater part of its route's load.
    mostly_moved = 2.0 * (given + taken) > routes.delivery[route] + routes.delivery[other_route]
    traded = mostly_moved & (not two_depots)
    capacity, other_capacity = routes.soft_capacity[route], routes.soft_capacity[other_route]
    capacities = (other_capacity if traded else capacity, capacity if traded else other_capacity)
    new_penalty = _penalty_after(net, routes, part, pair, capacities, passed)
    if two_depots:
        gain -= _depots_delta(net, routes, part, pair, passed)
        gain -= _new_depot_delta(net, routes, other, client, route)
        gain -= _new_depot_delta(net, routes, (int(left), 1 - side), following, other_route)
    if gain > new_penalty:
        routes.soft_capacity[route], routes.soft_capacity[other_route] = capacities
        if _two_opt_star(net, routes, part, cut, other, gain):
            return True
        routes.soft_capacity[route], routes.soft_capacity[other_route] = capacity, other_capacity
    return False


@jit.inline
def try_inter(net: Network, routes: Routes, part: Part, cut: Cut, other: Cut, slack: float) -> bool:
    """Try 2-opt*, or else a relocation, or else a swap with `following`, between two routes."""
    (client, side), (target, facing) = cut, other
    left, right = routes.adjacent[client, side], routes.adjacent[client, 1 - side]
    following = routes.adjacent[target, facing]
    pair = route, other_route = int(routes.route_of[client]), int(routes.route_of[target])
    capacities = (routes.soft_capacity[route], routes.soft_capacity[other_route])
    two_depots = routes.site[route] != routes.site[other_route]
    slack += _route_penalty(routes, part, route) + _route_penalty(routes, part, other_route)
    slack -= net.vehicle_cost * (target == following)  # The target is an empty route.
    bridge = edge(net, routes, left, following)
    if _try_two_opt_star(net, routes, part, cut, other, slack, bridge):
        return True

    slack += routes.legs[client, 1 - side]
    passed = (net.delivery[client], net.pickup[client] if net.has_pickups else 0.0)
    gain = slack - edge(net, routes, left, right) - edge(net, routes, client, following)
    gain += net.vehicle_cost * (left == right)
    if two_depots:
        gain -= _depots_delta(net, routes, part, pair, passed)
    if gain > _penalty_after(net, routes, part, pair, capacities, passed):
        return _relocate(net, routes, part, cut, other, False, gain)

    if following == other_route:
        return False
    pickup = net.pickup[following] if net.has_pickups else 0.0
    passed = (passed[0] - net.delivery[following], passed[1] - pickup)
    gain = slack + routes.legs[following, facing] - bridge - edge(net, routes, following, right)
    gain -= edge(net, routes, client, routes.adjacent[following, facing])
    if two_depots:
        gain -= _depots_delta(net, routes, part, pair, passed)
    accepted = gain > _penalty_after(net, routes, part, pair, capacities, passed)
    return accepted and _relocate(net, routes, part, cut, other, True, gain)
