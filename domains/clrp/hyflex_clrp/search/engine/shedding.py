"""Takes clients out of routes until these keep their constraints. They join `work.removed`."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, STAND_IN, Network
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.totals import weigh
from hyflex_clrp.search.engine.solution.vehicles import is_free
from hyflex_clrp.search.engine.solution.workspace import (
    Workspace,
    note_nearby,
    remove,
    weigh_touched,
)
from hyflex_py.compiled import below


@jit.inner
def take_out(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    work.removed[work.num_removed] = client
    work.num_removed += 1
    remove(net, plan, work, client)


@jit.inner
def empty_route(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    while plan.size[route]:
        take_out(net, plan, work, plan.successor[route])


@jit.inner
def trim(net: Network, plan: Plan, work: Workspace, route: int, most_removed: int) -> None:
    """Shorten a weighed route from one end, while fewer than so many clients are out in all."""
    from_start = below(work.rng, 2)
    while plan.route_overload[route] > 0.0 and work.num_removed < most_removed:
        take_out(net, plan, work, plan.successor[route] if from_start else plan.predecessor[route])
        weigh(net, plan, route)
        work.effort += plan.size[route]
    note_nearby(work, route)


@jit.when(CONSTRAINED)
def trim_all(net: Network, plan: Plan, work: Workspace, most_removed: int) -> None:
    """Trim each weighed route that breaks something."""
    for slot in range(plan.num_routes - 1, -1, -1):  # An emptied route's slot goes to a later one.
        if plan.route_overload[plan.routes[slot]] > 0.0:
            trim(net, plan, work, plan.routes[slot], most_removed)
    weigh_touched(net, plan, work)


@jit.when(CONSTRAINED)
def shed_surplus(net: Network, plan: Plan, work: Workspace) -> None:
    """Empty routes until the fleet suffices: the lightest first, and those noted nearby last."""
    while plan.surplus:
        least, chosen = 0.0, -1
        for slot in range(plan.num_routes):
            route = plan.routes[slot]
            vehicle = plan.vehicle[route]
            if vehicle != STAND_IN and not is_free(net, plan, vehicle, vehicle):
                weight = plan.delivery[route] + (work.seen[route] == work.epoch) * net.total_load
                if chosen < 0 or weight < least:
                    least, chosen = weight, route
        empty_route(net, plan, work, chosen)
