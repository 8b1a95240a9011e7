"""Adds routes that come from a saved solution or from another plan. The totals are left stale."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, Network
from hyflex_clrp.search.engine.solution import totals, vehicles, violations
from hyflex_clrp.search.engine.solution.plan import Plan, depot_of, link, set_vehicle, spare_route
from hyflex_py.compiled import Indices, Longs


@jit.when(CONSTRAINED)
def _use_if_feasible(net: Network, plan: Plan, route: int, vehicle: int) -> None:
    totals.update_violation(net, plan, route)
    free = vehicles.is_free(net, plan, vehicle, DUMMY)
    if free and not violations.of_route(net, plan, route, vehicle):
        set_vehicle(net, plan, route, vehicle)


@jit
def add_route(net: Network, plan: Plan, depot: int, clients: Longs, vehicle: int) -> None:
    """Serve unrouted clients in this order, with the dummy if the vehicle cannot do it."""
    route = spare_route(net, plan, depot)
    plan.dirty[route] = True
    for client in clients:
        link(net, plan, client, route)
    _use_if_feasible(net, plan, route, vehicle)


@jit
def copy_routes(net: Network, source: Plan, routes: Indices, target: Plan) -> None:
    """Copy some routes into a plan that does not yet serve their clients."""
    for route in routes:
        copy = spare_route(net, target, depot_of(net, source, route))
        target.dirty[copy] = True
        if net.constrained:
            target.vehicle[copy] = source.vehicle[route]
        client = source.successor[route]
        while client != route:
            link(net, target, client, copy)
            client = source.successor[client]
