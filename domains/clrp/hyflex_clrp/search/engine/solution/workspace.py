"""The scratch space of one thread, so that no move allocates memory."""

from __future__ import annotations

import math
from random import Random

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import UNROUTED, Plan, count_nodes
from hyflex_clrp.search.engine.struct_arrays import with_zeros
from hyflex_py.compiled import FloatGrid, Floats, IndexGrid, Indices, Longs, Rng, Struct

# The journal holds this many edits, on top of those of the largest single move.
JOURNAL_DEPTH = 1 << 19
# No single move edits a client more often than this.
EDITS_PER_CLIENT = 12
# SWAP* keeps this many of each client's cheapest places.
PLACES_KEPT = 3


class Workspace(Struct):
    """Everything that an operator needs besides the network and the plan."""

    rng: Rng
    effort: int = 0  # Spent by the current heuristic.
    route_surcharge: float = 0.0  # An extra cost for each route, during one burst of annealing.
    violation_weight: float = 0.0  # If above 0, one burst may violate constraints at this penalty.
    cost_to_beat: float = math.inf  # During a local search, the cost that a move must get below.
    short_route: int = 12  # The intra-route operators try every cut of a route up to this size.

    # The journal. An entry is an insertion, a removal or a change of vehicle.
    num_edits: int = 0
    edit_node: Indices  # The client, or the route whose vehicle was changed.
    edit_successor: Indices  # One more than a removed client's successor, or else INSERTION.
    edit_site: Indices
    edit_vehicle: Indices
    num_touched: int = 0
    touched: Indices  # The routes that were edited and are not yet updated.
    is_touched: Longs

    num_removed: int = 0
    removed: Indices  # The clients that wait for reinsertion.
    num_candidates: int = 0
    candidates: Indices  # The routes that the current move considers.
    epoch: int = 0
    last_seen: Longs  # By route: the last epoch in which it was offered as a candidate.
    num_focused: int = 0
    focus: Indices  # The clients around which annealing works.

    # Scratch arrays, which any operator may overwrite.
    order: Indices
    buffer: Indices
    keys: Floats
    second_cuts: Longs
    third_cuts: Longs
    places: IndexGrid
    place_deltas: FloatGrid

    # The best insertion found so far.
    best_delta: float = 0.0
    best_place: int = 0
    best_vehicle: int = 0


def new_workspace(net: Network, rng: Random) -> Workspace:
    nodes, edits = count_nodes(net), JOURNAL_DEPTH + EDITS_PER_CLIENT * net.num_clients
    return with_zeros(
        Workspace,
        nodes,
        rng=Rng.seeded_from(rng),
        edit_node=np.zeros(edits, np.uint32),
        edit_successor=np.zeros(edits, np.uint32),
        edit_site=np.zeros(edits, np.uint32),
        edit_vehicle=np.zeros(edits * net.constrained, np.uint32),
        places=np.zeros((nodes, PLACES_KEPT), np.uint32),
        place_deltas=np.zeros((nodes, PLACES_KEPT)),
    )


@jit.inline
def clear_lists(work: Workspace) -> None:
    """Empty the lists of removed clients and of candidate routes."""
    work.epoch += 1
    work.last_seen[UNROUTED] = work.epoch
    work.num_removed = work.num_candidates = 0


@jit.inline
def is_seen(work: Workspace, route: int) -> bool:
    """Return whether a route was offered as a candidate since `clear_lists`."""
    return bool(work.last_seen[route] == work.epoch)


@jit.inline
def add_candidate(work: Workspace, route: int) -> None:
    """Add a route to the candidates, once. A branch here would often be mispredicted."""
    work.candidates[work.num_candidates] = route
    work.num_candidates += not is_seen(work, route)
    work.last_seen[route] = work.epoch


@jit.inner
def list_route(plan: Plan, work: Workspace, route: int) -> int:
    """Write a route into `work.order`, with its own node at both ends. Return its size."""
    node = route
    for index in range(plan.size[route] + 2):
        work.order[index] = node
        node = plan.successor[node]
    return int(plan.size[route])


@jit.inline
def add_to_focus(plan: Plan, work: Workspace, route: int) -> None:
    client = plan.successor[route]
    while client != route:
        work.focus[work.num_focused] = client
        work.num_focused += 1
        client = plan.successor[client]
