"""The method of multipliers behind `elastic`: its schedule, and the way back to feasibility.

A route with multiplier p and penalty weight w has the soft capacity `capacity - p / (2 w)`, and
pays w times the square of its load beyond that. Depots are treated in the same way.
"""

from __future__ import annotations

import copy
import math
from random import Random
from typing import Any

import numpy as np

from hyflex_clrp.search.annealing.partition import in_parallel, partition
from hyflex_clrp.search.construction import mean_load
from hyflex_clrp.search.engine.elastic.conversion import read_plan, write_plan
from hyflex_clrp.search.engine.elastic.state import Part, Routes
from hyflex_clrp.search.engine.elastic.sweeps import TABLE_SIZE, sweep
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.totals import update_totals
from hyflex_clrp.search.engine.struct_arrays import with_zeros
from hyflex_py import Context
from hyflex_py.compiled import Floats, Rng

# The temperatures at intensities 0 and 1, in spacings.
COLD, HOT = 0.035, 0.8
# A client's temperature is proportional to this power of the spacing around it.
LOCAL_EXPONENT = 0.5
# The penalty for one mean client beyond a soft capacity, at intensities 0 and 1. Its unit is the
# spacing, or this share of the cost of bringing such a load to the clients if that is more.
COLD_WEIGHT, HOT_WEIGHT, CARRIAGE_SHARE = 1.5, 0.35, 0.3
# From this intensity down to 0, the weight and the rate of loosening change by these factors.
FINAL_PHASE, FINAL_WEIGHT_FACTOR, FINAL_LOOSENING_FACTOR = 0.1, 10.0, 0.3
DEPOT_WEIGHT_FACTOR = 0.3
MULTIPLIER_STEP = 0.25
# A full route's first multiplier is this share of the cost of bringing it a unit of capacity.
INITIAL_MULTIPLIER = 0.9
# The ranks of the neighbours that are tried are exponentially distributed with this mean.
MEAN_RANK = 8.0
# Each depot gets this share of its routes as empty spares, and two more for each core.
SPARE_SHARE = 0.03
# The share of the routes that a sweep may empty. The fuller the rest, the longer a repair takes.
REMOVAL_RATE = 5e-5
# The most visits to clients by one core between two looks at the clock.
MAX_BURST_VISITS = 300_000
# A round of repair has this share of the sweeps so far, within these bounds.
REPAIR_SHARE, MIN_REPAIR_SWEEPS, MAX_REPAIR_SWEEPS = 0.01, 2, 100
REPAIR_ROUNDS, REPAIR_WEIGHT_GROWTH = 40, 1.4
# Small arrays are padded to this length, so that two cores never write to one cache line.
PADDED_LENGTH = 16
# The fields of `Routes` that a sweep changes.
_MUTABLE = (
    *("adjacent", "legs", "route_of", "position", "delivered", "collected", "passing_route"),
    *("delivery", "pickup", "load", "soft_capacity"),
)


