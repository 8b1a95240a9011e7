"""The representation of a solution, and the three primitive edits that every move is made of."""

from __future__ import annotations

from typing import Any

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, Network, arc
from hyflex_clrp.search.engine.solution.segments import count_columns
from hyflex_clrp.search.engine.struct_arrays import array_fields
from hyflex_py.compiled import FloatGrid, Floats, Indices, Longs, Struct

# The route of a client that is in none. No route has this number.
UNROUTED = 0
# Slots for routes under construction, beyond one for each client.
SPARE_ROUTES = 2
_WORD_BYTES = 8


class NodeArrays(Struct):
    """The arrays of a plan that are indexed by client or by route."""

    successor: Indices
    predecessor: Indices
    site: Indices
    route_of: Indices
    leg: Floats  # The cost of the arc into the node.
    # `recompute_route` updates these two, and so does `update_violation` if there are pickups.
    peak_before: Floats  # The highest load up to and including the arc into the node.
    peak_after: Floats  # The highest load from that arc on.
    # `recompute_route` updates these sums over the earlier clients of the route.
    delivered: Floats
    collected: Floats
    reversal: Floats  # What driving that part of the route backwards would add to its cost.
    position: Longs
    # `update_violation` updates these segments, which only a constrained network has.
    prefixes: FloatGrid  # From the start of the route up to and including the node.
    suffixes: FloatGrid  # From the node to the end of the route.


class RouteArrays(Struct):
    """The arrays of a plan that are indexed by route."""

    size: Longs
    signature: Longs  # A hash of the depot, the clients and the vehicle, from `recompute_route`.
    dont_look: Longs  # A bit for each local search that has failed on this very route.
    dirty: Longs  # Whether the route was edited since the last `recompute_route`.
    slot: Longs  # The route's index in `Plan.routes`.
    vehicle: Longs  # The vehicle type. Empty unless the network is constrained.
    delivery: Floats
    pickup: Floats
    length: Floats  # The cost of its arcs.
    route_violation: Floats  # Its overload plus its other violations, in units of load.


class DepotArrays(Struct):
    """The arrays of a plan that are indexed by depot."""

    depot_delivery: Floats
    depot_pickup: Floats
    last_depot_delivery: Floats  # As `paper.route_pairs` last saw them.
    last_depot_pickup: Floats
    depot_routes: Longs  # A depot is open if it has any.


class Plan(NodeArrays, RouteArrays, DepotArrays):
    """A solution: routes as linked lists, with the totals that let moves be judged quickly."""

    routes: Indices  # The first `num_routes` are in use.
    num_routes: int = 0
    slots_used: int = 0  # The most routes that it has ever had. Later slots are still blank.
    type_in_use: Longs  # The number of routes of each vehicle type.
    surplus_vehicles: int = 0  # Vehicles in use that the fleet lacks. It is 0 between moves.

    cost: float = 0.0
    violation: float = 0.0  # The sum of `route_violation`. It is 0 between heuristics.
    num_violating: int = 0  # The routes that have a violation.
    excess: float = 0.0  # The load beyond the depots' capacities, and that of the dummy.
    committed_excess: float = 0.0  # The excess before the current move.
    excess_weight: float = 0.0  # The penalty that annealing charges for a unit of excess.
    # `update_totals` updates these three.
    objective: float = 0.0  # The cost, plus a prohibitive penalty if the plan is infeasible.
    feasible: bool = True
    depot_key: int = 0  # A hash of the open depots.

    # All the arrays above are views of `memory`, so that one loop copies them. The part of an
    # array that is in use runs from a word to a byte, which moves on with each route.
    memory: Longs
    first_words: Longs
    end_bytes: Longs
    bytes_per_route: Longs


def count_nodes(net: Network) -> int:
    """Return the number of clients and route slots. It is even, so arrays fill whole words."""
    return 2 * net.num_clients + SPARE_ROUTES


