"""The paper's six mutations, h1 to h6. Each keeps a feasible plan feasible."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.inter_route import swap_if_feasible
from hyflex_clrp.search.engine.network import NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate import insertion, recreate, removal
from hyflex_clrp.search.engine.solution import deltas, fits, journal, route_edits, workspace
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, depot_of, spare_route
from hyflex_clrp.search.engine.solution.vehicles import choose_vehicle
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_py.compiled import below, uniform

RANDOM_TWO_OPT, RANDOM_OR_OPT, RANDOM_SHIFT, RANDOM_INTERCHANGE = range(4)
# A random move is drawn up to this many times, until one is feasible.
DRAWS = 10
MAX_OR_OPT_LENGTH = 3
# An excess weight, in spacings for a vehicle load, at which no saving is worth an excess.
PROHIBITIVE_WEIGHT = 1e12


@jit.inner
def _reorder(net: Network, plan: Plan, work: Workspace, client: int, mutation: int) -> bool:
    """Make a random 2-opt or Or-opt move in a client's route."""
    size = workspace.list_route(plan, work, plan.route_of[client])
    if size < 2:
        return False
    if mutation == RANDOM_TWO_OPT:
        start = 1 + below(work.rng, size - 1)
        stop = start + 2 + below(work.rng, size - start)
        route_edits.reverse(net, plan, work, work.order[start], work.order[stop])
    else:
        length = 1 + below(work.rng, min(MAX_OR_OPT_LENGTH, size - 1))
        start, cut = 1 + below(work.rng, size - length + 1), 1 + below(work.rng, size - length)
        place = work.order[cut if cut < start else cut + length + 1]
        for index in range(start, start + length):
            journal.move(net, plan, work, work.order[index], place)
    return journal.commit_if_feasible(net, plan, work)


@jit.inner
def _shift(net: Network, plan: Plan, work: Workspace, client: int, to_new_route: bool) -> bool:
    """Move a client to a random place in another route, or to a new route."""
    source, place = plan.route_of[client], below(work.rng, net.num_clients + plan.num_routes)
    if place >= net.num_clients:
        place = plan.routes[place - net.num_clients]
    if to_new_route:
        place = spare_route(net, plan, depot_of(net, plan, plan.route_of[place]))
    elif plan.route_of[place] == source or not fits.insertion(net, plan, client, place):
        return False
    if not fits.relocation_at_depots(net, plan, client, place):
        return False
    journal.move(net, plan, work, client, place)
    if to_new_route:
        choose_vehicle(net, plan, work, place)
    return journal.commit_if_feasible(net, plan, work)


@jit
def mutate(net: Network, plan: Plan, work: Workspace, mutation: int, moves: int) -> int:
    """Make this many random moves of one of the four simple kinds (h1 to h4)."""
    for _ in range(moves):
        for draw in range(DRAWS):
            client = below(work.rng, net.num_clients)
            if mutation == RANDOM_SHIFT:
                done = _shift(net, plan, work, client, draw == DRAWS - 1)
            elif mutation == RANDOM_INTERCHANGE:
                other = below(work.rng, net.num_clients)
                apart = plan.route_of[other] != plan.route_of[client]
                done = apart and swap_if_feasible(net, plan, work, client, other)
            else:
                done = _reorder(net, plan, work, client, mutation)
            work.effort += 1
            if done:
                break
    return journal.finish(net, plan, work)


@jit
def add_depot(net: Network, plan: Plan, work: Workspace, share: float, donor_rate: float) -> int:
    """Open a random depot, and give it up to this share of the routes (h5).

    With probability `donor_rate`, the routes of one other depot go first, so that it can close.
    """
    depot = below(work.rng, net.num_depots)
    for _ in range(net.num_depots):
        if plan.depot_routes[depot] == 0:
            break
        depot = (depot + 1) % net.num_depots
    donor = depot_of(net, plan, plan.routes[below(work.rng, plan.num_routes)])
    from_donor, count = uniform(work.rng) < donor_rate, plan.num_routes
    wanted = 1 + below(work.rng, max(1, int(share * count)))
    for slot in range(count):  # Shuffle the routes, each named by its first client.
        other = below(work.rng, slot + 1)
        work.order[slot] = work.order[other]
        work.order[other] = plan.successor[plan.routes[slot]]
    # The first of two passes takes only the donor's routes.
    for index in range(0 if from_donor else count, 2 * count):
        route = plan.route_of[work.order[index % count]]
        home = depot_of(net, plan, route)
        if wanted == 0 or (index >= count and from_donor and plan.depot_routes[donor] == 0):
            break
        if home == depot or (index < count and home != donor):
            continue
        if added_excess(net, plan, depot, plan.delivery[route], plan.pickup[route]) <= 0.0:
            route_edits.move_to_depot(net, plan, work, route, depot)
            wanted -= journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)


@jit.inner
def _begin_shaw(net: Network, plan: Plan, work: Workspace, max_removed: int) -> float:
    """Remove a random client and its neighbours, and forbid excess. Return the former weight."""
    seed = below(work.rng, net.num_clients)
    workspace.clear_lists(work)
    for rank in range(min(2 + below(work.rng, max_removed - 1), net.neighbours.shape[1])):
        client = net.neighbours[seed, rank]
        workspace.add_candidate(work, plan.route_of[client])
        removal.take_out(net, plan, work, client)
    journal.update_touched(net, plan, work)
    weight = plan.excess_weight
    plan.excess_weight = PROHIBITIVE_WEIGHT * net.spacing / net.vehicle_capacity
    return weight


@jit
def shaw(net: Network, plan: Plan, work: Workspace, max_removed: int) -> int:
    """Remove related clients (Shaw 1998), and reinsert them in one of SISR's orders (h6)."""
    weight = _begin_shaw(net, plan, work, max_removed)
    recreate.reinsert_all(net, plan, work)
    plan.excess_weight = weight
    journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)


@jit.inner
def _try_everywhere(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    """Leave a client's cheapest insertion of all in the workspace."""
    work.best_delta, work.best_place = math.inf, NO_NODE
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if plan.delivery[route] + net.delivery[client] <= net.vehicle_capacity:
            penalty = deltas.excess_penalty(net, plan, client, depot_of(net, plan, route))
            bound = work.best_delta - penalty
            travel, place = deltas.cheapest_insertion(net, plan, client, route, bound, NO_NODE)
            work.effort += plan.size[route]
            if place != NO_NODE:
                work.best_delta, work.best_place = travel + penalty, place
    insertion.try_new_route(net, plan, work, client)


@jit
def shaw_cheapest_first(net: Network, plan: Plan, work: Workspace, max_removed: int) -> int:
    """Remove related clients, and always reinsert the one that is cheapest to insert (h6)."""
    weight = _begin_shaw(net, plan, work, max_removed)
    for waiting in range(work.num_removed, 0, -1):
        cheapest, chosen = math.inf, 0
        for index in range(waiting):
            _try_everywhere(net, plan, work, work.removed[index])
            if work.best_delta < cheapest:
                cheapest, chosen = work.best_delta, index
        client, work.removed[chosen] = work.removed[chosen], work.removed[waiting - 1]
        _try_everywhere(net, plan, work, client)  # Its place may be a route that is yet to open.
        journal.insert(net, plan, work, client, work.best_place)
        journal.update_touched(net, plan, work)
    plan.excess_weight = weight
    journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)
