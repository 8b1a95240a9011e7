"""Edits of whole routes and their tails."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, arc, arc_into
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of, link, spare_route
from hyflex_clrp.search.engine.solution.vehicles import equip
from hyflex_clrp.search.engine.solution.workspace import Workspace, move
from hyflex_py.compiled import Indices


@jit.inner
def find_cut(net: Network, plan: Plan, work: Workspace, route: int, depot: int) -> float:
    """The change in travel if a depot served a route, taken as a cycle and cut at its best arc.

    Leaves the client that would come first in `work.best_place`. No cut adds to the peak load
    beyond the vehicle's capacity. Windows allow only its present cut. It must be weighed.
    """
    site = net.num_clients + depot
    client, last = plan.successor[route], plan.predecessor[route]
    first, closing = client, arc(net, last, client)
    detached = closing - plan.leg[first] - plan.leg[route]
    best, load = math.inf, plan.delivery[route]
    while client != route:
        change = arc_into(net, site, last) + arc(net, site, client)
        change -= closing if client == first else plan.leg[client]
        if change < best:
            peak = 0.0
            if net.has_pickups and client != first:
                outward = plan.peak_after[client] + plan.delivery[route]
                peak = max(outward, plan.peak_before[client] + plan.pickup[route]) - load
            if peak <= net.vehicle_capacity:
                best, work.best_place = change, client
        if net.constrained and net.has_windows:
            break
        load += net.pickup[client] - net.delivery[client]
        last, client = client, plan.successor[client]
    work.effort += plan.size[route]
    return float(detached + best)


@jit.inner
def rehome(net: Network, plan: Plan, work: Workspace, route: int, depot: int) -> int:
    """Serve a weighed route from a depot, at its best cut. Returns its new number."""
    find_cut(net, plan, work, route, depot)
    client, target = work.best_place, spare_route(net, plan, depot)
    for _ in range(plan.size[route]):
        following = plan.successor[client]
        move(net, plan, work, client, target)
        client = plan.successor[route] if following == route else following
    equip(net, plan, work, target)
    return target


@jit.inner
def reverse(net: Network, plan: Plan, work: Workspace, first: int, end: int) -> None:
    """Reverse the clients from `first` up to, but not including, the node `end`."""
    front = first
    while plan.successor[first] != end:
        client = plan.successor[first]
        move(net, plan, work, client, front)
        front = client


@jit.inner
def exchange_tails(net: Network, plan: Plan, work: Workspace, tail: int, other_tail: int) -> None:
    """Give each of two routes the other's clients from a node on."""
    route, other_route = plan.route_of[tail], plan.route_of[other_tail]
    count = 0
    node = other_tail
    while node != other_route:
        node, count = plan.successor[node], count + 1
    while tail != route:
        client, tail = tail, plan.successor[tail]
        move(net, plan, work, client, other_route)
    for _ in range(count):
        client, other_tail = other_tail, plan.successor[other_tail]
        move(net, plan, work, client, route)


@jit.inner
def join_heads(net: Network, plan: Plan, work: Workspace, cut: int, other_cut: int) -> None:
    """Cut two routes. The first gets both heads and the other both tails, each gain reversed."""
    route, other_route = plan.route_of[cut], plan.route_of[other_cut]
    while plan.predecessor[other_cut] != other_route:
        move(net, plan, work, plan.predecessor[other_cut], cut)
    while cut != route:
        client, cut = cut, plan.successor[cut]
        move(net, plan, work, client, plan.successor[other_route])


@jit
def copy_routes(net: Network, source: Plan, routes: Indices, target: Plan) -> None:
    """Give a plan these routes of another, whose clients it does not serve. It must be settled."""
    for route in routes:
        copy = spare_route(net, target, depot_of(net, source, route))
        target.stale[copy] = True
        if net.constrained:
            target.vehicle[copy] = source.vehicle[route]
        client = source.successor[route]
        while client != route:
            link(net, target, client, copy)
            client = source.successor[client]
