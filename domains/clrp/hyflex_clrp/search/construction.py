"""Builds an initial plan on given depots: regret-2 assignment, and then the savings method."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hyflex_clrp.search.engine.initial import assignment, savings
from hyflex_clrp.search.engine.network import NO_DEPOT, NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate.perturbations import repair_initial_plan
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan
from hyflex_clrp.search.engine.solution.totals import update_totals
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_py.compiled import Floats, Longs, Rng

SAVINGS_NEIGHBOURS = 24
# Regrets are ranked again once one client in this many has lost one of its two best depots.
RERANK_ONE_IN = 200
# The random moves that may go into removing an excess, and their temperature in mean loads.
REPAIR_DRAWS, REPAIR_DRAWS_PER_CLIENT, REPAIR_TEMPERATURE = 100_000, 50, 0.05
# The first penalty for an excess of one mean client's load, in spacings.
INITIAL_EXCESS_WEIGHT = 4.0


def mean_load(net: Network) -> float:
    """Return the mean of the larger of each client's two amounts, or 1 if there are no goods."""
    return float(np.maximum(net.delivery, net.pickup).mean()) or 1.0


def empty_plan(net: Network) -> Plan:
    """Return a plan that serves nobody yet, with the initial penalty weight."""
    plan = blank_plan(net)
    plan.excess_weight = INITIAL_EXCESS_WEIGHT * net.spacing / mean_load(net)
    return plan


def build_plan(
    net: Network, work: Workspace, depots: Iterable[int], prices: Floats | None = None
) -> Plan:
    """Return a plan on these depots, adding the largest others until the clients can be packed.

    The prices steer clients away from some depots. If the clients cannot be packed even into all
    the depots, the plan overfills some and is infeasible.
    """
    chosen = sorted(depots)
    prices = np.zeros(net.num_depots) if prices is None else np.where(np.isinf(prices), 0.0, prices)
    by_capacity = np.argsort(net.depot_capacity, kind="stable").tolist()
    others = [depot for depot in by_capacity if depot not in chosen]
    depot_of, packed = _assign_clients(net, work.rng, chosen, prices)
    while others and not packed:
        chosen.append(others.pop())
        depot_of, packed = _assign_clients(net, work.rng, chosen, prices)
    plan = _build_routes(net, depot_of)
    if net.constrained:
        repair_initial_plan(net, plan, work)
    return plan


def _assign_clients(
    net: Network, rng: Rng, depots: list[int], prices: Floats
) -> tuple[Longs, bool]:
    """Return each client's depot, and whether all the depots keep within their capacities."""
    count = net.num_clients
    state = assignment.Assignment(
        depots=np.array(depots),
        prices=prices,
        delivery_room=net.depot_capacity.copy(),
        pickup_room=net.depot_capacity.copy(),
        depot_of=np.full(count, NO_DEPOT),
        first_choice=np.full(count, NO_DEPOT),
        second_choice=np.full(count, NO_DEPOT),
        regret=np.zeros(count),
    )
    waiting = np.arange(count)
    while len(waiting):
        assignment.update_regrets(net, state, waiting)
        waiting = waiting[np.argsort(-state.regret[waiting], kind="stable")]
        assignment.assign_in_order(net, state, waiting, len(waiting) // RERANK_ONE_IN)
        waiting = waiting[state.depot_of[waiting] == NO_DEPOT]
    draws = REPAIR_DRAWS + REPAIR_DRAWS_PER_CLIENT * count
    packed = assignment.remove_excess(net, state, rng, draws, REPAIR_TEMPERATURE * mean_load(net))
    return state.depot_of, packed


def _build_routes(net: Network, depot_of: Longs) -> Plan:
    count, width = net.num_clients, min(SAVINGS_NEIGHBOURS, net.num_clients)
    table = np.zeros((count, width))
    savings.list_savings(net, depot_of, table)
    joins = np.flatnonzero(table > 0.0)
    if net.tie_breakers.size:  # In this order, one route fills up before the next one begins.
        joins = joins[np.argsort(net.tie_breakers[joins // width], kind="stable")]
    joins = joins[np.argsort(-table.ravel()[joins], kind="stable")]
    paths = savings.Paths(
        depot_of=depot_of,
        adjacent=np.full((count, 2), NO_NODE),
        other_end=np.arange(count),
        delivery=net.delivery.copy(),
        pickup=net.pickup.copy(),
        peak_from=np.maximum(net.delivery, net.pickup),
    )
    savings.join_paths(net, paths, joins // width, joins % width)
    plan = empty_plan(net)
    savings.paths_to_routes(net, plan, paths)
    update_totals(net, plan)
    return plan
