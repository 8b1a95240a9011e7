"""Updates the totals of routes and plans after edits, and compares plans."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, Network, arc
from hyflex_clrp.search.engine.solution import violations
from hyflex_clrp.search.engine.solution.plan import (
    Plan,
    depot_of,
    dummy_excess,
    fixed_cost_of,
    rate_of,
)

_HASH_FACTOR = 0x2545F4914F6CDD1D


@jit.inline
def _hash(state: int, number: int) -> int:
    """Fold a number into a 64-bit hash."""
    state = (state + number + 1) * _HASH_FACTOR
    return state ^ (state >> 29)


@jit.inner
def _update_peaks(net: Network, plan: Plan, route: int) -> None:
    """Fill in a route's peak loads. The processor overlaps the walks from its two ends."""
    ahead, behind = plan.successor[route], route
    outward_load = outward_peak = plan.delivery[route]
    homeward_load = homeward_peak = plan.pickup[route]
    for _ in range(plan.size[route]):
        plan.peak_before[ahead], plan.peak_after[behind] = outward_peak, homeward_peak
        outward_load += net.pickup[ahead] - net.delivery[ahead]
        behind = plan.predecessor[behind]
        homeward_load += net.delivery[behind] - net.pickup[behind]
        ahead = plan.successor[ahead]
        outward_peak = max(outward_peak, outward_load)
        homeward_peak = max(homeward_peak, homeward_load)
    plan.peak_before[ahead], plan.peak_after[behind] = outward_peak, homeward_peak


@jit.when(CONSTRAINED)
def _update_constrained_violation(net: Network, plan: Plan, route: int) -> None:
    violations.update_segments(net, plan, route)
    old = plan.route_violation[route]
    new = violations.of_route(net, plan, route, plan.vehicle[route])
    plan.num_violating += int(new > 0.0) - int(old > 0.0)
    plan.violation = plan.violation + new - old if plan.num_violating else 0.0  # Avoids drift.
    plan.route_violation[route] = new


@jit.inline
def update_violation(net: Network, plan: Plan, route: int) -> None:
    """Update the peak loads and the violation of an edited route."""
    peak = plan.delivery[route]
    if net.has_pickups:
        _update_peaks(net, plan, route)
        peak = plan.peak_before[route]
    if net.constrained:
        _update_constrained_violation(net, plan, route)
    else:
        overload = max(peak - net.vehicle_capacity, 0.0)
        plan.violation += overload - plan.route_violation[route]
        plan.route_violation[route] = overload
    plan.dirty[route] = True


@jit.inner
def recompute_route(net: Network, plan: Plan, route: int) -> None:
    """Recompute all the data of a route from its links, which also removes rounding drift."""
    signature = _hash(0, plan.site[route])
    length = delivery = pickup = reversal = 0.0
    node = route
    for position in range(plan.size[route] + 1):
        origin, node = plan.site[node], plan.successor[node]
        length += plan.leg[node]
        if not net.symmetric:
            reversal += arc(net, plan.site[node], origin) - plan.leg[node]
        plan.position[node], plan.reversal[node] = position, reversal
        plan.delivered[node], plan.collected[node] = delivery, pickup
        if node != route:
            delivery += net.delivery[node]
            pickup += net.pickup[node]
            signature = _hash(signature, node)
    plan.length[route], plan.delivery[route], plan.pickup[route] = length, delivery, pickup
    _update_peaks(net, plan, route)
    if net.constrained:
        _update_constrained_violation(net, plan, route)
        signature = _hash(signature, plan.vehicle[route])
    else:
        plan.route_violation[route] = max(plan.peak_before[route] - net.vehicle_capacity, 0.0)
    if signature != plan.signature[route]:
        plan.signature[route], plan.dont_look[route] = signature, 0
    plan.dirty[route] = False


@jit.inline
def objective(net: Network, cost: float, excess: float) -> float:
    """Return the cost, plus a penalty that ranks any excess behind every feasible plan."""
    if excess <= net.load_epsilon:
        return cost
    return cost + net.big_m * (1.0 + excess / net.vehicle_capacity)


@jit
def update_totals(net: Network, plan: Plan) -> None:
    """Recompute the edited routes, and add up the plan's totals afresh."""
    for depot in range(net.num_depots):
        plan.depot_delivery[depot] = plan.depot_pickup[depot] = 0.0
    cost, violation, excess, key = net.forced_opening_cost, 0.0, 0.0, 0
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if plan.dirty[route]:
            recompute_route(net, plan, route)
        depot = depot_of(net, plan, route)
        plan.depot_delivery[depot] += plan.delivery[route]
        plan.depot_pickup[depot] += plan.pickup[route]
        cost += fixed_cost_of(net, plan, route) + rate_of(net, plan, route) * plan.length[route]
        violation += plan.route_violation[route]
        if net.constrained and plan.vehicle[route] == DUMMY:
            excess += dummy_excess(net, plan.delivery[route], plan.pickup[route], plan.size[route])
    for depot in range(net.num_depots):
        if plan.depot_routes[depot]:
            cost += net.opening_cost[depot]
            key = _hash(key, depot)
            excess += max(plan.depot_delivery[depot] - net.depot_capacity[depot], 0.0)
            excess += max(plan.depot_pickup[depot] - net.depot_pickup_capacity[depot], 0.0)
    plan.cost, plan.violation, plan.depot_key = cost, violation, key
    plan.excess = plan.committed_excess = excess
    plan.objective = objective(net, cost, excess + violation)
    plan.feasible = excess + violation <= net.load_epsilon


@jit
def plan_signature(plan: Plan) -> int:
    """Return a hash of a plan's routes that does not depend on their order."""
    total = 0
    for slot in range(plan.num_routes):
        total += plan.signature[plan.routes[slot]]
    return total


@jit
def broken_pairs(first: Plan, second: Plan, num_clients: int) -> float:
    """Return the broken-pairs distance: the share of the clients' adjacent sites that differ."""
    broken = 0
    for client in range(num_clients):
        before, after = first.site[first.predecessor[client]], first.site[first.successor[client]]
        earlier = second.site[second.predecessor[client]]
        later = second.site[second.successor[client]]
        broken += int((before != earlier) & (before != later))
        broken += int((after != earlier) & (after != later))
    return broken / (2 * num_clients)
