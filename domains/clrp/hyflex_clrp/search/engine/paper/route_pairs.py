"""Best-improvement 2-opt*, relocate and swap over every pair of routes (h9, h12 and h13).

A pair is tried again only after one of its routes has changed, or a depot has gained room.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search import dont_look_bits as bits
from hyflex_clrp.search.engine.local_search.inter_route import swap_if_feasible
from hyflex_clrp.search.engine.network import NO_NODE, Network, arc
from hyflex_clrp.search.engine.solution import deltas, fits, journal, route_edits
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_py.compiled import Indices

_RETRIED = bits.INTER_RELOCATE | bits.SWAP | bits.TWO_OPT_STAR | bits.BLOCKED


@jit.inline
def _note_block(plan: Plan, node: int, depots_have_room: bool) -> bool:
    """Return `depots_have_room`. If it is false, mark the node's route to be tried again later."""
    if not depots_have_room:
        plan.dont_look[plan.route_of[node]] |= bits.BLOCKED
    return depots_have_room


@jit.inner
def _unblock(net: Network, plan: Plan) -> None:
    """If a depot has lost load, retry the blocked routes, and those that could close a depot."""
    has_room = False
    for depot in range(net.num_depots):
        has_room |= plan.depot_delivery[depot] < plan.last_depot_delivery[depot] - net.load_epsilon
        has_room |= plan.depot_pickup[depot] < plan.last_depot_pickup[depot] - net.load_epsilon
        plan.last_depot_delivery[depot] = plan.depot_delivery[depot]
        plan.last_depot_pickup[depot] = plan.depot_pickup[depot]
    for slot in range(plan.num_routes if has_room else 0):
        route = plan.routes[slot]
        alone = plan.depot_routes[depot_of(net, plan, route)] == 1
        if alone or plan.dont_look[route] & bits.BLOCKED:
            plan.dont_look[route] &= ~_RETRIED


@jit.inner
def _relocate(net: Network, plan: Plan, work: Workspace, source: int, target: int) -> bool:
    best, best_client, best_place = -net.cost_epsilon, NO_NODE, NO_NODE
    client = plan.successor[source]
    while client != source:
        if plan.delivery[target] + net.delivery[client] <= net.vehicle_capacity:
            removal = deltas.removal(net, plan, client)
            bound = best - removal
            travel, place = deltas.cheapest_insertion(net, plan, client, target, bound, NO_NODE)
            work.effort += plan.size[target]
            if place != NO_NODE and _note_block(
                plan, client, fits.relocation_at_depots(net, plan, client, place)
            ):
                best, best_client, best_place = removal + travel, client, place
        client = plan.successor[client]
    work.effort += plan.size[source]
    if best_client == NO_NODE:
        return False
    journal.move(net, plan, work, best_client, best_place)
    return journal.commit_if_feasible(net, plan, work)


@jit.inner
def _swap(net: Network, plan: Plan, work: Workspace, route: int, partner: int) -> bool:
    best, first, second = -net.cost_epsilon, NO_NODE, NO_NODE
    client = plan.successor[route]
    while client != route:
        other = plan.successor[partner]
        while other != partner:
            delta = deltas.swap(net, plan, client, other)
            if (
                delta < best
                and fits.swap(net, plan, client, other)
                and _note_block(plan, client, fits.swap_at_depots(net, plan, client, other))
            ):
                best, first, second = delta, client, other
            other = plan.successor[other]
        client = plan.successor[client]
    work.effort += plan.size[route] * plan.size[partner]
    return first != NO_NODE and swap_if_feasible(net, plan, work, first, second)


@jit.inner
def _joined_heads_delta(net: Network, plan: Plan, cut: int, other: int) -> float:
    """Return the delta of `route_edits.join_heads`."""
    route, partner = plan.route_of[cut], plan.route_of[other]
    home, partner_home = plan.site[route], plan.site[partner]
    head_end, first = plan.site[plan.predecessor[cut]], plan.successor[partner]
    delta = -plan.leg[cut] - plan.leg[other]
    if other == first:
        delta += arc(net, head_end, home)
        delta -= deltas.saved_by_emptying(net, plan, route) if head_end == home else 0.0
    else:
        last = plan.predecessor[other]
        delta += arc(net, head_end, last) + arc(net, first, home) - plan.leg[first]
        delta += plan.reversal[last] - plan.reversal[first]
    if cut == route:
        delta += arc(net, partner_home, plan.site[other])
        delta -= deltas.saved_by_emptying(net, plan, partner) if other == partner else 0.0
    else:
        last = plan.predecessor[route]
        delta += arc(net, partner_home, last) + arc(net, cut, plan.site[other]) - plan.leg[route]
        delta += plan.reversal[last] - plan.reversal[cut]
    return float(delta)


