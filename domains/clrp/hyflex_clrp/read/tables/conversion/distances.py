"""Determines the unit of distance in which a planner means prices, speeds and limits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.money import scale_of
from hyflex_clrp.read.tables.cells.numbers import rough_value
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.cells.units import (
    FOOT,
    KM,
    LENGTH,
    METRE,
    MILE,
    SPEED,
    UNITS,
    Unit,
    unit_of,
)
from hyflex_clrp.read.tables.columns.table import Column, Table, filled_columns
from hyflex_py import InputError

_FIELDS = ("cost_per_distance", "speed", "max_distance")
# Sites in a plane that is narrower than this lie in a yard or a hall, which is planned in metres.
_MIN_ROAD_SCALE_KM = 2


class DistanceSetting(NamedTuple):
    """A flag or a column whose meaning depends on the unit of distance.

    Attributes:
        title: Names it in a message.
        value: The value of the flag, or the largest value in the column.
        unit: The unit that the column names, if any.
    """

    title: str
    field: str
    value: float
    unit: Unit | None = None
    column: Column | None = None

    @property
    def suits_metres(self) -> bool:
        """Whether the value would be absurd for kilometres."""
        if self.field == "cost_per_distance":
            return self.value < 0.01
        return self.value >= (1000 if self.field == "speed" else 3000)


def distance_settings(options: Options, tables: Sequence[Table] = ()) -> list[DistanceSetting]:
    """Return the settings that the flags give, and then those of the columns without a flag."""
    settings = [
        DistanceSetting(f"--{field.replace('_', '-')} {value:g}", field, value)
        for field in _FIELDS
        if (value := getattr(options, field))
    ]
    without_flag = [field for field in _FIELDS if getattr(options, field) is None]
    for column in filled_columns(tables, *without_flag):
        heading, cells = column.heading, dict.fromkeys(column.cells)
        unit = next(
            filter(None, (unit_of(cell, LENGTH, SPEED) for cell in (heading, *cells))), None
        )
        value = max(rough_value(cell) or 0.0 for cell in cells) * scale_of(heading)
        if value or unit:
            title = f"the column {quote(heading)}"
            settings.append(DistanceSetting(title, column.field, value, unit, column))
    return settings


def convert_columns(settings: Sequence[DistanceSetting], factor: float) -> None:
    """Convert the columns that name no unit. Their unit is `factor` times the instance's."""
    for setting in settings:
        if setting.column and setting.unit is None:
            setting.column.factor *= 1 / factor if setting.field == "cost_per_distance" else factor


def planning_unit(
    given: Unit,
    of_coordinates: Unit | None,
    settings: Sequence[DistanceSetting],
    options: Options,
    source: str,
) -> Unit:
    """Return the unit of the settings that name none, if `source` has distances in unit `given`."""
    if options.distance_unit:
        return UNITS[options.distance_unit]
    usual = MILE if (of_coordinates or given) in (MILE, FOOT) else KM
    bare = [setting for setting in settings if setting.unit is None]
    small = [setting for setting in bare if setting.suits_metres and given in (METRE, FOOT)]
    if small == bare and any(setting.field == "cost_per_distance" for setting in small):
        note(
            f"Flags are in {given}, as {small[0].title} is too little for a {usual}. "
            f"If it is for a {usual}, give --distance-unit {usual}"
        )
        return given
    if options.raw_units:
        if given != usual:
            logging.getLogger("hyflex").warning(
                f"{source}: read with --raw-units, so prices, speeds and limits are in {given}, "
                f"not in {usual}"
            )
        return given
    if small:
        raise InputError(
            f"{source} is in {given}, and {small[0].title} seems to be too, but prices, speeds and "
            f"limits are in {usual}. Say what all are in, with --distance-unit {usual} or {given}"
        )
    return usual


def unit_of_settings(
    length: Unit, plane: Any, settings: Sequence[DistanceSetting], options: Options, source: str
) -> Unit:
    """Return the `planning_unit` where the distances stay in `length` and are not converted.

    `plane` has the x and y coordinates if the distances are computed from them, or else is None.
    """
    if not options.distance_unit and (
        all(setting.unit for setting in settings)
        or (plane is None and options.raw_units)
        or (plane is not None and np.ptp(plane, axis=0).max() * length.size < _MIN_ROAD_SCALE_KM)
    ):
        return length
    return planning_unit(length, None, settings, options, source)
