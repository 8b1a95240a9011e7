"""A routing instance made ready for one run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_clrp.instance.ids import canonical_id
from hyflex_clrp.instance.model import ROUNDING_SLACK, Instance
from hyflex_clrp.search.construction import empty_plan
from hyflex_clrp.search.engine.initial.savings import add_route
from hyflex_clrp.search.engine.network import FIRST_VEHICLE, STAND_IN
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.totals import broken_pairs, plan_signature, settle
from hyflex_clrp.search.paper_pool import PaperPool
from hyflex_clrp.search.pools.compilation import compile_pool
from hyflex_clrp.search.pools.effort import construction_effort, tariff
from hyflex_clrp.search.pools.full import FullPool
from hyflex_clrp.search.pools.paper import NearPool
from hyflex_clrp.search.preprocessing.builder import lay_out
from hyflex_clrp.search.size import LARGE
from hyflex_py import LLH, InputError, Problem

_POOLS = {"full": FullPool, "paper": PaperPool, "paper-near": NearPool}


class RoutingProblem(Problem[Plan]):
    """Both routing domains' problem.

    A plan's layout is private. A plugin's heuristic reads one with `save`, and makes one with
    `load`, which also takes a plan that breaks a constraint: `feasible` then says so.

    Attributes:
        instance: What is being solved.
    """

    def __init__(self, instance: Instance, pool: str, rng: Random) -> None:
        self.instance = instance
        layout = lay_out(instance)
        self._net = layout.net
        self.construction_effort = construction_effort(layout.net)
        self._groups = layout.fleet.groups
        self._vehicle_numbers = {
            vehicle.name: number
            for number, group in enumerate(self._groups, FIRST_VEHICLE)
            for vehicle in group
        }
        compile_pool(pool, layout.net.constrained, instance.num_clients >= LARGE)
        self._pool, self._pool_name = _POOLS[pool](layout.net, rng), pool
        self._client_ids = [instance.client_ids[client] for client in layout.clients]
        self._depot_ids = [instance.depot_ids[depot] for depot in layout.depots]
        self._depot_numbers = {name: depot for depot, name in enumerate(self._depot_ids)}
        self._client_numbers = {name: client for client, name in enumerate(self._client_ids)}

    def heuristics(self) -> Sequence[LLH[Plan]]:
        return self._pool.heuristics()

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return tariff(self._net, self._pool_name, heuristic)

    def construct(self, rng: Random) -> Plan:
        return self._pool.construct(rng)

    def cost(self, solution: Plan) -> float:
        if self.instance.round_total_up:
            return float(math.ceil(solution.value - ROUNDING_SLACK))
        return solution.value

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
        successor, routes = solution.successor.tolist(), []
        for route in solution.routes[: solution.num_routes].tolist():
            clients, client = [], successor[route]
            while client != route:
                clients.append(client)
                client = successor[client]
            routes.append((int(solution.site[route]) - self._net.num_clients, clients, route))
        routes.sort()
        saved = [
            {"depot": self._depot_ids[depot], "clients": [self._client_ids[c] for c in clients]}
            for depot, clients, _ in routes
        ]
        if self.instance.vehicles:
            self._name_vehicles(saved, [int(solution.vehicle[route]) for *_, route in routes])
        return {"routes": saved}

    def _name_vehicles(self, routes: list[dict[str, Any]], numbers: list[int]) -> None:
        """The stand-in's routes come last, and get what is left at their depot, or the largest."""
        used: Counter[str] = Counter()
        for route, number in sorted(
            zip(routes, numbers, strict=True), key=lambda it: it[1] == STAND_IN
        ):
            if number == STAND_IN:
                based = (
                    it
                    for group in self._groups
                    for it in group
                    if it.depot in (None, route["depot"])
                )
                group = sorted(based, key=lambda it: -it.capacity)
            else:
                group = self._groups[number - FIRST_VEHICLE]
            route["vehicle"] = next((it for it in group if used[it.name] < it.count), group[0]).name
            used[route["vehicle"]] += 1

    def _vehicle_number(self, route: Mapping[str, Any]) -> int:
        if len(self._groups) > 1 and "vehicle" in route:
            return self._vehicle_numbers[canonical_id(str(route["vehicle"]), self._vehicle_numbers)]
        depot = canonical_id(route["depot"], self._depot_numbers)
        based = (group[0] for group in self._groups if group[0].depot in (None, depot))
        return self._vehicle_numbers[next(based).name]

    def load(self, data: Mapping[str, Any]) -> Plan:
        depots, clients = self._depot_numbers, self._client_numbers
        try:
            routes = [
                (
                    depots[canonical_id(route["depot"], depots)],
                    [clients[canonical_id(client, clients)] for client in route["clients"]],
                    self._vehicle_number(route),
                )
                for route in data["routes"]
            ]
        except KeyError as error:
            raise InputError(
                f"a plan names {error}, which is no client, usable depot or vehicle"
            ) from None
        served = sorted(client for _, stops, _ in routes for client in stops)
        if served != list(range(self._net.num_clients)):
            raise InputError("a plan must serve each client exactly once")
        plan = empty_plan(self._net)
        for depot, stops, vehicle in routes:
            add_route(self._net, plan, depot, np.array(stops, np.int64), vehicle)
        settle(self._net, plan)
        return plan
