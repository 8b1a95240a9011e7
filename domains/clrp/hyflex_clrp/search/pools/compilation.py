"""What each pool calls of the engine, so that two cores can compile it."""

from __future__ import annotations

import functools
from typing import Any

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic import conversion, sweeps
from hyflex_clrp.search.engine.initial import assignment, savings, transport
from hyflex_clrp.search.engine.local_search import (
    depot_reassignment,
    inter_route,
    intra_route,
    route_queue,
    swap_star,
)
from hyflex_clrp.search.engine.network import ConstrainedNetwork, Network
from hyflex_clrp.search.engine.paper import cluster_relocation, mutations, route_pairs
from hyflex_clrp.search.engine.ruin_recreate import perturbations, sisr
from hyflex_clrp.search.engine.solution import plan, route_edits, totals

# Small functions that share little, where the two cores meet.
_COMMON = (
    *(savings.chains_to_routes, savings.add_route, savings.list_savings, savings.join_chains),
    *(assignment.list_trips, assignment.update_regrets, assignment.assign_in_order),
    *(assignment.relieve_depots, plan.copy_plan),
    *(totals.plan_signature, totals.broken_pairs),
)
_SIMPLE = (mutations.add_depot, mutations.mutate, intra_route.climb_within)
_REINSERTING = (
    sisr.anneal,
    *(perturbations.import_routes, perturbations.change_depots, perturbations.drop_route),
    mutations.shaw,
)
_POOLS: dict[str, tuple[Any, ...]] = {
    "full": (
        *(*_REINSERTING, transport.estimate_travel, route_queue.focus_on_changes, *_COMMON),
        *(
            depot_reassignment.reassign_depots,
            *_SIMPLE,
            swap_star.swap_star,
            inter_route.climb_between,
        ),
    ),
    "paper-near": (
        *(
            mutations.shaw,
            depot_reassignment.reassign_depots,
            *_COMMON,
            *_SIMPLE,
            inter_route.climb_between,
        ),
    ),
    "paper": (
        *(mutations.shaw_cheapest_first, cluster_relocation.relocate_clusters, *_COMMON, *_SIMPLE),
        route_pairs.climb_pairs,
    ),
}


@functools.cache
def compile_pool(pool: str, constrained: bool, large: bool) -> None:
    network = ConstrainedNetwork if constrained else Network
    first: tuple[Any, ...] = (perturbations.mend_start,) if constrained else ()
    last: tuple[Any, ...] = ()
    if large and pool == "full":
        first += (route_edits.copy_routes,)
        if not constrained:
            first, last = (*first, conversion.take_routes, conversion.give_routes), (sweeps.sweep,)
    jit.ahead((totals.settle, *first, *_POOLS[pool], *last), network)
