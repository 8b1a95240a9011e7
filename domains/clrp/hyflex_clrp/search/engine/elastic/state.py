"""Routes that may be overloaded, and the share of them that one core works on."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, priced
from hyflex_py.compiled import FloatGrid, Floats, IndexGrid, Indices, Longs, Rng, Struct

BACK, AHEAD = 0, 1


class Routes(Struct):
    """Circular lists as in a `Plan`, with route numbers of their own. Empty routes are spares."""

    by_matrix: bool  # Else costs are computed, which is quicker than reading a large one.

    # By node.
    adjacent: IndexGrid  # BACK and AHEAD.
    legs: FloatGrid  # The costs of those two arcs.
    site: Indices
    points: FloatGrid  # Those of the sites.
    route_of: Indices
    position: Indices  # From 1, and 0 for the route's own node.
    delivered: Floats  # Up to and including the node.
    collected: Floats

    # By route.
    delivery: Floats
    pickup: Floats
    load: Floats  # The peak, in the better direction.
    ease: Floats  # The load up to which there is no strain.

    # By client.
    heat: Floats  # Multiplies the temperature.
    passing: Indices  # A route whose arc at the depot passes near by.
    crew_of: Indices

    # Tables to draw from.
    ranks: Indices
    exponentials: Floats


class Crew(Struct):
    """One core's routes, and its share of each depot. No move touches another crew's."""

    number: int
    rng: Rng
    effort: int = 0
    clients: Indices
    routes: Indices
    delivery_room: Floats  # By depot.
    pickup_room: Floats
    depot_margin: Floats  # The room below which there is strain.
    vehicle_room: Floats  # What its routes could still take, as of the last sweep.
    others_room: Floats  # What the other crews' could, when it began.
    spare: Indices  # A route there, which was empty then if any was.

    removals: int = 0  # How many more routes it may empty.
    stiffness: float  # A route's strain is this times the square of its load beyond its ease.
    depot_stiffness: float
    tightening: float  # The share of its overload by which a sweep lowers a route's ease.
    unevenness: float = 0.0  # How much fuller its routes are than all, which it cannot mend.
    loosening: float  # The share of its room by which a sweep raises it.

    # For each of two routes: a node, the clients that are to follow it, and the next node.
    draft: IndexGrid
    draft_size: Longs
    draft_side: Longs  # On which side each follows the last.


@jit.inline
def cost_between(net: Network, routes: Routes, node: int, other: int) -> float:
    """As `arc`, but on a sphere by the chord: a call for the angle would slow every try."""
    if routes.by_matrix:
        return float(net.cost_from[routes.site[node], routes.site[other]])
    across = routes.points[node, 0] - routes.points[other, 0]
    up = routes.points[node, 1] - routes.points[other, 1]
    squared = across * across + up * up
    if net.geographic:
        deep = routes.points[node, 2] - routes.points[other, 2]
        squared += deep * deep
    return priced(net, math.sqrt(squared))


@jit.inline
def strain(crew: Crew, load: float, ease: float) -> float:
    stretch = max(load - ease, 0.0)
    return crew.stiffness * stretch * stretch


@jit.inline
def depot_overload(net: Network, crew: Crew, depot: int, delivery: float, pickup: float) -> float:
    """With these amounts added. Negative if there is room."""
    overload = delivery - crew.delivery_room[depot]
    return float(max(overload, pickup - crew.pickup_room[depot]) if net.has_pickups else overload)


@jit.inner
def added_depot_strain(
    net: Network, crew: Crew, site: int, delivery: float, pickup: float
) -> float:
    depot = site - net.num_clients
    before = max(depot_overload(net, crew, depot, 0.0, 0.0) + crew.depot_margin[depot], 0.0)
    after = max(depot_overload(net, crew, depot, delivery, pickup) + crew.depot_margin[depot], 0.0)
    return float(crew.depot_stiffness * (after * after - before * before))
