"""Edits that move several clients: swaps, reversals, exchanges of tails and changes of depot."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, arc, arc_into
from hyflex_clrp.search.engine.solution.journal import move
from hyflex_clrp.search.engine.solution.plan import Plan, next_in_cycle, spare_route
from hyflex_clrp.search.engine.solution.vehicles import choose_vehicle
from hyflex_clrp.search.engine.solution.workspace import Workspace


@jit.inner
def best_cut(net: Network, plan: Plan, work: Workspace, route: int, depot: int) -> float:
    """Return the change in travel if a depot served an updated route.

    The route's clients form a cycle, and the depot goes into the cheapest arc at which the load
    still fits. With time windows, only the present cut is tried. The client that would come first
    is left in `work.best_place`.
    """
    site = net.num_clients + depot
    client, last = plan.successor[route], plan.predecessor[route]
    first, closing = client, arc(net, last, client)
    detached = closing - plan.leg[first] - plan.leg[route]
    best, load = math.inf, plan.delivery[route]
    while client != route:
        delta = arc_into(net, site, last) + arc(net, site, client)
        delta -= closing if client == first else plan.leg[client]
        if delta < best:
            peak = 0.0
            if net.has_pickups and client != first:
                outward = plan.peak_after[client] + plan.delivery[route]
                peak = max(outward, plan.peak_before[client] + plan.pickup[route]) - load
            if peak <= net.vehicle_capacity:
                best, work.best_place = delta, client
        if net.constrained and net.has_windows:
            break
        load += net.pickup[client] - net.delivery[client]
        last, client = client, plan.successor[client]
    work.effort += plan.size[route]
    return float(detached + best)


@jit.inner
def move_to_depot(net: Network, plan: Plan, work: Workspace, route: int, depot: int) -> int:
    """Serve an updated route from a depot, at its best cut. Return the route's new number."""
    best_cut(net, plan, work, route, depot)
    client, target = work.best_place, spare_route(net, plan, depot)
    for _ in range(plan.size[route]):
        following = next_in_cycle(plan.successor, route, client)
        move(net, plan, work, client, target)
        client = following
    choose_vehicle(net, plan, work, target)
    return target


@jit.inner
def swap(net: Network, plan: Plan, work: Workspace, client: int, other: int) -> None:
    """Exchange the places of two clients of different routes."""
    place = plan.successor[client]
    move(net, plan, work, client, other)
    move(net, plan, work, other, place)


@jit.inner
def reverse(net: Network, plan: Plan, work: Workspace, first: int, end: int) -> None:
    """Reverse the clients from `first` up to, but not including, the node `end`."""
    front = first
    while plan.successor[first] != end:
        client = plan.successor[first]
        move(net, plan, work, client, front)
        front = client


@jit.inner
def exchange_tails(net: Network, plan: Plan, work: Workspace, cut: int, other_cut: int) -> None:
    """Make a 2-opt* move: give each of two routes the other's clients from a cut on."""
    route, other_route = plan.route_of[cut], plan.route_of[other_cut]
    node, other_size = other_cut, 0
    while node != other_route:
        node, other_size = plan.successor[node], other_size + 1
    while cut != route:
        client, cut = cut, plan.successor[cut]
        move(net, plan, work, client, other_route)
    for _ in range(other_size):
        client, other_cut = other_cut, plan.successor[other_cut]
        move(net, plan, work, client, route)


@jit.inner
def join_heads(net: Network, plan: Plan, work: Workspace, cut: int, other_cut: int) -> None:
    """Give the first route both heads and the other both tails. What moves is reversed."""
    route, other_route = plan.route_of[cut], plan.route_of[other_cut]
    while plan.predecessor[other_cut] != other_route:
        move(net, plan, work, plan.predecessor[other_cut], cut)
    while cut != route:
        client, cut = cut, plan.successor[cut]
        move(net, plan, work, client, plan.successor[other_route])
