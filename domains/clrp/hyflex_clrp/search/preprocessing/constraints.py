"""Computes the fields of the engine's `Constraints`: the limits beyond capacities."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.instance.tolerance import TimeTolerances, tolerance_of
from hyflex_clrp.search.engine.network import NO_DEPOT
from hyflex_clrp.search.preprocessing.fleet import Fleet
from hyflex_py.compiled import FloatGrid, Longs

# An arc that cannot be driven counts as an overload of this share of a vehicle.
BARRED_SHARE = 0.25


def loosened(limits: Any) -> Any:
    """Add half of the checker's tolerance, so that a sum in another order passes its check too."""
    return limits + tolerance_of(limits) / 2


def fleet_fields(
    instance: Instance, fleet: Fleet, depot_ids: list[Any], capacity: float
) -> dict[str, Any]:
    """Return the fields by vehicle type. The first entry of each array is the dummy's."""
    numbers = {name: depot for depot, name in enumerate(depot_ids)}
    fixed, rates = fleet.column("fixed_cost"), fleet.column("cost_per_distance") / fleet.mean_rate
    unlimited = instance.num_clients + 2
    return {
        "num_types": 1 + len(fleet.types),
        "mixed_fleet": any(fleet.based_at(name).sum() > 1 for name in depot_ids),
        "type_capacity": [-1.0, *np.minimum(loosened(fleet.column("capacity")), capacity)],
        "type_fixed_cost": [fixed.max(), *fixed],
        "type_rate": [rates.max(), *rates],
        "type_count": [unlimited, *np.minimum(fleet.counts, unlimited)],
        "type_depot": [NO_DEPOT, *(numbers.get(kind.depot, NO_DEPOT) for kind in fleet.types)],
        "min_rate": rates.min(),
        "max_routes": min(instance.max_vehicles, unlimited),
        "unserved_excess": float(np.mean(sum(instance.amounts.values()))) or 1.0,
    }


def travel_fields(
    instance: Instance, fleet: Fleet, sites: Longs, capacity: float, mean_trip: float
) -> dict[str, Any]:
    """Return the fields for time windows and for the limits on duration and length.

    A violation as long as a typical round trip, which costs `mean_trip`, counts as much as an
    overload by the `capacity` of the largest vehicle.
    """

    def renumbered(full_matrix: Callable[[], FloatGrid]) -> FloatGrid:
        require_size(instance.num_clients, instance.num_depots, matrix=True)
        matrix = full_matrix()[np.ix_(sites, sites)]
        return np.where(matrix < math.inf, matrix, 0.0)

    tolerances = TimeTolerances.of(instance)
    starts, ends = (instance.window_array[sites] - tolerances.origin).T
    durations, lengths = fleet.column("max_duration"), fleet.column("max_distance")
    limits_time = min(ends.min(), durations.min()) < math.inf
    limits_length = lengths.min() < math.inf
    price = instance.cost_per_distance
    cost_gives_length = price == 1 or (price > 0 and instance.rounding == "none")
    length_per_cost = 1 / (fleet.mean_rate * price) if price else 0.0
    fields: dict[str, Any] = {}
    trip_length = mean_trip * length_per_cost
    if limits_length and not cost_gives_length:
        fields.update(has_lengths=True, lengths=renumbered(instance.length_matrix))
        trip_length = 2 * fields["lengths"].mean()
    trip_time = trip_length / instance.speed
    if limits_time and (instance.travel_time is not None or not cost_gives_length):
        fields.update(has_times=True, times=renumbered(instance.time_matrix))
        trip_time = 2 * fields["times"].mean()
    trip_time += instance.service_array.mean()
    return fields | {
        "has_travel_limits": limits_time or limits_length,
        "has_windows": bool(ends[: instance.num_clients].min() < math.inf),
        "window_start": starts,
        "window_end": ends + tolerances.window_tolerance[sites] / 2,
        "service_time": instance.service_array[sites],
        "max_duration": [math.inf, *(durations + tolerances.duration_tolerance(durations) / 2)],
        "max_length": [math.inf, *loosened(lengths)],
        "length_per_cost": length_per_cost,
        "time_per_cost": length_per_cost / instance.speed,
        "load_per_time": capacity / (trip_time or 1.0),
        "load_per_length": capacity / (trip_length or 1.0),
        "load_per_barred": BARRED_SHARE * capacity,
    }


def extra_load_fields(
    instance: Instance, fleet: Fleet, clients: Longs, capacity: float
) -> dict[str, Any]:
    """Return the extra loads, each scaled so that the largest vehicle holds `capacity` of it."""
    shape = (len(clients), len(instance.loads))
    delivery, pickup = np.zeros(shape), np.zeros(shape)
    capacities = np.zeros((1 + len(fleet.types), len(instance.loads)))
    for dimension, load in enumerate(instance.loads):
        delivery[:, dimension] = load.delivery[clients]
        pickup[:, dimension] = 0.0 if load.pickup is None else load.pickup[clients]
        unlimited = 2.0 * (max(delivery[:, dimension].sum(), pickup[:, dimension].sum()) or 1.0)
        held = np.minimum([vehicle.capacities[load.name] for vehicle in fleet.types], unlimited)
        capacities[1:, dimension] = loosened(held)
        for table in (delivery, pickup, capacities):
            table[:, dimension] *= capacity / (held.max() or 1.0)
    return {
        "num_extra_loads": len(instance.loads),
        "extra_delivery": delivery,
        "extra_pickup": pickup,
        "extra_capacity": capacities,
    }
