"""What the hill climbers share: each skips the routes on which it last failed."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, depot_of, fixed_cost_of
from hyflex_clrp.search.engine.solution.workspace import Workspace

# Each is a bit of `Plan.exhausted`.
(
    REASSIGN_DEPOTS,
    TWO_OPT,
    TWO_OPT_STAR,
    THREE_OPT,
    RELOCATE_WITHIN,
    RELOCATE_BETWEEN,
    SWAP,
    SWAP_STAR,
    ANNEALED_DESCENT,
    HELD_BACK,  # No climber's: a depot's capacity forbade a move that would gain.
) = (1 << bit for bit in range(10))

# A climber stops after this much work, some tens of milliseconds.
EFFORT_LIMIT = 2_000_000


@jit.inner
def claim_next_route(plan: Plan, work: Workspace, climber: int, slot: int) -> int:
    """The slot of the first route from `slot` on that a climber has yet to fail on, or -1.

    The route is marked as exhausted, which any change to it undoes.
    """
    work.ceiling = plan.cost
    while slot < plan.num_routes and work.effort < EFFORT_LIMIT:
        route = plan.routes[slot]
        if not plan.exhausted[route] & climber:
            plan.exhausted[route] |= climber
            return slot
        slot += 1
    return -1


@jit.inner
def list_route(plan: Plan, work: Workspace, route: int) -> int:
    """Write a route into `work.order`, its own node at both ends. Returns its size."""
    node = route
    for index in range(plan.size[route] + 2):
        work.order[index] = node
        node = plan.successor[node]
    return int(plan.size[route])


@jit.inner
def depots_allow(
    net: Network, plan: Plan, source: int, target: int, delivery: float, pickup: float
) -> bool:
    """Whether these amounts, which may be negative, can pass from one route to another."""
    giver, taker = depot_of(net, plan, source), depot_of(net, plan, target)
    if giver == taker:
        return True
    added = added_excess(net, plan, taker, delivery, pickup)
    return added + added_excess(net, plan, giver, -delivery, -pickup) <= 0.0


@jit.inline
def saved_by_emptying(net: Network, plan: Plan, route: int) -> float:
    """The vehicle's cost, and the depot's if this is its only route."""
    depot = depot_of(net, plan, route)
    opening = net.opening_cost[depot] if plan.depot_routes[depot] == 1 else 0.0
    return float(fixed_cost_of(net, plan, route) + opening)


@jit.inline
def focus_on_route(plan: Plan, work: Workspace, route: int) -> None:
    client = plan.successor[route]
    while client != route:
        work.focus[work.num_focused] = client
        work.num_focused += 1
        client = plan.successor[client]


@jit
def focus_on_changes(plan: Plan, work: Workspace, most: int) -> int:
    """Focus annealing on about `most` clients of routes changed since it last did. How many?"""
    work.num_focused = 0
    slot = claim_next_route(plan, work, ANNEALED_DESCENT, 0)
    while slot >= 0:
        focus_on_route(plan, work, plan.routes[slot])
        if work.num_focused >= most:
            break
        slot = claim_next_route(plan, work, ANNEALED_DESCENT, slot + 1)
    return work.num_focused
