"""A routing instance that is ready for one run, and the conversion of its plans to plain data."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_clrp.instance.ids import canonical_id
from hyflex_clrp.instance.model import ROUNDING_SLACK, Instance
from hyflex_clrp.search.construction import empty_plan
from hyflex_clrp.search.engine.initial.given_routes import add_route
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.totals import broken_pairs, plan_signature, update_totals
from hyflex_clrp.search.pools import effort
from hyflex_clrp.search.pools.basic import BasicPool
from hyflex_clrp.search.pools.compilation import compile_pool
from hyflex_clrp.search.pools.full import FullPool
from hyflex_clrp.search.pools.paper import PaperNearPool, PaperPool
from hyflex_clrp.search.preprocessing.builder import preprocess
from hyflex_clrp.search.size import LARGE
from hyflex_py import LLH, InputError, Problem

_POOLS = {"full": FullPool, "basic": BasicPool, "paper": PaperPool, "paper-near": PaperNearPool}


class RoutingProblem(Problem[Plan]):
    """The problem of both routing domains.

    The inside of a plan is private. A plugin's heuristic reads a plan with `save` and makes one
    with `load`. That also accepts a plan that violates a constraint, and `feasible` then says so.

    Attributes:
        instance: The instance that is being solved.
    """

    def __init__(self, instance: Instance, pool: str, rng: Random) -> None:
        self.instance = instance
        self._net, self._fleet, self._client_ids, self._depot_ids = preprocess(instance)
        self.construction_effort = effort.construction_effort(self._net)
        compile_pool(pool, self._net.constrained, instance.num_clients >= LARGE)
        self._pool, self._pool_name = _POOLS[pool](self._net, rng), pool
        self._depot_numbers = {name: depot for depot, name in enumerate(self._depot_ids)}
        self._client_numbers = {name: client for client, name in enumerate(self._client_ids)}

    def heuristics(self) -> Sequence[LLH[Plan]]:
        return self._pool.heuristics()

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return effort.tariff(self._net, self._pool_name, heuristic)

    def construct(self, rng: Random) -> Plan:
        return self._pool.construct(rng)

    def cost(self, solution: Plan) -> float:
        if self.instance.round_total_up:
            return float(math.ceil(solution.objective - ROUNDING_SLACK))
        return solution.objective

    def feasible(self, solution: Plan) -> bool:
        return solution.feasible

    def copy(self, solution: Plan, spare: Plan | None = None) -> Plan:
        spare = spare or blank_plan(self._net)
        copy_plan(solution, spare)
        return spare

    def same(self, first: Plan, second: Plan) -> bool:
        return plan_signature(first) == plan_signature(second)

    def distance(self, first: Plan, second: Plan) -> float:
        return broken_pairs(first, second, self._net.num_clients)

    def save(self, solution: Plan) -> dict[str, Any]:
        successor = solution.successor.tolist()
        routes = solution.routes[: solution.num_routes].tolist()
        routes.sort(key=lambda route: (solution.site[route], successor[route]))
        saved = []
        for route in routes:
            clients, client = [], successor[route]
            while client != route:
                clients.append(self._client_ids[client])
                client = successor[client]
            depot = self._depot_ids[solution.site[route] - self._net.num_clients]
            saved.append({"depot": depot, "clients": clients})
        if self.instance.vehicles:
            self._fleet.name_vehicles(saved, solution.vehicle[routes].tolist())
        return {"routes": saved}

    def load(self, data: Mapping[str, Any]) -> Plan:
        try:
            routes = [self._numbered(route) for route in data["routes"]]
        except KeyError as error:
            raise InputError(
                f"a plan names {error}, which is not a client, a usable depot or a vehicle"
            ) from None
        served = sorted(client for _, clients, _ in routes for client in clients)
        if served != list(range(self._net.num_clients)):
            raise InputError("a plan must serve each client exactly once")
        plan = empty_plan(self._net)
        for depot, clients, vehicle in routes:
            add_route(self._net, plan, depot, np.array(clients, np.int64), vehicle)
        update_totals(self._net, plan)
        return plan

    def _numbered(self, route: Mapping[str, Any]) -> tuple[int, list[int], int]:
        """Return the engine's numbers of a saved route's depot, clients and vehicle type."""
        depot_id, numbers = canonical_id(route["depot"], self._depot_numbers), self._client_numbers
        depot = self._depot_numbers[depot_id]
        clients = [numbers[canonical_id(client, numbers)] for client in route["clients"]]
        return depot, clients, self._fleet.type_of(route, depot_id)
