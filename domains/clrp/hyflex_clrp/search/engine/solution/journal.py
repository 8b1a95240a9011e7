"""Edits that are recorded so that they can be undone, and the ends of a move and a heuristic."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, Network
from hyflex_clrp.search.engine.solution import totals
from hyflex_clrp.search.engine.solution.plan import Plan, link, set_vehicle, unlink
from hyflex_clrp.search.engine.solution.workspace import Workspace

INSERTION = 0


@jit.inline
def _touch(work: Workspace, route: int) -> None:
    work.touched[work.num_touched] = route
    work.num_touched += 1 - work.is_touched[route]
    work.is_touched[route] = 1


@jit.inner
def update_touched(net: Network, plan: Plan, work: Workspace) -> None:
    """Update the violations of the routes that were edited since the last call."""
    for index in range(work.num_touched):
        route = work.touched[index]
        work.is_touched[route] = 0
        totals.update_violation(net, plan, route)
        if net.constrained and net.has_travel_limits:
            work.effort += plan.size[route]
    work.num_touched = 0


@jit.inner
def remove(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    route, edit = plan.route_of[client], work.num_edits
    work.edit_node[edit], work.edit_successor[edit] = client, plan.successor[client] + 1
    work.edit_site[edit] = plan.site[route]
    if net.constrained:
        work.edit_vehicle[edit] = plan.vehicle[route]
    work.num_edits = edit + 1
    _touch(work, route)
    unlink(net, plan, client)


@jit.inner
def insert(net: Network, plan: Plan, work: Workspace, client: int, successor: int) -> None:
    work.edit_node[work.num_edits], work.edit_successor[work.num_edits] = client, INSERTION
    work.num_edits += 1
    _touch(work, plan.route_of[successor])
    link(net, plan, client, successor)


@jit.inner
def move(net: Network, plan: Plan, work: Workspace, client: int, successor: int) -> None:
    """Move a routed client to just before another node."""
    remove(net, plan, work, client)
    insert(net, plan, work, client, successor)
    work.effort += 1


@jit.when(CONSTRAINED)
def change_vehicle(net: Network, plan: Plan, work: Workspace, route: int, vehicle: int) -> None:
    work.edit_node[work.num_edits], work.edit_vehicle[work.num_edits] = route, plan.vehicle[route]
    work.num_edits += 1
    _touch(work, route)
    set_vehicle(net, plan, route, vehicle)


@jit.inner
def undo(net: Network, plan: Plan, work: Workspace, edits_kept: int) -> None:
    """Undo all but the first `edits_kept` edits."""
    for edit in range(work.num_edits - 1, edits_kept - 1, -1):
        node = work.edit_node[edit]
        if net.constrained and node >= net.num_clients:
            _touch(work, node)
            set_vehicle(net, plan, node, work.edit_vehicle[edit])
        elif work.edit_successor[edit] == INSERTION:
            _touch(work, plan.route_of[node])
            unlink(net, plan, node)
        else:
            successor = work.edit_successor[edit] - 1
            route = plan.route_of[successor]
            plan.site[route] = work.edit_site[edit]
            if net.constrained:
                plan.vehicle[route] = work.edit_vehicle[edit]
            _touch(work, route)
            link(net, plan, node, successor)
    work.num_edits = edits_kept
    update_touched(net, plan, work)


@jit.inner
def commit_if_feasible(net: Network, plan: Plan, work: Workspace) -> bool:
    """End a move. Keep its edits, unless they violate a constraint or add to the excess.

    A local search prices its moves as if all vehicles were alike. On a constrained network they
    may not be, so there such a move is also undone unless the true cost has fallen.
    """
    num_touched = work.num_touched
    update_touched(net, plan, work)
    keep = (
        plan.violation <= net.load_epsilon
        and plan.surplus_vehicles <= 0
        and plan.excess <= plan.committed_excess + net.load_epsilon
    )
    if net.constrained and keep and work.cost_to_beat < math.inf:
        keep = plan.cost < work.cost_to_beat - net.cost_epsilon
        work.cost_to_beat = plan.cost if keep else work.cost_to_beat
    if not keep:
        undo(net, plan, work, 0)
    work.num_edits, plan.committed_excess = 0, plan.excess
    for index in range(num_touched):
        totals.recompute_route(net, plan, work.touched[index])
        work.effort += plan.size[work.touched[index]]
    return keep


@jit.inner
def finish(net: Network, plan: Plan, work: Workspace) -> int:
    """End a heuristic: update the plan's totals, reset the workspace and return the effort."""
    totals.update_totals(net, plan)
    effort, work.effort, work.num_edits = work.effort, 0, 0
    work.cost_to_beat = math.inf
    return effort
