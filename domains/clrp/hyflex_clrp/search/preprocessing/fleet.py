"""The vehicle types as the engine numbers them, and their names in a saved plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.ids import canonical_id
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.search.engine.network import DUMMY, FIRST_TYPE
from hyflex_py.compiled import Bools, Floats


class Fleet:
    """The usable vehicle types. Those that differ only in name and count are merged into one.

    Attributes:
        types: One representative of each merged type.
        counts: The number of vehicles of each merged type.
        mean_rate: The mean cost per distance. The engine's arc costs include this factor, so that
            its temperatures and penalties have the right scale.
    """

    def __init__(self, instance: Instance) -> None:
        groups: dict[VehicleType, list[VehicleType]] = {}
        for vehicle in instance.fleet:
            if vehicle.count and instance.depots_of(vehicle):
                groups.setdefault(evolve(vehicle, name="", count=0), []).append(vehicle)
        self._groups = dict(enumerate(groups.values(), FIRST_TYPE))
        self._numbers = {
            vehicle.name: number for number, group in self._groups.items() for vehicle in group
        }
        self.types = list(groups)
        self.counts = np.array([sum(kind.count for kind in group) for group in groups.values()])
        self.mean_rate = float(self.column("cost_per_distance").mean()) or 1.0

    def column(self, attribute: str) -> Floats:
        return np.array([getattr(vehicle, attribute) for vehicle in self.types])

    def based_at(self, depot_id: object) -> Bools:
        """Return, for each type, whether it may start at this depot."""
        return np.array([vehicle.depot in (None, depot_id) for vehicle in self.types])

    def type_of(self, route: Mapping[str, Any], depot_id: object) -> int:
        """Return the number of the type that a saved route names, or of the first at its depot."""
        if len(self.types) > 1 and "vehicle" in route:
            return self._numbers[canonical_id(str(route["vehicle"]), self._numbers)]
        return FIRST_TYPE + int(self.based_at(depot_id).argmax())

    def name_vehicles(self, routes: list[dict[str, Any]], numbers: list[int]) -> None:
        """Name a vehicle in each saved route, given the numbers of their types.

        The dummy's routes come last. Each gets the largest vehicle that is left at its depot, or
        else the largest of all that are based there.
        """
        used: Counter[str] = Counter()
        everyone = [vehicle for group in self._groups.values() for vehicle in group]
        everyone.sort(key=lambda vehicle: -vehicle.capacity)
        for index in sorted(range(len(routes)), key=lambda index: numbers[index] == DUMMY):
            route = routes[index]
            group = self._groups.get(numbers[index]) or [
                vehicle for vehicle in everyone if vehicle.depot in (None, route["depot"])
            ]
            free = (vehicle for vehicle in group if used[vehicle.name] < vehicle.count)
            route["vehicle"] = next(free, group[0]).name
            used[route["vehicle"]] += 1
