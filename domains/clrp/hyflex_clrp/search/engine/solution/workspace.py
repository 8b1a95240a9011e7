"""A run's scratch space, and edits that can be undone."""

from __future__ import annotations

import math
from random import Random

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, Network
from hyflex_clrp.search.engine.solution.plan import (
    NOWHERE,
    Plan,
    count_nodes,
    link,
    set_vehicle,
    unlink,
)
from hyflex_clrp.search.engine.solution.totals import refresh, settle, vehicles_suffice, weigh
from hyflex_py.compiled import FloatGrid, Floats, IndexGrid, Indices, Longs, Rng, Struct

# Edits that the journal holds beyond those of the largest single move.
JOURNAL_DEPTH = 1 << 19
# No single move edits a client more often than this.
EDITS_PER_CLIENT = 12
# SWAP* keeps this many places for each client.
PLACES_KEPT = 3
INSERTION = 0
NO_PLACE = -1


class Workspace(Struct):
    """Everything that a move needs beside the plan, so that none allocates."""

    rng: Rng
    effort: int = 0
    route_surcharge: float = 0.0  # Steers one burst of annealing towards fewer routes.
    overload_price: float = 0.0  # Above 0, it lets one burst overload vehicles, at this price.
    ceiling: float = math.inf  # While a climber works: the cost that a move must get below.
    short_route: int = 12  # A climber tries every cut within a route this short.

    num_edits: int = 0
    edit_client: Indices  # Or a route, whose vehicle was changed.
    edit_successor: Indices  # For a removal, one more than the successor. Else INSERTION.
    edit_site: Indices
    edit_vehicle: Indices

    num_touched: int = 0
    touched: Indices  # Routes edited and not yet weighed.
    is_touched: Longs

    num_removed: int = 0
    removed: Indices
    keys: Floats
    num_nearby: int = 0
    nearby: Indices  # Routes to consider.
    roomy: Indices  # Those of them with room for one client.
    epoch: int = 0
    seen: Longs  # By node: the epoch in which it was last met.
    num_focused: int = 0
    focus: Indices  # The clients around which annealing works.

    order: Indices
    partners: Longs
    other_partners: Longs
    place_costs: FloatGrid
    places: IndexGrid

    best_change: float = 0.0
    best_place: int = 0
    best_vehicle: int = 0


def new_workspace(net: Network, rng: Random) -> Workspace:
    nodes, edits = count_nodes(net), JOURNAL_DEPTH + EDITS_PER_CLIENT * net.num_clients
    indices = ("touched", "removed", "nearby", "roomy", "focus", "order")
    return Workspace(
        rng=Rng.seeded_from(rng),
        edit_client=np.zeros(edits, np.uint32),
        edit_successor=np.zeros(edits, np.uint32),
        edit_site=np.zeros(edits, np.uint32),
        edit_vehicle=np.zeros(edits * net.constrained, np.uint32),
        is_touched=np.zeros(nodes, np.int64),
        keys=np.zeros(nodes),
        seen=np.zeros(nodes, np.int64),
        partners=np.zeros(nodes, np.int64),
        other_partners=np.zeros(nodes, np.int64),
        place_costs=np.zeros((nodes, PLACES_KEPT)),
        places=np.zeros((nodes, PLACES_KEPT), np.uint32),
        **{name: np.zeros(nodes, np.uint32) for name in indices},  # type: ignore[arg-type]
    )


@jit.inline
def _touch(work: Workspace, route: int) -> None:
    work.touched[work.num_touched] = route
    work.num_touched += 1 - work.is_touched[route]
    work.is_touched[route] = 1


@jit.inner
def weigh_touched(net: Network, plan: Plan, work: Workspace) -> None:
    """Bring the plan's overload up to date after edits."""
    for index in range(work.num_touched):
        route = work.touched[index]
        work.is_touched[route] = 0
        weigh(net, plan, route)
        if net.constrained and net.has_way_limits:
            work.effort += plan.size[route]
    work.num_touched = 0


