"""Compiles the functions of the engine that a pool calls, on two cores, and binds them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numba

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic import conversion, sweeps
from hyflex_clrp.search.engine.initial import assignment, given_routes, savings, transport
from hyflex_clrp.search.engine.local_search.depot_reassignment import reassign_depots
from hyflex_clrp.search.engine.local_search.dont_look_bits import focus_on_changes
from hyflex_clrp.search.engine.local_search.inter_route import inter_route_search
from hyflex_clrp.search.engine.local_search.intra_route import intra_route_search
from hyflex_clrp.search.engine.local_search.swap_star import swap_star
from hyflex_clrp.search.engine.network import ConstrainedNetwork, Network
from hyflex_clrp.search.engine.paper import cluster_relocation, mutations, route_pairs
from hyflex_clrp.search.engine.ruin_recreate import greedy, perturbations, sisr
from hyflex_clrp.search.engine.solution import plan, totals

# One core starts from each end of a pool's list, so functions that share callees stand together.
# These small ones share little, and stand in the middle, where the two cores meet.
_SMALL = (
    *(savings.paths_to_routes, given_routes.add_route, savings.list_savings, savings.join_paths),
    *(transport.list_trips, assignment.update_regrets, assignment.assign_in_order),
    *(assignment.remove_excess, plan.copy_plan, totals.plan_signature, totals.broken_pairs),
)
_SIMPLE = (mutations.add_depot, mutations.mutate, intra_route_search)
_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "full": (
        *(sisr.anneal, perturbations.route_exchange, perturbations.change_depots),
        *(perturbations.drop_route, mutations.shaw, transport.estimate_travel, focus_on_changes),
        *(*_SMALL, reassign_depots, *_SIMPLE, swap_star, inter_route_search),
    ),
    "basic": (
        *(perturbations.route_exchange, greedy.reinsert_strings, greedy.keep_if_feasible),
        *(mutations.shaw, reassign_depots, *_SMALL, *_SIMPLE, swap_star, inter_route_search),
    ),
    "paper-near": (mutations.shaw, reassign_depots, *_SMALL, *_SIMPLE, inter_route_search),
    "paper": (
        *(mutations.shaw_cheapest_first, cluster_relocation.relocate_clusters),
        *(*_SMALL, *_SIMPLE, route_pairs.search_route_pairs),
    ),
}


@functools.cache
def compile_pool(pool: str, constrained: bool, large: bool) -> None:
    first: list[Any] = [totals.update_totals]
    last: list[Any] = []
    if constrained:
        first.append(perturbations.repair_initial_plan)
    if large and pool == "full":
        first.append(given_routes.copy_routes)
        if not constrained:
            first += (conversion.read_plan, conversion.write_plan)
            last.append(sweeps.sweep)
    jit.ahead([*first, *_FUNCTIONS[pool], *last], ConstrainedNetwork if constrained else Network)


def without_dispatch(function: Any, net: Network, *rest: object) -> Callable[..., int]:
    """Return the machine code of `function(net, plan, *rest)`, for arguments of just these types.

    Numba's dispatch takes as long as a small heuristic. Without it, nothing checks the types.
    """
    if numba.config.DISABLE_JIT:
        return function  # type: ignore[no-any-return]
    types = (numba.typeof(net), plan.Plan._numba_type_, *map(numba.typeof, rest))
    return function.compile(types)  # type: ignore[no-any-return]
