"""A solution with the loads, distances and times that the tables and figures show."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise

from hyflex_clrp.checker import check
from hyflex_clrp.checker.routes import Route, arc_loads, parse_routes
from hyflex_clrp.checker.schedule import schedule
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_py import InputError, Result
from hyflex_py.domain_tools import collector_paused, solution_of

DRIVING, WAITING, SERVING = "driving", "waiting", "serving"


class RouteDetails:
    """A route. Each list has an entry for each stop, and the first and last are at the depot.

    Attributes:
        deliveries: What is delivered at the stop. `pickups` is what is collected there.
        to_deliver: The deliveries that are still on board on leaving the stop.
        loads: All of the main load that is on board on leaving the stop.
        further_loads: The same for each further load dimension, by its name.
        distances: The distance from the start. `travel_costs` is the cost from the start.
        visits: The times at the stop. This is empty unless `timed`.
    """

    def __init__(self, instance: Instance, route: Route, timed: bool) -> None:
        self.number, self.depot, self.vehicle = route.number, route.depot, route.vehicle
        self.sites, self.clients = route.sites, route.sites[1:-1]
        self.deliveries = [0.0, *instance.delivery[route.clients].tolist(), 0.0]
        self.pickups = [0.0] * len(self.sites)
        if instance.pickup is not None:
            self.pickups[1:-1] = instance.pickup[route.clients].tolist()
        # Summed from the end, so that the last load is 0 and not a rounding error.
        self.to_deliver = list(accumulate(self.deliveries[:0:-1], initial=0.0))[::-1]
        on_board = zip(self.to_deliver, accumulate(self.pickups), strict=True)
        self.loads = [left + collected for left, collected in on_board]
        self.delivery, self.pickup, self.peak_load = self.loads[0], self.loads[-1], max(self.loads)
        self.further_loads: dict[str, list[float]] = {}
        for dimension in instance.loads:
            loads = [round(load, 9) + 0.0 for load in arc_loads(dimension, route)]
            self.further_loads[dimension.name] = [*loads, loads[-1]]

        arcs, rate = list(pairwise(self.sites)), self.vehicle.cost_per_distance
        self.distances = [0.0, *accumulate(instance.distance(*arc) for arc in arcs)]
        self.travel_costs = [0.0, *accumulate(rate * instance.arc_cost(*arc) for arc in arcs)]
        self.distance = self.distances[-1]
        self.visits = schedule(instance, self.sites) if timed else []

    def progress(self) -> list[float]:
        """Return the share of the distance up to each stop, or even shares if there is none."""
        if not self.distance:
            return [stop / (len(self.sites) - 1) for stop in range(len(self.sites))]
        return [distance / self.distance for distance in self.distances]

    def activities(self) -> Iterator[tuple[str, float, float]]:
        """Yield each period of waiting, driving or serving, with its start and end."""
        for visit in self.visits:
            if visit.start > visit.arrival:
                yield WAITING, visit.arrival, visit.start
        for before, after in pairwise(self.visits):
            yield DRIVING, before.departure, after.arrival
        for stop, visit in enumerate(self.visits[:-1]):
            if stop or visit.departure > visit.start:
                yield SERVING, visit.start, visit.departure


class DepotDetails:
    """A candidate depot with its routes. Its `load` is what counts against its capacity."""

    def __init__(self, instance: Instance, site: int, routes: list[RouteDetails]) -> None:
        self.site, self.id, self.routes = site, instance.depot_ids[site], routes
        self.capacity = float(instance.depot_capacity[site])
        self.is_open = bool(routes or instance.forced_open[site])
        self.delivery = math.fsum(route.delivery for route in routes)
        self.pickup = math.fsum(route.pickup for route in routes)
        self.load = max(self.delivery, self.pickup)


class PlanDetails:
    """A result that has been checked against its instance. `ids` is indexed by site number."""

    @collector_paused()
    def __init__(self, instance: Instance, result: Result) -> None:
        solution = solution_of(result)
        self.verdict = check(instance, solution)
        if not self.verdict.ok:
            raise InputError(f"the result does not fit the instance: {self.verdict.violations[0]}")
        cost = self.verdict.cost
        if result.cost is None or not math.isclose(cost, result.cost, rel_tol=1e-9, abs_tol=1e-6):
            raise InputError(
                f"the result states a cost of {result.cost}, but on this instance its plan costs "
                f"{cost:.12g}; give the instance with the run's options applied"
            )
        self.instance, self.result = instance, result
        self.name = result.instance or instance.name or "Plan"
        self.ids: tuple[SiteId, ...] = (*instance.depot_ids, *instance.client_ids)
        self.has_pickups, self.is_timed = instance.pickup is not None, instance.is_timed
        routes, _ = parse_routes(instance, solution)
        self.routes = [RouteDetails(instance, route, self.is_timed) for route in routes]
        self.distance = math.fsum(route.distance for route in self.routes)
        by_depot: list[list[RouteDetails]] = [[] for _ in instance.depot_ids]
        for route in self.routes:
            by_depot[route.depot].append(route)
        self.depots = [DepotDetails(instance, site, own) for site, own in enumerate(by_depot)]
        self.open_depots = [depot for depot in self.depots if depot.is_open]
        self.unused_depots = [depot for depot in self.depots if not depot.is_open]
