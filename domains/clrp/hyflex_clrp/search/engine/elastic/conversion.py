"""Converts between a plan and elastic routes."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.splicing import connect, update_sums
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK, Routes
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, link, spare_route


@jit.inner
def _peaks(net: Network, routes: Routes, route: int) -> tuple[float, float]:
    """Return a route's peak loads when it is driven ahead and when it is driven back."""
    if not net.has_pickups:
        return routes.delivery[route], routes.delivery[route]
    highest = lowest = 0.0
    client = routes.adjacent[route, AHEAD]
    while client != route:
        gained = routes.collected[client] - routes.delivered[client]
        highest, lowest = max(highest, gained), min(lowest, gained)
        client = routes.adjacent[client, AHEAD]
    return routes.delivery[route] + highest, routes.pickup[route] - lowest


@jit
def read_plan(net: Network, plan: Plan, routes: Routes) -> None:
    """Copy a plan into the first of the routes, which must be empty."""
    for slot in range(plan.num_routes):
        source, route = plan.routes[slot], net.num_clients + slot
        original, node = source, route
        for _ in range(plan.size[source] + 1):
            original = plan.successor[original]
            following = route if original == source else original
            connect(net, routes, route, node, AHEAD, following)
            node = following
        update_sums(net, routes, route, route, route)
        routes.load[route] = min(_peaks(net, routes, route))


@jit
def write_plan(net: Network, routes: Routes, plan: Plan) -> None:
    """Copy the routes into a blank plan, each in the direction with the lower peak load."""
    for route in range(net.num_clients, len(routes.site)):
        peak_ahead, peak_back = _peaks(net, routes, route)
        side = AHEAD if peak_ahead <= peak_back else BACK
        target = spare_route(net, plan, routes.site[route] - net.num_clients)
        plan.dirty[target] = True
        client = routes.adjacent[route, side]
        while client != route:
            link(net, plan, client, target)
            client = routes.adjacent[client, side]
