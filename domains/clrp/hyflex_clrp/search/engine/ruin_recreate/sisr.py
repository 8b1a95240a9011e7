"""Bursts of string removal and reinsertion under annealing.

Inside a burst, depots may be overfilled at a price, which rises while they are and falls while
they are not. Some bursts also let vehicles be overloaded, at a price that only rises. The journal
reaches back to the last feasible state worth returning.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate.insertion import (
    gather_routes,
    penalised,
    reinsert,
    sort_removed,
)
from hyflex_clrp.search.engine.ruin_recreate.removal import remove_strings
from hyflex_clrp.search.engine.shedding import trim_all
from hyflex_clrp.search.engine.solution.plan import NOWHERE, Plan, depot_of, spare_route
from hyflex_clrp.search.engine.solution.route_edits import exchange_tails, rehome, reverse
from hyflex_clrp.search.engine.solution.totals import price
from hyflex_clrp.search.engine.solution.vehicles import economise, equip, try_another_vehicle
from hyflex_clrp.search.engine.solution.violations import NO_CLIENT, allows_between
from hyflex_clrp.search.engine.solution.workspace import (
    Workspace,
    finish,
    forget_nearby,
    insert,
    note_nearby,
    undo,
    weigh_touched,
)
from hyflex_py.compiled import below, uniform

# The shares of iterations that first move a route, first exchange tails, or force a new route.
REHOME_RATE, TAILS_RATE, NEW_ROUTE_RATE = 0.03, 0.02, 0.007
# In a mixed fleet: the shares that first change a vehicle, and that economise after the ruin.
VEHICLE_RATE, ECONOMY_RATE = 0.1, 0.5
# Routes that a first move has broken are trimmed, until so many clients are out.
MOST_TRIMMED = 30
OVERFILLED_SHARE, PRICE_STEP = 0.3, 0.002
# Prices stay within these multiples of the spacing for a whole vehicle load.
LOWEST_PRICE, HIGHEST_PRICE = 0.1, 1e9
# A price on overload grows by this factor over a burst that is overloaded throughout.
OVERLOAD_RISE = 300.0
# The chance of passing over an open depot, and of stopping at a closed one, nearest first.
SKIP_OPEN, TAKE_CLOSED = 0.5, 0.05
# A route with more clients is not moved whole in a burst, which keeps an iteration short.
LARGEST_MOVED = 100
EDITS_PER_ITERATION = 20 * LARGEST_MOVED
# A burst cools faster if it would take more effort than this, about a tenth of a second.
MOST_EFFORT = 8_000_000
# A result of equal cost is nearly always the same plan, and would only fill the journal.
KEEP_EQUAL = 0.125


@jit.inner
def _draw_depot(net: Network, plan: Plan, work: Workspace, client: int) -> int:
    """A depot near a client, and most often an open one."""
    chosen = net.near_depots[client, 0]
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        if plan.depot_routes[depot]:
            chosen = depot
            if uniform(work.rng) >= SKIP_OPEN:
                break
        elif uniform(work.rng) < TAKE_CLOSED:
            return int(depot)
    return int(chosen)


@jit.inner
def _move_route(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Turn the seed's route round, or give it to a depot, which if full gives one back."""
    route = plan.route_of[seed]
    home, depot = depot_of(net, plan, route), _draw_depot(net, plan, work, seed)
    if depot == home and (net.has_pickups or not net.symmetric) and below(work.rng, 2):
        reverse(net, plan, work, plan.successor[route], route)
        return
    excess = plan.excess
    route = rehome(net, plan, work, route, depot)
    if plan.excess > excess + net.load_noise:
        ranks = net.neighbours.shape[1]
        for rank in range(below(work.rng, ranks), ranks):
            other = plan.route_of[net.neighbours[seed, rank]]
            if other != route and depot_of(net, plan, other) == depot:
                if plan.size[other] <= LARGEST_MOVED:
                    rehome(net, plan, work, other, home)
                break


@jit.inline
def _tails_allowed(net: Network, plan: Plan, client: int, other: int) -> bool:
    return allows_between(net, plan, client, NO_CLIENT, other) and allows_between(
        net, plan, plan.predecessor[other], NO_CLIENT, plan.successor[client]
    )


