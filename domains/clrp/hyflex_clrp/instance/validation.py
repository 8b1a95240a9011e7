"""What makes an instance meaningful."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from hyflex_clrp.instance.fields import InstanceFields
from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.size_limits import MAX_NUMBER, require_size
from hyflex_py import InputError, did_you_mean


def validate(instance: InstanceFields) -> None:
    """Raise `InputError`, naming the site, for a wrong shape, id or number."""
    has_matrix = instance.matrix is not None or instance.travel_time is not None
    require_size(instance.num_clients, instance.num_depots, matrix=has_matrix)
    _validate_ids(instance)
    _validate_shapes(instance)
    _validate_amounts(instance)
    _validate_geometry(instance)
    _validate_times(instance)
    _validate_loads(instance)
    _validate_fleet(instance)
    if instance.rounding not in ("none", "up", "nearest", "down", "tenths"):
        raise InputError(
            f"rounding must be none, up, nearest, down or tenths, not {instance.rounding!r}"
        )
    for depot in np.flatnonzero(instance.forced_open & instance.forced_shut):
        raise InputError(f"depot {instance.depot_ids[depot]} is forced both open and shut")


def _validate_ids(instance: InstanceFields) -> None:
    for noun, ids in (("depot", instance.depot_ids), ("client", instance.client_ids)):
        for site_id in ids:
            if isinstance(site_id, bool) or not isinstance(site_id, int | str) or site_id == "":
                raise InputError(f"a {noun}'s id must be text or a whole number, not {site_id!r}")
        repeated, count = Counter(map(str, ids)).most_common(1)[0]
        if count > 1:
            raise InputError(f"the {noun} id {repeated} is used {count} times")


def _validate_shapes(instance: InstanceFields) -> None:
    clients, depots = instance.num_clients, instance.num_depots
    sites = clients + depots
    shapes = {
        "coordinates": (sites, 2),
        **dict.fromkeys(("matrix", "travel_time"), (sites, sites)),
        "windows": (sites, 2),
        "service": (sites,),
        **dict.fromkeys(("delivery", "pickup"), (clients,)),
        **dict.fromkeys(
            ("depot_capacity", "opening_cost", "forced_open", "forced_shut"), (depots,)
        ),
    }
    for name, shape in shapes.items():
        array = getattr(instance, name)
        if array is not None and array.shape != shape:
            raise InputError(
                f"{name} has shape {array.shape}, but {depots} depots and {clients} clients "
                f"need {shape}"
            )


def _require_range(
    values: Any, low: float, high: float, title: Callable[..., str], *, endless: bool = False
) -> None:
    """`title` is given the indices of the first value that is NaN or out of range."""
    inside = (values >= low) & (values <= high)
    if endless:
        inside |= values == math.inf
    if inside.all():
        return
    index = np.unravel_index(inside.argmin(), inside.shape)
    value = values[index]
    rule = f"be from {low:g} to {high:g}"
    if math.isnan(value):
        rule = "be a number"
    elif value < low == 0:
        rule = "not be negative"
    raise InputError(f"{title(*index)} is {value:.12g}; it must {rule}")


def _validate_amounts(instance: InstanceFields) -> None:
    def each(amounts: Any, noun: str, first_site: int, high: float = MAX_NUMBER) -> None:
        _require_range(amounts, 0, high, functools.partial(_of_site, instance, noun, first_site))

    for noun, amounts in instance.amounts.items():
        each(amounts, noun, instance.num_depots)
    each(instance.depot_capacity, "capacity", 0, math.inf)
    each(instance.opening_cost, "opening cost", 0)
    names = ("vehicle_capacity", "vehicle_cost", "cost_per_distance")
    values = np.array([getattr(instance, name) for name in names])
    _require_range(values, 0, MAX_NUMBER, lambda at: f"the {names[at].replace('_', ' ')}")
    if instance.vehicle_capacity == 0:
        raise InputError("the vehicle capacity must be above 0")


def _validate_geometry(instance: InstanceFields) -> None:
    def axis(values: Any, noun: str, limit: float) -> None:
        _require_range(values, -limit, limit, lambda at: f"the {noun} of {instance.site_name(at)}")

    def arcs(matrix: Any, noun: str) -> None:
        def title(origin: int, destination: int) -> str:
            return (
                f"the {noun} from {instance.site_name(origin)} to {instance.site_name(destination)}"
            )

        if matrix is not None:
            _require_range(matrix, 0, MAX_NUMBER, title, endless=True)

    if instance.coordinates is None and instance.matrix is None:
        raise InputError("there are neither coordinates nor a matrix of distances")
    if instance.coordinates is not None:
        first, second = instance.coordinates.T
        axis(first, *(("latitude", 90) if instance.geographic else ("x", MAX_NUMBER)))
        axis(second, *(("longitude", 180) if instance.geographic else ("y", MAX_NUMBER)))
    arcs(instance.matrix, "distance")
    arcs(instance.travel_time, "travel time")


def _validate_times(instance: InstanceFields) -> None:
    opens, closes = instance.window_array.T
    for noun, times in (
        ("earliest time", opens),
        ("latest time", closes),
        ("service time", instance.service_array),
    ):
        title = functools.partial(_of_site, instance, noun, 0)
        _require_range(times, 0, MAX_NUMBER, title, endless=times is closes)
    for site in np.flatnonzero(opens > closes).tolist():
        start, end = map(instance.format_time, instance.window_array[site])
        raise InputError(
            f"the window of {instance.site_name(site)} closes at {end}, before it opens at {start}"
        )
    if not 0 < instance.speed <= MAX_NUMBER:
        raise InputError(f"the speed must be a number above 0, not {instance.speed:g}")
    if instance.speed != 1 and instance.travel_time is not None:
        raise InputError("there are both travel times and a speed; give only one")


def _of_site(instance: InstanceFields, noun: str, first_site: int, at: int) -> str:
    return f"the {noun} of {instance.site_name(first_site + at)}"


def _require_named(items: tuple[Any, ...], kind: type, noun: str) -> None:
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"each {noun} must be a hyflex_clrp.{kind.__name__}, not {item!r}")
    for name, count in Counter(item.name for item in items).items():
        if count > 1 or not name:
            raise InputError(f"each {noun} needs a name of its own, and '{name}' is none")


def _require_limits(owner: str, limits: dict[str, float]) -> None:
    names, values = list(limits), np.array(list(limits.values()))
    _require_range(values, 0, MAX_NUMBER, lambda at: f"the {names[at]}{owner}", endless=True)


def _validate_loads(instance: InstanceFields) -> None:
    _require_named(instance.loads, Load, "load")
    for load in instance.loads:
        if load.pickup is not None and instance.pickup is None:
            raise InputError(f"there are pickups of {load.name}, but none of the main load")
        for amounts in (it for it in (load.delivery, load.pickup) if it is not None):
            if amounts.shape != (instance.num_clients,):
                raise InputError(f"{load.name} needs one amount for each client")
            title = functools.partial(_of_site, instance, load.name, instance.num_depots)
            _require_range(amounts, 0, MAX_NUMBER, title)
        _require_limits("", {f"vehicle's {load.name}": load.vehicle_capacity})


def _validate_fleet(instance: InstanceFields) -> None:
    _require_named(instance.vehicles, VehicleType, "type of vehicle")
    counts = {"the number of vehicles": instance.max_vehicles}
    limits = {"longest duration": instance.max_duration, "longest distance": instance.max_distance}
    _require_limits(" of a route", limits)
    for it in instance.vehicles:
        counts[f"the count of vehicle {it.name}"] = it.count
        costs = {"fixed cost": it.fixed_cost, "cost per distance": it.cost_per_distance}
        limits = {"longest duration": it.max_duration, "longest distance": it.max_distance}
        _require_limits(f" of vehicle {it.name}", costs | limits | it.capacities)
        if not it.capacity > 0 or math.inf in costs.values():
            raise InputError(f"vehicle {it.name} needs a capacity above 0, and finite costs")
        if it.depot is not None and it.depot not in instance.depot_ids:
            hint = did_you_mean(str(it.depot), map(repr, instance.depot_ids[:30]))
            raise InputError(
                f"vehicle {it.name} is based at {it.depot!r}, which is no depot. " + hint
            )
        for name in it.capacities.keys() - {load.name for load in instance.loads}:
            raise InputError(f"vehicle {it.name} has a limit on {name}, but no client gives that")
    for title, count in counts.items():
        if not (count == math.inf or (count >= 0 and count.is_integer())):
            raise InputError(f"{title} must be a whole number from 0, not {count:g}")
    for load in instance.loads:
        if all(it.capacities[load.name] == math.inf for it in instance.fleet):
            raise InputError(f"nothing says how much {load.name} a vehicle holds")
