"""Converts the flags for prices, speeds and limits to the units of an instance."""

from __future__ import annotations

from typing import Any

from hyflex_clrp.instance.fields import MIN_SPEED_PER_HOUR
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.cells.units import MINUTES_PER_HOUR, UNITS, ratio
from hyflex_clrp.read.tables.conversion.distances import distance_settings, unit_of_settings
from hyflex_py import InputError

# A route's limit is hardly in minutes up to the first value, and hardly in hours above the second.
_MIN_MINUTES, _MAX_HOURS = 12, 24
# This value is more likely to mean two hours in seconds than five days in minutes.
_MIN_SECONDS = 7200
_WORDING = {"cost_per_distance": "for each {}", "speed": "in {}/h", "max_distance": "in {}"}


def fields_from_unit_flags(instance: Instance, options: Options) -> dict[str, Any]:
    """Return the fields of the instance that are changed by flags with a unit."""
    _refuse_unused_units(instance, options)
    changes: dict[str, Any] = {}
    length, settings, factor = UNITS.get(instance.distance_unit), distance_settings(options), 1.0
    if length is None and options.distance_unit:
        changes["length_unit"] = options.distance_unit
    elif length and settings:
        is_planar = instance.matrix is None and not instance.geographic
        plane = instance.coordinates if is_planar else None
        unit = unit_of_settings(length, plane, settings, options, "the table of sites")
        factor = ratio(unit, length)
        for setting in settings:
            note(f"{setting.title} is {_WORDING[setting.field].format(unit)}")
    if options.cost_per_distance is not None:
        changes["cost_per_distance"] = options.cost_per_distance / factor
    if options.max_distance is not None:
        changes["max_distance"] = options.max_distance * factor
    if options.speed is not None:
        changes["speed"] = options.speed * factor / (MINUTES_PER_HOUR if instance.clock else 1)
    if options.max_duration is not None:
        changes["max_duration"] = _max_duration(options.max_duration, instance, options)
    return changes


def _refuse_unused_units(instance: Instance, options: Options) -> None:
    """Refuse a unit flag that applies to nothing, because it was meant for something else."""
    if options.matrix_unit and instance.matrix is None:
        raise InputError("--matrix-unit is the unit of --matrix, but there is none")
    if options.times_unit and instance.travel_time is None:
        raise InputError("--times-unit is the unit of travel times, but none are used")
    if options.duration_unit and options.max_duration is None:
        raise InputError(
            "--duration-unit is the unit of --max-duration, which is not given. A column names its "
            "unit in its heading, or with --columns"
        )


def _max_duration(value: float, instance: Instance, options: Options) -> float:
    """Return the limit in minutes if the instance has clock times, or else in the speed's unit."""
    speed = options.speed or (instance.speed if instance.speed != 1 else None)
    if options.duration_unit:
        if not instance.clock and not speed:
            raise InputError("--duration-unit needs --speed, or travel times with --times-unit")
        minutes = value * UNITS[options.duration_unit].size
        return minutes if instance.clock else minutes / MINUTES_PER_HOUR
    title, doubt, other_unit = f"--max-duration {value:g}", "", "h"
    if instance.clock:
        note(f"{title} is in minutes")
        if value <= _MIN_MINUTES:
            doubt = "minutes, as other times have a unit"
        elif value >= _MIN_SECONDS:
            doubt, other_unit = f"minutes, which makes {value / 1440:,.0f} days", "s"
    elif speed and instance.distance_unit and speed >= MIN_SPEED_PER_HOUR:
        note(f"{title} is in hours")
        if value > _MAX_HOURS:
            doubt = "hours, as the speed is for an hour"
    elif speed:
        note(f"{title} is in the unit of the speed: hours, if that is for an hour")
    if doubt:
        remedy = f"Give --duration-unit {other_unit} or --duration-unit min"
        refuse_unless_raw_units(options, f"{title} would be in {doubt}", remedy)
    return value
