"""Intra-route 2-opt, 3-opt and relocate.

The route is listed in `work.order`, and cut `i` is the arc into position `i`. A move's delta takes
constant time. Its load is checked by making the move, which is undone if it overloads the vehicle.
"""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search import dont_look_bits as bits
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_clrp.search.engine.solution import journal
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.violations import Block, allows_blocks, position_in
from hyflex_clrp.search.engine.solution.workspace import Workspace, list_route
from hyflex_py.compiled import Longs

# In a route that is not short, only the cuts beside this many neighbours are tried.
NEIGHBOURS = 8
# The four ways, as bit sets, in which 3-opt reconnects two adjacent blocks. Three exchange them.
EXCHANGE, REVERSE_EARLY, REVERSE_LATE, REVERSE_BOTH_IN_PLACE = range(4)


@jit.inner
def _list_cuts_near(net: Network, plan: Plan, work: Workspace, cut: int, cuts: Longs) -> int:
    """Fill `cuts` with those that are worth combining with `cut`, and return their number."""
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
def _rearrange(net: Network, plan: Plan, work: Workspace, first: Block, second: Block) -> bool:
    """Drive two adjacent blocks in this order, if the constraints allow it."""
    if not allows_blocks(net, plan, work.order, first, second):
        return False
    end = work.order[max(first.stop, second.stop)]
    for block in (first, second):
        for offset in range(block.stop - block.start):
            journal.move(net, plan, work, work.order[position_in(block, offset)], end)
    return journal.commit_if_feasible(net, plan, work)


@jit.inner
def _try_two_opt(net: Network, plan: Plan, work: Workspace, start: int, stop: int) -> bool:
    first, last, end = work.order[start], work.order[stop - 1], work.order[stop]
    delta = arc(net, plan.site[work.order[start - 1]], last) + arc(net, first, plan.site[end])
    delta += plan.reversal[last] - plan.reversal[first] - plan.leg[first] - plan.leg[end]
    if delta >= -net.cost_epsilon:
        return False
    return _rearrange(net, plan, work, Block(start, stop, True), Block(stop, stop, False))


@jit.inner
def _try_blocks(
    net: Network, plan: Plan, work: Workspace, start: int, middle: int, stop: int, last_way: int
) -> bool:
    """Reconnect the blocks between three cuts in the first way, up to `last_way`, that improves."""
    end = work.order[stop]
    before, after = plan.site[work.order[start - 1]], plan.site[end]
    early_first, early_last = work.order[start], work.order[middle - 1]
    late_first, late_last = work.order[middle], work.order[stop - 1]
    bound = plan.leg[early_first] + plan.leg[late_first] + plan.leg[end] - net.cost_epsilon
    for way in range(last_way + 1):
        flip_early, flip_late = way & REVERSE_EARLY != 0, way & REVERSE_LATE != 0
        in_place = way == REVERSE_BOTH_IN_PLACE
        early_in, early_out, late_in, late_out = early_first, early_last, late_first, late_last
        cost = 0.0
        if flip_early:
            early_in, early_out = early_last, early_first
            cost += plan.reversal[early_last] - plan.reversal[early_first]
        if flip_late:
            late_in, late_out = late_last, late_first
            cost += plan.reversal[late_last] - plan.reversal[late_first]
        if in_place:
            early_in, early_out, late_in, late_out = late_in, late_out, early_in, early_out
        cost += arc(net, before, late_in) + arc(net, late_out, early_in)
        if cost + arc(net, early_out, after) < bound:
            early, late = Block(start, middle, flip_early), Block(middle, stop, flip_late)
            first, second = (early, late) if in_place else (late, early)
            if _rearrange(net, plan, work, first, second):
                return True
    return False


@jit.inline
def _try_three_opt(net: Network, plan: Plan, work: Workspace, start: int, middle: int) -> bool:
    for index in range(_list_cuts_near(net, plan, work, middle, work.third_cuts)):
        stop = work.third_cuts[index]
        if stop > middle:
            work.effort += 4
            if _try_blocks(net, plan, work, start, middle, stop, REVERSE_BOTH_IN_PLACE):
                return True
    return False


@jit.inner
def _improve_at(net: Network, plan: Plan, work: Workspace, operator: int, cut: int) -> bool:
    count = _list_cuts_near(net, plan, work, cut, work.second_cuts)
    work.effort += count
    for index in range(count):
        other = work.second_cuts[index]
        if operator == bits.TWO_OPT:
            start, stop = min(cut, other), max(cut, other)
            improved = stop - start > 1 and _try_two_opt(net, plan, work, start, stop)
        elif operator == bits.THREE_OPT:
            improved = other > cut and _try_three_opt(net, plan, work, cut, other)
        elif other > cut + 1:  # To relocate a client is to exchange it with the block beside it.
            improved = _try_blocks(net, plan, work, cut, cut + 1, other, EXCHANGE)
        else:
            improved = other < cut and _try_blocks(net, plan, work, other, cut, cut + 1, EXCHANGE)
        if improved:
            return True
    return False


@jit
def intra_route_search(net: Network, plan: Plan, work: Workspace, operator: int) -> int:
    """Make one first-improvement pass of TWO_OPT, THREE_OPT or INTRA_RELOCATE."""
    slot = bits.next_slot(plan, work, operator, 0)
    while slot >= 0:
        route = plan.routes[slot]
        for cut in range(1, list_route(plan, work, route) + 1):
            if work.effort < bits.MAX_EFFORT and _improve_at(net, plan, work, operator, cut):
                list_route(plan, work, route)
        slot = bits.next_slot(plan, work, operator, slot + 1)
    return journal.finish(net, plan, work)
