"""Hill climbers that try every position in every pair of routes: relocation, swap and 2-opt*.

A pair is tried again only when one of its routes has changed, or a depot has more room.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.inter_route import (
    fits_instead,
    removal_change,
    replacement_change,
    swap_clients,
    tail_change,
    tail_fits,
    tail_surplus,
)
from hyflex_clrp.search.engine.local_search.route_queue import (
    EFFORT_LIMIT,
    HELD_BACK,
    RELOCATE_BETWEEN,
    SWAP,
    TWO_OPT_STAR,
    depots_allow,
    saved_by_emptying,
)
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_clrp.search.engine.ruin_recreate.insertion import cheapest_place
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of
from hyflex_clrp.search.engine.solution.route_edits import exchange_tails, join_heads
from hyflex_clrp.search.engine.solution.workspace import (
    NO_PLACE,
    Workspace,
    finish,
    keep_if_feasible,
    move,
)
from hyflex_py.compiled import Indices

_RETRIED = RELOCATE_BETWEEN | SWAP | TWO_OPT_STAR | HELD_BACK


@jit.inner
def _may_pass(
    net: Network, plan: Plan, source: int, target: int, delivery: float, pickup: float
) -> bool:
    """`depots_allow`, for a move that would gain. A refusal is noted, as it may not last."""
    allowed = depots_allow(net, plan, source, target, delivery, pickup)
    if not allowed:
        plan.exhausted[source] |= HELD_BACK
    return allowed


@jit.inner
def _release(net: Network, plan: Plan) -> None:
    """If a depot has lost load, try again the routes held back, and those that could close one."""
    relieved = False
    for depot in range(net.num_depots):
        relieved |= plan.depot_delivery[depot] < plan.depot_noted_delivery[depot] - net.load_noise
        relieved |= plan.depot_pickup[depot] < plan.depot_noted_pickup[depot] - net.load_noise
        plan.depot_noted_delivery[depot] = plan.depot_delivery[depot]
        plan.depot_noted_pickup[depot] = plan.depot_pickup[depot]
    for slot in range(plan.num_routes if relieved else 0):
        route = plan.routes[slot]
        if plan.exhausted[route] & HELD_BACK or plan.depot_routes[depot_of(net, plan, route)] == 1:
            plan.exhausted[route] &= ~_RETRIED


@jit.inner
def _relocate(net: Network, plan: Plan, work: Workspace, source: int, target: int) -> bool:
    best, chosen, chosen_place = -net.cost_noise, NO_PLACE, NO_PLACE
    client = plan.successor[source]
    while client != source:
        delivery, pickup = net.delivery[client], net.pickup[client]
        if plan.delivery[target] + delivery <= net.vehicle_capacity:
            removal = removal_change(net, plan, client)
            if plan.size[source] == 1:
                removal -= saved_by_emptying(net, plan, source)
            detour, place = cheapest_place(net, plan, client, target, best - removal, NO_PLACE)
            work.effort += plan.size[target]
            if place != NO_PLACE and _may_pass(net, plan, source, target, delivery, pickup):
                best, chosen, chosen_place = removal + detour, client, place
        client = plan.successor[client]
    work.effort += plan.size[source]
    if chosen == NO_PLACE:
        return False
    excess = plan.excess
    move(net, plan, work, chosen, chosen_place)
    return keep_if_feasible(net, plan, work, excess)


@jit.inner
def _swap(net: Network, plan: Plan, work: Workspace, route: int, partner: int) -> bool:
    best, chosen, chosen_other = -net.cost_noise, NO_PLACE, NO_PLACE
    room = net.vehicle_capacity - plan.delivery[route]
    partner_room = net.vehicle_capacity - plan.delivery[partner]
    client = plan.successor[route]
    while client != route:
        other = plan.successor[partner]
        while other != partner:
            change = replacement_change(net, plan, client, other)
            change += replacement_change(net, plan, other, client)
            delivery = net.delivery[client] - net.delivery[other]
            if (
                change < best
                and -room <= delivery <= partner_room
                and fits_instead(net, plan, client, other)
                and fits_instead(net, plan, other, client)
                and _may_pass(
                    net, plan, route, partner, delivery, net.pickup[client] - net.pickup[other]
                )
            ):
                best, chosen, chosen_other = change, client, other
            other = plan.successor[other]
        client = plan.successor[client]
    work.effort += plan.size[route] * plan.size[partner]
    return chosen != NO_PLACE and swap_clients(net, plan, work, chosen, chosen_other)


@jit.inline
def _tails_may_pass(net: Network, plan: Plan, cut: int, other: int) -> bool:
    delivery, pickup = tail_surplus(plan, cut, other)
    return _may_pass(net, plan, plan.route_of[cut], plan.route_of[other], delivery, pickup)


@jit.inner
def _heads_change(net: Network, plan: Plan, cut: int, other: int) -> float:
    """The change in cost from `join_heads`."""
    route, partner = plan.route_of[cut], plan.route_of[other]
    home, partner_home = plan.site[route], plan.site[partner]
    head_end, first = plan.site[plan.predecessor[cut]], plan.successor[partner]
    change = -plan.leg[cut] - plan.leg[other]
    if other == first:
        change += arc(net, head_end, home)
        change -= saved_by_emptying(net, plan, route) if head_end == home else 0.0
    else:
        last = plan.predecessor[other]
        change += arc(net, head_end, last) + arc(net, first, home) - plan.leg[first]
        change += plan.reversal[last] - plan.reversal[first]
    if cut == route:
        change += arc(net, partner_home, plan.site[other])
        change -= saved_by_emptying(net, plan, partner) if other == partner else 0.0
    else:
        last = plan.predecessor[route]
        change += arc(net, partner_home, last) + arc(net, cut, plan.site[other]) - plan.leg[route]
        change += plan.reversal[last] - plan.reversal[cut]
    return float(change)


@jit.inner
def _load_after(net: Network, load: float, client: int, end: int, links: Indices) -> float:
    """The load after following links up to a node, or infinity if it ever overflows."""
    while client != end and load <= net.vehicle_capacity:
        load += net.pickup[client] - net.delivery[client]
        client = links[client]
    return load if load <= net.vehicle_capacity else math.inf


@jit.inner
def _heads_fit(net: Network, plan: Plan, cut: int, other: int) -> bool:
    route, partner = plan.route_of[cut], plan.route_of[other]
    heads = plan.delivered[cut] + plan.delivered[other]
    tails = plan.delivery[route] + plan.delivery[partner] - heads
    ahead, behind = plan.successor, plan.predecessor
    heads = _load_after(net, heads, ahead[route], cut, ahead)
    tails = _load_after(net, tails, behind[route], behind[cut], behind)
    return (
        _load_after(net, heads, behind[other], partner, behind) < math.inf
        and _load_after(net, tails, other, partner, ahead) < math.inf
        and _may_pass(
            net,
            plan,
            route,
            partner,
            plan.delivery[route] - plan.delivered[cut] - plan.delivered[other],
            plan.pickup[route] - plan.collected[cut] - plan.collected[other],
        )
    )


@jit.inner
def _reconnect(net: Network, plan: Plan, work: Workspace, route: int, partner: int) -> bool:
    """Cut both routes. Exchange the tails, or give either route both heads."""
    best, chosen, chosen_other, crossed = -net.cost_noise, NO_PLACE, NO_PLACE, False
    least = plan.delivery[route] + plan.delivery[partner] - net.vehicle_capacity
    # At one depot, the two ways to share out heads and tails differ only in direction.
    mirrored = plan.site[route] != plan.site[partner] or net.has_pickups or not net.symmetric
    cut = route
    for _ in range(plan.size[route] + 1):
        cut, other = plan.successor[cut], partner
        for _ in range(plan.size[partner] + 1):
            other = plan.successor[other]
            if tail_fits(net, plan, cut, other) and tail_fits(net, plan, other, cut):
                change = tail_change(net, plan, cut, other) + tail_change(net, plan, other, cut)
                if change < best and _tails_may_pass(net, plan, cut, other):
                    best, chosen, chosen_other, crossed = change, cut, other, False
            if least <= plan.delivered[cut] + plan.delivered[other] <= net.vehicle_capacity:
                for way in range(2 if mirrored else 1):
                    keeper, giver = (other, cut) if way else (cut, other)
                    change = _heads_change(net, plan, keeper, giver)
                    if change < best and _heads_fit(net, plan, keeper, giver):
                        best, chosen, chosen_other, crossed = change, keeper, giver, True
    work.effort += (plan.size[route] + 1) * (plan.size[partner] + 1)
    if chosen == NO_PLACE:
        return False
    excess = plan.excess
    if crossed:
        join_heads(net, plan, work, chosen, chosen_other)
    else:
        exchange_tails(net, plan, work, chosen, chosen_other)
    return keep_if_feasible(net, plan, work, excess)


@jit.inner
def _improve_pair(
    net: Network, plan: Plan, work: Workspace, climber: int, route: int, partner: int
) -> bool:
    if climber == TWO_OPT_STAR:
        return _reconnect(net, plan, work, route, partner)
    if climber == SWAP:
        return _swap(net, plan, work, route, partner)
    return _relocate(net, plan, work, route, partner) or _relocate(net, plan, work, partner, route)


@jit
def climb_pairs(net: Network, plan: Plan, work: Workspace, climber: int) -> int:
    """Make the best RELOCATE_BETWEEN, SWAP or TWO_OPT_STAR in each pair of routes, once."""
    _release(net, plan)
    count = plan.num_routes
    for slot in range(count):  # Moves reorder the slots.
        work.nearby[slot] = plan.routes[slot]
    for index in range(count):
        route = work.nearby[index]
        if plan.exhausted[route] & climber or work.effort >= EFFORT_LIMIT:
            continue
        plan.exhausted[route] |= climber
        for other in range(count):
            partner = work.nearby[other]
            has_own_turn = other > index and not plan.exhausted[partner] & climber
            in_use = plan.size[route] > 0 and plan.size[partner] > 0
            if other == index or has_own_turn or not in_use or work.effort >= EFFORT_LIMIT:
                continue
            if _improve_pair(net, plan, work, climber, route, partner):
                _release(net, plan)
    return finish(net, plan, work)
