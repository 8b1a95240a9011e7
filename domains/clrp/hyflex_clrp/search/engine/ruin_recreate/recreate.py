"""The recreate step: greedy insertion with blinks, in one of several orders of the clients."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate import constrained_insertion, insertion
from hyflex_clrp.search.engine.solution import journal
from hyflex_clrp.search.engine.solution.plan import UNROUTED, Plan
from hyflex_clrp.search.engine.solution.workspace import Workspace, add_candidate, is_seen
from hyflex_py.compiled import below, uniform

# The probability of a blink, in which a client passes over its cheapest place.
BLINK_RATE = 0.01
# The candidate routes are those of each client's nearest neighbours, and a run of random others.
NEIGHBOURS, RANDOM_ROUTES = 6, 32
# The orders of reinsertion, as cumulative weights. The last three need time windows.
RANDOM, LARGEST, FARTHEST, NEAREST, TIGHTEST, EARLIEST, LATEST = 4, 8, 10, 11, 13, 15, 17


@jit.inline
def penalised_cost(plan: Plan, work: Workspace) -> float:
    """Return the cost with the penalties and the surcharge on routes that now apply."""
    penalty = plan.excess_weight * plan.excess + work.violation_weight * plan.violation
    return plan.cost + penalty + work.route_surcharge * plan.num_routes


@jit.inner
def _sort_removed(net: Network, work: Workspace) -> None:
    order = below(work.rng, LATEST if net.constrained and net.has_windows else NEAREST)
    count = work.num_removed
    for index in range(count):
        client = work.buffer[index] = work.removed[index]
        if order < RANDOM:
            key = uniform(work.rng)
        elif order < LARGEST:
            key = -max(net.delivery[client], net.pickup[client])
        elif order < NEAREST:
            key = -net.round_trip[client] if order < FARTHEST else net.round_trip[client]
        elif order < TIGHTEST:
            key = net.window_end[client] - net.window_start[client]
        else:
            key = net.window_start[client] if order < EARLIEST else -net.window_end[client]
        work.keys[index] = key
    for index in range(count):  # Counting the smaller keys has no branch to mispredict.
        key, rank = work.keys[index], 0
        for other in range(count):
            rank += (work.keys[other] < key) | ((work.keys[other] == key) & (other < index))
        work.removed[rank] = work.buffer[index]


@jit.inline
def _add_if_room(net: Network, plan: Plan, work: Workspace, route: int, delivery: float) -> None:
    has_room = plan.delivery[route] + delivery <= net.vehicle_capacity
    work.candidates[work.num_candidates] = route
    work.num_candidates += has_room & (not is_seen(work, route))
    work.last_seen[route] = work.epoch


@jit.inner
def prepare(net: Network, plan: Plan, work: Workspace) -> None:
    """Sort the removed clients, and add the other routes that may take one to the candidates."""
    _sort_removed(net, work)
    lightest, run = net.vehicle_capacity, plan.num_routes
    for index in range(work.num_removed):
        lightest = min(lightest, net.delivery[work.removed[index]])
    if plan.num_routes > 2 * RANDOM_ROUTES:
        run = RANDOM_ROUTES
        for index in range(work.num_removed):
            for rank in range(1, NEIGHBOURS + 1):
                neighbour = net.neighbours[work.removed[index], rank]
                _add_if_room(net, plan, work, plan.route_of[neighbour], lightest)
    first = below(work.rng, plan.num_routes - run + 1)
    for slot in range(first, first + run):
        _add_if_room(net, plan, work, plan.routes[slot], lightest)


@jit.inline
def _find_place(net: Network, plan: Plan, work: Workspace, client: int, threshold: float) -> None:
    skipped = NO_NODE
    while True:
        work.best_delta = threshold - penalised_cost(plan, work)
        if net.constrained:
            constrained_insertion.try_candidates(net, plan, work, client, skipped)
        elif work.violation_weight:
            insertion.try_overloading(net, plan, work, client, skipped)
        else:
            insertion.try_candidates(net, plan, work, client, skipped)
        if skipped != NO_NODE or uniform(work.rng) >= BLINK_RATE or work.best_place == NO_NODE:
            break
        skipped = work.best_place
    if net.constrained:
        constrained_insertion.try_new_route(net, plan, work, client)
    elif net.vehicle_cost + work.route_surcharge + net.round_trip[client] < work.best_delta:
        insertion.try_new_route(net, plan, work, client)


@jit.inner
def reinsert(net: Network, plan: Plan, work: Workspace, threshold: float) -> bool:
    """Insert the removed clients. Return false once the penalised cost must reach `threshold`."""
    for index in range(work.num_removed):
        client = work.removed[index]
        if plan.route_of[client] != UNROUTED:
            continue
        _find_place(net, plan, work, client, threshold)
        if work.best_place == NO_NODE:
            return False
        journal.insert(net, plan, work, client, work.best_place)
        route = plan.route_of[client]
        if net.constrained and plan.vehicle[route] != work.best_vehicle:
            journal.change_vehicle(net, plan, work, route, work.best_vehicle)
        add_candidate(work, route)
        if net.constrained or net.has_pickups or work.violation_weight:
            journal.update_touched(net, plan, work)
        if net.has_pickups and plan.size[route] > insertion.LONG_ROUTE:
            work.effort += plan.size[route]  # Updating the route took longer than trying it.
    journal.update_touched(net, plan, work)
    return True


@jit.inline
def reinsert_all(net: Network, plan: Plan, work: Workspace) -> None:
    """Insert the removed clients, whatever that costs."""
    prepare(net, plan, work)
    reinsert(net, plan, work, math.inf)
