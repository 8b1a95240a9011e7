"""The change in cost that a move would make. None of these functions edits the plan."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_NODE, Network, arc, arc_into
from hyflex_clrp.search.engine.solution import fits
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, depot_of, fixed_cost_of


@jit.inline
def saved_by_emptying(net: Network, plan: Plan, route: int) -> float:
    """Return the fixed cost of a route, plus its depot's opening cost if it is the only one."""
    depot = depot_of(net, plan, route)
    opening = net.opening_cost[depot] if plan.depot_routes[depot] == 1 else 0.0
    return float(fixed_cost_of(net, plan, route) + opening)


@jit.inline
def excess_penalty(net: Network, plan: Plan, client: int, depot: int) -> float:
    """Return the penalty for the excess that a client's load would add at a depot."""
    delivery, pickup = net.delivery[client], net.pickup[client]
    return plan.excess_weight * added_excess(net, plan, depot, delivery, pickup)


@jit.inner
def cost_via(net: Network, plan: Plan, origin: int, client: int, destination: int) -> float:
    """Return the cost from one node through a client to another node."""
    return arc(net, plan.site[origin], client) + arc(net, client, plan.site[destination])


@jit.inline
def insertion(net: Network, plan: Plan, client: int, place: int) -> float:
    inward = arc_into(net, client, plan.site[plan.predecessor[place]])
    return float(inward + (arc(net, client, plan.site[place]) - plan.leg[place]))


@jit.inline
def cheapest_insertion(
    net: Network, plan: Plan, client: int, route: int, bound: float, skipped: int
) -> tuple[float, int]:
    """Return the lowest delta below `bound` in a route, and its place or NO_NODE.

    The place `skipped` is passed over. Without pickups, the caller must check the load.
    """
    best_place = NO_NODE
    place, inward = route, arc_into(net, client, plan.site[route])
    while True:
        place = plan.successor[place]
        site = plan.site[place]
        outward = arc(net, client, site)
        delta = inward + outward - plan.leg[place]
        better = (delta < bound) & (place != skipped)
        if net.has_pickups:
            better &= fits.insertion(net, plan, client, place)
        bound = delta if better else bound
        best_place = place if better else best_place
        if place == route:
            return bound, best_place
        inward = outward if net.symmetric else arc_into(net, client, site)


@jit.inner
def shortcut(net: Network, plan: Plan, client: int) -> float:
    """Return the change in travel from driving straight past a client."""
    successor = plan.successor[client]
    direct = arc(net, plan.site[plan.predecessor[client]], plan.site[successor])
    return float(direct - plan.leg[client] - plan.leg[successor])


@jit.inline
def removal(net: Network, plan: Plan, client: int) -> float:
    """Return the delta of removing a client, including the fixed costs that this may save."""
    route, delta = plan.route_of[client], shortcut(net, plan, client)
    return delta - saved_by_emptying(net, plan, route) if plan.size[route] == 1 else delta


@jit.inline
def _replacement(net: Network, plan: Plan, client: int, replaced: int) -> float:
    successor = plan.successor[replaced]
    cost = cost_via(net, plan, plan.predecessor[replaced], client, successor)
    return float(cost - plan.leg[replaced] - plan.leg[successor])


@jit.inline
def swap(net: Network, plan: Plan, client: int, other: int) -> float:
    """Return the delta of exchanging the places of two clients of different routes."""
    return _replacement(net, plan, client, other) + _replacement(net, plan, other, client)


@jit.inner
def _new_tail(net: Network, plan: Plan, cut: int, tail: int) -> float:
    route, donor = plan.route_of[cut], plan.route_of[tail]
    origin, home = plan.site[plan.predecessor[cut]], plan.site[route]
    if tail == donor:
        saved = saved_by_emptying(net, plan, route) if origin == home else 0.0
        return float(arc(net, origin, home) - plan.leg[cut] - saved)
    homeward = arc(net, plan.predecessor[donor], home) - plan.leg[donor]
    return float(arc(net, origin, tail) - plan.leg[cut] + homeward)


@jit.inline
def tail_exchange(net: Network, plan: Plan, cut: int, other_cut: int) -> float:
    """Return the delta of 2-opt*, in which two routes exchange their clients from a cut on."""
    return _new_tail(net, plan, cut, other_cut) + _new_tail(net, plan, other_cut, cut)
