"""Refuses an instance whose shapes, ids or numbers make no sense."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from hyflex_clrp.instance.fields import InstanceFields, Rounding
from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.size_limits import MAX_NUMBER, require_size
from hyflex_py import InputError, did_you_mean


def validate(instance: InstanceFields) -> None:
    """Raise an `InputError` that names the first wrong shape, id or number, and its site."""
    has_matrix = instance.matrix is not None or instance.travel_time is not None
    require_size(instance.num_clients, instance.num_depots, matrix=has_matrix)
    _validate_ids(instance)
    _validate_shapes(instance)
    _validate_amounts(instance)
    _validate_arcs(instance)
    _validate_times(instance)
    _validate_loads(instance)
    _validate_fleet(instance)
    for depot in np.flatnonzero(instance.forced_open & instance.forced_shut):
        raise InputError(f"depot {instance.depot_ids[depot]} is forced both open and shut")


def _require_range(
    name: str,
    values: Any,
    instance: InstanceFields | None = None,
    first_site: int = 0,
    *,
    low: float = 0,
    high: float = MAX_NUMBER,
    allow_inf: bool = False,
) -> None:
    """Refuse NaN and values out of range, in a number or in an array by site or by arc."""
    values = np.asarray(values)
    valid = (values >= low) & (values <= high)
    if allow_inf:
        valid |= values == math.inf
    if valid.all():
        return
    index = np.unravel_index(valid.argmin(), valid.shape)
    if instance is not None:
        sites = [instance.site_name(first_site + int(site)) for site in index]
        name += f" of {sites[0]}" if len(sites) == 1 else f" from {sites[0]} to {sites[1]}"
    rule = f"be from {low:g} to {high:g}"
    if math.isnan(values[index]):
        rule = "be a number"
    elif values[index] < low == 0:
        rule = "not be negative"
    raise InputError(f"the {name} is {values[index]:.12g}; it must {rule}")


def _validate_ids(instance: InstanceFields) -> None:
    for noun, ids in (("depot", instance.depot_ids), ("client", instance.client_ids)):
        for site_id in ids:
            if isinstance(site_id, bool) or not isinstance(site_id, int | str) or site_id == "":
                raise InputError(f"a {noun}'s id must be text or a whole number, not {site_id!r}")
        repeated, count = Counter(map(str, ids)).most_common(1)[0]
        if count > 1:
            raise InputError(f"the {noun} id {repeated} is used {count} times")


def _validate_shapes(instance: InstanceFields) -> None:
    clients, depots, sites = instance.num_clients, instance.num_depots, instance.num_sites
    for shape, names in (
        ((sites, 2), ("coordinates", "windows")),
        ((sites, sites), ("matrix", "travel_time")),
        ((sites,), ("service",)),
        ((clients,), ("delivery", "pickup")),
        ((depots,), ("depot_capacity", "opening_cost", "forced_open", "forced_shut")),
    ):
        for name in names:
            if (array := getattr(instance, name)) is not None and array.shape != shape:
                raise InputError(
                    f"{name} has shape {array.shape}, but {depots} depots and {clients} clients "
                    f"need {shape}"
                )


def _validate_amounts(instance: InstanceFields) -> None:
    for noun, amounts in instance.amounts.items():
        _require_range(noun, amounts, instance, instance.num_depots)
    _require_range("capacity", instance.depot_capacity, instance, high=math.inf)
    _require_range("opening cost", instance.opening_cost, instance)
    for name in ("vehicle_capacity", "vehicle_cost", "cost_per_distance"):
        _require_range(name.replace("_", " "), getattr(instance, name))
    if instance.vehicle_capacity == 0:
        raise InputError("the vehicle capacity must be above 0")


def _validate_arcs(instance: InstanceFields) -> None:
    if instance.coordinates is not None:
        degrees, plane = {"latitude": 90, "longitude": 180}, {"x": MAX_NUMBER, "y": MAX_NUMBER}
        for column, (axis, limit) in enumerate((degrees if instance.geographic else plane).items()):
            _require_range(axis, instance.coordinates[:, column], instance, low=-limit, high=limit)
    elif instance.matrix is None:
        raise InputError("there are neither coordinates nor a matrix of distances")
    for noun, matrix in (("distance", instance.matrix), ("travel time", instance.travel_time)):
        if matrix is not None:
            _require_range(noun, matrix, instance, allow_inf=True)
    if instance.rounding not in get_args(Rounding):
        raise InputError(
            f"rounding must be none, up, nearest, down or tenths, not {instance.rounding!r}"
        )


def _validate_times(instance: InstanceFields) -> None:
    opens, closes = instance.window_array.T
    _require_range("earliest time", opens, instance)
    _require_range("latest time", closes, instance, allow_inf=True)
    _require_range("service time", instance.service_array, instance)
    for site in np.flatnonzero(opens > closes).tolist():
        start, end = map(instance.format_time, instance.window_array[site])
        raise InputError(
            f"the window of {instance.site_name(site)} closes at {end}, before it opens at {start}"
        )
    if not 0 < instance.speed <= MAX_NUMBER:
        raise InputError(f"the speed must be a number above 0, not {instance.speed:g}")
    if instance.speed != 1 and instance.travel_time is not None:
        raise InputError("there are both travel times and a speed; give only one")


def _require_unique_names(entries: Sequence[Any], kind: type, noun: str) -> None:
    for entry in entries:
        if not isinstance(entry, kind):
            raise InputError(f"each {noun} must be a hyflex_clrp.{kind.__name__}, not {entry!r}")
    for name, count in Counter(entry.name for entry in entries).items():
        if count > 1 or not name:
            raise InputError(f"each {noun} needs a name of its own, and '{name}' is not one")


def _validate_loads(instance: InstanceFields) -> None:
    _require_unique_names(instance.loads, Load, "load")
    for load in instance.loads:
        if load.pickup is not None and instance.pickup is None:
            raise InputError(f"there are pickups of {load.name}, but none of the main load")
        for amounts in [load.delivery] if load.pickup is None else [load.delivery, load.pickup]:
            if amounts.shape != (instance.num_clients,):
                raise InputError(f"{load.name} needs one amount for each client")
            _require_range(load.name, amounts, instance, instance.num_depots)
        _require_range(f"vehicle's {load.name}", load.vehicle_capacity, allow_inf=True)


def _validate_fleet(instance: InstanceFields) -> None:
    _require_unique_names(instance.vehicles, VehicleType, "type of vehicle")
    _require_range("longest duration of a route", instance.max_duration, allow_inf=True)
    _require_range("longest distance of a route", instance.max_distance, allow_inf=True)
    _require_count("the number of vehicles", instance.max_vehicles)
    for vehicle in instance.vehicles:
        _validate_vehicle(instance, vehicle)
    for load in instance.loads:
        if all(vehicle.capacities[load.name] == math.inf for vehicle in instance.fleet):
            raise InputError(f"nothing says how much {load.name} a vehicle holds")


def _validate_vehicle(instance: InstanceFields, vehicle: VehicleType) -> None:
    title = f"vehicle {vehicle.name}"
    costs = {"fixed cost": vehicle.fixed_cost, "cost per distance": vehicle.cost_per_distance}
    limits = {"longest duration": vehicle.max_duration, "longest distance": vehicle.max_distance}
    for name, value in (costs | limits | vehicle.capacities).items():
        _require_range(f"{name} of {title}", value, allow_inf=True)
    if not vehicle.capacity > 0 or math.inf in costs.values():
        raise InputError(f"{title} needs a capacity above 0, and finite costs")
    if vehicle.depot is not None and vehicle.depot not in instance.depot_ids:
        hint = did_you_mean(str(vehicle.depot), map(repr, instance.depot_ids[:30]))
        raise InputError(f"{title} is based at {vehicle.depot!r}, which is no depot. {hint}")
    for name in vehicle.capacities.keys() - {load.name for load in instance.loads}:
        raise InputError(f"{title} has a limit on {name}, but no client gives that")
    _require_count(f"the count of {title}", vehicle.count)


def _require_count(title: str, count: float) -> None:
    if not (count == math.inf or (count >= 0 and count.is_integer())):
        raise InputError(f"{title} must be a whole number from 0, not {count:g}")
