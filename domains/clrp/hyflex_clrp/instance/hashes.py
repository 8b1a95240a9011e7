"""Hashes of an instance's content. Stored results and the catalogue need them never to change."""

import hashlib
import json

import numpy as np
from attrs import fields_dict

from hyflex_clrp.instance.model import Instance

# The hash depends on these names and on their order.
_SETTINGS = (
    *("geographic", "cost_per_distance", "rounding", "round_total_up"),
    *("vehicle_capacity", "vehicle_cost"),
)
# These count only where they are set. Add new fields here, so that existing hashes stay valid.
_OPTIONAL_SETTINGS = (
    *("speed", "max_duration", "max_distance", "max_vehicles"),
    *("rounding_slack", "rounding_scale"),
)
_ARRAYS = (
    *("delivery", "pickup", "depot_capacity", "opening_cost", "forced_open", "forced_shut"),
    *("windows", "service", "travel_time"),
)


def problem_hash(instance: Instance) -> str:
    """Hash all that decides costs and feasibility, and so not the name, ids or file format."""
    digest = hashlib.sha256(json.dumps([getattr(instance, name) for name in _SETTINGS]).encode())
    if settings := _optional_settings(instance):
        digest.update(json.dumps(settings).encode())
    names = ("coordinates" if instance.matrix is None else "matrix", *_ARRAYS)
    arrays = [(name, getattr(instance, name)) for name in names]
    for load in instance.loads:
        arrays += [("load", load.delivery), ("load", load.pickup)]
    for name, array in arrays:
        if array is not None:
            digest.update(f"{name}{array.shape}".encode())
            # Adding 0.0 turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(array + 0.0, dtype="<f8").data)
    return digest.hexdigest()


def _optional_settings(instance: Instance) -> dict[str, object]:
    fields = fields_dict(Instance)
    values = {name: getattr(instance, name) for name in _OPTIONAL_SETTINGS}
    settings = {name: value for name, value in values.items() if value != fields[name].default}
    if instance.vehicles or instance.loads:
        settings["fleet"] = [
            [
                *(vehicle.capacity, vehicle.count, vehicle.fixed_cost, vehicle.cost_per_distance),
                *(vehicle.max_duration, vehicle.max_distance, *vehicle.capacities.values()),
                None if vehicle.depot is None else instance.depot_ids.index(vehicle.depot),
            ]
            for vehicle in instance.fleet
        ]
        settings["pickups"] = [load.pickup is not None for load in instance.loads]
    return settings


def catalogue_keys(instance: Instance) -> tuple[str, str | None]:
    """Return the problem's hash, and its file's hash unless an option has changed the problem."""
    problem = problem_hash(instance)
    file, as_read = instance.provenance or (None, None)
    return problem, file if as_read == problem else None


def fingerprint(instance: Instance) -> str:
    """Hash the problem together with the ids by which its solutions name sites and vehicles."""
    content = [problem_hash(instance), instance.depot_ids, instance.client_ids]
    content += (vehicle.name for vehicle in instance.vehicles)
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
