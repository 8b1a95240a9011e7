"""The ruin step. Every client that these functions remove is appended to `work.removed`."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import CONSTRAINED, DUMMY, NO_NODE, Network
from hyflex_clrp.search.engine.solution import journal, totals, vehicles
from hyflex_clrp.search.engine.solution.plan import Plan, next_in_cycle
from hyflex_clrp.search.engine.solution.workspace import Workspace, add_candidate, is_seen
from hyflex_py.compiled import below, uniform

MEAN_REMOVED, MAX_STRING = 10.0, 10.0
# The probabilities that a string keeps a client in its middle, and then that it keeps one more.
SPLIT_RATE, SPLIT_GROWTH = 0.5, 0.6


@jit.inline
def take_out(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    journal.remove(net, plan, work, client)
    work.removed[work.num_removed] = client
    work.num_removed += 1


@jit.inline
def _remove_string(
    net: Network, plan: Plan, work: Workspace, client: int, length: int, kept: int
) -> None:
    """Remove `length` consecutive clients around one, passing over `kept` clients among them."""
    route = plan.route_of[client]
    for _ in range(below(work.rng, length + kept)):
        client = next_in_cycle(plan.predecessor, route, client)
    split_at = 1 + below(work.rng, length - 1) if kept else length
    for count in range(length):
        if count == split_at:
            for _ in range(kept):
                client = next_in_cycle(plan.successor, route, client)
        following = next_in_cycle(plan.successor, route, client)
        take_out(net, plan, work, client)
        client = following


@jit.inner
def remove_strings(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Remove a string from each of a few routes near the seed client, and make those candidates."""
    max_length = min(MAX_STRING, net.num_served / plan.num_routes)
    strings = 1 + int(uniform(work.rng) * (4.0 * MEAN_REMOVED / (1.0 + max_length) - 1.0))
    for rank in range(net.neighbours.shape[1]):
        client = net.neighbours[seed, rank]
        route = plan.route_of[client]
        if is_seen(work, route):
            continue
        add_candidate(work, route)
        size = plan.size[route]
        length, kept = 1 + int(uniform(work.rng) * min(size, max_length)), 0
        if 1 < length < size and uniform(work.rng) < SPLIT_RATE:
            kept = 1
            while length + kept < size and uniform(work.rng) < SPLIT_GROWTH:
                kept += 1
        _remove_string(net, plan, work, client, length, kept)
        strings -= 1
        if strings == 0:
            break
    work.effort += 2 * work.num_removed


@jit.inner
def empty_route(net: Network, plan: Plan, work: Workspace, route: int) -> None:
    while plan.size[route]:
        take_out(net, plan, work, plan.successor[route])


@jit.inner
def trim(net: Network, plan: Plan, work: Workspace, route: int, max_removed: int) -> None:
    """Shorten an updated route from one end until it is feasible or `max_removed` are out."""
    from_start = below(work.rng, 2)
    while plan.route_violation[route] > 0.0 and work.num_removed < max_removed:
        take_out(net, plan, work, plan.successor[route] if from_start else plan.predecessor[route])
        totals.update_violation(net, plan, route)
        work.effort += plan.size[route]
    add_candidate(work, route)


@jit.when(CONSTRAINED)
def trim_all(net: Network, plan: Plan, work: Workspace, max_removed: int) -> None:
    """Trim every route that has a violation."""
    for slot in range(plan.num_routes - 1, -1, -1):  # An emptied route's slot goes to a later one.
        if plan.route_violation[plan.routes[slot]] > 0.0:
            trim(net, plan, work, plan.routes[slot], max_removed)
    journal.update_touched(net, plan, work)


@jit.when(CONSTRAINED)
def empty_surplus_routes(net: Network, plan: Plan, work: Workspace) -> None:
    """Empty routes until the fleet suffices: the lightest first, and the candidates last."""
    while plan.surplus_vehicles:
        lightest, chosen = 0.0, NO_NODE
        for slot in range(plan.num_routes):
            route = plan.routes[slot]
            vehicle = plan.vehicle[route]
            if vehicle != DUMMY and not vehicles.is_free(net, plan, vehicle, vehicle):
                load = plan.delivery[route] + is_seen(work, route) * net.total_load
                if chosen == NO_NODE or load < lightest:
                    lightest, chosen = load, route
        empty_route(net, plan, work, chosen)
