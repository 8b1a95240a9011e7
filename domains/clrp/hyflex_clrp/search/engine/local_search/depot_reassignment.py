"""The local search that moves whole routes to other depots, and closes depots that do not pay."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search import dont_look_bits as bits
from hyflex_clrp.search.engine.network import NO_DEPOT, Network
from hyflex_clrp.search.engine.solution import journal
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, cost_to_open, depot_of
from hyflex_clrp.search.engine.solution.route_edits import best_cut, move_to_depot
from hyflex_clrp.search.engine.solution.workspace import Workspace

DEPOTS_TRIED = 20


@jit.inner
def _best_other_depot(
    net: Network, plan: Plan, work: Workspace, route: int, max_opening_cost: float
) -> tuple[float, int]:
    """Return the delta of the cheapest other depot with room for a route, and that depot."""
    home, first = depot_of(net, plan, route), plan.successor[route]
    best, chosen = math.inf, NO_DEPOT
    for rank in range(min(DEPOTS_TRIED, net.near_depots.shape[1])):
        depot = net.near_depots[first, rank]
        opening = cost_to_open(net, plan, depot)
        excess = added_excess(net, plan, depot, plan.delivery[route], plan.pickup[route])
        if depot != home and opening <= max_opening_cost and excess <= 0.0:
            delta = opening + best_cut(net, plan, work, route, depot)
            if delta < best:
                best, chosen = delta, depot
    return best, chosen


@jit.inner
def _reassign_route(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    """Move a route to a better depot, or its own depot to a better place in the route."""
    home = depot_of(net, plan, route)
    closing = net.opening_cost[home] if plan.depot_routes[home] == 1 else 0.0
    delta, depot = _best_other_depot(net, plan, work, route, closing + 0.5 * plan.length[route])
    delta -= closing
    delta_at_home = best_cut(net, plan, work, route, home)
    if delta_at_home <= delta:
        delta, depot = delta_at_home, home
    if delta < -net.cost_epsilon:
        move_to_depot(net, plan, work, route, depot)
        journal.commit_if_feasible(net, plan, work)


@jit.inner
def _try_closing(net: Network, plan: Plan, work: Workspace, depot: int) -> None:
    """Share a depot's routes out among the other open depots, if that saves anything."""
    count, estimate = 0, -net.opening_cost[depot]
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if depot_of(net, plan, route) == depot:
            work.order[count], count = route, count + 1
            estimate += _best_other_depot(net, plan, work, route, 0.0)[0]
            if estimate >= 0.0:
                return
    cost = plan.cost
    for index in range(count):
        target = _best_other_depot(net, plan, work, work.order[index], 0.0)[1]
        if target == NO_DEPOT:
            break
        move_to_depot(net, plan, work, work.order[index], target)
    if plan.cost < cost - net.cost_epsilon:
        journal.commit_if_feasible(net, plan, work)
    else:
        journal.undo(net, plan, work, 0)
        plan.committed_excess = plan.excess


@jit
def reassign_depots(net: Network, plan: Plan, work: Workspace) -> int:
    """Give each changed route its best depot, and then try to close each depot."""
    slot = bits.next_slot(plan, work, bits.REASSIGN_DEPOTS, 0)
    changed = slot >= 0
    while slot >= 0:
        _reassign_route(net, plan, work, plan.routes[slot])
        slot = bits.next_slot(plan, work, bits.REASSIGN_DEPOTS, slot + 1)
    spare_capacity = -net.total_load
    for depot in range(net.num_depots):
        spare_capacity += net.depot_capacity[depot] if plan.depot_routes[depot] else 0.0
    for depot in range(net.num_depots if changed else 0):
        dispensable = net.depot_capacity[depot] <= spare_capacity
        if plan.depot_routes[depot] > 1 and dispensable and work.effort < bits.MAX_EFFORT:
            _try_closing(net, plan, work, depot)
    return journal.finish(net, plan, work)
