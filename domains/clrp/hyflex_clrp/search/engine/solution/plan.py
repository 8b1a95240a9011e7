"""A solution, and the three edits of which every move is made."""

from __future__ import annotations

from typing import Any

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, STAND_IN, Network, arc
from hyflex_clrp.search.engine.solution.segments import CARGO_WIDTH, WAY_WIDTH
from hyflex_py.compiled import FloatGrid, Floats, Indices, Longs, Struct

# The route of a client that is in none. No route has this number.
NOWHERE = 0
# Slots beyond one for each client, for routes under construction.
SPARE_ROUTES = 2


class Plan(Struct):
    """Routes as linked lists. Every array is a view of `memory`, so one loop copies all."""

    memory: Longs
    # For each array, what is in use: from a word, up to a byte and so many more for each route.
    starts: Longs
    stops: Longs
    growths: Longs
    num_routes: int = 0
    most_routes: int = 0  # That it has ever had. Later slots are still blank.
    cost: float = 0.0
    overload: float = 0.0  # Of vehicles, with all that routes breach: 0 between heuristics.
    excess: float = 0.0  # Of depots and the stand-in: 0 between heuristics, once it was feasible.
    value: float = 0.0  # The cost with any excess priced in, as of the last `settle`.
    feasible: bool = True  # Likewise.
    depot_key: int = 0  # Likewise: a hash of the open depots.
    excess_price: float = 0.0  # What annealing now charges for a unit of excess.

    # By node.
    successor: Indices
    predecessor: Indices
    site: Indices
    route_of: Indices
    leg: Floats  # The cost of the arc into the node.
    # By node, kept by `weigh` where there are pickups, and by `refresh`.
    peak_before: Floats  # The highest load up to and including the arc.
    peak_after: Floats  # The highest load from the arc on.
    # By node, kept by `refresh`: totals over the clients that come earlier in the route.
    position: Longs
    delivered: Floats
    collected: Floats
    reversal: Floats  # What driving the route backwards up to the node would add.

    # By route.
    size: Longs
    delivery: Floats
    pickup: Floats
    length: Floats
    route_overload: Floats
    signature: Longs  # A hash of the depot and the order, as of the last `refresh`.
    exhausted: Longs  # A bit for each local search that failed on this very route.
    stale: Longs  # Whether it was edited since the last `refresh`.
    slot: Longs  # Its place in `routes`.
    routes: Indices  # The first `num_routes` are in use.

    # By depot.
    depot_routes: Longs
    depot_delivery: Floats
    depot_pickup: Floats
    depot_noted_delivery: Floats  # As the climbers over all pairs last saw them.
    depot_noted_pickup: Floats

    # These are empty unless the network is constrained.
    heads: FloatGrid  # By node: its route's segments up to and including it. Kept by `weigh`.
    tails: FloatGrid  # Likewise, from it on.
    vehicle: Longs  # By route: its type.
    in_use: Longs  # By type.
    surplus: int = 0  # Vehicles in use that the fleet lacks: 0 between moves.
    num_broken: int = 0  # Routes with an overload.


_BY_NODE = {
    **dict.fromkeys(("successor", "predecessor", "site", "route_of"), np.uint32),
    **dict.fromkeys(("leg", "peak_before", "peak_after", "delivered", "collected"), np.float64),
    **{"reversal": np.float64, "position": np.int64, "heads": np.float64, "tails": np.float64},
}
_BY_ROUTE = {
    **dict.fromkeys(("size", "signature", "exhausted", "stale", "slot", "vehicle"), np.int64),
    **dict.fromkeys(("delivery", "pickup", "length", "route_overload"), np.float64),
}
_OTHERS = {
    **dict.fromkeys(("depot_delivery", "depot_pickup"), np.float64),
    **dict.fromkeys(("depot_noted_delivery", "depot_noted_pickup"), np.float64),
    **{"depot_routes": np.int64, "in_use": np.int64, "routes": np.uint32},
}
_WORD = 8


def count_nodes(net: Network) -> int:
    """Clients and route slots, made even so that 4-byte arrays fill whole words."""
    return 2 * net.num_clients + SPARE_ROUTES


