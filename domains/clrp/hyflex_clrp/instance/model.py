"""A location-routing instance, with the lengths, costs and travel times of its arcs."""

import math
from typing import Any

import numpy as np
from attrs import frozen

from hyflex_clrp.instance.fields import ROUNDING_SLACK, Floats, InstanceFields, SiteId
from hyflex_clrp.instance.validation import validate

__all__ = ["EARTH_RADIUS_KM", "ROUNDING_SLACK", "Instance", "SiteId"]

EARTH_RADIUS_KM = 6371.0088


@frozen(eq=False, kw_only=True, repr=False)
class Instance(InstanceFields):
    """Candidate depots, clients and vehicles. An invalid value raises `InputError`.

    An arc costs `cost_per_distance` times its distance, rounded as `rounding` says. The checker
    uses the methods for one arc, and the search uses those for a matrix, which share no code.
    """

    def __attrs_post_init__(self) -> None:
        validate(self)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.num_clients} clients, {self.num_depots} depots>"

    @property
    def rounding_steps(self) -> int:
        """The number of steps into which rounding divides one unit of cost."""
        return self.rounding_scale * (10 if self.rounding == "tenths" else 1)

    def distance(self, origin: int, destination: int) -> float:
        """Return the distance between two site numbers, neither priced nor rounded."""
        if origin == destination:
            return 0.0
        if self.matrix is not None:
            return float(self.matrix[origin, destination])
        assert self.coordinates is not None
        start, end = self.coordinates[origin].tolist(), self.coordinates[destination].tolist()
        if not self.geographic:
            dx, dy = start[0] - end[0], start[1] - end[1]
            return math.sqrt(dx * dx + dy * dy)
        latitude, longitude, end_latitude, end_longitude = map(math.radians, (*start, *end))
        north = math.sin((end_latitude - latitude) / 2) ** 2
        east = math.sin((end_longitude - longitude) / 2) ** 2
        haversine = north + math.cos(latitude) * math.cos(end_latitude) * east
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))

    def arc_cost(self, origin: int, destination: int) -> float:
        """Return the cost of an arc, which is infinite if the arc cannot be driven."""
        length = self.distance(origin, destination)
        time = 0.0 if self.travel_time is None else self.arc_time(origin, destination)
        if math.inf in (length, time):
            return math.inf
        cost = self.cost_per_distance * length
        if self.rounding == "none":
            return cost
        steps = self.rounding_steps
        if self.rounding == "up":
            return math.ceil(steps * cost - self.rounding_slack) / steps
        half = 0.5 if self.rounding == "nearest" else 0.0
        return math.floor(steps * cost + half + self.rounding_slack) / steps

    def arc_length(self, origin: int, destination: int) -> float:
        """Return what counts against a limit on distance. At a price of 1 it is rounded too."""
        length = self.arc_cost if self.cost_per_distance == 1 else self.distance
        return length(origin, destination)

    def arc_time(self, origin: int, destination: int) -> float:
        """Return the time that it takes to drive an arc."""
        if self.travel_time is None:
            return self.arc_length(origin, destination) / self.speed
        return 0.0 if origin == destination else float(self.travel_time[origin, destination])

    def cost_matrix(self) -> Floats:
        """Return a new matrix of `arc_cost`, which takes 8 bytes for each pair of sites."""
        return self._price_in_place(self._distance_matrix())

    def length_matrix(self) -> Floats:
        """Return a new matrix of `arc_length`."""
        return self.cost_matrix() if self.cost_per_distance == 1 else self._distance_matrix()

    def time_matrix(self) -> Floats:
        """Return a new matrix of `arc_time`."""
        if self.travel_time is None:
            return self.length_matrix() / self.speed
        times = self.travel_time.copy()
        np.fill_diagonal(times, 0.0)
        return times

    def lengths_and_times(self, site: int, inward: bool) -> tuple[Floats, Floats]:
        """Return `arc_length` and `arc_time` from a site to all, or if `inward` from all to it."""
        arcs = np.s_[:, site] if inward else np.s_[site]
        lengths = self._distances_from(site) if self.matrix is None else self.matrix[arcs].copy()
        lengths = self._price_in_place(lengths) if self.cost_per_distance == 1 else lengths
        times = lengths / self.speed if self.travel_time is None else self.travel_time[arcs]
        return np.where(times == math.inf, math.inf, lengths), times

    def _distance_matrix(self) -> Floats:
        lengths = np.empty((self.num_sites, self.num_sites))
        for origin in range(self.num_sites):
            lengths[origin] = self._distances_from(origin)
        if self.travel_time is not None:
            lengths[self.travel_time == math.inf] = math.inf
        np.fill_diagonal(lengths, 0.0)
        return lengths

    def _price_in_place(self, costs: Floats) -> Floats:
        """Turn distances into rounded costs, without a second array of their size."""
        np.multiply(costs, self.cost_per_distance, out=costs, where=costs < math.inf)
        if self.rounding == "none":
            return costs
        costs *= self.rounding_steps
        if self.rounding == "up":
            costs -= self.rounding_slack
            np.abs(np.ceil(costs, out=costs), out=costs)  # abs turns -0.0 into 0.0.
        else:
            if self.rounding == "nearest":
                costs += 0.5
            costs += self.rounding_slack
            np.floor(costs, out=costs)
        costs /= self.rounding_steps
        return costs

    def _distances_from(self, origin: int) -> Any:
        if self.matrix is not None:
            return self.matrix[origin]
        assert self.coordinates is not None
        if not self.geographic:
            dx, dy = (self.coordinates - self.coordinates[origin]).T
            return np.sqrt(dx * dx + dy * dy)
        latitude, longitude = np.radians(self.coordinates).T
        north = np.sin((latitude - latitude[origin]) / 2) ** 2
        east = np.sin((longitude - longitude[origin]) / 2) ** 2
        haversine = north + np.cos(latitude[origin]) * np.cos(latitude) * east
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))
