"""Builds a plan on given depots: regret-2 assignment, then routes by savings."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.engine.initial.assignment import (
    UNASSIGNED,
    Assignment,
    assign_in_order,
    relieve_depots,
    update_regrets,
)
from hyflex_clrp.search.engine.initial.savings import (
    Chains,
    chains_to_routes,
    join_chains,
    list_savings,
)
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate.perturbations import mend_start
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan
from hyflex_clrp.search.engine.solution.totals import settle
from hyflex_clrp.search.engine.solution.violations import NO_CLIENT
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_py.compiled import Rng

SAVINGS_NEIGHBOURS = 24
# Regrets are ranked again once one client in so many has lost one of its two best depots.
STALE_ONE_IN = 200
RELIEF_DRAWS = 100_000
# First prices for each mean client's load over a capacity, in units of the spacing.
FIRST_PRICE = 4.0


def empty_plan(net: Network) -> Plan:
    """A plan that serves nobody yet."""
    plan = blank_plan(net)
    plan.excess_price = FIRST_PRICE * net.spacing / mean_load(net)
    return plan


def build_plan(
    net: Network, work: Workspace, depots: Iterable[int], tolls: NDArray[np.float64] | None = None
) -> Plan:
    """A plan on these depots, and on the largest others too if the clients cannot be packed.

    If even all depots cannot be packed, the plan overfills some and is infeasible.
    """
    chosen = sorted(depots)
    tolls = np.zeros(net.num_depots) if tolls is None else np.where(np.isinf(tolls), 0.0, tolls)
    spare = [d for d in np.argsort(net.depot_capacity, kind="stable").tolist() if d not in chosen]
    while True:
        depot_of, packed = _assign(net, work.rng, chosen, tolls)
        if packed or not spare:
            break
        chosen.append(spare.pop())
    plan = _route(net, depot_of)
    if net.constrained:
        mend_start(net, plan, work)
    return plan


def mean_load(net: Network) -> float:
    """A client's larger amount, on average; 1 if there are no goods."""
    return float(np.maximum(net.delivery, net.pickup).mean()) or 1.0


def _assign(
    net: Network, rng: Rng, depots: list[int], tolls: NDArray[np.float64]
) -> tuple[NDArray[np.int64], bool]:
    count = net.num_clients
    state = Assignment(
        depots=np.array(depots),
        tolls=tolls,
        delivery_room=net.depot_capacity.copy(),
        pickup_room=net.depot_capacity.copy(),
        depot_of=np.full(count, UNASSIGNED),
        first_choice=np.full(count, UNASSIGNED),
        second_choice=np.full(count, UNASSIGNED),
        regret=np.zeros(count),
    )
    waiting = np.arange(count)
    while len(waiting):
        update_regrets(net, state, waiting)
        waiting = waiting[np.argsort(-state.regret[waiting], kind="stable")]
        assign_in_order(net, state, waiting, len(waiting) // STALE_ONE_IN)
        waiting = waiting[state.depot_of[waiting] == UNASSIGNED]
    draws = RELIEF_DRAWS + 50 * count
    return state.depot_of, relieve_depots(net, state, rng, draws, 0.05 * mean_load(net))


def _route(net: Network, depot_of: NDArray[np.int64]) -> Plan:
    count = net.num_clients
    savings = np.zeros((count, min(SAVINGS_NEIGHBOURS, count)))
    list_savings(net, depot_of, savings)
    gainful = np.flatnonzero(savings > 0.0)
    if net.turns.size:  # Equal savings go by turn, so a route fills before the next one begins.
        gainful = gainful[np.argsort(net.turns[gainful // savings.shape[1]], kind="stable")]
    tails, ranks = np.divmod(
        gainful[np.argsort(-savings.ravel()[gainful], kind="stable")], savings.shape[1]
    )
    chains = Chains(
        depot_of=depot_of,
        adjacent=np.full((count, 2), NO_CLIENT),
        other_end=np.arange(count),
        delivery=net.delivery.copy(),
        pickup=net.pickup.copy(),
        peak_from=np.maximum(net.delivery, net.pickup),
    )
    join_chains(net, chains, tails, ranks)
    plan = empty_plan(net)
    chains_to_routes(net, plan, chains)
    settle(net, plan)
    return plan
