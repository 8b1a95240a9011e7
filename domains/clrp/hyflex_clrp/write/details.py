"""A solution with the loads and distances that every table and picture shows."""

from __future__ import annotations

import itertools
import math
import re

from attrs import frozen

from hyflex_clrp.checker import Route, arc_loads, check, parse_routes
from hyflex_clrp.checker.schedule import Visit, schedule
from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_py import InputError, Result
from hyflex_py.domain_tools import collector_paused

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@frozen
class Stop:
    """A call at a site, with what is on board on leaving it and the totals up to it."""

    site: int
    to_deliver: float
    picked_up: float
    distance: float
    travel_cost: float

    @property
    def load(self) -> float:
        return self.to_deliver + self.picked_up


@frozen
class RouteDetails:
    """A route, numbered from 1. Its first and last stops are at its depot.

    Attributes:
        visits: When it is at each stop, if the instance says anything of time.
        further: By name, each further load on leaving each stop.
    """

    number: int
    depot: int
    stops: list[Stop]
    vehicle: VehicleType
    visits: list[Visit]
    further: dict[str, list[float]]

    @property
    def duration(self) -> float:
        return self.visits[-1].arrival - self.visits[0].start

    @property
    def sites(self) -> list[int]:
        return [stop.site for stop in self.stops]

    @property
    def clients(self) -> list[int]:
        return self.sites[1:-1]

    @property
    def delivery(self) -> float:
        return self.stops[0].to_deliver

    @property
    def pickup(self) -> float:
        return self.stops[-1].picked_up

    @property
    def peak_load(self) -> float:
        return max(stop.load for stop in self.stops)

    @property
    def distance(self) -> float:
        return self.stops[-1].distance


@frozen
class DepotDetails:
    """A candidate depot and its part in the plan."""

    site: int
    capacity: float
    opening_cost: float
    is_open: bool
    tours: list[RouteDetails]

    @property
    def delivery(self) -> float:
        return math.fsum(tour.delivery for tour in self.tours)

    @property
    def pickup(self) -> float:
        return math.fsum(tour.pickup for tour in self.tours)

    @property
    def load(self) -> float:
        """What counts against the capacity."""
        return max(self.delivery, self.pickup)

    @property
    def num_clients(self) -> int:
        return sum(len(tour.clients) for tour in self.tours)


class PlanDetails:
    """A checked result laid out by site number, depots first."""

    @collector_paused()
    def __init__(self, instance: Instance, result: Result) -> None:
        if result.solution is None or result.cost is None:
            raise InputError("the result holds no solution")
        self.verdict = check(instance, result.solution)
        if not self.verdict.ok:
            raise InputError(f"the result does not fit the instance: {self.verdict.violations[0]}")
        if not math.isclose(self.verdict.cost, result.cost, rel_tol=1e-9, abs_tol=1e-6):
            raise InputError(
                f"the result states a cost of {result.cost}, but on this instance its plan costs "
                f"{self.verdict.cost:.12g}; give the instance with the run's options applied"
            )
        self.instance, self.result = instance, result
        self.name = result.instance or instance.name or "Plan"
        self.ids: tuple[SiteId, ...] = (*instance.depot_ids, *instance.client_ids)
        self.has_pickups = instance.pickup is not None
        at_depots = [0.0] * instance.num_depots
        self.delivery: list[float] = at_depots + instance.delivery.tolist()
        self.pickup: list[float] = (
            [0.0] * len(self.ids)
            if instance.pickup is None
            else at_depots + instance.pickup.tolist()
        )
        self.is_timed = instance.is_timed
        self.tours = list(map(self._tour, parse_routes(instance, result.solution)[0]))
        by_depot: list[list[RouteDetails]] = [[] for _ in instance.depot_ids]
        for tour in self.tours:
            by_depot[tour.depot].append(tour)
        self.depots = list(itertools.starmap(self._depot, enumerate(by_depot)))
        self.open_depots = [depot for depot in self.depots if depot.is_open]

    @property
    def distance(self) -> float:
        return math.fsum(tour.distance for tour in self.tours)

    def _tour(self, route: Route) -> RouteDetails:
        instance, sites = self.instance, route.sites(self.instance)
        arcs, rate = list(itertools.pairwise(sites)), route.vehicle.cost_per_distance
        # Summed from the end, so that the last load is 0 and not a rounding error.
        later = itertools.accumulate((self.delivery[it] for it in sites[:0:-1]), initial=0.0)
        columns = (
            reversed(list(later)),
            itertools.accumulate(self.pickup[site] for site in sites),
            itertools.accumulate(itertools.starmap(self.instance.distance, arcs), initial=0.0),
            itertools.accumulate((rate * instance.arc_cost(*arc) for arc in arcs), initial=0.0),
        )
        further = {
            it.name: [round(load, 9) + 0.0 for load in arc_loads(it, route)]
            for it in instance.loads
        }
        return RouteDetails(
            route.number,
            route.depot,
            list(map(Stop, sites, *columns)),
            route.vehicle,
            schedule(instance, sites) if self.is_timed else [],
            {name: [*loads, loads[-1]] for name, loads in further.items()},
        )

    def _depot(self, site: int, tours: list[RouteDetails]) -> DepotDetails:
        instance = self.instance
        return DepotDetails(
            site,
            float(instance.depot_capacity[site]),
            float(instance.opening_cost[site]),
            bool(tours or instance.forced_open[site]),
            tours,
        )


def printable(text: object) -> str:
    """Text without the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", str(text))
