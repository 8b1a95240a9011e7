"""The paper's relocation (h7), which assigns all the routes to depots anew.

A route's clients form a *cluster*, whose cost at a depot is that of its cheapest cut. Each cluster
votes for its cheapest depot. The depots with the most votes open first and take their voters.
"""

from __future__ import annotations

import math

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search import dont_look_bits as bits
from hyflex_clrp.search.engine.network import NO_DEPOT, Network
from hyflex_clrp.search.engine.solution import journal, route_edits
from hyflex_clrp.search.engine.solution.plan import SPARE_ROUTES, Plan, count_nodes, depot_of
from hyflex_clrp.search.engine.solution.workspace import Workspace
from hyflex_clrp.search.engine.struct_arrays import with_zeros
from hyflex_py.compiled import Bools, FloatGrid, Floats, Longs, Struct


class Clusters(Struct):
    """An assignment of routes to depots under construction."""

    routes: Longs  # The largest load first.
    num_ranked: int = 0
    ranked: Longs  # The depots that have votes, the most votes first.
    # By route.
    load: Floats
    nearest: Longs
    depot: Longs
    signature: Longs  # That of the route for which its `costs` were computed.
    costs: FloatGrid  # The change in travel at each depot. The first route has row 0.
    # By depot.
    votes: Floats
    is_open: Bools
    delivery: Floats
    pickup: Floats


def new_clusters(net: Network) -> Clusters:
    costs = np.zeros((net.num_clients + SPARE_ROUTES, net.num_depots))
    return with_zeros(Clusters, max(count_nodes(net), net.num_depots), costs=costs)


@jit.inline
def _cost(net: Network, clusters: Clusters, route: int, depot: int) -> float:
    return float(clusters.costs[route - net.num_clients, depot])


@jit.inner
def _insert_sorted(ranking: Longs, count: int, keys: Floats, entry: int) -> None:
    """Add an entry to the first `count` of a ranking, which is in descending order of key."""
    while count and keys[ranking[count - 1]] < keys[entry]:
        ranking[count] = ranking[count - 1]
        count -= 1
    ranking[count] = entry


@jit.inner
def _count_votes(net: Network, plan: Plan, work: Workspace, clusters: Clusters) -> None:
    """Price every route at every depot, and rank the routes by load and the depots by votes."""
    for depot in range(net.num_depots):
        clusters.votes[depot] = 0.0
    for slot in range(plan.num_routes):
        route, nearest = plan.routes[slot], 0
        clusters.load[route] = max(plan.delivery[route], plan.pickup[route])
        _insert_sorted(clusters.routes, slot, clusters.load, route)
        if clusters.signature[route] == plan.signature[route]:
            work.effort += plan.size[route] * net.num_depots  # The effort ignores the cache.
        else:
            clusters.signature[route] = plan.signature[route]
            for depot in range(net.num_depots):
                cost = route_edits.best_cut(net, plan, work, route, depot)
                clusters.costs[route - net.num_clients, depot] = cost
        for depot in range(net.num_depots):
            if _cost(net, clusters, route, depot) < _cost(net, clusters, route, nearest):
                nearest = depot
        clusters.nearest[route] = nearest
        clusters.votes[nearest] += 1.0
    clusters.num_ranked = 0
    for depot in range(net.num_depots):
        if clusters.votes[depot]:
            _insert_sorted(clusters.ranked, clusters.num_ranked, clusters.votes, depot)
            clusters.num_ranked += 1


@jit.inline
def _has_room(net: Network, plan: Plan, clusters: Clusters, route: int, depot: int) -> bool:
    delivery = clusters.delivery[depot] + plan.delivery[route]
    pickup = clusters.pickup[depot] + plan.pickup[route]
    return bool(max(delivery, pickup) <= net.depot_capacity[depot])


@jit.inline
def _assign(plan: Plan, clusters: Clusters, route: int, depot: int) -> None:
    clusters.depot[route], clusters.is_open[depot] = depot, True
    clusters.delivery[depot] += plan.delivery[route]
    clusters.pickup[depot] += plan.pickup[route]


@jit.inner
def _cheapest_with_room(net: Network, plan: Plan, clusters: Clusters, route: int) -> int:
    best, chosen = math.inf, NO_DEPOT
    for depot in range(net.num_depots):
        opening = 0.0 if clusters.is_open[depot] else net.opening_cost[depot]
        cost = _cost(net, clusters, route, depot) + opening
        if cost < best and _has_room(net, plan, clusters, route, depot):
            best, chosen = cost, depot
    return chosen


@jit.inner
def _assign_all(net: Network, plan: Plan, clusters: Clusters, num_first: int) -> float:
    """Let the top `num_first` depots take their voters, and send the rest where it is cheapest.

    Return the delta, which is infinite if a route finds no room.
    """
    last = clusters.ranked[num_first - 1]
    for depot in range(net.num_depots):
        clusters.is_open[depot] = False
        clusters.delivery[depot] = clusters.pickup[depot] = 0.0
    for index in range(plan.num_routes):
        route = clusters.routes[index]
        depot, clusters.depot[route] = clusters.nearest[route], NO_DEPOT
        lead = clusters.votes[depot] - clusters.votes[last]
        is_top = lead > 0.0 or (lead == 0.0 and depot <= last)
        if is_top and _has_room(net, plan, clusters, route, depot):
            _assign(plan, clusters, route, depot)
    delta = 0.0
    for index in range(plan.num_routes):
        route = clusters.routes[index]
        if clusters.depot[route] == NO_DEPOT:
            depot = _cheapest_with_room(net, plan, clusters, route)
            if depot == NO_DEPOT:
                return math.inf
            _assign(plan, clusters, route, depot)
        delta += _cost(net, clusters, route, clusters.depot[route])
    for depot in range(net.num_depots):
        was_open = plan.depot_routes[depot] > 0
        delta += (int(clusters.is_open[depot]) - int(was_open)) * net.opening_cost[depot]
    return delta


@jit
def relocate_clusters(net: Network, plan: Plan, work: Workspace, clusters: Clusters) -> int:
    """Try each number of top depots. Apply the best if it improves or the plan is infeasible."""
    slot = bits.next_slot(plan, work, bits.REASSIGN_DEPOTS, 0)
    if slot < 0:
        return journal.finish(net, plan, work)
    while slot >= 0:
        slot = bits.next_slot(plan, work, bits.REASSIGN_DEPOTS, slot + 1)
    _count_votes(net, plan, work, clusters)
    best, best_number = -net.cost_epsilon if plan.feasible else math.inf, 0
    # With hundreds of depots, only some of the numbers are tried.
    effort_of_each = plan.num_routes * net.num_depots
    stride = 1 + clusters.num_ranked * effort_of_each // bits.MAX_EFFORT
    for num_first in range(clusters.num_ranked, 0, -stride):
        delta = _assign_all(net, plan, clusters, num_first)
        work.effort += effort_of_each
        if delta < best:
            best, best_number = delta, num_first
    if best_number:
        _assign_all(net, plan, clusters, best_number)
        for index in range(plan.num_routes):
            route = clusters.routes[index]
            depot = clusters.depot[route]
            has_better_cut = _cost(net, clusters, route, depot) < -net.cost_epsilon
            if depot != depot_of(net, plan, route) or has_better_cut:
                route_edits.move_to_depot(net, plan, work, route, depot)
        journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)