@jit.inner
def remove(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    route, edit = plan.route_of[client], work.num_edits
    work.edit_client[edit], work.edit_successor[edit] = client, plan.successor[client] + 1
    work.edit_site[edit] = plan.site[route]
    if net.constrained:
        work.edit_vehicle[edit] = plan.vehicle[route]
    work.num_edits = edit + 1
    _touch(work, route)
    unlink(net, plan, client)


@jit.inner
def insert(net: Network, plan: Plan, work: Workspace, client: int, successor: int) -> None:
    work.edit_client[work.num_edits], work.edit_successor[work.num_edits] = client, INSERTION
    work.num_edits += 1
    _touch(work, plan.route_of[successor])
    link(net, plan, client, successor)


@jit.when(CONSTRAINED)
def change_vehicle(net: Network, plan: Plan, work: Workspace, route: int, vehicle: int) -> None:
    work.edit_client[work.num_edits], work.edit_vehicle[work.num_edits] = route, plan.vehicle[route]
    work.num_edits += 1
    _touch(work, route)
    set_vehicle(net, plan, route, vehicle)


@jit.inner
def move(net: Network, plan: Plan, work: Workspace, client: int, successor: int) -> None:
    """Put a served client just before another node."""
    remove(net, plan, work, client)
    insert(net, plan, work, client, successor)
    work.effort += 1


@jit.inner
def undo(net: Network, plan: Plan, work: Workspace, edits_kept: int) -> None:
    """Take back all but the first so many edits."""
    for edit in range(work.num_edits - 1, edits_kept - 1, -1):
        client = work.edit_client[edit]
        if net.constrained and client >= net.num_clients:
            _touch(work, client)
            set_vehicle(net, plan, client, work.edit_vehicle[edit])
        elif work.edit_successor[edit] == INSERTION:
            _touch(work, plan.route_of[client])
            unlink(net, plan, client)
        else:
            successor = work.edit_successor[edit] - 1
            route = plan.route_of[successor]
            plan.site[route] = work.edit_site[edit]
            if net.constrained:
                plan.vehicle[route] = work.edit_vehicle[edit]
            _touch(work, route)
            link(net, plan, client, successor)
    work.num_edits = edits_kept
    weigh_touched(net, plan, work)


@jit.inner
def keep_if_feasible(net: Network, plan: Plan, work: Workspace, excess_before: float) -> bool:
    """End a move: keep its edits and refresh its routes, unless it broke a constraint.

    Climbers price a move as if all vehicles were alike, so where they are not it must really gain.
    """
    num_touched = work.num_touched
    weigh_touched(net, plan, work)
    feasible = vehicles_suffice(net, plan) and plan.excess <= excess_before + net.load_noise
    if net.constrained and feasible and work.ceiling < math.inf:
        feasible = plan.cost < work.ceiling - net.cost_noise
        work.ceiling = plan.cost if feasible else work.ceiling
    if not feasible:
        undo(net, plan, work, 0)
    work.num_edits = 0
    for index in range(num_touched):
        refresh(net, plan, work.touched[index])
        work.effort += plan.size[work.touched[index]]
    return feasible


@jit.inner
def finish(net: Network, plan: Plan, work: Workspace) -> int:
    """End a heuristic, and return its effort."""
    settle(net, plan)
    effort, work.effort, work.num_edits = work.effort, 0, 0
    work.ceiling = math.inf
    return effort


@jit.inline
def forget_nearby(work: Workspace) -> None:
    work.epoch += 1
    work.seen[NOWHERE] = work.epoch
    work.num_nearby = 0


@jit.inline
def note_nearby(work: Workspace, route: int) -> None:
    """Add a route to those to consider, once. It has no branch, which would often be missed."""
    work.nearby[work.num_nearby] = route
    work.num_nearby += work.seen[route] != work.epoch
    work.seen[route] = work.epoch
