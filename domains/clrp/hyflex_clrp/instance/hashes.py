"""Hashes of an instance's content."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

import numpy as np
from attrs import fields_dict

from hyflex_clrp.instance.model import Instance

# Stored results and the table of best-known values depend on these names and their order.
_SETTINGS = (
    "geographic",
    "cost_per_distance",
    "rounding",
    "round_total_up",
    "vehicle_capacity",
    "vehicle_cost",
)
_ARRAYS = ("delivery", "pickup", "depot_capacity", "opening_cost", "forced_open", "forced_shut")
# These count only where they are set, so that an instance without them keeps its hash.
_LATER_ARRAYS = ("windows", "service", "travel_time")
_LATER_SETTINGS = (
    *("speed", "max_duration", "max_distance", "max_vehicles"),
    *("rounding_slack", "rounding_scale"),
)


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def problem_hash(instance: Instance) -> str:
    """A hash of all that decides costs and feasibility: not of names, ids or the file's format."""
    digest = hashlib.sha256(json.dumps([getattr(instance, name) for name in _SETTINGS]).encode())
    names = ("coordinates" if instance.matrix is None else "matrix", *_ARRAYS, *_LATER_ARRAYS)
    arrays = [(name, getattr(instance, name)) for name in names]
    arrays += (("load", it) for load in instance.loads for it in (load.delivery, load.pickup))
    if later := _later_settings(instance):
        digest.update(json.dumps(later).encode())
    for name, array in arrays:
        if array is not None:
            digest.update(f"{name}{array.shape}".encode())
            # Adding 0.0 turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(array + 0.0, dtype="<f8").data)
    return digest.hexdigest()


def _later_settings(instance: Instance) -> dict[str, object]:
    defaults = fields_dict(Instance)
    values = {name: getattr(instance, name) for name in _LATER_SETTINGS}
    settings = {name: it for name, it in values.items() if it != defaults[name].default}
    if instance.vehicles or instance.loads:
        settings["fleet"] = [
            [
                *(it.capacity, it.count, it.fixed_cost, it.cost_per_distance),
                *(it.max_duration, it.max_distance, *it.capacities.values()),
                None if it.depot is None else instance.depot_ids.index(it.depot),
            ]
            for it in instance.fleet
        ]
        settings["pickups"] = [load.pickup is not None for load in instance.loads]
    return settings


def catalogue_keys(instance: Instance) -> tuple[str, str | None]:
    """The problem's hash, and its file's unless an option has changed the problem."""
    problem = problem_hash(instance)
    file, as_read = instance.provenance or (None, None)
    return problem, file if as_read == problem else None


def fingerprint(instance: Instance) -> str:
    """A hash of the problem and of the ids by which its solutions name sites."""
    content = [problem_hash(instance), instance.depot_ids, instance.client_ids]
    content += (vehicle.name for vehicle in instance.vehicles)
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
