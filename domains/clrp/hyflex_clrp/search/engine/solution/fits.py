"""Constant-time checks of whether the vehicles and the depots can take a move."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_NODE, Network
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, capacity_of, depot_of
from hyflex_clrp.search.engine.solution.violations import allows_join


@jit.inline
def peak_with(net: Network, plan: Plan, client: int, place: int) -> float:
    """Return the highest load that a route would have with a client inserted at a place."""
    outward = plan.peak_before[place] + net.delivery[client]
    return float(max(outward, plan.peak_after[place] + net.pickup[client]))


@jit.inline
def insertion(net: Network, plan: Plan, client: int, place: int) -> bool:
    has_room = peak_with(net, plan, client, place) <= capacity_of(net, plan, plan.route_of[place])
    return has_room and allows_join(net, plan, plan.predecessor[place], client, place)


@jit.inline
def _replacement(net: Network, plan: Plan, client: int, replaced: int) -> bool:
    successor = plan.successor[replaced]
    outward = plan.peak_before[replaced] + net.delivery[client] - net.delivery[replaced]
    homeward = plan.peak_after[successor] + net.pickup[client] - net.pickup[replaced]
    has_room = max(outward, homeward) <= capacity_of(net, plan, plan.route_of[replaced])
    return has_room and allows_join(net, plan, plan.predecessor[replaced], client, successor)


@jit.inline
def swap(net: Network, plan: Plan, client: int, other: int) -> bool:
    return _replacement(net, plan, client, other) and _replacement(net, plan, other, client)


@jit.inline
def _new_tail(net: Network, plan: Plan, cut: int, tail: int) -> bool:
    route, donor = plan.route_of[cut], plan.route_of[tail]
    given_up = plan.delivery[route] - plan.delivered[cut]
    outward = plan.peak_before[cut] - given_up + plan.delivery[donor] - plan.delivered[tail]
    homeward = plan.peak_after[tail] - plan.collected[tail] + plan.collected[cut]
    has_room = max(outward, homeward) <= capacity_of(net, plan, route)
    return has_room and allows_join(net, plan, plan.predecessor[cut], NO_NODE, tail)


@jit.inline
def tail_exchange(net: Network, plan: Plan, cut: int, other_cut: int) -> bool:
    return _new_tail(net, plan, cut, other_cut) and _new_tail(net, plan, other_cut, cut)


@jit.inner
def at_depots(
    net: Network, plan: Plan, node: int, other: int, delivery: float, pickup: float
) -> bool:
    """Return whether these amounts, of either sign, can pass from one node's depot to another's."""
    source = depot_of(net, plan, plan.route_of[node])
    target = depot_of(net, plan, plan.route_of[other])
    if source == target:
        return True
    added = added_excess(net, plan, target, delivery, pickup)
    return added + added_excess(net, plan, source, -delivery, -pickup) <= 0.0


@jit.inline
def relocation_at_depots(net: Network, plan: Plan, client: int, place: int) -> bool:
    return at_depots(net, plan, client, place, net.delivery[client], net.pickup[client])


@jit.inline
def swap_at_depots(net: Network, plan: Plan, client: int, other: int) -> bool:
    delivery = net.delivery[client] - net.delivery[other]
    return at_depots(net, plan, client, other, delivery, net.pickup[client] - net.pickup[other])


@jit.inline
def tail_exchange_at_depots(net: Network, plan: Plan, cut: int, other_cut: int) -> bool:
    route, other = plan.route_of[cut], plan.route_of[other_cut]
    delivery = plan.delivery[route] - plan.delivered[cut]
    delivery -= plan.delivery[other] - plan.delivered[other_cut]
    pickup = plan.pickup[route] - plan.collected[cut]
    pickup -= plan.pickup[other] - plan.collected[other_cut]
    return at_depots(net, plan, cut, other_cut, delivery, pickup)
