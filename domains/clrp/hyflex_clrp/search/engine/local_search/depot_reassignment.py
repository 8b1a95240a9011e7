"""The hill climber that chooses depots anew for whole routes, each taken as a cycle."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.route_queue import (
    EFFORT_LIMIT,
    REASSIGN_DEPOTS,
    claim_next_route,
)
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, depot_of
from hyflex_clrp.search.engine.solution.route_edits import find_cut, rehome
from hyflex_clrp.search.engine.solution.workspace import Workspace, finish, keep_if_feasible, undo

DEPOTS_TRIED = 20
NO_DEPOT = -1


@jit.inner
def _best_other_depot(
    net: Network, plan: Plan, work: Workspace, route: int, most_to_open: float
) -> tuple[float, int]:
    """The depot with room that serves a route cheapest, and the change with its opening cost."""
    home, first = depot_of(net, plan, route), plan.successor[route]
    best, chosen = math.inf, NO_DEPOT
    for rank in range(min(DEPOTS_TRIED, net.near_depots.shape[1])):
        depot = net.near_depots[first, rank]
        opening = 0.0 if plan.depot_routes[depot] else net.opening_cost[depot]
        excess = added_excess(net, plan, depot, plan.delivery[route], plan.pickup[route])
        if depot != home and opening <= most_to_open and excess <= 0.0:
            change = opening + find_cut(net, plan, work, route, depot)
            if change < best:
                best, chosen = change, depot
    return best, chosen


@jit.inner
def _reassign_route(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    home = depot_of(net, plan, route)
    closing = net.opening_cost[home] if plan.depot_routes[home] == 1 else 0.0
    change, depot = _best_other_depot(net, plan, work, route, closing + 0.5 * plan.length[route])
    change -= closing
    recut = find_cut(net, plan, work, route, home)
    if recut <= change:
        change, depot = recut, home
    if change < -net.cost_noise:
        excess = plan.excess
        rehome(net, plan, work, route, depot)
        keep_if_feasible(net, plan, work, excess)


@jit.inner
def _try_closing(net: Network, plan: Plan, work: Workspace, depot: int) -> None:
    """Share a depot's routes out among the other open ones, if that saves anything."""
    count, estimate = 0, -net.opening_cost[depot]
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if depot_of(net, plan, route) == depot:
            work.order[count], count = route, count + 1
            estimate += _best_other_depot(net, plan, work, route, 0.0)[0]
            if estimate >= 0.0:
                return
    cost, excess = plan.cost, plan.excess
    for index in range(count):
        target = _best_other_depot(net, plan, work, work.order[index], 0.0)[1]
        if target == NO_DEPOT:
            break
        rehome(net, plan, work, work.order[index], target)
    if plan.cost < cost - net.cost_noise:
        keep_if_feasible(net, plan, work, excess)
    else:
        undo(net, plan, work, 0)


@jit
def reassign_depots(net: Network, plan: Plan, work: Workspace) -> int:
    """Give each changed route its best depot, then close depots that do not pay."""
    slot = claim_next_route(plan, work, REASSIGN_DEPOTS, 0)
    changed = slot >= 0
    while slot >= 0:
        _reassign_route(net, plan, work, plan.routes[slot])
        slot = claim_next_route(plan, work, REASSIGN_DEPOTS, slot + 1)
    spare_capacity = -net.total_load
    for depot in range(net.num_depots):
        spare_capacity += net.depot_capacity[depot] if plan.depot_routes[depot] else 0.0
    for depot in range(net.num_depots if changed else 0):
        dispensable = net.depot_capacity[depot] <= spare_capacity
        if plan.depot_routes[depot] > 1 and dispensable and work.effort < EFFORT_LIMIT:
            _try_closing(net, plan, work, depot)
    return finish(net, plan, work)
