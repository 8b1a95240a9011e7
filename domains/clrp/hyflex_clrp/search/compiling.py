"""What each pool calls of the engine, so that two cores can compile it."""

from __future__ import annotations

import functools
from typing import Any

from hyflex_clrp.search.engine import (
    annealing,
    assignment,
    between,
    climbing,
    clusters,
    jit,
    mutations,
    pairs,
    plan,
    reassign,
    restructure,
    routes,
    savings,
    summaries,
    swap_star,
    transport,
    within,
)
from hyflex_clrp.search.engine.elastic import conversion, sweeps
from hyflex_clrp.search.engine.network import ConstrainedNetwork, Network

# Small functions that share little, where the two cores meet.
_COMMON = (
    *(savings.chains_to_routes, savings.add_route, savings.list_savings, savings.join_chains),
    *(assignment.list_trips, assignment.update_regrets, assignment.assign_in_order),
    *(assignment.relieve_depots, plan.copy_plan),
    *(summaries.plan_signature, summaries.broken_pairs),
)
_SIMPLE = (mutations.add_depot, mutations.mutate, within.climb_within)
_REINSERTING = (
    annealing.anneal,
    *(restructure.import_routes, restructure.change_depots, restructure.drop_route),
    mutations.shaw,
)
_POOLS: dict[str, tuple[Any, ...]] = {
    "full": (
        *(*_REINSERTING, transport.estimate_travel, climbing.focus_on_changes, *_COMMON),
        *(reassign.reassign_depots, *_SIMPLE, swap_star.swap_star, between.climb_between),
    ),
    "paper-near": (
        *(mutations.shaw, reassign.reassign_depots, *_COMMON, *_SIMPLE, between.climb_between),
    ),
    "paper": (
        *(mutations.shaw_cheapest_first, clusters.relocate_clusters, *_COMMON, *_SIMPLE),
        pairs.climb_pairs,
    ),
}


@functools.cache
def compile_pool(pool: str, constrained: bool, large: bool) -> None:
    network = ConstrainedNetwork if constrained else Network
    first: tuple[Any, ...] = (restructure.mend_start,) if constrained else ()
    last: tuple[Any, ...] = ()
    if large and pool == "full":
        first += (routes.copy_routes,)
        if not constrained:
            first, last = (*first, conversion.take_routes, conversion.give_routes), (sweeps.sweep,)
    jit.ahead((summaries.settle, *first, *_POOLS[pool], *last), network)
