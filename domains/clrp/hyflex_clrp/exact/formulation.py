"""The two-index flow formulation of location-routing, with or without pickups.

Sites are numbered depots first. Loads are shares of a vehicle, so that the solver's absolute
tolerances mean the same in any unit.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.checker import parse_routes
from hyflex_clrp.exact.mip import Program, Row, Terms, total
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.tolerance import tolerance_of

Arc = tuple[int, int]
Amounts = list[float]

# A smaller share of a vehicle could vanish within the solver's tolerances.
NEGLIGIBLE = 1e-3
# Taken off before a count is rounded up, so that a valid inequality errs on the safe side.
COUNT_SLACK = 1e-6


class Route(NamedTuple):
    depot: int
    clients: list[int]

    @property
    def arcs(self) -> list[Arc]:
        return list(itertools.pairwise([self.depot, *self.clients, self.depot]))


class Formulation:
    """The program of an instance, and translation between its columns and routes.

    Until `complete` is called it is a relaxation, which with cuts bounds the cost much sooner.

    Attributes:
        opened: A column a depot that is not forced shut.
        assigned: A column a (client, depot).
        travelled: A column an arc that a vehicle could use.
        delivery: A share of a vehicle a site; `pickup` likewise, and `capacity` a depot.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.program = Program()
        self.depots = [int(depot) for depot in np.flatnonzero(~instance.forced_shut)]
        self.clients = range(instance.num_depots, instance.num_depots + instance.num_clients)
        pickup = np.zeros(instance.num_clients) if instance.pickup is None else instance.pickup
        # No load exceeds all the goods together, and a smaller vehicle gives a tighter model.
        unit = min(instance.vehicle_capacity, instance.delivery.sum() + pickup.sum()) or 1.0
        self._unit, self._full = unit, 1 + tolerance_of(unit) / unit
        at_depots = [0.0] * instance.num_depots
        self.delivery: Amounts = at_depots + (instance.delivery / unit).tolist()
        self.pickup: Amounts = at_depots + (pickup / unit).tolist()
        everything = max(sum(self.delivery), sum(self.pickup))
        self.capacity: Amounts = np.minimum(instance.depot_capacity / unit, everything).tolist()

        self._add_variables()
        self._add_degrees()
        self._add_assignment()
        self._add_depot_capacities()
        self._add_counts()

    def complete(self) -> Program:
        """Add, once, the flows and the rows that keep a route at one depot."""
        self._add_shared_depots()
        self._add_loads()
        self._add_visits()
        return self.program

    def routes_needed(self, clients: Sequence[int]) -> int:
        """A lower bound on the routes that serve some clients."""
        load = max(sum(amounts[client] for client in clients) for amounts in self._goods().values())
        return max(1, math.ceil(load - COUNT_SLACK))

    def encode(self, solution: Mapping[str, Any]) -> Terms:
        """The values of the binary columns in a saved solution."""
        instance = self.instance
        values = total((*self.travelled.values(), *self.assigned.values()), 0.0)
        values |= {self.opened[depot]: float(instance.forced_open[depot]) for depot in self.depots}
        for _, depot, indices, _ in parse_routes(instance, solution)[0]:
            route = Route(depot, [self.clients[index] for index in indices])
            values[self.opened[depot]] = 1.0
            values |= total(self.travelled[arc] for arc in route.arcs)
            values |= total(self.assigned[client, depot] for client in route.clients)
        return values

    def decode(self, values: Sequence[float]) -> list[Route]:
        """The routes in an integer solution of the program."""
        arcs = [arc for arc, column in self.travelled.items() if values[column] > 0.5]
        following = dict(arcs)
        routes = [Route(origin, [end]) for origin, end in arcs if origin not in self.clients]
        for route in routes:
            while (site := following[route.clients[-1]]) in self.clients:
                route.clients.append(site)
        return routes

    def save(self, routes: Iterable[Route]) -> dict[str, Any]:
        """Routes as the result file holds them."""
        ids = (*self.instance.depot_ids, *self.instance.client_ids)
        return {
            "routes": [
                {"depot": ids[route.depot], "clients": [ids[client] for client in route.clients]}
                for route in routes
            ]
        }

    def overloads(self, routes: Sequence[Route]) -> list[Row]:
        """Rows that forbid what only the solver's tolerance let these routes carry."""
        forbidden = []
        for route in routes:
            if self._peak(route.clients) > self._full:
                forbidden.append([self.travelled[arc] for arc in route.arcs[1:-1] or route.arcs])
        for depot in self.depots:
            served = [it for route in routes if route.depot == depot for it in route.clients]
            load = max(sum(amounts[it] for it in served) for amounts in self._goods().values())
            room = self.capacity[depot]
            if load > room + tolerance_of(room * self._unit) / self._unit:
                forbidden.append([self.assigned[client, depot] for client in served])
        return [Row("overload", total(columns), upper=len(columns) - 1) for columns in forbidden]

    def _goods(self) -> dict[str, Amounts]:
        pickups = {"pickup": self.pickup} if any(self.pickup) else {}
        return {"delivery": self.delivery, **pickups}

    def _peak(self, clients: Sequence[int]) -> float:
        changes = (self.pickup[client] - self.delivery[client] for client in clients)
        start = sum(self.delivery[client] for client in clients)
        return max(itertools.accumulate(changes, initial=start))

    def _name(self, word: str, *sites: int) -> str:
        """Users' ids may not be legal in MPS or LP, so sites go by their position."""
        first = self.clients.start
        labels = (f"c{site - first + 1}" if site >= first else f"d{site + 1}" for site in sites)
        return "_".join((word, *labels))

    def _add_variables(self) -> None:
        instance, variable = self.instance, self.program.variable
        self.opened = {
            depot: variable(
                self._name("open", depot), instance.opening_cost[depot], instance.forced_open[depot]
            )
            for depot in self.depots
        }
        pairs = list(itertools.product(self.clients, self.depots))
        self.assigned = {pair: variable(self._name("assign", *pair)) for pair in pairs}
        between = [
            arc for arc in itertools.permutations(self.clients, 2) if self._peak(arc) <= self._full
        ]
        costs = instance.cost_matrix()
        costs[: instance.num_depots] += instance.vehicle_cost
        self.travelled = {
            arc: variable(self._name("arc", *arc), costs[arc])
            for arc in (*((depot, client) for client, depot in pairs), *between, *pairs)
        }
        self._leaving: dict[int, list[Arc]] = {site: [] for site in (*self.depots, *self.clients)}
        self._entering: dict[int, list[Arc]] = {site: [] for site in self._leaving}
        for arc in self.travelled:
            self._leaving[arc[0]].append(arc)
            self._entering[arc[1]].append(arc)

    def _net_inflow(self, columns: Mapping[Arc, int], site: int) -> Terms:
        inflow = total(columns[arc] for arc in self._entering[site] if arc in columns)
        return inflow | total((columns[arc] for arc in self._leaving[site] if arc in columns), -1)

    def _add_degrees(self) -> None:
        for client in self.clients:
            arrivals = total(self.travelled[arc] for arc in self._entering[client])
            self.program.equal(self._name("visit", client), arrivals, 1)
        for site in self._leaving:
            self.program.equal(self._name("leave", site), self._net_inflow(self.travelled, site), 0)

    def _add_assignment(self) -> None:
        """A client has one open depot, and no arc to or from another."""
        program, assigned, travelled = self.program, self.assigned, self.travelled
        for client in self.clients:
            choices = total(assigned[client, depot] for depot in self.depots)
            program.equal(self._name("one_depot", client), choices, 1)
        for (client, depot), column in assigned.items():
            for word, smaller, larger in (
                ("is_open", column, self.opened[depot]),
                ("first", travelled[depot, client], column),
                ("last", travelled[client, depot], column),
            ):
                program.at_most(self._name(word, client, depot), {smaller: 1, larger: -1}, 0)

    def _add_shared_depots(self) -> None:
        """Neighbours have the same depot, so a route ends at home."""
        program, assigned, travelled = self.program, self.assigned, self.travelled
        if len(self.depots) == 1:
            return
        for one, other in itertools.combinations(self.clients, 2):
            edge = total(travelled[arc] for arc in ((one, other), (other, one)) if arc in travelled)
            for depot in self.depots if edge else ():
                terms = edge | {assigned[one, depot]: 1, assigned[other, depot]: -1}
                program.at_most(self._name("same_depot", one, other, depot), terms, 1)

    def _served(self, amounts: Amounts, depot: int) -> Terms:
        return {self.assigned[client, depot]: amounts[client] for client in self.clients}

    def _add_depot_capacities(self) -> None:
        for (word, amounts), depot in itertools.product(self._goods().items(), self.depots):
            if self.capacity[depot] < sum(amounts):
                terms = self._served(amounts, depot) | {self.opened[depot]: -self.capacity[depot]}
                self.program.at_most(self._name(f"depot_{word}", depot), terms, 0)

    def _add_flow(self, word: str, amounts: Amounts, inbound: bool = False) -> dict[Arc, int]:
        """Goods that go from depots to clients or, if `inbound`, from clients to depots."""
        program, sign, flow = self.program, -1 if inbound else 1, {}
        for arc, used in self.travelled.items():
            owner = arc[0] if inbound else arc[1]
            if owner in self.clients:
                flow[arc] = program.variable(self._name(word, *arc), integer=False)
                terms = {flow[arc]: 1, used: -amounts[owner]}
                program.at_least(self._name(f"least_{word}", *arc), terms, 0)
        for client in self.clients:
            terms = self._net_inflow(flow, client)
            program.equal(self._name(f"{word}_at", client), terms, sign * amounts[client])
        for depot in self.depots:
            served = {column: sign * it for column, it in self._served(amounts, depot).items()}
            program.equal(
                self._name(f"{word}_at", depot), self._net_inflow(flow, depot) | served, 0
            )
        return flow

    def _add_loads(self) -> None:
        """The flows fit the vehicle on every arc, which also rules out loops without a depot."""
        flows = {
            word: self._add_flow(word, amounts, inbound=word == "pickup")
            for word, amounts in self._goods().items()
        }
        for arc, used in self.travelled.items():
            origin, end = arc
            # The load was greater by the first before this arc, and will be by the second after.
            before = self.delivery[origin] - self.pickup[origin]
            after = self.pickup[end] - self.delivery[end]
            limits = {"load": ([*flows.values()], 1 - max(0.0, before, after))}
            if "pickup" in flows:
                limits["most_delivery"] = ([flows["delivery"]], 1 - self.delivery[origin])
                limits["most_pickup"] = ([flows["pickup"]], 1 - self.pickup[end])
            for word, (goods, room) in limits.items():
                if carried := total(flow[arc] for flow in goods if arc in flow):
                    self.program.at_most(self._name(word, *arc), carried | {used: -room}, 0)

    def _add_visits(self) -> None:
        """Clients without goods could form a loop of their own, so each is sent a token."""
        empty = [it for it in self.clients if max(self.delivery[it], self.pickup[it]) < NEGLIGIBLE]
        if len(empty) > 1:
            tokens = [(site in empty) / len(empty) for site in range(self.clients.stop)]
            for arc, column in self._add_flow("token", tokens).items():
                terms = {column: 1.0, self.travelled[arc]: -1.0}
                self.program.at_most(self._name("most_token", *arc), terms, 0)

    def _add_counts(self) -> None:
        """There are enough routes and depots for all the goods."""
        starts = (self.travelled[arc] for depot in self.depots for arc in self._leaving[depot])
        self.program.at_least("enough_routes", total(starts), self.routes_needed(self.clients))
        largest_first = sorted((self.capacity[depot] for depot in self.depots), reverse=True)
        goods = max(sum(self.delivery), sum(self.pickup)) * (1 - COUNT_SLACK)
        too_few = sum(room < goods for room in itertools.accumulate(largest_first))
        self.program.at_least("enough_depots", total(self.opened.values()), too_few + 1)