def blank_plan(net: Network) -> Plan:
    """Return a plan that serves nobody. Memory that it never uses is never touched."""
    clients, nodes, width = net.num_clients, count_nodes(net), count_columns(net)
    columns = {"prefixes": width, "suffixes": width, "vehicle": int(net.constrained)}
    # For each group of arrays: the number of rows, and the rows that a plan without routes uses.
    groups = (
        (array_fields(NodeArrays), nodes, range(clients)),
        (array_fields(RouteArrays), nodes, range(clients, clients)),
        (array_fields(DepotArrays), net.num_depots, range(net.num_depots)),
        ({"type_in_use": "i8"}, net.num_types, range(net.num_types)),
        ({"routes": "u4"}, nodes, range(0)),
    )
    spans, extents, end = [], [], 0
    for arrays, rows, used in groups:
        for name, dtype in arrays.items():
            row_bytes = np.dtype(dtype).itemsize * columns.get(name, 1)
            start, end = end, end + row_bytes * rows
            spans.append((name, dtype, slice(start // _WORD_BYTES, end // _WORD_BYTES)))
            growth = row_bytes if used.stop < rows else 0
            extents.append((start + row_bytes * used.start, start + row_bytes * used.stop, growth))
    memory = np.zeros(end // _WORD_BYTES, np.int64)
    views: Any = {name: memory[words].view(dtype) for name, dtype, words in spans}
    views |= {name: views[name].reshape(nodes, width) for name in ("prefixes", "suffixes")}
    routes = np.arange(clients, nodes)
    for name in ("successor", "predecessor", "route_of"):
        views[name][clients:] = routes
    views["slot"][clients:], views["routes"][: len(routes)] = routes - clients, routes
    views["site"][:clients] = np.arange(clients)
    first_bytes, end_bytes, bytes_per_route = np.array(extents).T
    return Plan(
        memory=memory,
        first_words=first_bytes // _WORD_BYTES,
        end_bytes=end_bytes,
        bytes_per_route=bytes_per_route,
        cost=net.forced_opening_cost,
        **views,
    )


@jit
def copy_plan(source: Plan, target: Plan) -> None:
    """Copy a plan, touching only the route slots that either plan has ever used."""
    all_slots = len(source.site) // 2 + 1
    slots = min(max(source.slots_used, target.slots_used) + SPARE_ROUTES, all_slots)
    for array in range(len(source.first_words)):
        end_byte = source.end_bytes[array] + source.bytes_per_route[array] * slots
        end_word = (end_byte + _WORD_BYTES - 1) // _WORD_BYTES
        for word in range(np.uint64(source.first_words[array]), np.uint64(end_word)):
            target.memory[word] = source.memory[word]
    target.num_routes, target.slots_used = source.num_routes, source.slots_used
    target.cost, target.objective, target.feasible = source.cost, source.objective, source.feasible
    target.violation, target.num_violating = source.violation, source.num_violating
    target.excess, target.committed_excess = source.excess, source.committed_excess
    target.excess_weight, target.depot_key = source.excess_weight, source.depot_key
    target.surplus_vehicles = source.surplus_vehicles


@jit.inline
def depot_of(net: Network, plan: Plan, route: int) -> int:
    return int(plan.site[route]) - net.num_clients


@jit.inline
def capacity_of(net: Network, plan: Plan, route: int) -> float:
    return net.type_capacity[plan.vehicle[route]] if net.constrained else net.vehicle_capacity


@jit.inline
def rate_of(net: Network, plan: Plan, route: int) -> float:
    return net.type_rate[plan.vehicle[route]] if net.constrained else 1.0


@jit.inline
def fixed_cost_of(net: Network, plan: Plan, route: int) -> float:
    return net.type_fixed_cost[plan.vehicle[route]] if net.constrained else net.vehicle_cost


@jit.inline
def cost_to_open(net: Network, plan: Plan, depot: int) -> float:
    """Return a depot's opening cost, or 0 if it is open already."""
    return 0.0 if plan.depot_routes[depot] else net.opening_cost[depot]


@jit.inline
def next_in_cycle(links: Indices, route: int, client: int) -> int:
    """Return the client that `links` leads to in a route, passing over its depot."""
    linked = links[client]
    return int(links[route] if linked == route else linked)


@jit.inline
def spare_route(net: Network, plan: Plan, depot: int) -> int:
    """Return an empty route at a depot, with the dummy. Linking a client in puts it to use."""
    route = int(plan.routes[plan.num_routes])
    plan.site[route] = net.num_clients + depot
    if net.constrained:
        plan.vehicle[route] = DUMMY
    return route


@jit.inline
def dummy_excess(net: Network, delivery: float, pickup: float, clients: int) -> float:
    """Return the excess that clients with these totals count for while the dummy serves them."""
    return delivery + pickup + clients * net.unserved_excess


@jit.inline
def added_excess(net: Network, plan: Plan, depot: int, delivery: float, pickup: float) -> float:
    """Return how much further over its capacity a depot would be with these amounts added."""
    over = plan.depot_delivery[depot] - net.depot_capacity[depot]
    added = max(over + delivery, 0.0) - max(over, 0.0)
    if net.has_pickups:
        over = plan.depot_pickup[depot] - net.depot_pickup_capacity[depot]
        added += max(over + pickup, 0.0) - max(over, 0.0)
    return float(added)


@jit.when(CONSTRAINED)
def _count_vehicle(net: Network, plan: Plan, vehicle: int, change: int) -> None:
    """Count a vehicle in (1) or out (-1). `num_routes` must include its route at this point."""
    if vehicle != DUMMY:
        too_many = plan.type_in_use[vehicle] + max(change, 0) > net.type_count[vehicle]
        too_many_routes = plan.num_routes - plan.type_in_use[DUMMY] > net.max_routes
        plan.surplus_vehicles += change * (int(too_many) + int(too_many_routes))
    plan.type_in_use[vehicle] += change


@jit.inline
def _add_load(net: Network, plan: Plan, route: int, client: int, sign: float) -> None:
    depot = depot_of(net, plan, route)
    delivery, pickup = sign * net.delivery[client], sign * net.pickup[client]
    plan.excess += added_excess(net, plan, depot, delivery, pickup)
    if net.constrained and plan.vehicle[route] == DUMMY:
        plan.excess += sign * dummy_excess(net, net.delivery[client], net.pickup[client], 1)
    plan.delivery[route] += delivery
    plan.depot_delivery[depot] += delivery
    if net.has_pickups:
        plan.pickup[route] += pickup
        plan.depot_pickup[depot] += pickup


@jit.inline
def _add_travel(net: Network, plan: Plan, route: int, delta: float) -> None:
    plan.cost += rate_of(net, plan, route) * delta
    if net.constrained:
        plan.length[route] += delta


@jit.inline
def _move_to_slot(plan: Plan, route: int, slot: int) -> None:
    displaced, vacated = plan.routes[slot], plan.slot[route]
    plan.routes[vacated], plan.slot[displaced] = displaced, vacated
    plan.routes[slot], plan.slot[route] = route, slot


@jit.inner
def link(net: Network, plan: Plan, client: int, successor: int) -> None:
    """Insert an unrouted client just before a node. Its route and its depot open if need be."""
    route, predecessor = plan.route_of[successor], plan.predecessor[successor]
    if plan.size[route] == 0:
        depot = depot_of(net, plan, route)
        _move_to_slot(plan, route, plan.num_routes)
        plan.num_routes += 1
        plan.slots_used = max(plan.slots_used, plan.num_routes)
        plan.cost += fixed_cost_of(net, plan, route) + cost_to_open(net, plan, depot)
        plan.depot_routes[depot] += 1
        if net.constrained:
            _count_vehicle(net, plan, plan.vehicle[route], 1)
    inward = arc(net, plan.site[predecessor], client)
    outward = arc(net, client, plan.site[successor])
    _add_travel(net, plan, route, inward + outward - plan.leg[successor])
    plan.leg[client], plan.leg[successor] = inward, outward
    plan.successor[predecessor] = plan.predecessor[successor] = client
    plan.predecessor[client], plan.successor[client] = predecessor, successor
    plan.route_of[client] = route
    plan.size[route] += 1
    _add_load(net, plan, route, client, 1.0)


@jit.inner
def unlink(net: Network, plan: Plan, client: int) -> None:
    """Remove a client. A route left empty goes out of use, and a depot left empty closes."""
    route = plan.route_of[client]
    predecessor, successor = plan.predecessor[client], plan.successor[client]
    shortcut = arc(net, plan.site[predecessor], plan.site[successor])
    _add_travel(net, plan, route, shortcut - plan.leg[client] - plan.leg[successor])
    plan.leg[successor] = shortcut
    plan.successor[predecessor], plan.predecessor[successor] = successor, predecessor
    plan.route_of[client] = UNROUTED
    plan.size[route] -= 1
    _add_load(net, plan, route, client, -1.0)
    if plan.size[route] == 0:
        depot = depot_of(net, plan, route)
        if net.constrained:
            _count_vehicle(net, plan, plan.vehicle[route], -1)
            plan.length[route] = 0.0
        plan.num_routes -= 1
        _move_to_slot(plan, route, plan.num_routes)
        plan.depot_routes[depot] -= 1
        plan.cost -= fixed_cost_of(net, plan, route) + cost_to_open(net, plan, depot)
        plan.delivery[route] = plan.pickup[route] = 0.0


@jit.when(CONSTRAINED)
def set_vehicle(net: Network, plan: Plan, route: int, vehicle: int) -> None:
    """Give another vehicle type to a route that is in use."""
    former = plan.vehicle[route]
    plan.cost += net.type_fixed_cost[vehicle] - net.type_fixed_cost[former]
    plan.cost += (net.type_rate[vehicle] - net.type_rate[former]) * plan.length[route]
    excess = dummy_excess(net, plan.delivery[route], plan.pickup[route], plan.size[route])
    plan.excess += excess * (int(vehicle == DUMMY) - int(former == DUMMY))
    _count_vehicle(net, plan, former, -1)
    _count_vehicle(net, plan, vehicle, 1)
    plan.vehicle[route] = vehicle