class PenalisedRoutes:
    """A plan's routes while they may be overloaded, with the multipliers of the capacities."""

    def __init__(self, net: Network, plan: Plan, cores: int) -> None:
        self._net, self._cores, self._blank = net, cores, blank_plan(net)
        count, load, capacity = net.num_clients, mean_load(net), net.vehicle_capacity
        carriage = (net.round_trip.mean() + net.vehicle_cost) * load / capacity
        self._weight_unit = max(net.spacing, CARRIAGE_SHARE * carriage) / load**2
        self.routes = routes = _empty_routes(net, plan, cores)
        read_plan(net, plan, routes)
        self._depot_of = routes.site[count:].astype(np.int64) - count
        slots = routes.route_of[:count] - count
        sizes = np.maximum(np.bincount(slots, minlength=len(self._depot_of)), 1)
        trips = np.bincount(slots, net.round_trip, len(sizes)) / sizes
        nearly_full = routes.load[count:] + 2.0 * load > capacity
        self._multipliers = INITIAL_MULTIPLIER * nearly_full * (trips + net.vehicle_cost) / capacity
        self._depot_multipliers = np.zeros(net.num_depots)
        self._sweeps_done = 0

    def copy(self) -> PenalisedRoutes:
        twin = copy.copy(self)
        twin.routes = self.routes.copy()
        return twin

    def anneal(self, intensity: float, sweeps: int, context: Context) -> int:
        """Make the sweeps in bursts, while there is time left. Return the effort."""
        burst, effort = max(1, MAX_BURST_VISITS * self._cores // self._net.num_clients), 0
        self._sweeps_done += sweeps
        for done in range(0, sweeps, burst):
            if context.time_left():
                effort += self._burst(intensity, min(burst, sweeps - done), context.rng)
        return effort

    def repair(self, context: Context, max_effort: float = math.inf) -> int:
        """Work on the overloads with a rising weight until none is left. Return the effort."""
        effort, sweeps = 0, int(REPAIR_SHARE * self._sweeps_done)
        sweeps = min(max(sweeps, MIN_REPAIR_SWEEPS), MAX_REPAIR_SWEEPS)
        for done in range(REPAIR_ROUNDS):
            if self.is_feasible() or effort > max_effort or not context.time_left():
                break
            effort += self._burst(0.0, sweeps, context.rng, REPAIR_WEIGHT_GROWTH**done)
        return effort

    def is_feasible(self) -> bool:
        net, routes = self._net, self.routes
        loads = np.maximum(self._by_depot(routes.delivery), self._by_depot(routes.pickup))
        return bool(routes.load.max() <= net.vehicle_capacity and all(loads <= net.depot_capacity))

    def write_to(self, plan: Plan) -> None:
        self._blank.excess_weight = plan.excess_weight
        copy_plan(self._blank, plan)
        write_plan(self._net, self.routes, plan)
        update_totals(self._net, plan)

    def new_part(self, number: int, weight: float, rng: Random) -> Part:
        """Return the state of the core whose routes have this number in `Routes.part_of`."""
        net, routes, count = self._net, self.routes, self._net.num_clients
        clients = np.flatnonzero(routes.part_of[:count] == number)
        slots = np.flatnonzero(routes.part_of[count:] == number)
        others = (routes.part_of[count:] != number) & (routes.load[count:] > 0.0)
        share, spare_route = self._share_of_depots(number), np.full(net.num_depots, count)
        spare_route[self._depot_of[slots]] = count + slots
        return Part(
            number=number,
            rng=Rng.seeded_from(rng),
            clients=clients.astype(np.uint32),
            routes=(count + slots).astype(np.uint32),
            delivery_room=share * (net.depot_capacity - self._by_depot(routes.delivery)),
            pickup_room=share * (net.depot_capacity - self._by_depot(routes.pickup)),
            depot_margin=self._depot_multipliers / (2.0 * DEPOT_WEIGHT_FACTOR * weight),
            vehicle_room=np.zeros(net.num_depots),
            others_room=self._by_depot(net.vehicle_capacity - routes.load, others),
            spare_route=spare_route,
            route_weight=weight,
            depot_weight=DEPOT_WEIGHT_FACTOR * weight,
            tightening=MULTIPLIER_STEP,
            loosening=MULTIPLIER_STEP,
            splice=np.empty((2, len(clients) + 2), np.uint32),
            splice_size=np.zeros(PADDED_LENGTH, np.int64),
            splice_side=np.zeros(PADDED_LENGTH, np.int64),
        )

    def _burst(self, intensity: float, sweeps: int, rng: Random, repair: float = 0.0) -> int:
        """Sweep all parts. A `repair` sweeps only the overloads, with that factor on the weight."""
        net, routes, count = self._net, self.routes, self._net.num_clients
        finality = max(0.0, 1.0 - intensity / FINAL_PHASE)
        weight = self._weight_unit * COLD_WEIGHT * (HOT_WEIGHT / COLD_WEIGHT) ** intensity
        weight = weight * FINAL_WEIGHT_FACTOR**finality * (repair or 1.0)
        routes.soft_capacity[count:] = net.vehicle_capacity - self._multipliers / (2.0 * weight)
        parts = self._partition(1 if repair else self._cores, weight, rng)
        for part in parts:
            part.loosening *= FINAL_LOOSENING_FACTOR**finality
            part.removals_left = int(REMOVAL_RATE * len(part.routes) * sweeps + rng.random())
        shares = np.array([self._share_of_depots(part.number) for part in parts])
        temperature = net.spacing * COLD * (HOT / COLD) ** intensity
        # Each core gets its own arrays, as writing to shared ones would slow all cores down.
        copies = [routes, *(_private_copy(routes) for _ in parts[1:])]
        effort = in_parallel(
            lambda part: sweep(net, copies[part.number], part, sweeps, temperature, bool(repair)),
            parts,
        )
        for part in parts[1:]:
            nodes = np.concatenate([part.clients, part.routes]).astype(np.intp)
            for name in _MUTABLE:
                getattr(routes, name)[nodes] = getattr(copies[part.number], name).take(nodes, 0)
        self._multipliers = 2.0 * weight * (net.vehicle_capacity - routes.soft_capacity[count:])
        margins = np.sum([part.depot_margin for part in parts] * shares, axis=0)
        self._depot_multipliers = 2.0 * DEPOT_WEIGHT_FACTOR * weight * margins
        return effort

    def _partition(self, cores: int, weight: float, rng: Random) -> list[Part]:
        net, routes, count = self._net, self.routes, self._net.num_clients
        slots = routes.route_of[:count] - count
        routes.part_of[count:] = partition(net, slots, routes.site[count:], cores, rng)
        routes.part_of[:count] = routes.part_of[count:][slots]
        parts = [self.new_part(number, weight, rng) for number in range(cores)]
        binding = (routes.soft_capacity < net.vehicle_capacity) & (routes.load > 0.0)
        for part in parts:
            if cores > 1 and len(own := part.routes[binding[part.routes]]):
                part.imbalance = routes.load[own].mean() - routes.load[binding].mean()
        return parts

    def _by_depot(self, amounts: Floats, counted: Any = 1.0) -> Any:
        """Return each depot's sum of an amount over its routes, or over the `counted` ones."""
        of_routes = amounts[self._net.num_clients :]
        return np.bincount(self._depot_of, counted * of_routes, self._net.num_depots)

    def _share_of_depots(self, number: int) -> Any:
        """Return a part's share of each depot's load, which is also its share of the room."""
        own = self.routes.part_of[self._net.num_clients :] == number
        total = self._by_depot(self.routes.load)
        equal = np.full(self._net.num_depots, 1 / self._cores)
        return np.divide(self._by_depot(self.routes.load, own), total, out=equal, where=total > 0)


def _private_copy(routes: Routes) -> Routes:
    return Routes(**routes._values() | {name: getattr(routes, name).copy() for name in _MUTABLE})


def _empty_routes(net: Network, plan: Plan, cores: int) -> Routes:
    """Return an empty route for each of the plan's routes, and some spares at its depots."""
    count, in_use = net.num_clients, plan.depot_routes
    spares = np.where(in_use > 0, 2 * cores + (SPARE_SHARE * in_use).astype(np.int64), 0)
    spare_sites = count + np.repeat(np.arange(len(spares)), spares)
    route_sites = plan.site[plan.routes[: plan.num_routes]]
    site = np.concatenate([np.arange(count), route_sites, spare_sites])
    nodes = np.arange(len(site))
    quantiles = -np.log((np.arange(TABLE_SIZE) + 0.5) / TABLE_SIZE)
    return with_zeros(
        Routes,
        len(nodes),
        by_matrix=not len(net.points),
        adjacent=np.column_stack([nodes, nodes]),
        legs=np.zeros((len(nodes), 2)),
        site=site,
        points=net.points[site] if len(net.points) else net.points,
        route_of=nodes,
        temperature_factor=(net.local_spacing / net.spacing) ** LOCAL_EXPONENT,
        passing_route=np.full(len(nodes), count),
        ranks=np.minimum(1 + (MEAN_RANK * quantiles).astype(int), net.neighbours.shape[1] - 1),
        exponentials=quantiles,
    )