def blank_plan(net: Network) -> Plan:
    """A plan that serves nobody. What it never uses of its memory is never touched."""
    clients, nodes = net.num_clients, count_nodes(net)
    has_segments = net.has_way_limits or net.num_more_loads > 0
    width = (WAY_WIDTH + CARGO_WIDTH * net.num_more_loads) * has_segments
    widths = {"heads": width, "tails": width, "vehicle": int(net.constrained)}
    spans, extents, end = [], [], 0
    for name, dtype in (_BY_NODE | _BY_ROUTE | _OTHERS).items():
        item, start = np.dtype(dtype).itemsize * widths.get(name, 1), end
        if name in _OTHERS and name != "routes":
            end += item * (net.num_vehicles if name == "in_use" else net.num_depots)
            extents.append((start, end, 0))
        else:
            end, first_route = start + item * nodes, start + item * clients * (name != "routes")
            extents.append((first_route if name in _BY_ROUTE else start, first_route, item))
        spans.append((name, dtype, start // _WORD, end // _WORD))
    memory = np.zeros(end // _WORD, np.int64)
    views: Any = {name: memory[start:end].view(dtype) for name, dtype, start, end in spans}
    views |= {name: views[name].reshape(nodes, width) for name in ("heads", "tails")}
    routes = np.arange(clients, nodes)
    for name in ("successor", "predecessor", "route_of"):
        views[name][clients:] = routes
    views["slot"][clients:], views["routes"][: len(routes)] = routes - clients, routes
    views["site"][:clients] = np.arange(clients)
    starts, stops, growths = np.array(extents).T
    return Plan(
        memory=memory,
        starts=starts // _WORD,
        stops=stops,
        growths=growths,
        cost=net.fixed_cost,
        **views,
    )


@jit
def copy_plan(source: Plan, target: Plan) -> None:
    routes = min(
        max(source.most_routes, target.most_routes) + SPARE_ROUTES, len(source.site) // 2 + 1
    )
    for array in range(len(source.starts)):
        stop = (source.stops[array] + source.growths[array] * routes + _WORD - 1) // _WORD
        for word in range(np.uint64(source.starts[array]), np.uint64(stop)):
            target.memory[word] = source.memory[word]
    target.num_routes, target.most_routes = source.num_routes, source.most_routes
    target.cost, target.value, target.feasible = source.cost, source.value, source.feasible
    target.overload, target.excess = source.overload, source.excess
    target.excess_price, target.depot_key = source.excess_price, source.depot_key
    target.surplus, target.num_broken = source.surplus, source.num_broken


@jit.inline
def depot_of(net: Network, plan: Plan, route: int) -> int:
    return int(plan.site[route]) - net.num_clients


@jit.inline
def spare_route(net: Network, plan: Plan, depot: int) -> int:
    """An empty route at a depot, with the stand-in. A client that is linked in puts it to use."""
    route = int(plan.routes[plan.num_routes])
    plan.site[route] = net.num_clients + depot
    if net.constrained:
        plan.vehicle[route] = STAND_IN
    return route


@jit.inline
def capacity_of(net: Network, plan: Plan, route: int) -> float:
    return float(net.capacity[plan.vehicle[route]]) if net.constrained else net.vehicle_capacity


@jit.inline
def rate_of(net: Network, plan: Plan, route: int) -> float:
    """What multiplies the cost of a route's arcs."""
    return float(net.rate[plan.vehicle[route]]) if net.constrained else 1.0


@jit.inline
def fixed_cost_of(net: Network, plan: Plan, route: int) -> float:
    return float(net.fixed[plan.vehicle[route]]) if net.constrained else net.vehicle_cost


@jit.inline
def neglect(net: Network, delivery: float, pickup: float, clients: int) -> float:
    """The excess that clients with these totals are in the stand-in."""
    return delivery + pickup + clients * net.least_neglect


@jit.when(CONSTRAINED)
def book(net: Network, plan: Plan, vehicle: int, change: int) -> None:
    """Count a vehicle in or out. `num_routes` counts its route, and `in_use` is as before."""
    if vehicle != STAND_IN:
        taken = plan.in_use[vehicle] + max(change, 0)
        driving = plan.num_routes - plan.in_use[STAND_IN]
        plan.surplus += change * (int(taken > net.count[vehicle]) + int(driving > net.most_routes))
    plan.in_use[vehicle] += change


@jit.inline
def added_excess(net: Network, plan: Plan, depot: int, delivery: float, pickup: float) -> float:
    """How much further over its capacity a depot would be with these amounts added."""
    over = plan.depot_delivery[depot] - net.depot_capacity[depot]
    added = max(over + delivery, 0.0) - max(over, 0.0)
    if net.has_pickups:
        over = plan.depot_pickup[depot] - net.pickup_capacity[depot]
        added += max(over + pickup, 0.0) - max(over, 0.0)
    return float(added)


@jit.inline
def _carry(net: Network, plan: Plan, route: int, client: int, sign: float) -> None:
    depot = depot_of(net, plan, route)
    delivery, pickup = sign * net.delivery[client], sign * net.pickup[client]
    plan.excess += added_excess(net, plan, depot, delivery, pickup)
    if net.constrained and plan.vehicle[route] == STAND_IN:
        plan.excess += sign * neglect(net, net.delivery[client], net.pickup[client], 1)
    plan.delivery[route] += delivery
    plan.depot_delivery[depot] += delivery
    if net.has_pickups:
        plan.pickup[route] += pickup
        plan.depot_pickup[depot] += pickup


@jit.inline
def _travel(net: Network, plan: Plan, route: int, change: float) -> None:
    plan.cost += rate_of(net, plan, route) * change
    if net.constrained:
        plan.length[route] += change


@jit.inline
def _move_to_slot(plan: Plan, route: int, slot: int) -> None:
    displaced, vacated = plan.routes[slot], plan.slot[route]
    plan.routes[vacated], plan.slot[displaced] = displaced, vacated
    plan.routes[slot], plan.slot[route] = route, slot


@jit.inner
def link(net: Network, plan: Plan, client: int, successor: int) -> None:
    """Serve an unserved client just before a node."""
    route, predecessor = plan.route_of[successor], plan.predecessor[successor]
    if plan.size[route] == 0:
        depot = depot_of(net, plan, route)
        _move_to_slot(plan, route, plan.num_routes)
        plan.num_routes += 1
        plan.most_routes = max(plan.most_routes, plan.num_routes)
        opening = 0 if plan.depot_routes[depot] else net.opening_cost[depot]
        plan.cost += fixed_cost_of(net, plan, route) + opening
        plan.depot_routes[depot] += 1
        if net.constrained:
            book(net, plan, plan.vehicle[route], 1)
    inward, outward = (
        arc(net, plan.site[predecessor], client),
        arc(net, client, plan.site[successor]),
    )
    _travel(net, plan, route, inward + outward - plan.leg[successor])
    plan.leg[client], plan.leg[successor] = inward, outward
    plan.successor[predecessor] = plan.predecessor[successor] = client
    plan.predecessor[client], plan.successor[client] = predecessor, successor
    plan.route_of[client] = route
    plan.size[route] += 1
    _carry(net, plan, route, client, 1.0)


@jit.inner
def unlink(net: Network, plan: Plan, client: int) -> None:
    """Take a client out. A route left empty goes out of use, and a depot left empty closes."""
    route = plan.route_of[client]
    predecessor, successor = plan.predecessor[client], plan.successor[client]
    shortcut = arc(net, plan.site[predecessor], plan.site[successor])
    _travel(net, plan, route, shortcut - plan.leg[client] - plan.leg[successor])
    plan.leg[successor] = shortcut
    plan.successor[predecessor], plan.predecessor[successor] = successor, predecessor
    plan.route_of[client] = NOWHERE
    plan.size[route] -= 1
    _carry(net, plan, route, client, -1.0)
    if plan.size[route] == 0:
        depot = depot_of(net, plan, route)
        if net.constrained:
            book(net, plan, plan.vehicle[route], -1)
            plan.length[route] = 0.0
        plan.num_routes -= 1
        _move_to_slot(plan, route, plan.num_routes)
        plan.depot_routes[depot] -= 1
        opening = 0 if plan.depot_routes[depot] else net.opening_cost[depot]
        plan.cost -= fixed_cost_of(net, plan, route) + opening
        plan.delivery[route] = plan.pickup[route] = 0.0


@jit.when(CONSTRAINED)
def set_vehicle(net: Network, plan: Plan, route: int, vehicle: int) -> None:
    """Give a route that is in use another type of vehicle."""
    former = plan.vehicle[route]
    plan.cost += net.fixed[vehicle] - net.fixed[former]
    plan.cost += (net.rate[vehicle] - net.rate[former]) * plan.length[route]
    neglected = neglect(net, plan.delivery[route], plan.pickup[route], plan.size[route])
    plan.excess += neglected * (int(vehicle == STAND_IN) - int(former == STAND_IN))
    book(net, plan, former, -1)
    book(net, plan, vehicle, 1)
    plan.vehicle[route] = vehicle
