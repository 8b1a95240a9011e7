"""The paper's relocation: all routes are given depots anew, together.

Each route is a *cluster*, whose cost at a depot is that of the best place for it in the cycle.
"""

from __future__ import annotations

import math

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.local_search.route_queue import (
    EFFORT_LIMIT,
    REASSIGN_DEPOTS,
    claim_next_route,
)
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import SPARE_ROUTES, Plan, depot_of
from hyflex_clrp.search.engine.solution.route_edits import find_cut, rehome
from hyflex_clrp.search.engine.solution.workspace import Workspace, finish, keep_if_feasible
from hyflex_py.compiled import Bools, FloatGrid, Floats, Longs, Struct

NO_DEPOT = -1


class Clusters(Struct):
    """An assignment of routes to depots, in the making."""

    count: int = 0
    # By cluster, the largest first.
    route: Longs
    row: Longs
    nearest: Longs
    depot: Longs
    # By row, of which each route's number has one.
    cost: FloatGrid  # The change in travel at each depot.
    priced: Longs  # The signature of the route that has these costs.
    # By depot.
    votes: Longs  # The clusters to which it is nearest.
    is_open: Bools
    delivery: Floats
    pickup: Floats

    num_ranked: int = 0
    ranked: Longs  # The depots that have votes, the most first.


def new_clusters(net: Network) -> Clusters:
    most, depots = net.num_clients + SPARE_ROUTES, net.num_depots
    return Clusters(
        route=np.zeros(most, np.int64),
        row=np.zeros(most, np.int64),
        nearest=np.zeros(most, np.int64),
        depot=np.zeros(most, np.int64),
        cost=np.zeros((most, depots)),
        priced=np.zeros(most, np.int64),
        votes=np.zeros(depots, np.int64),
        is_open=np.zeros(depots, np.bool_),
        delivery=np.zeros(depots),
        pickup=np.zeros(depots),
        ranked=np.zeros(depots, np.int64),
    )


@jit.inline
def _size(plan: Plan, route: int) -> float:
    return float(max(plan.delivery[route], plan.pickup[route]))


@jit.inner
def _collapse(net: Network, plan: Plan, work: Workspace, clusters: Clusters) -> None:
    clusters.count = plan.num_routes
    for slot in range(plan.num_routes):
        route, place = plan.routes[slot], slot
        while place and _size(plan, clusters.route[place - 1]) < _size(plan, route):
            clusters.route[place] = clusters.route[place - 1]
            place -= 1
        clusters.route[place] = route
    for cluster in range(clusters.count):
        route, nearest = clusters.route[cluster], 0
        row = clusters.row[cluster] = route - net.num_clients
        if clusters.priced[row] == plan.signature[route]:
            work.effort += plan.size[route] * net.num_depots  # As if it were priced again.
        else:
            clusters.priced[row] = plan.signature[route]
            for depot in range(net.num_depots):
                clusters.cost[row, depot] = find_cut(net, plan, work, route, depot)
        for depot in range(net.num_depots):
            if clusters.cost[row, depot] < clusters.cost[row, nearest]:
                nearest = depot
        clusters.nearest[cluster] = nearest


@jit.inner
def _rank_depots(net: Network, clusters: Clusters) -> None:
    votes, ranked = clusters.votes, clusters.ranked
    for depot in range(net.num_depots):
        votes[depot] = 0
    for cluster in range(clusters.count):
        votes[clusters.nearest[cluster]] += 1
    clusters.num_ranked = 0
    for depot in range(net.num_depots):
        if votes[depot]:
            place = clusters.num_ranked
            while place and votes[ranked[place - 1]] < votes[depot]:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = depot
            clusters.num_ranked += 1


@jit.inline
def _has_room(net: Network, plan: Plan, clusters: Clusters, cluster: int, depot: int) -> bool:
    route = clusters.route[cluster]
    delivery = clusters.delivery[depot] + plan.delivery[route]
    pickup = clusters.pickup[depot] + plan.pickup[route]
    return bool(max(delivery, pickup) <= net.depot_capacity[depot])


