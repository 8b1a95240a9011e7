"""Hill climbers between routes: relocation, swap and 2-opt*.

Cost and load are both judged in constant time, and only between near neighbours.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.route_queue import (
    EFFORT_LIMIT,
    RELOCATE_BETWEEN,
    SWAP,
    claim_next_route,
    depots_allow,
    list_route,
    saved_by_emptying,
)
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_clrp.search.engine.ruin_recreate.insertion import fits_at
from hyflex_clrp.search.engine.solution.plan import Plan, capacity_of
from hyflex_clrp.search.engine.solution.route_edits import exchange_tails
from hyflex_clrp.search.engine.solution.violations import NO_CLIENT, allows_between
from hyflex_clrp.search.engine.solution.workspace import Workspace, finish, keep_if_feasible, move

NEIGHBOURS = 20


@jit.inline
def fits_instead(net: Network, plan: Plan, client: int, replaced: int) -> bool:
    """Whether a route can take a client in another's place."""
    outward = plan.peak_before[replaced] + net.delivery[client] - net.delivery[replaced]
    homeward = plan.peak_after[plan.successor[replaced]] + net.pickup[client] - net.pickup[replaced]
    return max(outward, homeward) <= capacity_of(net, plan, plan.route_of[replaced]) and (
        allows_between(net, plan, plan.predecessor[replaced], client, plan.successor[replaced])
    )


@jit.inner
def bridge(net: Network, plan: Plan, origin: int, client: int, destination: int) -> float:
    """The cost from one node through a client to another."""
    return arc(net, plan.site[origin], client) + arc(net, client, plan.site[destination])


@jit.inner
def removal_change(net: Network, plan: Plan, client: int) -> float:
    """The change in travel from leaving a client out."""
    successor = plan.successor[client]
    shortcut = arc(net, plan.site[plan.predecessor[client]], plan.site[successor])
    return float(shortcut - plan.leg[client] - plan.leg[successor])


@jit.inner
def _try_relocate(net: Network, plan: Plan, work: Workspace, client: int, anchor: int) -> bool:
    source, target = plan.route_of[client], plan.route_of[anchor]
    if plan.delivery[target] + net.delivery[client] > capacity_of(net, plan, target):
        return False
    removal = removal_change(net, plan, client)
    if plan.size[source] == 1:
        removal -= saved_by_emptying(net, plan, source)
    for side in range(2):
        place = plan.successor[anchor] if side else anchor
        change = removal + bridge(net, plan, plan.predecessor[place], client, place)
        if (
            change - plan.leg[place] < -net.cost_noise
            and fits_at(net, plan, client, place)
            and depots_allow(net, plan, source, target, net.delivery[client], net.pickup[client])
        ):
            excess = plan.excess
            move(net, plan, work, client, place)
            return keep_if_feasible(net, plan, work, excess)
    return False


@jit.inner
def swap_clients(net: Network, plan: Plan, work: Workspace, client: int, other: int) -> bool:
    """Exchange clients of two routes, if capacities allow."""
    source, target = plan.route_of[client], plan.route_of[other]
    delivery = net.delivery[client] - net.delivery[other]
    if not (
        fits_instead(net, plan, client, other)
        and fits_instead(net, plan, other, client)
        and depots_allow(
            net, plan, source, target, delivery, net.pickup[client] - net.pickup[other]
        )
    ):
        return False
    excess, place = plan.excess, plan.successor[client]
    move(net, plan, work, client, other)
    move(net, plan, work, other, place)
    return keep_if_feasible(net, plan, work, excess)


@jit.inline
def replacement_change(net: Network, plan: Plan, client: int, replaced: int) -> float:
    successor = plan.successor[replaced]
    cost = bridge(net, plan, plan.predecessor[replaced], client, successor)
    return float(cost - plan.leg[replaced] - plan.leg[successor])


@jit.inner
def _try_swap(net: Network, plan: Plan, work: Workspace, client: int, other: int) -> bool:
    change = replacement_change(net, plan, client, other)
    change += replacement_change(net, plan, other, client)
    return change < -net.cost_noise and swap_clients(net, plan, work, client, other)


