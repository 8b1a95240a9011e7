"""Inter-route relocate, swap and 2-opt*, between each client and its nearest neighbours."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search import dont_look_bits as bits
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution import deltas, fits, journal, route_edits
from hyflex_clrp.search.engine.solution.plan import Plan, capacity_of
from hyflex_clrp.search.engine.solution.workspace import Workspace, list_route

NEIGHBOURS = 20


@jit.inner
def _try_relocate(net: Network, plan: Plan, work: Workspace, client: int, anchor: int) -> bool:
    """Move a client to just before or just after a client of another route, if that improves."""
    target = plan.route_of[anchor]
    if plan.delivery[target] + net.delivery[client] > capacity_of(net, plan, target):
        return False
    removal = deltas.removal(net, plan, client)
    for side in range(2):
        place = plan.successor[anchor] if side else anchor
        delta = removal + deltas.cost_via(net, plan, plan.predecessor[place], client, place)
        if (
            delta - plan.leg[place] < -net.cost_epsilon
            and fits.insertion(net, plan, client, place)
            and fits.relocation_at_depots(net, plan, client, place)
        ):
            journal.move(net, plan, work, client, place)
            return journal.commit_if_feasible(net, plan, work)
    return False


@jit.inner
def swap_if_feasible(net: Network, plan: Plan, work: Workspace, client: int, other: int) -> bool:
    """Exchange two clients of different routes whatever it costs, if the constraints allow it."""
    if not (fits.swap(net, plan, client, other) and fits.swap_at_depots(net, plan, client, other)):
        return False
    route_edits.swap(net, plan, work, client, other)
    return journal.commit_if_feasible(net, plan, work)


@jit.inner
def _try_two_opt_star(net: Network, plan: Plan, work: Workspace, client: int, other: int) -> bool:
    """Exchange tails so that a client is followed by one of another route, if that improves."""
    cut = plan.successor[client]
    if (
        fits.tail_exchange(net, plan, cut, other)
        and deltas.tail_exchange(net, plan, cut, other) < -net.cost_epsilon
        and fits.tail_exchange_at_depots(net, plan, cut, other)
    ):
        route_edits.exchange_tails(net, plan, work, cut, other)
        return journal.commit_if_feasible(net, plan, work)
    return False


@jit.inner
def _improve_around(net: Network, plan: Plan, work: Workspace, operator: int, client: int) -> None:
    for rank in range(1, min(NEIGHBOURS + 1, net.neighbours.shape[1])):
        other = net.neighbours[client, rank]
        if plan.route_of[other] == plan.route_of[client]:
            continue
        work.effort += 2
        if operator == bits.SWAP:
            if deltas.swap(net, plan, client, other) < -net.cost_epsilon:
                swap_if_feasible(net, plan, work, client, other)
        elif operator == bits.INTER_RELOCATE:
            if not _try_relocate(net, plan, work, client, other):
                _try_relocate(net, plan, work, other, client)
        elif not _try_two_opt_star(net, plan, work, client, other):
            _try_two_opt_star(net, plan, work, other, client)


@jit
def inter_route_search(net: Network, plan: Plan, work: Workspace, operator: int) -> int:
    """Make one first-improvement pass of INTER_RELOCATE, SWAP or TWO_OPT_STAR."""
    slot = bits.next_slot(plan, work, operator, 0)
    while slot >= 0:
        route = plan.routes[slot]
        for index in range(1, list_route(plan, work, route) + 1):
            if work.effort < bits.MAX_EFFORT:
                _improve_around(net, plan, work, operator, work.order[index])
        # If the route was emptied, another one has taken its slot.
        slot = bits.next_slot(plan, work, operator, slot + (plan.routes[slot] == route))
    return journal.finish(net, plan, work)
