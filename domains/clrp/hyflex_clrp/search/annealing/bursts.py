"""Runs SISR in bursts, either on a whole plan or on a subproblem for each core."""

from __future__ import annotations

import math
from random import Random
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.search.annealing.partition import Numbers, in_parallel, partition
from hyflex_clrp.search.engine.initial.given_routes import copy_routes
from hyflex_clrp.search.engine.network import DUMMY, Network
from hyflex_clrp.search.engine.ruin_recreate.sisr import anneal
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.totals import update_totals
from hyflex_clrp.search.engine.solution.workspace import Workspace, new_workspace
from hyflex_py import Context

# The most iterations between two looks at the clock. The engine also bounds their effort.
MAX_BURST = 8000
# With more clients, a burst keeps to a run of near clients, which fits in the processor's cache.
MAX_SEEDS = 10_000
# At first, an overload by a whole vehicle is penalised by this share of the cost of all routes.
OVERLOAD_WEIGHT = 0.1
# A burst allows overloads with a probability of this over the number of routes, up to one half.
# The more routes there are, the harder it is to make all of them feasible again at once.
OVERLOAD_ROUTES, CONSTRAINED_OVERLOAD_ROUTES = 3, 10
# No burst allows overloads if a route is longer than this, as each insertion scans whole routes.
MAX_OVERLOADED_SIZE = 100


class Subproblem(NamedTuple):
    """A plan of some or all of the routes, on a network with their share of depots and fleet."""

    net: Network
    plan: Plan
    work: Workspace
    rng: Random
    clients: Numbers | None = None  # None stands for all.


def allow_overload(net: Network, plan: Plan, work: Workspace) -> bool:
    """Allow overloads in the next burst. Return false if the routes are too long for that."""
    routes = plan.routes[: plan.num_routes]
    if plan.size[routes].max() > MAX_OVERLOADED_SIZE:
        return False
    routing_cost = float(plan.length[routes].sum()) + net.vehicle_cost * len(routes)
    work.violation_weight = OVERLOAD_WEIGHT * routing_cost / net.vehicle_capacity
    return True


def run_bursts(
    subproblem: Subproblem, iterations: int, temperature: float, record: float, context: Context
) -> int:
    """Anneal at a constant temperature while there is time left. Return the effort."""
    net, plan, work, rng, clients = subproblem
    overload_routes = CONSTRAINED_OVERLOAD_ROUTES if net.constrained else OVERLOAD_ROUTES
    effort = 0
    while iterations and context.time_left():
        if rng.random() < min(overload_routes / plan.num_routes, 0.5):
            allow_overload(net, plan, work)
        focus = clients
        if net.num_served > MAX_SEEDS:
            run = (rng.randrange(net.num_served) + np.arange(MAX_BURST // 2)) % net.num_served
            focus = run if clients is None else clients[run]
        if focus is not None:
            work.focus[: len(focus)], work.num_focused = focus, len(focus)
        burst = min(iterations, MAX_BURST)
        effort += anneal(net, plan, work, burst, temperature, temperature, record, False)
        iterations -= burst
    return effort


class Decomposition:
    """Splits a feasible plan into subproblems, anneals them in parallel, and joins the results."""

    def __init__(self, net: Network, cores: int, rng: Random) -> None:
        self._net, self._blank = net, blank_plan(net)
        self._buffers = [(blank_plan(net), new_workspace(net, rng)) for _ in range(cores)]

    def anneal(self, plan: Plan, iterations: int, temperature: float, context: Context) -> int:
        """Share the iterations out by the number of clients. Return the effort."""
        subproblems = self._split(plan, context.rng)
        gap_to_best = (plan.objective - context.best_cost) / len(subproblems)

        def improve(subproblem: Subproblem) -> int:
            share = iterations * subproblem.net.num_served // self._net.num_clients
            record = subproblem.plan.objective - gap_to_best
            return run_bursts(subproblem, share, temperature, record, context)

        effort = in_parallel(improve, subproblems)
        parts = [subproblem.plan for subproblem in subproblems]
        copy_plan(self._blank, plan)
        for part in parts:
            copy_routes(self._net, part, part.routes[: part.num_routes], plan)
        plan.excess_weight = math.fsum(part.excess_weight for part in parts) / len(parts)
        update_totals(self._net, plan)
        return effort

    def _split(self, plan: Plan, rng: Random) -> list[Subproblem]:
        net, routes = self._net, plan.routes[: plan.num_routes]
        slots = plan.slot[plan.route_of[: net.num_clients]]
        part_of = partition(net, slots, plan.site[routes], len(self._buffers), rng)
        numbers, subproblems = np.unique(part_of).tolist(), []
        free = _share_free_vehicles(net, plan, len(numbers), rng)
        for number, (part, work), vehicles in zip(numbers, self._buffers, free, strict=False):
            copy_plan(self._blank, part)
            copy_routes(net, plan, routes[part_of == number], part)
            part.excess_weight = plan.excess_weight
            clients = np.flatnonzero(part_of[slots] == number)
            subnet = _subnetwork(net, plan, part, len(clients), vehicles, len(numbers))
            update_totals(subnet, part)
            subproblems.append(Subproblem(subnet, part, work, Random(rng.getrandbits(63)), clients))
        return subproblems


def _share_free_vehicles(net: Network, plan: Plan, parts: int, rng: Random) -> Any:
    """Return each part's free vehicles by type. The dummy's column holds its free routes."""
    free = net.type_count - plan.type_in_use
    if net.constrained:
        free[DUMMY] = net.max_routes - plan.num_routes
    return (free + np.array(rng.sample(range(parts), parts))[:, None]) // parts


def _subnetwork(
    net: Network, plan: Plan, part: Plan, served: int, free_vehicles: Numbers, parts: int
) -> Network:
    """Return a network whose limits, if every part keeps its own, add up to those of `net`."""
    delivery_room = np.maximum(net.depot_capacity - plan.depot_delivery, 0.0)
    pickup_room = np.maximum(net.depot_capacity - plan.depot_pickup, 0.0)
    changes: dict[str, Any] = {
        "num_served": served,
        "depot_capacity": part.depot_delivery + delivery_room / parts,
        "depot_pickup_capacity": part.depot_pickup + pickup_room / parts,
        "opening_cost": np.where(plan.depot_routes > part.depot_routes, 0.0, net.opening_cost),
    }
    if net.constrained:
        changes["type_count"] = part.type_in_use + free_vehicles
        changes["type_count"][DUMMY] = net.type_count[DUMMY]
        changes["max_routes"] = part.num_routes + int(free_vehicles[DUMMY])
    return type(net)(**net._values() | changes)
