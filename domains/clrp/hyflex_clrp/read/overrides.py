"""Applies the options that change an instance's costs, capacities, limits and forced depots."""

import unicodedata
from typing import Any

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import ROUNDING_SLACK, Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.tables.reader import fields_from_unit_flags
from hyflex_py import InputError, did_you_mean


def apply_options(instance: Instance, options: Options) -> Instance:
    """Return the instance with each value that an option gives in place of its own."""
    changes = fields_from_unit_flags(instance, options)
    for name in ("vehicle_capacity", "vehicle_cost", "max_vehicles"):
        if (value := getattr(options, name)) is not None:
            changes[name] = value
    if (vehicles := _overridden_vehicles(instance.vehicles, changes)) != instance.vehicles:
        changes["vehicles"] = vehicles
    if options.rounding is not None:
        if options.rounding != instance.rounding:
            changes["rounding_slack"] = ROUNDING_SLACK
        changes["rounding_scale"] = 1
        changes["round_total_up"] = options.rounding == "total"
        changes["rounding"] = "none" if options.rounding == "total" else options.rounding
    if options.force_open or options.force_shut:
        opened = _named_depots(instance, options.force_open, "--force-open")
        shut = _named_depots(instance, options.force_shut, "--force-shut")
        # An option overrules what a table says of the same depot.
        changes["forced_open"] = opened | (instance.forced_open & ~shut)
        changes["forced_shut"] = shut | (instance.forced_shut & ~opened)
    return evolve(instance, **changes) if changes else instance


def _overridden_vehicles(
    vehicles: tuple[VehicleType, ...], changes: dict[str, Any]
) -> tuple[VehicleType, ...]:
    """An option replaces a value that all types of vehicle share, and is refused if they differ."""
    # A type's own costs combine with the instance's, so they become neutral.
    for option, field, value in (
        ("vehicle_capacity", "capacity", changes.get("vehicle_capacity")),
        ("vehicle_cost", "fixed_cost", 0.0),
        ("cost_per_distance", "cost_per_distance", 1.0),
    ):
        if option in changes:
            if len({getattr(vehicle, field) for vehicle in vehicles}) > 1:
                flag, noun = option.replace("_", "-"), field.replace("_", " ")
                raise InputError(f"--{flag} would replace each type of vehicle's own {noun}")
            replacement: dict[str, Any] = {field: value}
            vehicles = tuple(evolve(vehicle, **replacement) for vehicle in vehicles)
    return vehicles


def _named_depots(instance: Instance, text: str | None, flag: str) -> Any:
    """Return, for each depot, whether a list of ids with commas names it."""
    known = [str(site_id) for site_id in instance.depot_ids]
    named = np.zeros(instance.num_depots, bool)
    pieces = unicodedata.normalize("NFC", text or "").split(",")
    while pieces:
        # An id may itself hold commas, so the longest sequence of pieces that is an id is taken.
        candidates = [",".join(pieces[:length]).strip() for length in range(len(pieces), 0, -1)]
        name = next((candidate for candidate in candidates if candidate in known), candidates[-1])
        if name in known:
            named[known.index(name)] = True
        elif name:
            raise InputError(f"{flag}: there is no depot '{name}'. {did_you_mean(name, known)}")
        del pieces[: name.count(",") + 1]
    return named
