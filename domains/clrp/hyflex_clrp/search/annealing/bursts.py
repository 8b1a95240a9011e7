"""Bursts of string removal over a whole plan, on one core or with a group of routes on each."""

from __future__ import annotations

import math
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.annealing.partition import Numbers, divide, side_by_side
from hyflex_clrp.search.engine.network import STAND_IN, Network
from hyflex_clrp.search.engine.ruin_recreate.sisr import anneal
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.route_edits import copy_routes
from hyflex_clrp.search.engine.solution.totals import settle
from hyflex_clrp.search.engine.solution.workspace import Workspace, new_workspace
from hyflex_py import Context

# The most iterations between looks at the clock. The engine bounds their effort too.
LONGEST_BURST = 8000
# With more clients, a burst keeps to a run of them, which fits in the processor's cache.
MOST_SEEDS = 10_000
# Overloading by a whole vehicle first costs this share of what all the routes cost. The more
# routes there are, the harder it is to bring them all back within capacity at once.
OVERLOAD_PRICE = 0.1
# The chance that a burst may overload is this over the number of routes, up to half.
OVERLOADING_ROUTES, OVERLOADING_CONSTRAINED_ROUTES = 3, 10
# No vehicle is overloaded in a plan with a longer route, as each try reads a route in full.
LONGEST_OVERLOADED = 100


class Share(NamedTuple):
    """A plan of some of the routes, on a network with their part of the depots and the fleet."""

    net: Network
    plan: Plan
    work: Workspace
    rng: Random
    clients: Numbers | None = None  # If not all.


def allow_overload(net: Network, plan: Plan, work: Workspace) -> bool:
    """Price overload in the next burst, unless the routes are too long for that."""
    routes = plan.routes[: plan.num_routes]
    if plan.size[routes].max() > LONGEST_OVERLOADED:
        return False
    routing = float(plan.length[routes].sum()) + net.vehicle_cost * len(routes)
    work.overload_price = OVERLOAD_PRICE * routing / net.vehicle_capacity
    return True


def _focus(work: Workspace, clients: Numbers) -> None:
    work.focus[: len(clients)], work.num_focused = clients, len(clients)


def run_bursts(
    share: Share, iterations: int, temperature: float, record: float, context: Context
) -> int:
    """Returns the effort."""
    net, plan, work, rng, clients = share
    overloading = OVERLOADING_CONSTRAINED_ROUTES if net.constrained else OVERLOADING_ROUTES
    effort = 0
    while iterations and context.time_left():
        burst = min(iterations, LONGEST_BURST)
        if rng.random() < min(overloading / plan.num_routes, 0.5):
            allow_overload(net, plan, work)
        if net.num_served > MOST_SEEDS:
            first = rng.randrange(net.num_served)
            run = np.arange(first, first + LONGEST_BURST // 2) % net.num_served
            _focus(work, run if clients is None else clients[run])
        elif clients is not None:
            _focus(work, clients)
        effort += anneal(net, plan, work, burst, temperature, temperature, record, False)
        iterations -= burst
    return effort


class Shares:
    """Anneals groups of a feasible plan's routes side by side, and puts them together again."""

    def __init__(self, net: Network, cores: int, rng: Random) -> None:
        self._net, self._blank = net, blank_plan(net)
        self._plans = [blank_plan(net) for _ in range(cores)]
        self._works = [new_workspace(net, rng) for _ in range(cores)]

    def anneal(self, plan: Plan, iterations: int, temperature: float, context: Context) -> int:
        """Returns the effort."""
        shares = self._split(plan, context.rng)
        behind = (plan.value - context.best_cost) / len(shares)

        def improve(share: Share) -> int:
            own = iterations * share.net.num_served // self._net.num_clients
            return run_bursts(share, own, temperature, share.plan.value - behind, context)

        effort = side_by_side(improve, shares)
        copy_plan(self._blank, plan)
        for share in shares:
            copy_routes(self._net, share.plan, share.plan.routes[: share.plan.num_routes], plan)
        plan.excess_price = math.fsum(it.plan.excess_price for it in shares) / len(shares)
        settle(self._net, plan)
        return effort

    def _split(self, plan: Plan, rng: Random) -> list[Share]:
        net, routes = self._net, plan.routes[: plan.num_routes]
        slots = plan.slot[plan.route_of[: net.num_clients]]
        groups = divide(net, slots, plan.site[routes], len(self._plans), rng)
        numbers, shares = np.unique(groups).tolist(), []
        free = _free_vehicles(net, plan, len(numbers), rng)
        for number, part, work, spare in zip(numbers, self._plans, self._works, free, strict=False):
            copy_plan(self._blank, part)
            copy_routes(net, plan, routes[groups == number], part)
            part.excess_price, clients = plan.excess_price, np.flatnonzero(groups[slots] == number)
            own = _own_network(net, plan, part, len(clients), spare, len(numbers))
            settle(own, part)
            shares.append(Share(own, part, work, Random(rng.getrandbits(63)), clients))
        return shares


def _free_vehicles(net: Network, plan: Plan, groups: int, rng: Random) -> NDArray[np.int64]:
    """For each group, its part of those of each type, and in the stand-in's place of all."""
    free = net.count - plan.in_use
    if net.constrained:
        free[STAND_IN] = net.most_routes - plan.num_routes
    turns = np.array(rng.sample(range(groups), groups))
    return (free + turns[:, None]) // groups  # type: ignore[no-any-return]


def _own_network(
    net: Network, plan: Plan, part: Plan, served: int, spare: NDArray[np.int64], groups: int
) -> Network:
    """Whatever the groups do within these limits, together they keep those of the network."""
    delivery_room, pickup_room = (
        np.maximum(net.depot_capacity - it, 0.0) / groups
        for it in (plan.depot_delivery, plan.depot_pickup)
    )
    shared = plan.depot_routes > part.depot_routes
    changes: dict[str, Any] = {
        "num_served": served,
        "depot_capacity": part.depot_delivery + delivery_room,
        "pickup_capacity": part.depot_pickup + pickup_room,
        "opening_cost": np.where(shared, 0.0, net.opening_cost),
    }
    if net.constrained:
        count = part.in_use + spare
        count[STAND_IN] = net.count[STAND_IN]
        changes |= {"count": count, "most_routes": part.num_routes + int(spare[STAND_IN])}
    return type(net)(**net._values() | changes)
