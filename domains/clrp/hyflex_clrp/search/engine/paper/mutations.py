"""The paper's six mutations. Each draws a few times until capacities allow its move."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.inter_route import swap_clients
from hyflex_clrp.search.engine.local_search.route_queue import depots_allow, list_route
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate.insertion import (
    cheapest_place,
    fits_at,
    gather_routes,
    reinsert,
    sort_removed,
    try_new_route,
)
from hyflex_clrp.search.engine.solution.plan import Plan, added_excess, depot_of, spare_route
from hyflex_clrp.search.engine.solution.route_edits import rehome, reverse
from hyflex_clrp.search.engine.solution.vehicles import equip
from hyflex_clrp.search.engine.solution.workspace import (
    NO_PLACE,
    Workspace,
    finish,
    forget_nearby,
    insert,
    keep_if_feasible,
    move,
    note_nearby,
    remove,
    weigh_touched,
)
from hyflex_py.compiled import below, uniform

RANDOM_TWO_OPT, RANDOM_OR_OPT, RANDOM_SHIFT, RANDOM_INTERCHANGE = range(4)
DRAWS = 10
LONGEST_OR_OPT = 3
# A price at which no capacity is ever exceeded to save cost, times the spacing.
PROHIBITIVE = 1e12


@jit.inner
def _disorder(net: Network, plan: Plan, work: Workspace, client: int, mutation: int) -> bool:
    size = list_route(plan, work, plan.route_of[client])
    if size < 2:
        return False
    excess = plan.excess
    if mutation == RANDOM_TWO_OPT:
        start = 1 + below(work.rng, size - 1)
        stop = start + 2 + below(work.rng, size - start)
        reverse(net, plan, work, work.order[start], work.order[stop])
    else:
        length = 1 + below(work.rng, min(LONGEST_OR_OPT, size - 1))
        start, cut = 1 + below(work.rng, size - length + 1), 1 + below(work.rng, size - length)
        place = work.order[cut if cut < start else cut + length + 1]
        for index in range(start, start + length):
            move(net, plan, work, work.order[index], place)
    return keep_if_feasible(net, plan, work, excess)


@jit.inner
def _shift(net: Network, plan: Plan, work: Workspace, client: int, last_draw: bool) -> bool:
    """Move a client into another route, or on the last draw into a new one."""
    source, place = plan.route_of[client], below(work.rng, net.num_clients + plan.num_routes)
    if place >= net.num_clients:
        place = plan.routes[place - net.num_clients]
    if last_draw:
        place = spare_route(net, plan, depot_of(net, plan, plan.route_of[place]))
    elif plan.route_of[place] == source or not fits_at(net, plan, client, place):
        return False
    target, excess = plan.route_of[place], plan.excess
    if not depots_allow(net, plan, source, target, net.delivery[client], net.pickup[client]):
        return False
    move(net, plan, work, client, place)
    if last_draw:
        equip(net, plan, work, target)
    return keep_if_feasible(net, plan, work, excess)


@jit
def mutate(net: Network, plan: Plan, work: Workspace, mutation: int, moves: int) -> int:
    """Make so many random moves of one of the four simple kinds."""
    for _ in range(moves):
        for draw in range(DRAWS):
            client = below(work.rng, net.num_clients)
            if mutation == RANDOM_SHIFT:
                done = _shift(net, plan, work, client, draw == DRAWS - 1)
            elif mutation == RANDOM_INTERCHANGE:
                other = below(work.rng, net.num_clients)
                apart = plan.route_of[other] != plan.route_of[client]
                done = apart and swap_clients(net, plan, work, client, other)
            else:
                done = _disorder(net, plan, work, client, mutation)
            work.effort += 1
            if done:
                break
    return finish(net, plan, work)


@jit
def add_depot(net: Network, plan: Plan, work: Workspace, share: float, donor_chance: float) -> int:
    """Open a depot, and give it up to this share of the routes.

    By `donor_chance` they come from one depot first, so that it can close.
    """
    depot = below(work.rng, net.num_depots)
    for _ in range(net.num_depots):
        if plan.depot_routes[depot] == 0:
            break
        depot = (depot + 1) % net.num_depots
    donor = depot_of(net, plan, plan.routes[below(work.rng, plan.num_routes)])
    from_donor, count = uniform(work.rng) < donor_chance, plan.num_routes
    wanted = 1 + below(work.rng, max(1, int(share * count)))
    for slot in range(count):
        other = below(work.rng, slot + 1)
        work.order[slot] = work.order[other]
        work.order[other] = plan.successor[plan.routes[slot]]
    for index in range(0 if from_donor else count, 2 * count):
        route = plan.route_of[work.order[index % count]]
        home = depot_of(net, plan, route)
        if wanted == 0 or (index >= count and from_donor and plan.depot_routes[donor] == 0):
            break
        if home == depot or (index < count and home != donor):
            continue
        if added_excess(net, plan, depot, plan.delivery[route], plan.pickup[route]) <= 0.0:
            excess = plan.excess
            rehome(net, plan, work, route, depot)
            wanted -= keep_if_feasible(net, plan, work, excess)
    return finish(net, plan, work)


@jit.inner
def _remove_related(net: Network, plan: Plan, work: Workspace, most: int) -> None:
    seed = below(work.rng, net.num_clients)
    work.num_removed = min(2 + below(work.rng, most - 1), net.neighbours.shape[1])
    forget_nearby(work)
    for rank in range(work.num_removed):
        client = work.removed[rank] = net.neighbours[seed, rank]
        note_nearby(work, plan.route_of[client])
        remove(net, plan, work, client)
    weigh_touched(net, plan, work)


@jit
def shaw(net: Network, plan: Plan, work: Workspace, most: int) -> int:
    """Remove up to so many clients near a random one. Reinsert them as `sort_removed` orders."""
    excess, price = plan.excess, plan.excess_price
    _remove_related(net, plan, work, most)
    sort_removed(net, work)
    gather_routes(net, plan, work)
    plan.excess_price = PROHIBITIVE * net.spacing / net.vehicle_capacity
    reinsert(net, plan, work, math.inf)
    plan.excess_price = price
    keep_if_feasible(net, plan, work, excess)
    return finish(net, plan, work)


@jit.inner
def _price_insertion(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    """Leave a client's cheapest place of all, and its price, in the workspace."""
    delivery, pickup = net.delivery[client], net.pickup[client]
    work.best_change, work.best_place = math.inf, NO_PLACE
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if plan.delivery[route] + delivery <= net.vehicle_capacity:
            excess = added_excess(net, plan, depot_of(net, plan, route), delivery, pickup)
            penalty = plan.excess_price * excess
            bar = work.best_change - penalty
            detour, place = cheapest_place(net, plan, client, route, bar, NO_PLACE)
            work.effort += plan.size[route]
            if place != NO_PLACE:
                work.best_change, work.best_place = detour + penalty, place
    try_new_route(net, plan, work, client)


@jit
def shaw_cheapest_first(net: Network, plan: Plan, work: Workspace, most: int) -> int:
    """As `shaw`, but next is always the removed client that is cheapest to insert anywhere."""
    excess, price = plan.excess, plan.excess_price
    _remove_related(net, plan, work, most)
    plan.excess_price = PROHIBITIVE * net.spacing / net.vehicle_capacity
    for waiting in range(work.num_removed, 0, -1):
        least, chosen = math.inf, 0
        for index in range(waiting):
            _price_insertion(net, plan, work, work.removed[index])
            if work.best_change < least:
                least, chosen = work.best_change, index
        client, work.removed[chosen] = work.removed[chosen], work.removed[waiting - 1]
        _price_insertion(net, plan, work, client)  # Its place may be a route yet to be made.
        insert(net, plan, work, client, work.best_place)
        weigh_touched(net, plan, work)
    plan.excess_price = price
    keep_if_feasible(net, plan, work, excess)
    return finish(net, plan, work)
