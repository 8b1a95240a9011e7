"""A location-routing instance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import asdict, fields, frozen
from numpy.typing import NDArray

from hyflex_clrp.instance.fields import LOAD_TOLERANCE, ROUNDING_SLACK, InstanceFields, SiteId
from hyflex_clrp.instance.validation import validate

__all__ = ["EARTH_RADIUS_KM", "LOAD_TOLERANCE", "ROUNDING_SLACK", "Instance", "SiteId"]

EARTH_RADIUS_KM = 6371.0088


@frozen(eq=False, kw_only=True, repr=False, getstate_setstate=False)
class Instance(InstanceFields):
    """Candidate depots, clients and vehicles. A senseless value raises `InputError`.

    An arc costs `cost_per_distance` times its length, then rounded by `rounding`.
    """

    def __attrs_post_init__(self) -> None:
        validate(self)

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks the later fields."""
        for it in fields(type(self)):
            object.__setattr__(self, it.name, state.get(it.name, it.default))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.num_clients} clients, {self.num_depots} depots>"

    def distance(self, origin: int, destination: int) -> float:
        """The length of an arc between two site numbers, unpriced and unrounded."""
        if origin == destination:
            return 0.0
        if self.matrix is not None:
            return float(self.matrix[origin, destination])
        assert self.coordinates is not None
        start, end = self.coordinates[origin].tolist(), self.coordinates[destination].tolist()
        if not self.geographic:
            across, up = start[0] - end[0], start[1] - end[1]
            return math.sqrt(across * across + up * up)
        latitude, longitude, end_latitude, end_longitude = map(math.radians, (*start, *end))
        north = math.sin((end_latitude - latitude) / 2) ** 2
        east = math.sin((end_longitude - longitude) / 2) ** 2
        haversine = north + math.cos(latitude) * math.cos(end_latitude) * east
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))

    def arc_cost(self, origin: int, destination: int) -> float:
        """The cost of an arc between two site numbers; infinite if it cannot be driven."""
        length = self.distance(origin, destination)
        if length == math.inf or self._has_no_time(origin, destination):
            return math.inf
        cost = self.cost_per_distance * length
        if self.rounding == "none":
            return cost
        steps = self.rounding_steps
        if self.rounding == "up":
            return math.ceil(steps * cost - self.rounding_slack) / steps
        half = 0.5 if self.rounding == "nearest" else 0.0
        return math.floor(steps * cost + half + self.rounding_slack) / steps

    @property
    def rounding_steps(self) -> int:
        """Into how many steps rounding divides a unit of cost."""
        return self.rounding_scale * (10 if self.rounding == "tenths" else 1)

    def arc_length(self, origin: int, destination: int) -> float:
        """What counts against a limit on distance: rounded too, if the cost is the distance."""
        length = self.arc_cost if self.cost_per_distance == 1 else self.distance
        return length(origin, destination)

    def arc_time(self, origin: int, destination: int) -> float:
        """The time that it takes to drive an arc."""
        if self.travel_time is None or origin == destination:
            return self.arc_length(origin, destination) / self.speed
        return float(self.travel_time[origin, destination])

    def cost_matrix(self) -> NDArray[np.float64]:
        """A new matrix of `arc_cost` from row to column: 8 bytes for each pair of sites."""
        return self._priced(self._distance_matrix())

    def length_matrix(self) -> NDArray[np.float64]:
        """Likewise of `arc_length`."""
        return self.cost_matrix() if self.cost_per_distance == 1 else self._distance_matrix()

    def time_matrix(self) -> NDArray[np.float64]:
        """Likewise of `arc_time`."""
        if self.travel_time is None:
            return self.length_matrix() / self.speed
        times = self.travel_time.copy()
        np.fill_diagonal(times, 0.0)
        return times

    def legs_at(self, site: int, inward: bool) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """`arc_length` and `arc_time` from one site to every other, or from those to it."""
        arcs = np.s_[:, site] if inward else np.s_[site]
        lengths = self._distances_from(site) if self.matrix is None else self.matrix[arcs].copy()
        lengths = self._priced(lengths) if self.cost_per_distance == 1 else lengths
        times = lengths / self.speed if self.travel_time is None else self.travel_time[arcs]
        return np.where(times == math.inf, math.inf, lengths), times

    def _has_no_time(self, origin: int, destination: int) -> bool:
        times = self.travel_time
        return (
            times is not None and origin != destination and times[origin, destination] == math.inf
        )

    def _distance_matrix(self) -> NDArray[np.float64]:
        sites = self.num_depots + self.num_clients
        lengths = np.empty((sites, sites))
        for origin in range(sites):
            lengths[origin] = self._distances_from(origin)
        if self.travel_time is not None:
            lengths[self.travel_time == math.inf] = math.inf
        np.fill_diagonal(lengths, 0.0)
        return lengths

    def _priced(self, costs: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn lengths into costs, in place."""
        np.multiply(costs, self.cost_per_distance, out=costs, where=costs < math.inf)
        if self.rounding == "none":
            return costs
        if (steps := self.rounding_steps) != 1:
            costs *= steps
        if self.rounding == "up":
            costs -= self.rounding_slack
            np.abs(np.ceil(costs, out=costs), out=costs)  # abs turns -0.0 into 0.0.
        else:
            if self.rounding == "nearest":
                costs += 0.5
            costs += self.rounding_slack
            np.floor(costs, out=costs)
        if steps != 1:
            costs /= steps
        return costs

    def _distances_from(self, origin: int) -> Any:
        if self.matrix is not None:
            return self.matrix[origin]
        assert self.coordinates is not None
        if not self.geographic:
            across, up = (self.coordinates - self.coordinates[origin]).T
            return np.sqrt(across * across + up * up)
        latitude, longitude = np.radians(self.coordinates).T
        north = np.sin((latitude - latitude[origin]) / 2) ** 2
        east = np.sin((longitude - longitude[origin]) / 2) ** 2
        haversine = north + np.cos(latitude[origin]) * np.cos(latitude) * east
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))
