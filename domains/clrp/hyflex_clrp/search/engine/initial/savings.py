"""The savings method (Clarke and Wright 1964), restricted to near neighbours."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_NODE, Network, arc
from hyflex_clrp.search.engine.solution.plan import Plan, link, spare_route
from hyflex_py.compiled import FloatGrid, Floats, LongGrid, Longs, Struct


class Paths(Struct):
    """Undirected paths of clients. The arrays are by client, and totals hold at a path's ends."""

    depot_of: Longs
    adjacent: LongGrid  # Two clients each. At the end of a path, the second is NO_NODE.
    other_end: Longs
    delivery: Floats
    pickup: Floats
    peak_from: Floats  # The peak load when starting at this end, or infinity if that is ruled out.


@jit
def list_savings(net: Network, depot_of: Longs, savings: FloatGrid) -> None:
    """Fill in the saving of driving from each client straight to each neighbour of its depot."""
    for client in range(net.num_clients):
        home = net.num_clients + depot_of[client]
        homeward = net.vehicle_cost + arc(net, client, home)
        for rank in range(1, savings.shape[1]):
            other = net.neighbours[client, rank]
            if depot_of[other] == depot_of[client]:
                savings[client, rank] = homeward + arc(net, home, other) - arc(net, client, other)


@jit.inline
def _is_interior(paths: Paths, client: int) -> bool:
    return bool(paths.adjacent[client, 1] != NO_NODE)


@jit.inline
def _attach(paths: Paths, client: int, other: int) -> None:
    paths.adjacent[client, 0 if paths.adjacent[client, 0] == NO_NODE else 1] = other


@jit.inline
def _joined_peak(paths: Paths, tail: int, head: int) -> float:
    """Return the peak load of the path that ends at `tail`, followed by that from `head`."""
    outward = paths.peak_from[paths.other_end[tail]] + paths.delivery[head]
    return float(max(outward, paths.peak_from[head] + paths.pickup[tail]))


@jit
def join_paths(net: Network, paths: Paths, tails: Longs, ranks: Longs) -> None:
    """Join each of `tails` in turn to its neighbour of that rank, if ends and loads allow it."""
    for index in range(len(tails)):
        tail = tails[index]
        head = net.neighbours[tail, ranks[index]]
        start, end = paths.other_end[tail], paths.other_end[head]
        if _is_interior(paths, tail) or _is_interior(paths, head) or start == head:
            continue
        forward = _joined_peak(paths, tail, head)
        backward = _joined_peak(paths, head, tail) if net.symmetric else math.inf
        if min(forward, backward) > net.vehicle_capacity:
            continue
        _attach(paths, tail, head)
        _attach(paths, head, tail)
        paths.other_end[start], paths.other_end[end] = end, start
        paths.peak_from[start], paths.peak_from[end] = forward, backward
        paths.delivery[start] = paths.delivery[end] = paths.delivery[tail] + paths.delivery[head]
        paths.pickup[start] = paths.pickup[end] = paths.pickup[tail] + paths.pickup[head]


@jit
def paths_to_routes(net: Network, plan: Plan, paths: Paths) -> None:
    """Make a route of each path, starting from the end that gives the lower peak load."""
    for start in range(net.num_clients):
        worse_end = paths.peak_from[start] > paths.peak_from[paths.other_end[start]]
        if _is_interior(paths, start) or plan.route_of[start] or worse_end:
            continue
        route = spare_route(net, plan, paths.depot_of[start])
        plan.dirty[route] = True
        previous, client = NO_NODE, start
        while client != NO_NODE:
            link(net, plan, client, route)
            side = 1 if paths.adjacent[client, 0] == previous else 0
            previous, client = client, paths.adjacent[client, side]