@jit.inner
def _cross_routes(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Lead from the seed on to a neighbour in another route, by exchanging their tails."""
    for rank in range(1, net.neighbours.shape[1]):
        neighbour = net.neighbours[seed, rank]
        route = plan.route_of[neighbour]
        if route != plan.route_of[seed] and route != NOWHERE and below(work.rng, 2):
            in_order = net.constrained and net.has_windows
            if in_order and not _tails_allowed(net, plan, seed, neighbour):
                continue
            if plan.size[route] <= LARGEST_MOVED:
                if not in_order and below(work.rng, 2):
                    reverse(net, plan, work, plan.successor[route], route)
                exchange_tails(net, plan, work, plan.successor[seed], neighbour)
            return


@jit.inline
def _loads_allowed(net: Network, plan: Plan, work: Workspace) -> bool:
    return work.overload_price > 0.0 or plan.overload <= net.load_noise


@jit.inner
def _iterate(net: Network, plan: Plan, work: Workspace, seed: int, limit: float) -> bool:
    """Ruin and recreate around a client. True if the penalised cost ends below `limit`."""
    draw = uniform(work.rng)
    if draw < REHOME_RATE + TAILS_RATE:
        if plan.size[plan.route_of[seed]] <= LARGEST_MOVED:
            if draw < REHOME_RATE:
                _move_route(net, plan, work, seed)
            else:
                _cross_routes(net, plan, work, seed)
        weigh_touched(net, plan, work)
        if _loads_allowed(net, plan, work) and penalised(plan, work) < limit:
            return True
    mixed = net.constrained and net.mixed_fleet
    if mixed and uniform(work.rng) < VEHICLE_RATE:
        try_another_vehicle(net, plan, work, seed)
    forget_nearby(work)
    remove_strings(net, plan, work, seed)
    weigh_touched(net, plan, work)
    # A barred arc that the ruin has left may be mended by what is put back.
    has_barred = net.constrained and net.barred_cost < math.inf
    if not (_loads_allowed(net, plan, work) or (has_barred and below(work.rng, 2))):
        trim_all(net, plan, work, MOST_TRIMMED)
        if not _loads_allowed(net, plan, work):
            return False
    if mixed and uniform(work.rng) < ECONOMY_RATE:
        economise(net, plan, work)
        weigh_touched(net, plan, work)
    sort_removed(net, work)
    gather_routes(net, plan, work)
    if draw > 1.0 - NEW_ROUTE_RATE:
        client = work.removed[0]
        route = spare_route(net, plan, _draw_depot(net, plan, work, client))
        insert(net, plan, work, client, route)
        equip(net, plan, work, route)
        note_nearby(work, route)
        weigh_touched(net, plan, work)
    if not reinsert(net, plan, work, limit):
        return False
    if mixed:
        economise(net, plan, work)
        weigh_touched(net, plan, work)
    return _loads_allowed(net, plan, work) and penalised(plan, work) < limit


@jit.inline
def _adapted(net: Network, current: float, overfilled: bool) -> float:
    """The price of excess, nudged so that depots are overfilled part of the time."""
    unit = net.spacing / net.vehicle_capacity
    nudged = current * (1.0 + PRICE_STEP * ((1.0 if overfilled else 0.0) - OVERFILLED_SHARE))
    return min(max(nudged, LOWEST_PRICE * unit), HIGHEST_PRICE * unit)


@jit.threaded
def anneal(
    net: Network,
    plan: Plan,
    work: Workspace,
    iterations: int,
    temperature: float,
    last_temperature: float,
    record: float,
    descend: bool,
) -> int:
    """Anneal around the focused clients, or around all if none is. Returns the effort.

    Ends on the best feasible state below `record`, or failing that on the last feasible one.
    Edits made since the plan was settled are undone if they lead to no feasible state. With
    `descend`, only a state better than the settled one counts.
    """
    cooling = (last_temperature / temperature) ** (1.0 / max(iterations, 1))
    tightening = OVERLOAD_RISE ** (1.0 / max(iterations, 1))
    bar = plan.value if descend or not plan.feasible else math.inf
    steps, effort_before = 0, work.effort
    while steps < iterations:
        edits, before = work.num_edits, penalised(plan, work)
        if work.num_focused:
            seed = work.focus[below(work.rng, work.num_focused)]
        else:
            seed = below(work.rng, net.num_clients)
        limit = before - temperature * math.log(1.0 - uniform(work.rng))
        if not _iterate(net, plan, work, seed, limit) or (
            abs(penalised(plan, work) - before) <= net.cost_noise
            and uniform(work.rng) >= KEEP_EQUAL
        ):
            undo(net, plan, work, edits)
        overfilled = plan.excess > net.load_noise
        if plan.overload <= net.load_noise and not (overfilled and bar == math.inf):
            value = price(net, plan.cost, plan.excess)
            if value < bar - net.cost_noise:
                work.num_edits = 0
                bar = value if descend or overfilled or value < record else math.inf
        if work.num_edits > len(work.edit_client) - EDITS_PER_ITERATION:
            undo(net, plan, work, 0)
        plan.excess_price = _adapted(net, plan.excess_price, overfilled)
        due = max(steps + 1, (work.effort - effort_before) * iterations // MOST_EFFORT)
        while steps < due:
            if plan.overload > net.load_noise:
                work.overload_price *= tightening
            temperature *= cooling
            steps += 1
    undo(net, plan, work, 0)
    work.num_focused, work.route_surcharge, work.overload_price = 0, 0.0, 0.0
    return finish(net, plan, work)
