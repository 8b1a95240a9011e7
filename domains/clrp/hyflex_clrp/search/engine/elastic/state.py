"""Routes that may be overloaded, the part of them that one core works on, and their penalties."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, chord, length_to_cost
from hyflex_py.compiled import FloatGrid, Floats, IndexGrid, Indices, Longs, Rng, Struct

# The two sides of a node. The opposite of `side` is `1 - side`.
BACK, AHEAD = 0, 1


class Routes(Struct):
    """Circular lists as in a `Plan`, with route numbers of their own. Empty routes are spares."""

    by_matrix: bool  # Otherwise costs are computed, which is faster than reading a large matrix.

    # By node.
    adjacent: IndexGrid  # The nodes on the sides BACK and AHEAD.
    legs: FloatGrid  # The costs of those two arcs.
    site: Indices
    points: FloatGrid
    route_of: Indices
    part_of: Indices
    position: Indices  # From 1 for the clients, and 0 for the route's own node.
    delivered: Floats  # The sum up to and including the node.
    collected: Floats

    # By route.
    delivery: Floats
    pickup: Floats
    load: Floats  # The peak load, in the direction in which it is lower.
    soft_capacity: Floats  # The load up to which there is no penalty.

    # By client.
    temperature_factor: Floats
    passing_route: Indices  # A route whose first or last arc passes near the client.

    # Tables of quantiles, from which random numbers are drawn quickly.
    ranks: Indices
    exponentials: Floats


class Part(Struct):
    """One core's routes, and its share of each depot. No move touches another part's routes."""

    number: int
    rng: Rng
    effort: int = 0
    clients: Indices
    routes: Indices

    # By depot.
    delivery_room: Floats
    pickup_room: Floats
    depot_margin: Floats  # The room below which there is a penalty.
    vehicle_room: Floats  # What the depot's routes could still take, as of the last sweep.
    others_room: Floats  # The share of that in the other parts, as of the start of the burst.
    spare_route: Indices  # A route that was empty after the last sweep, if any was.

    removals_left: int = 0  # How many more routes the part may empty.
    route_weight: float  # A route's penalty is this times its squared load over its soft capacity.
    depot_weight: float
    tightening: float  # The share of a route's overload by which a sweep lowers its soft capacity.
    loosening: float  # The share of its room by which a sweep raises it.
    imbalance: float = 0.0  # How much fuller its routes are than the mean, which it cannot mend.

    # For each of two routes: a node, the clients that are to follow it, and the node after those.
    splice: IndexGrid
    splice_size: Longs
    splice_side: Longs  # The side on which each of these nodes follows the one before.


@jit.inline
def edge(net: Network, routes: Routes, node: int, other: int) -> float:
    """Return the cost between two nodes. On a sphere it uses the chord, as an arcsine is slow."""
    if routes.by_matrix:
        return float(net.cost_from[routes.site[node], routes.site[other]])
    return length_to_cost(net, chord(net, routes.points, node, other))


@jit.inline
def penalty(part: Part, load: float, soft_capacity: float) -> float:
    overload = max(load - soft_capacity, 0.0)
    return part.route_weight * overload * overload


@jit.inline
def depot_overload(net: Network, part: Part, depot: int, delivery: float, pickup: float) -> float:
    """Return a depot's overload with these amounts added, which is negative if there is room."""
    overload = delivery - part.delivery_room[depot]
    return float(max(overload, pickup - part.pickup_room[depot]) if net.has_pickups else overload)
