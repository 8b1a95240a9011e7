"""Lays out an instance's constraints beyond capacities, for the engine."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.instance.tolerance import TimeTolerances, tolerance_of
from hyflex_clrp.search.engine.network import ANYWHERE

# An arc that cannot be driven counts as an overload of this share of a vehicle.
BARRED_SHARE = 0.25


@frozen
class Fleet:
    """The types that can drive, with those merged that differ only in name and count."""

    groups: list[list[VehicleType]]

    @classmethod
    def of(cls, instance: Instance) -> Fleet:
        groups: dict[VehicleType, list[VehicleType]] = {}
        for vehicle in instance.fleet:
            if vehicle.count and instance.depots_of(vehicle):
                groups.setdefault(evolve(vehicle, name="", count=0), []).append(vehicle)
        return cls(list(groups.values()))

    def column(self, name: str) -> NDArray[np.float64]:
        return np.array([getattr(group[0], name) for group in self.groups])

    @property
    def counts(self) -> NDArray[np.float64]:
        return np.array([sum(vehicle.count for vehicle in group) for group in self.groups])

    @property
    def usual_rate(self) -> float:
        """The engine's arcs cost this much more than the instance's, to keep its scales right."""
        return float(self.column("cost_per_distance").mean()) or 1.0

    def based_at(self, depot_id: object) -> NDArray[np.bool_]:
        return np.array([group[0].depot in (None, depot_id) for group in self.groups])


def loosened(limits: Any) -> Any:
    """With half of the checker's tolerance, so that sums in another order pass it too."""
    return limits + tolerance_of(limits) / 2


def rules_of(
    instance: Instance,
    fleet: Fleet,
    clients: NDArray[np.int64],
    depots: NDArray[np.int64],
    capacity: float,
    usual_trip: float,
) -> dict[str, Any]:
    """The fields of `Rules`, given the largest capacity and the cost of a typical round trip."""
    sites = np.concatenate([clients + instance.num_depots, depots])
    return {
        **_vehicles(instance, fleet, depots, capacity),
        **_ways(instance, fleet, sites, capacity, usual_trip),
        **_more_loads(instance, fleet, clients, capacity),
    }


def _with_stand_in(value: Any, values: Any) -> Any:
    return np.concatenate([[value], values])


def _vehicles(
    instance: Instance, fleet: Fleet, depots: NDArray[np.int64], capacity: float
) -> dict[str, Any]:
    numbers = {instance.depot_ids[depot]: number for number, depot in enumerate(depots)}
    homes = [numbers.get(group[0].depot, ANYWHERE) for group in fleet.groups]
    fixed, rates = fleet.column("fixed_cost"), fleet.column("cost_per_distance") / fleet.usual_rate
    ample = instance.num_clients + 2
    loads = sum(instance.amounts.values())
    return {
        "num_vehicles": 1 + len(fleet.groups),
        "mixed_fleet": any(fleet.based_at(name).sum() > 1 for name in numbers),
        "capacity": _with_stand_in(-1.0, np.minimum(loosened(fleet.column("capacity")), capacity)),
        "fixed": _with_stand_in(fixed.max(), fixed),
        "rate": _with_stand_in(rates.max(), rates),
        "least_rate": rates.min(),
        "count": _with_stand_in(ample, np.minimum(fleet.counts, ample)),
        "most_routes": min(instance.max_vehicles, ample),
        "home": _with_stand_in(ANYWHERE, homes),
        "least_neglect": float(np.mean(loads)) or 1.0,
    }


def _ways(
    instance: Instance, fleet: Fleet, sites: NDArray[np.int64], capacity: float, usual_trip: float
) -> dict[str, Any]:
    def laid_out(matrix: Any) -> Any:
        require_size(instance.num_clients, instance.num_depots, matrix=True)
        own = matrix()[np.ix_(sites, sites)]
        return np.where(own < math.inf, own, 0.0)

    clock = TimeTolerances.of(instance)
    opens, closes = (instance.window_array[sites] - clock.origin).T
    durations, lengths = fleet.column("max_duration"), fleet.column("max_distance")
    timed, measured = min(closes.min(), durations.min()) < math.inf, lengths.min() < math.inf
    price = instance.cost_per_distance
    # Otherwise an arc's cost does not tell its length.
    proportional = price == 1 or (price > 0 and instance.rounding == "none")
    length_per_cost = 1 / (fleet.usual_rate * price) if price else 0.0
    rules: dict[str, Any] = {}
    usual_length = usual_trip * length_per_cost
    if measured and not proportional:
        rules.update(has_lengths=True, lengths=laid_out(instance.length_matrix))
        usual_length = 2 * rules["lengths"].mean()
    usual_time = usual_length / instance.speed
    if timed and (instance.travel_time is not None or not proportional):
        rules.update(has_times=True, times=laid_out(instance.time_matrix))
        usual_time = 2 * rules["times"].mean()
    usual_time += instance.service_array.mean()
    return rules | {
        "has_way_limits": timed or measured,
        "has_windows": bool(closes[: instance.num_clients].min() < math.inf),
        "opens": opens.copy(),
        "closes": closes + clock.window_tolerance[sites] / 2,
        "service": instance.service_array[sites],
        "max_duration": _with_stand_in(
            math.inf, durations + clock.duration_tolerance(durations) / 2
        ),
        "max_length": _with_stand_in(math.inf, loosened(lengths)),
        "length_per_cost": length_per_cost,
        "time_per_cost": length_per_cost / instance.speed,
        "load_per_time": capacity / (usual_time or 1.0),
        "load_per_length": capacity / (usual_length or 1.0),
        "load_per_barred": BARRED_SHARE * capacity,
    }


def _more_loads(
    instance: Instance, fleet: Fleet, clients: NDArray[np.int64], capacity: float
) -> dict[str, Any]:
    """Each is scaled so that the largest vehicle holds as much of it as of the main load."""
    shape = (len(clients), len(instance.loads))
    delivery, pickup = np.zeros(shape), np.zeros(shape)
    room = np.zeros((1 + len(fleet.groups), len(instance.loads)))
    for dimension, load in enumerate(instance.loads):
        delivery[:, dimension] = load.delivery[clients]
        pickup[:, dimension] = 0.0 if load.pickup is None else load.pickup[clients]
        ample = 2.0 * (max(delivery[:, dimension].sum(), pickup[:, dimension].sum()) or 1.0)
        held = np.minimum([group[0].capacities[load.name] for group in fleet.groups], ample)
        room[1:, dimension] = loosened(held)
        for table in (delivery, pickup, room):
            table[:, dimension] *= capacity / (held.max() or 1.0)
    return {
        "num_more_loads": len(instance.loads),
        "more_delivery": delivery,
        "more_pickup": pickup,
        "more_capacity": room,
    }
