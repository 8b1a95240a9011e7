"""The schedule of elastic annealing, its crews, and the way back to a feasible plan."""

from __future__ import annotations

import copy
import math
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.annealing.partition import divide, side_by_side
from hyflex_clrp.search.construction import mean_load
from hyflex_clrp.search.engine.elastic.conversion import give_routes, take_routes
from hyflex_clrp.search.engine.elastic.state import Crew, Routes
from hyflex_clrp.search.engine.elastic.sweeps import TABLE, sweep
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan
from hyflex_clrp.search.engine.solution.totals import settle
from hyflex_py import Context
from hyflex_py.compiled import Rng

# Temperatures at intensities 0 and 1, in units of the spacing.
COLD, HOT = 0.035, 0.8
# A client's temperature goes as the spacing around it to this power.
LOCAL_HEAT = 0.5
# The strain of one mean client beyond a route's ease, at intensities 0 and 1. Its unit is the
# spacing, or this share of what it costs to bring such a load to the clients if that is more.
STIFF, SOFT, CARRIAGE = 1.5, 0.35, 0.3
# Below this intensity the stiffness rises by this factor more, and eases rise ever more slowly.
SETTING, HARDENING, LAST_LOOSENING = 0.1, 10.0, 0.3
DEPOT_STIFFNESS = 0.3
ADAPTATION = 0.25
# A unit of capacity is first priced at this share of what it costs to bring it to a route.
FIRST_PRICE = 0.9
MEAN_RANK = 8.0
SPARE_SHARE = 0.03
# The share of the routes that a sweep may empty. The fuller the rest, the longer they take to fit.
REMOVAL_RATE = 5e-5
# The most visits to clients by one crew between looks at the clock.
LONGEST_BURST = 300_000
# A round of relief has this share of the sweeps so far, within these bounds.
RELIEF_SHARE, FEWEST_RELIEF_SWEEPS, MOST_RELIEF_SWEEPS = 0.01, 2, 100
RELIEF_ROUNDS, RELIEF_HARDENING = 40, 1.4
# The length of an array that must not share a line of the cache with another crew's.
APART = 16
_CHANGING = (
    *("adjacent", "legs", "route_of", "position", "delivered", "collected", "passing"),
    *("delivery", "pickup", "load", "ease"),
)