@jit.inline
def _give(plan: Plan, clusters: Clusters, cluster: int, depot: int) -> None:
    clusters.depot[cluster], clusters.is_open[depot] = depot, True
    clusters.delivery[depot] += plan.delivery[clusters.route[cluster]]
    clusters.pickup[depot] += plan.pickup[clusters.route[cluster]]


@jit.inner
def _cheapest_with_room(net: Network, plan: Plan, clusters: Clusters, cluster: int) -> int:
    best, chosen = math.inf, NO_DEPOT
    for depot in range(net.num_depots):
        opening = 0.0 if clusters.is_open[depot] else net.opening_cost[depot]
        cost = clusters.cost[clusters.row[cluster], depot] + opening
        if cost < best and _has_room(net, plan, clusters, cluster, depot):
            best, chosen = cost, depot
    return chosen


@jit.inner
def _assign(net: Network, plan: Plan, clusters: Clusters, opened: int) -> float:
    """So many of the ranked depots take their own clusters, and the rest go where is cheapest.

    Returns the change in cost, which is infinite if a cluster finds no room.
    """
    fewest_votes, last = clusters.votes[clusters.ranked[opened - 1]], clusters.ranked[opened - 1]
    for depot in range(net.num_depots):
        clusters.is_open[depot] = False
        clusters.delivery[depot] = clusters.pickup[depot] = 0.0
    for cluster in range(clusters.count):
        depot, clusters.depot[cluster] = clusters.nearest[cluster], NO_DEPOT
        votes = clusters.votes[depot]
        has_priority = votes > fewest_votes or (votes == fewest_votes and depot <= last)
        if has_priority and _has_room(net, plan, clusters, cluster, depot):
            _give(plan, clusters, cluster, depot)
    change = 0.0
    for cluster in range(clusters.count):
        if clusters.depot[cluster] == NO_DEPOT:
            depot = _cheapest_with_room(net, plan, clusters, cluster)
            if depot == NO_DEPOT:
                return math.inf
            _give(plan, clusters, cluster, depot)
        change += clusters.cost[clusters.row[cluster], clusters.depot[cluster]]
    for depot in range(net.num_depots):
        was_open = plan.depot_routes[depot] > 0
        change += (int(clusters.is_open[depot]) - int(was_open)) * net.opening_cost[depot]
    return change


@jit.inner
def _rehome_all(net: Network, plan: Plan, work: Workspace, clusters: Clusters) -> None:
    excess = plan.excess
    for cluster in range(clusters.count):
        route, depot = clusters.route[cluster], clusters.depot[cluster]
        change = clusters.cost[clusters.row[cluster], depot]
        if depot != depot_of(net, plan, route) or change < -net.cost_noise:
            rehome(net, plan, work, route, depot)
    keep_if_feasible(net, plan, work, excess)


@jit
def relocate_clusters(net: Network, plan: Plan, work: Workspace, clusters: Clusters) -> int:
    """Open as many depots by their votes as pays best. Keep that if it gains, or ends an excess."""
    slot = claim_next_route(plan, work, REASSIGN_DEPOTS, 0)
    if slot < 0:
        return finish(net, plan, work)
    while slot >= 0:
        slot = claim_next_route(plan, work, REASSIGN_DEPOTS, slot + 1)
    _collapse(net, plan, work, clusters)
    _rank_depots(net, clusters)
    best, chosen = -net.cost_noise if plan.feasible else math.inf, 0
    # With hundreds of depots, only some of the counts are tried.
    each = clusters.count * net.num_depots
    stride = 1 + clusters.num_ranked * each // EFFORT_LIMIT
    for opened in range(clusters.num_ranked, 0, -stride):
        change = _assign(net, plan, clusters, opened)
        work.effort += each
        if change < best:
            best, chosen = change, opened
    if chosen:
        _assign(net, plan, clusters, chosen)
        _rehome_all(net, plan, work, clusters)
    return finish(net, plan, work)