@jit.inline
def tail_fits(net: Network, plan: Plan, cut: int, tail: int) -> bool:
    """Whether a route, up to the arc `cut`, can go on with another's tail."""
    route, donor = plan.route_of[cut], plan.route_of[tail]
    shed = plan.delivery[route] - plan.delivered[cut]
    outward = plan.peak_before[cut] - shed + plan.delivery[donor] - plan.delivered[tail]
    homeward = plan.peak_after[tail] - plan.collected[tail] + plan.collected[cut]
    return max(outward, homeward) <= capacity_of(net, plan, route) and (
        allows_between(net, plan, plan.predecessor[cut], NO_CLIENT, tail)
    )


@jit.inner
def tail_change(net: Network, plan: Plan, cut: int, tail: int) -> float:
    """The change in cost when a route, cut at an arc, ends with another's tail."""
    route, donor = plan.route_of[cut], plan.route_of[tail]
    origin, home = plan.site[plan.predecessor[cut]], plan.site[route]
    if tail == donor:
        saved = saved_by_emptying(net, plan, route) if origin == home else 0.0
        return float(arc(net, origin, home) - plan.leg[cut] - saved)
    homeward = arc(net, plan.predecessor[donor], home) - plan.leg[donor]
    return float(arc(net, origin, tail) - plan.leg[cut] + homeward)


@jit.inline
def tail_surplus(plan: Plan, tail: int, other_tail: int) -> tuple[float, float]:
    """How much more one route's tail delivers and picks up than another's."""
    route, other = plan.route_of[tail], plan.route_of[other_tail]
    delivery = plan.delivery[route] - plan.delivered[tail]
    delivery -= plan.delivery[other] - plan.delivered[other_tail]
    pickup = plan.pickup[route] - plan.collected[tail]
    pickup -= plan.pickup[other] - plan.collected[other_tail]
    return delivery, pickup


@jit.inner
def _try_tails(net: Network, plan: Plan, work: Workspace, client: int, other_tail: int) -> bool:
    tail = plan.successor[client]
    if not (tail_fits(net, plan, tail, other_tail) and tail_fits(net, plan, other_tail, tail)):
        return False
    change = tail_change(net, plan, tail, other_tail) + tail_change(net, plan, other_tail, tail)
    if change >= -net.cost_noise:
        return False
    source, target = plan.route_of[tail], plan.route_of[other_tail]
    delivery, pickup = tail_surplus(plan, tail, other_tail)
    if not depots_allow(net, plan, source, target, delivery, pickup):
        return False
    excess = plan.excess
    exchange_tails(net, plan, work, tail, other_tail)
    return keep_if_feasible(net, plan, work, excess)


@jit.inner
def _improve_around(net: Network, plan: Plan, work: Workspace, climber: int, client: int) -> None:
    for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
        other = net.neighbours[client, rank]
        if plan.route_of[other] == plan.route_of[client]:
            continue
        work.effort += 2
        if climber == SWAP:
            _try_swap(net, plan, work, client, other)
        elif climber == RELOCATE_BETWEEN:
            if not _try_relocate(net, plan, work, client, other):
                _try_relocate(net, plan, work, other, client)
        elif not _try_tails(net, plan, work, client, other):
            _try_tails(net, plan, work, other, client)


@jit
def climb_between(net: Network, plan: Plan, work: Workspace, climber: int) -> int:
    """One first-improvement pass of RELOCATE_BETWEEN, SWAP or TWO_OPT_STAR."""
    slot = claim_next_route(plan, work, climber, 0)
    while slot >= 0:
        route = plan.routes[slot]
        for index in range(1, list_route(plan, work, route) + 1):
            if work.effort < EFFORT_LIMIT:
                _improve_around(net, plan, work, climber, work.order[index])
        # Another route may have taken the slot of one that was emptied.
        slot = claim_next_route(plan, work, climber, slot + (plan.routes[slot] == route))
    return finish(net, plan, work)
