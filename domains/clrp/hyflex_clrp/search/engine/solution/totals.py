"""The totals by which moves are judged in constant time."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, STAND_IN, Network, arc
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of, fixed_cost_of, neglect, rate_of
from hyflex_clrp.search.engine.solution.violations import route_breach, summarise

_HASH_FACTOR = 0x2545F4914F6CDD1D


@jit.inline
def scramble(state: int, item: int) -> int:
    """Fold an item into a 64-bit hash."""
    state = (state + item + 1) * _HASH_FACTOR
    return state ^ (state >> 29)


@jit.inner
def _update_peaks(net: Network, plan: Plan, route: int) -> None:
    """Walk in from both ends at once, which the processor overlaps."""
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
def _judge(net: Network, plan: Plan, route: int) -> None:
    """Take a route's breach for its overload."""
    summarise(net, plan, route)
    breach, former = route_breach(net, plan, route, plan.vehicle[route]), plan.route_overload[route]
    plan.num_broken += int(breach > 0.0) - int(former > 0.0)
    plan.overload = plan.overload + breach - former if plan.num_broken else 0.0  # Without drift.
    plan.route_overload[route] = breach


@jit.inline
def weigh(net: Network, plan: Plan, route: int) -> None:
    """Bring an edited route's overload up to date."""
    peak = plan.delivery[route]
    if net.has_pickups:
        _update_peaks(net, plan, route)
        peak = plan.peak_before[route]
    if net.constrained:
        _judge(net, plan, route)
    else:
        overload = max(peak - net.vehicle_capacity, 0.0)
        plan.overload += overload - plan.route_overload[route]
        plan.route_overload[route] = overload
    plan.stale[route] = True


@jit.inline
def vehicles_suffice(net: Network, plan: Plan) -> bool:
    """Whether the weighed plan's routes keep their constraints, and the fleet has them all."""
    return plan.overload <= net.load_noise and not (net.constrained and plan.surplus > 0)


@jit.inner
def refresh(net: Network, plan: Plan, route: int) -> None:
    """Recompute all that is known of a route, which also sheds rounding drift."""
    signature = scramble(0, plan.site[route])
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
            signature = scramble(signature, node)
    plan.length[route], plan.delivery[route], plan.pickup[route] = length, delivery, pickup
    _update_peaks(net, plan, route)
    if net.constrained:
        _judge(net, plan, route)
        signature = scramble(signature, plan.vehicle[route])
    else:
        plan.route_overload[route] = max(plan.peak_before[route] - net.vehicle_capacity, 0.0)
    if signature != plan.signature[route]:
        plan.signature[route], plan.exhausted[route] = signature, 0
    plan.stale[route] = False


@jit.inline
def price(net: Network, cost: float, excess: float) -> float:
    """A cost with any depot excess priced in."""
    if excess <= net.load_noise:
        return cost
    return cost + net.excess_price * (1.0 + excess / net.vehicle_capacity)


@jit
def settle(net: Network, plan: Plan) -> None:
    """End a heuristic: refresh the edited routes, and add the totals up afresh."""
    for depot in range(net.num_depots):
        plan.depot_delivery[depot] = plan.depot_pickup[depot] = 0.0
    cost, overload, excess, key = net.fixed_cost, 0.0, 0.0, 0
    for slot in range(plan.num_routes):
        route = plan.routes[slot]
        if plan.stale[route]:
            refresh(net, plan, route)
        depot = depot_of(net, plan, route)
        plan.depot_delivery[depot] += plan.delivery[route]
        plan.depot_pickup[depot] += plan.pickup[route]
        cost += fixed_cost_of(net, plan, route) + rate_of(net, plan, route) * plan.length[route]
        overload += plan.route_overload[route]
        if net.constrained and plan.vehicle[route] == STAND_IN:
            excess += neglect(net, plan.delivery[route], plan.pickup[route], plan.size[route])
    for depot in range(net.num_depots):
        if plan.depot_routes[depot]:
            cost += net.opening_cost[depot]
            key = scramble(key, depot)
            excess += max(plan.depot_delivery[depot] - net.depot_capacity[depot], 0.0)
            excess += max(plan.depot_pickup[depot] - net.pickup_capacity[depot], 0.0)
    plan.cost, plan.overload, plan.excess, plan.depot_key = cost, overload, excess, key
    plan.value = price(net, cost, excess + overload)
    plan.feasible = excess + overload <= net.load_noise


@jit
def plan_signature(plan: Plan) -> int:
    """A hash of a settled plan's routes, in whatever order they are held."""
    total = 0
    for slot in range(plan.num_routes):
        total += plan.signature[plan.routes[slot]]
    return total


@jit
def broken_pairs(first: Plan, second: Plan, num_clients: int) -> float:
    """The share of the sites adjacent to clients in one plan that are not so in the other."""
    broken = 0
    for client in range(num_clients):
        before, after = first.site[first.predecessor[client]], first.site[first.successor[client]]
        earlier = second.site[second.predecessor[client]]
        later = second.site[second.successor[client]]
        broken += int((before != earlier) & (before != later))
        broken += int((after != earlier) & (after != later))
    return broken / (2 * num_clients)
