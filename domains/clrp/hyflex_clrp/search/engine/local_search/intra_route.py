"""Hill climbers inside one route: 2-opt, 3-opt and relocation.

They work on `work.order`, where cut `i` is the arc into position `i`. Costs are judged in
constant time. With pickups an improving order is then tried, and undone if it overloads.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.route_queue import (
    EFFORT_LIMIT,
    THREE_OPT,
    TWO_OPT,
    claim_next_route,
    list_route,
)
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.violations import allows_blocks
from hyflex_clrp.search.engine.solution.workspace import Workspace, finish, keep_if_feasible, move
from hyflex_py.compiled import Longs

# In a route that is not short, only the cuts beside so many neighbours are tried.
NEIGHBOURS = 8


@jit.inner
def _cuts_near(net: Network, plan: Plan, work: Workspace, cut: int, cuts: Longs) -> int:
    route = work.order[0]
    size = plan.size[route]
    if size <= work.short_route:
        for index in range(size + 1):
            cuts[index] = index + 1
        return int(size + 1)
    cuts[0], cuts[1], count = 1, size + 1, 2
    for rank in range(1, NEIGHBOURS + 1):
        neighbour = net.neighbours[work.order[min(cut, size)], rank]
        if plan.route_of[neighbour] == route:
            cuts[count] = plan.position[neighbour] + 1
            cuts[count + 1] = cuts[count] + 1
            count += 2
    return count


@jit.inner
def _append_block(
    net: Network, plan: Plan, work: Workspace, start: int, stop: int, flip: bool, end: int
) -> None:
    for offset in range(stop - start):
        move(net, plan, work, work.order[stop - 1 - offset if flip else start + offset], end)


@jit.inner
def _try_two_opt(net: Network, plan: Plan, work: Workspace, start: int, stop: int) -> bool:
    first, last, end = work.order[start], work.order[stop - 1], work.order[stop]
    change = arc(net, plan.site[work.order[start - 1]], last) + arc(net, first, plan.site[end])
    change += plan.reversal[last] - plan.reversal[first] - plan.leg[first] - plan.leg[end]
    if change >= -net.cost_noise:
        return False
    if not allows_blocks(net, plan, work.order, (start, stop, True), (stop, stop, False)):
        return False
    excess = plan.excess
    _append_block(net, plan, work, start, stop, True, end)
    return keep_if_feasible(net, plan, work, excess)


@jit.inner
def _try_blocks(
    net: Network, plan: Plan, work: Workspace, start: int, middle: int, stop: int, variants: int
) -> bool:
    """Exchange two adjacent blocks. Later variants reverse one, or both where they stand."""
    before, end = plan.site[work.order[start - 1]], work.order[stop]
    after = plan.site[end]
    early_first, early_last = work.order[start], work.order[middle - 1]
    late_first, late_last = work.order[middle], work.order[stop - 1]
    bar = plan.leg[early_first] + plan.leg[late_first] + plan.leg[end] - net.cost_noise
    for variant in range(variants):
        flip_early, flip_late, in_place = variant & 1 == 1, variant >= 2, variant == 3
        cost = 0.0
        early_in, early_out, late_in, late_out = early_first, early_last, late_first, late_last
        if flip_early:
            early_in, early_out = early_last, early_first
            cost += plan.reversal[early_last] - plan.reversal[early_first]
        if flip_late:
            late_in, late_out = late_last, late_first
            cost += plan.reversal[late_last] - plan.reversal[late_first]
        if in_place:
            early_in, early_out, late_in, late_out = late_in, late_out, early_in, early_out
        cost += arc(net, before, late_in) + arc(net, late_out, early_in)
        if cost + arc(net, early_out, after) < bar:
            early, late = (start, middle, flip_early), (middle, stop, flip_late)
            first, second = (early, late) if in_place else (late, early)
            if not allows_blocks(net, plan, work.order, first, second):
                continue
            excess = plan.excess
            if in_place:
                _append_block(net, plan, work, start, middle, True, end)
            _append_block(net, plan, work, middle, stop, flip_late, end)
            if not in_place:
                _append_block(net, plan, work, start, middle, flip_early, end)
            if keep_if_feasible(net, plan, work, excess):
                return True
    return False


@jit.inner
def _improve_at(net: Network, plan: Plan, work: Workspace, climber: int, cut: int) -> bool:
    count = _cuts_near(net, plan, work, cut, work.partners)
    work.effort += count
    for index in range(count):
        other = work.partners[index]
        if climber == TWO_OPT:
            start, stop = min(cut, other), max(cut, other)
            if stop - start > 1 and _try_two_opt(net, plan, work, start, stop):
                return True
        elif climber == THREE_OPT:
            if other > cut:
                for third in range(_cuts_near(net, plan, work, other, work.other_partners)):
                    stop = work.other_partners[third]
                    if stop > other:
                        work.effort += 4
                        if _try_blocks(net, plan, work, cut, other, stop, 4):
                            return True
        elif other > cut + 1:
            if _try_blocks(net, plan, work, cut, cut + 1, other, 1):
                return True
        elif other < cut and _try_blocks(net, plan, work, other, cut, cut + 1, 1):
            return True
    return False


@jit
def climb_within(net: Network, plan: Plan, work: Workspace, climber: int) -> int:
    """One first-improvement pass of TWO_OPT, THREE_OPT or RELOCATE_WITHIN."""
    slot = claim_next_route(plan, work, climber, 0)
    while slot >= 0:
        route = plan.routes[slot]
        for cut in range(1, list_route(plan, work, route) + 1):
            if work.effort < EFFORT_LIMIT and _improve_at(net, plan, work, climber, cut):
                list_route(plan, work, route)
        slot = claim_next_route(plan, work, climber, slot + 1)
    return finish(net, plan, work)
