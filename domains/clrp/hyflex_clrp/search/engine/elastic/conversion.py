"""Between a plan and elastic routes."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.elastic.splicing import renumber
from hyflex_clrp.search.engine.elastic.state import AHEAD, BACK, Routes, cost_between
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, link, spare_route


@jit.inner
def _peaks(net: Network, routes: Routes, route: int) -> tuple[float, float]:
    """A route's highest load when it is driven ahead, and when back."""
    if not net.has_pickups:
        return routes.delivery[route], routes.delivery[route]
    most = least = 0.0
    client = routes.adjacent[route, AHEAD]
    while client != route:
        gained = routes.collected[client] - routes.delivered[client]
        most, least = max(most, gained), min(least, gained)
        client = routes.adjacent[client, AHEAD]
    return routes.delivery[route] + most, routes.pickup[route] - least


@jit
def take_routes(net: Network, plan: Plan, routes: Routes) -> None:
    """Fill the first of the routes, which are empty, from a settled plan."""
    for slot in range(plan.num_routes):
        source, route = plan.routes[slot], net.num_clients + slot
        original, node = source, route
        for _ in range(plan.size[source] + 1):
            original = plan.successor[original]
            following = route if original == source else original
            routes.adjacent[node, AHEAD], routes.adjacent[following, BACK] = following, node
            leg = cost_between(net, routes, node, following)
            routes.legs[node, AHEAD] = routes.legs[following, BACK] = leg
            routes.route_of[following], node = route, following
        renumber(net, routes, route, route, route)
        routes.load[route] = min(_peaks(net, routes, route))


@jit
def give_routes(net: Network, routes: Routes, plan: Plan) -> None:
    """Fill a blank plan, driving each route in the direction with the lower peak."""
    for route in range(net.num_clients, len(routes.site)):
        ahead, back = _peaks(net, routes, route)
        side = AHEAD if ahead <= back else BACK
        target = spare_route(net, plan, routes.site[route] - net.num_clients)
        plan.stale[target] = True
        client = routes.adjacent[route, side]
        while client != route:
            link(net, plan, client, target)
            client = routes.adjacent[client, side]