@jit.inner
def _load_after(net: Network, load: float, client: int, end: int, links: Indices) -> float:
    """Return the load after following `links` up to a node, or infinity if it ever overflows."""
    while client != end and load <= net.vehicle_capacity:
        load += net.pickup[client] - net.delivery[client]
        client = links[client]
    return load if load <= net.vehicle_capacity else math.inf


@jit.inner
def _joined_heads_fit(net: Network, plan: Plan, cut: int, other: int) -> bool:
    route, partner = plan.route_of[cut], plan.route_of[other]
    heads = plan.delivered[cut] + plan.delivered[other]
    tails = plan.delivery[route] + plan.delivery[partner] - heads
    forward, backward = plan.successor, plan.predecessor
    heads = _load_after(net, heads, forward[route], cut, forward)
    tails = _load_after(net, tails, backward[route], backward[cut], backward)
    delivery = plan.delivery[route] - plan.delivered[cut] - plan.delivered[other]
    pickup = plan.pickup[route] - plan.collected[cut] - plan.collected[other]
    return (
        _load_after(net, heads, backward[other], partner, backward) < math.inf
        and _load_after(net, tails, other, partner, forward) < math.inf
        and _note_block(plan, cut, fits.at_depots(net, plan, cut, other, delivery, pickup))
    )


@jit.inner
def _two_opt_star(net: Network, plan: Plan, work: Workspace, route: int, partner: int) -> bool:
    """Cut both routes, and either exchange their tails or give one of them both heads."""
    best, first, second, joins_heads = -net.cost_epsilon, NO_NODE, NO_NODE, False
    min_heads = plan.delivery[route] + plan.delivery[partner] - net.vehicle_capacity
    # At one depot, the two ways to share out heads and tails differ only in their direction.
    both_ways = plan.site[route] != plan.site[partner] or net.has_pickups or not net.symmetric
    cut = route
    for _ in range(plan.size[route] + 1):
        cut, other = plan.successor[cut], partner
        for _ in range(plan.size[partner] + 1):
            other = plan.successor[other]
            if fits.tail_exchange(net, plan, cut, other):
                delta = deltas.tail_exchange(net, plan, cut, other)
                if delta < best and _note_block(
                    plan, cut, fits.tail_exchange_at_depots(net, plan, cut, other)
                ):
                    best, first, second, joins_heads = delta, cut, other, False
            if min_heads <= plan.delivered[cut] + plan.delivered[other] <= net.vehicle_capacity:
                for way in range(2 if both_ways else 1):
                    keeper, giver = (other, cut) if way else (cut, other)
                    delta = _joined_heads_delta(net, plan, keeper, giver)
                    if delta < best and _joined_heads_fit(net, plan, keeper, giver):
                        best, first, second, joins_heads = delta, keeper, giver, True
    work.effort += (plan.size[route] + 1) * (plan.size[partner] + 1)
    if first == NO_NODE:
        return False
    if joins_heads:
        route_edits.join_heads(net, plan, work, first, second)
    else:
        route_edits.exchange_tails(net, plan, work, first, second)
    return journal.commit_if_feasible(net, plan, work)


@jit.inner
def _improve(
    net: Network, plan: Plan, work: Workspace, operator: int, route: int, partner: int
) -> bool:
    if operator == bits.TWO_OPT_STAR:
        return _two_opt_star(net, plan, work, route, partner)
    if operator == bits.SWAP:
        return _swap(net, plan, work, route, partner)
    return _relocate(net, plan, work, route, partner) or _relocate(net, plan, work, partner, route)


@jit
def search_route_pairs(net: Network, plan: Plan, work: Workspace, operator: int) -> int:
    """Make the best INTER_RELOCATE, SWAP or TWO_OPT_STAR move in each pair of routes, once."""
    _unblock(net, plan)
    count = plan.num_routes
    for slot in range(count):  # Moves reorder the slots.
        work.order[slot] = plan.routes[slot]
    for index in range(count):
        route = work.order[index]
        if plan.dont_look[route] & operator or work.effort >= bits.MAX_EFFORT:
            continue
        plan.dont_look[route] |= operator
        for other in range(count):
            partner = work.order[other]
            comes_later = other > index and not plan.dont_look[partner] & operator
            in_use = plan.size[route] > 0 and plan.size[partner] > 0
            if other == index or comes_later or not in_use or work.effort >= bits.MAX_EFFORT:
                continue
            if _improve(net, plan, work, operator, route, partner):
                _unblock(net, plan)
    return journal.finish(net, plan, work)
