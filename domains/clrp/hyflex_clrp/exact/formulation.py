"""The two-index flow formulation of location-routing, with or without pickups.

Sites are numbered depots first. Loads are shares of a vehicle, so that the solver's absolute
tolerances mean the same in any unit.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hyflex_clrp.checker.routes import parse_routes, routes_by_open_depot
from hyflex_clrp.exact.mip import Constraint, Program, Terms, sum_of
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.tolerance import tolerance_of

Arc = tuple[int, int]
Amounts = list[float]

# A smaller share of a vehicle could vanish within the solver's tolerances.
NEGLIGIBLE = 1e-3
# Taken off before a count is rounded up, so that a valid inequality errs on the safe side.
COUNT_SLACK = 1e-6


def sum_on(arcs: Iterable[Arc], variables: Mapping[Arc, int], coefficient: float = 1.0) -> Terms:
    """Return the sum of the variables of those arcs that have one."""
    return sum_of((variables[arc] for arc in arcs if arc in variables), coefficient)


class Formulation:
    """The program of an instance, and the translation between its variables and routes.

    Until `complete` is called it is a relaxation, which with cuts bounds the cost much sooner.

    Attributes:
        opened: The variable of each depot that is not forced shut.
        assigned: The variable of each pair (client, depot).
        travelled: The variable of each arc that a vehicle could use.
        delivery: Each site's delivery, as a share of a vehicle's capacity.
        pickup: Each site's pickup, in the same unit.
        capacity: Each depot's capacity, in the same unit.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.program = Program()
        self.depots: list[int] = np.flatnonzero(~instance.forced_shut).tolist()
        self.clients = range(instance.num_depots, instance.num_sites)
        pickup = np.zeros(instance.num_clients) if instance.pickup is None else instance.pickup
        # No load exceeds all the goods together, and a smaller vehicle gives a tighter model.
        unit = min(instance.vehicle_capacity, instance.delivery.sum() + pickup.sum()) or 1.0
        self._unit, self._full = unit, 1 + tolerance_of(unit) / unit
        at_depots = [0.0] * instance.num_depots
        self.delivery: Amounts = at_depots + (instance.delivery / unit).tolist()
        self.pickup: Amounts = at_depots + (pickup / unit).tolist()
        self._goods = {"delivery": self.delivery}
        if any(self.pickup):
            self._goods["pickup"] = self.pickup
        everything = self._load(self.clients)
        self.capacity: Amounts = np.minimum(instance.depot_capacity / unit, everything).tolist()

        self._add_variables()
        self._add_degrees()
        self._add_assignment()
        self._add_depot_capacities()
        self._add_count_bounds()

    def complete(self) -> Program:
        """Add the flows and the constraints that keep a route at one depot. Call this once."""
        self._add_shared_depots()
        self._add_loads()
        self._add_dummy_flow()
        return self.program

    def routes_needed(self, clients: Sequence[int]) -> int:
        """Return a lower bound on the number of routes that serve some clients."""
        return max(1, math.ceil(self._load(clients) - COUNT_SLACK))

    def encode(self, solution: Mapping[str, Any]) -> Terms:
        """Return the values of the binary variables for a saved solution."""
        forced = self.instance.forced_open
        values = sum_of((*self.travelled.values(), *self.assigned.values()), 0.0)
        values |= {self.opened[depot]: float(forced[depot]) for depot in self.depots}
        for route in parse_routes(self.instance, solution)[0]:
            values[self.opened[route.depot]] = 1.0
            values |= sum_of(self.travelled[arc] for arc in itertools.pairwise(route.sites))
            values |= sum_of(self.assigned[client, route.depot] for client in route.sites[1:-1])
        return values

    def decode(self, values: Sequence[float]) -> dict[str, Any]:
        """Return an integer solution of the program in the form that a result file holds."""
        ids = (*self.instance.depot_ids, *self.instance.client_ids)
        arcs = [arc for arc, variable in self.travelled.items() if values[variable] > 0.5]
        successor, routes = dict(arcs), []
        for depot, site in (arc for arc in arcs if arc[0] not in self.clients):
            clients = []
            while site in self.clients:
                clients.append(ids[site])
                site = successor[site]
            routes.append({"depot": ids[depot], "clients": clients})
        return {"routes": routes}

    def overload_cuts(self, solution: Mapping[str, Any]) -> list[Constraint]:
        """Return constraints that forbid loads which only the solver's tolerance let pass."""
        routes, forbidden = parse_routes(self.instance, solution)[0], []
        for route in routes:
            if self._peak_load(route.sites[1:-1]) > self._full:
                arcs = list(itertools.pairwise(route.sites))
                forbidden.append([self.travelled[arc] for arc in arcs[1:-1] or arcs])
        for depot, own in routes_by_open_depot(self.instance, routes).items():
            served = [client for route in own for client in route.sites[1:-1]]
            room = self.capacity[depot]
            if self._load(served) > room + tolerance_of(room * self._unit) / self._unit:
                forbidden.append([self.assigned[client, depot] for client in served])
        return [Constraint("overload", sum_of(group), upper=len(group) - 1) for group in forbidden]

    def _load(self, clients: Sequence[int]) -> float:
        return max(sum(amounts[client] for client in clients) for amounts in self._goods.values())

    def _peak_load(self, clients: Sequence[int]) -> float:
        changes = (self.pickup[client] - self.delivery[client] for client in clients)
        start = sum(self.delivery[client] for client in clients)
        return max(itertools.accumulate(changes, initial=start))

    def _name(self, prefix: str, *sites: int) -> str:
        """Users' ids may not be legal in MPS or LP, so sites go by their position."""
        first = self.clients.start
        labels = (f"c{site - first + 1}" if site >= first else f"d{site + 1}" for site in sites)
        return "_".join((prefix, *labels))

    def _add_variables(self) -> None:
        instance, variable = self.instance, self.program.variable
        opening, forced = instance.opening_cost, instance.forced_open
        self.opened = {
            depot: variable(self._name("open", depot), opening[depot], lower=forced[depot])
            for depot in self.depots
        }
        pairs = list(itertools.product(self.clients, self.depots))
        self.assigned = {pair: variable(self._name("assign", *pair)) for pair in pairs}
        client_arcs = itertools.permutations(self.clients, 2)
        between = [arc for arc in client_arcs if self._peak_load(arc) <= self._full]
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

    def _net_inflow(self, variables: Mapping[Arc, int], site: int) -> Terms:
        return sum_on(self._entering[site], variables) | sum_on(self._leaving[site], variables, -1)

    def _add_degrees(self) -> None:
        for client in self.clients:
            arrivals = sum_of(self.travelled[arc] for arc in self._entering[client])
            self.program.equal(self._name("visit", client), arrivals, 1)
        for site in self._leaving:
            self.program.equal(self._name("leave", site), self._net_inflow(self.travelled, site), 0)

    def _add_assignment(self) -> None:
        """A client has one open depot, and no arc to or from another."""
        program, assigned, travelled = self.program, self.assigned, self.travelled
        for client in self.clients:
            choices = sum_of(assigned[client, depot] for depot in self.depots)
            program.equal(self._name("one_depot", client), choices, 1)
        for (client, depot), variable in assigned.items():
            for prefix, smaller, larger in (
                ("is_open", variable, self.opened[depot]),
                ("first", travelled[depot, client], variable),
                ("last", travelled[client, depot], variable),
            ):
                program.at_most(self._name(prefix, client, depot), {smaller: 1, larger: -1}, 0)

    def _add_shared_depots(self) -> None:
        """Consecutive clients have the same depot, so that a route ends where it began."""
        program, assigned, travelled = self.program, self.assigned, self.travelled
        if len(self.depots) == 1:
            return
        for one, other in itertools.combinations(self.clients, 2):
            edge = sum_on([(one, other), (other, one)], travelled)
            for depot in self.depots if edge else ():
                terms = edge | {assigned[one, depot]: 1, assigned[other, depot]: -1}
                program.at_most(self._name("same_depot", one, other, depot), terms, 1)

    def _served(self, amounts: Amounts, depot: int, sign: int = 1) -> Terms:
        return {self.assigned[client, depot]: sign * amounts[client] for client in self.clients}

    def _add_depot_capacities(self) -> None:
        for (prefix, amounts), depot in itertools.product(self._goods.items(), self.depots):
            if self.capacity[depot] < sum(amounts):
                terms = self._served(amounts, depot) | {self.opened[depot]: -self.capacity[depot]}
                self.program.at_most(self._name(f"depot_{prefix}", depot), terms, 0)

    def _add_flow(self, prefix: str, amounts: Amounts, inbound: bool = False) -> dict[Arc, int]:
        """Add a commodity that flows from depots to clients or, if `inbound`, the other way."""
        program, sign, flow = self.program, -1 if inbound else 1, {}
        for arc, used in self.travelled.items():
            owner = arc[0] if inbound else arc[1]
            if owner in self.clients:
                flow[arc] = program.variable(self._name(prefix, *arc), integer=False)
                terms = {flow[arc]: 1, used: -amounts[owner]}
                program.at_least(self._name(f"least_{prefix}", *arc), terms, 0)
        for client in self.clients:
            terms = self._net_inflow(flow, client)
            program.equal(self._name(f"{prefix}_at", client), terms, sign * amounts[client])
        for depot in self.depots:
            terms = self._net_inflow(flow, depot) | self._served(amounts, depot, sign)
            program.equal(self._name(f"{prefix}_at", depot), terms, 0)
        return flow

    def _add_loads(self) -> None:
        """The flows fit the vehicle on every arc, which also rules out subtours."""
        flows = {
            prefix: self._add_flow(prefix, amounts, inbound=prefix == "pickup")
            for prefix, amounts in self._goods.items()
        }
        for arc, used in self.travelled.items():
            origin, end = arc
            # The load was higher by `before` on the previous arc, and is by `after` on the next.
            before = self.delivery[origin] - self.pickup[origin]
            after = self.pickup[end] - self.delivery[end]
            limits = {"load": ([*flows.values()], 1 - max(0.0, before, after))}
            if "pickup" in flows:
                limits["most_delivery"] = ([flows["delivery"]], 1 - self.delivery[origin])
                limits["most_pickup"] = ([flows["pickup"]], 1 - self.pickup[end])
            for prefix, (goods, room) in limits.items():
                if carried := sum_of(flow[arc] for flow in goods if arc in flow):
                    self.program.at_most(self._name(prefix, *arc), carried | {used: -room}, 0)

    def _add_dummy_flow(self) -> None:
        """Clients without goods could form a subtour, so each is sent a dummy commodity."""
        empty = [client for client in self.clients if self._load([client]) < NEGLIGIBLE]
        if len(empty) > 1:
            tokens = [(site in empty) / len(empty) for site in range(self.clients.stop)]
            for arc, variable in self._add_flow("token", tokens).items():
                terms = {variable: 1.0, self.travelled[arc]: -1.0}
                self.program.at_most(self._name("most_token", *arc), terms, 0)

    def _add_count_bounds(self) -> None:
        """There are enough routes and depots for all the goods."""
        starts = (self.travelled[arc] for depot in self.depots for arc in self._leaving[depot])
        self.program.at_least("enough_routes", sum_of(starts), self.routes_needed(self.clients))
        largest_first = sorted((self.capacity[depot] for depot in self.depots), reverse=True)
        goods = self._load(self.clients) * (1 - COUNT_SLACK)
        too_few = sum(room < goods for room in itertools.accumulate(largest_first))
        self.program.at_least("enough_depots", sum_of(self.opened.values()), too_few + 1)