class Stretched:
    """A plan's routes while they may be overloaded, with prices that hold them near capacity."""

    def __init__(self, net: Network, plan: Plan, cores: int) -> None:
        self._net, self._cores, self._blank = net, cores, blank_plan(net)
        self._mean_load = mean_load(net)
        carriage = (
            (net.round_trip.mean() + net.vehicle_cost) * self._mean_load / net.vehicle_capacity
        )
        self._unit = max(net.spacing, CARRIAGE * carriage) / self._mean_load**2
        self.routes = routes = _empty_routes(net, plan, cores)
        take_routes(net, plan, routes)
        count = net.num_clients
        self._depots = routes.site[count:].astype(np.int64) - count
        of_client = routes.route_of[:count] - count
        sizes = np.maximum(np.bincount(of_client, minlength=len(self._depots)), 1)
        trips = np.bincount(of_client, net.round_trip, len(sizes)) / sizes
        nearly_full = routes.load[count:] + 2.0 * self._mean_load > net.vehicle_capacity
        self.prices = FIRST_PRICE * nearly_full * (trips + net.vehicle_cost) / net.vehicle_capacity
        self.depot_prices = np.zeros(net.num_depots)
        self._sweeps = 0

    def copy(self) -> Stretched:
        twin = copy.copy(self)
        twin.routes = self.routes.copy()
        return twin

    def anneal(self, intensity: float, sweeps: int, context: Context) -> int:
        """Returns the effort."""
        burst, effort = max(1, LONGEST_BURST * self._cores // self._net.num_clients), 0
        self._sweeps += sweeps
        for done in range(0, sweeps, burst):
            if context.time_left():
                effort += self._burst(intensity, min(burst, sweeps - done), context.rng)
        return effort

    def relieve(self, context: Context, most_effort: float = math.inf) -> int:
        """Work on what is overloaded, ever more stiffly, until nothing is. Returns the effort."""
        effort, sweeps = 0, int(RELIEF_SHARE * self._sweeps)
        sweeps = min(max(sweeps, FEWEST_RELIEF_SWEEPS), MOST_RELIEF_SWEEPS)
        for done in range(RELIEF_ROUNDS):
            if self.fits() or effort > most_effort or not context.time_left():
                break
            effort += self._burst(0.0, sweeps, context.rng, RELIEF_HARDENING**done)
        return effort

    def fits(self) -> bool:
        net, routes = self._net, self.routes
        rooms = (
            net.depot_capacity - self._at_depots(it) for it in (routes.delivery, routes.pickup)
        )
        return routes.load[net.num_clients :].max() <= net.vehicle_capacity and all(
            it.min() >= 0.0 for it in rooms
        )

    def write(self, plan: Plan) -> None:
        price = plan.excess_price
        copy_plan(self._blank, plan)
        plan.excess_price = price
        give_routes(self._net, self.routes, plan)
        settle(self._net, plan)

    def _at_depots(self, amounts: NDArray[np.float64], share: Any = 1.0) -> Any:
        net = self._net
        return np.bincount(self._depots, share * amounts[net.num_clients :], net.num_depots)

    def _burst(self, intensity: float, sweeps: int, rng: Random, relief: float = 0.0) -> int:
        """With `relief`, one core works on the overloads alone, at so many times the stiffness."""
        net, routes, count = self._net, self.routes, self._net.num_clients
        setting = max(0.0, 1.0 - intensity / SETTING)
        stiffness = self._unit * STIFF * (SOFT / STIFF) ** intensity * HARDENING**setting
        stiffness *= relief or 1.0
        routes.ease[count:] = net.vehicle_capacity - self.prices / (2.0 * stiffness)
        slots, cores = routes.route_of[:count] - count, 1 if relief else self._cores
        routes.crew_of[count:] = divide(net, slots, routes.site[count:], cores, rng)
        routes.crew_of[:count] = routes.crew_of[count:][slots]
        crews = [self.crew(number, stiffness, rng) for number in range(cores)]
        priced = (routes.ease < net.vehicle_capacity) & (routes.load > 0.0)
        for crew in crews:
            if cores > 1 and len(own := crew.routes[priced[crew.routes]]):
                crew.unevenness = routes.load[own].mean() - routes.load[priced].mean()
            crew.loosening *= LAST_LOOSENING**setting
            crew.removals = int(REMOVAL_RATE * len(crew.routes) * sweeps + rng.random())
        shares = [self._share_of_depots(number) for number in range(cores)]
        temperature = net.spacing * COLD * (HOT / COLD) ** intensity
        views = [routes, *(_private(routes) for _ in crews[1:])]
        effort = side_by_side(
            lambda it: sweep(net, views[it.number], it, sweeps, temperature, bool(relief)), crews
        )
        for crew in crews[1:]:
            nodes = np.concatenate([crew.clients, crew.routes]).astype(np.intp)
            for name in _CHANGING:
                changed = getattr(views[crew.number], name).take(nodes, axis=0)
                getattr(routes, name)[nodes] = changed
        self.prices = 2.0 * stiffness * (net.vehicle_capacity - routes.ease[count:])
        margins = np.sum([it.depot_margin for it in crews] * np.array(shares), axis=0)
        self.depot_prices = 2.0 * DEPOT_STIFFNESS * stiffness * margins
        return effort

    def crew(self, number: int, stiffness: float, rng: Random) -> Crew:
        """For the routes that have this number in `crew_of`."""
        net, routes, count = self._net, self.routes, self._net.num_clients
        clients = np.flatnonzero(routes.crew_of[:count] == number)
        slots, share = (
            np.flatnonzero(routes.crew_of[count:] == number),
            self._share_of_depots(number),
        )
        others = (routes.crew_of[count:] != number) & (routes.load[count:] > 0.0)
        spare = np.full(net.num_depots, count)
        spare[self._depots[slots]] = count + slots
        return Crew(
            number=number,
            rng=Rng.seeded_from(rng),
            clients=clients.astype(np.uint32),
            routes=(count + slots).astype(np.uint32),
            delivery_room=share * (net.depot_capacity - self._at_depots(routes.delivery)),
            pickup_room=share * (net.depot_capacity - self._at_depots(routes.pickup)),
            depot_margin=self.depot_prices / (2.0 * DEPOT_STIFFNESS * stiffness),
            vehicle_room=np.zeros(net.num_depots),
            others_room=self._at_depots(net.vehicle_capacity - routes.load, others),
            spare=spare,
            stiffness=stiffness,
            depot_stiffness=DEPOT_STIFFNESS * stiffness,
            tightening=ADAPTATION,
            loosening=ADAPTATION,
            draft=np.empty((2, len(clients) + 2), np.uint32),
            draft_size=np.zeros(APART, np.int64),
            draft_side=np.zeros(APART, np.int64),
        )

    def _share_of_depots(self, number: int) -> Any:
        """A crew has as much of a depot's room, or of its excess, as it has of its load."""
        own = self.routes.crew_of[self._net.num_clients :] == number
        used, even = (
            self._at_depots(self.routes.load),
            np.full(self._net.num_depots, 1 / self._cores),
        )
        return np.divide(self._at_depots(self.routes.load, own), used, out=even, where=used > 0)


def _private(routes: Routes) -> Routes:
    """A copy for another core. Writing to shared arrays, even in other places, slows both."""
    return Routes(**routes._values() | {name: getattr(routes, name).copy() for name in _CHANGING})


def _empty_routes(net: Network, plan: Plan, cores: int) -> Routes:
    """One for each of the plan's, and spares at its depots."""
    count, in_use = net.num_clients, plan.depot_routes
    spares = np.where(in_use > 0, 2 * cores + (SPARE_SHARE * in_use).astype(np.int64), 0)
    sites = (
        plan.site[plan.routes[: plan.num_routes]],
        count + np.repeat(np.arange(len(spares)), spares),
    )
    site = np.concatenate([np.arange(count), *sites])
    nodes, quantiles = np.arange(len(site)), -np.log((np.arange(TABLE) + 0.5) / TABLE)
    return Routes(
        adjacent=np.column_stack([nodes, nodes]),
        legs=np.zeros((len(site), 2)),
        site=site,
        by_matrix=not len(net.points),
        points=net.points[site] if len(net.points) else net.points,
        route_of=nodes.astype(np.uint32),
        position=np.zeros(len(site), np.uint32),
        heat=(net.local_spacing / net.spacing) ** LOCAL_HEAT,
        passing=np.full(len(site), count),
        crew_of=np.zeros(len(site), np.uint32),
        ranks=np.minimum(1 + (MEAN_RANK * quantiles).astype(int), net.neighbours.shape[1] - 1),
        exponentials=quantiles,
        **{
            name: np.zeros(len(site))
            for name in ("delivered", "collected", "delivery", "pickup", "load", "ease")
        },
    )
