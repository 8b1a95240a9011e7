"""The units in which a planner gives prices, speeds and limits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.fields import MIN_SPEED_PER_HOUR
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.units import KM, METRE, MINUTES_AN_HOUR, UNITS, Unit, name_of, ratio
from hyflex_py import InputError

BY_DISTANCE = ("cost_per_distance", "speed", "max_distance")
_MILE, _FOOT = UNITS["mi"], UNITS["ft"]
# Sites in a plane that is narrower than this are in a yard or a hall, where metres are the unit.
_ROAD_SCALE_KM = 2
# A limit on a route up to the first is hardly in minutes, and above the second hardly in hours.
_FEWEST_MINUTES, _MOST_HOURS = 12, 24
# Two hours in seconds are likelier than five days in minutes.
_FEWEST_SECONDS = 7200


class Figure(NamedTuple):
    """A flag or a column that is given by distance, with the unit that it names, if any."""

    title: str
    role: str
    value: float
    unit: Unit | None = None

    @property
    def suits_metres(self) -> bool:
        """Whether it would be absurd for kilometres."""
        if self.role == "cost_per_distance":
            return self.value < 0.01
        return self.value >= (1000 if self.role == "speed" else 3000)


def flag_figures(options: Options) -> list[Figure]:
    values = {role: getattr(options, role) for role in BY_DISTANCE}
    return [
        Figure(f"--{role.replace('_', '-')} {value:g}", role, value)
        for role, value in values.items()
        if value
    ]


def planning_unit(
    given: Unit, of_sites: Unit | None, figures: Sequence[Figure], options: Options, source: str
) -> Unit:
    """The unit of bare figures, where distances are `given` in one and coordinates in another."""
    if options.distance_unit:
        return UNITS[options.distance_unit]
    usual = _MILE if (of_sites or given) in (_MILE, _FOOT) else KM
    bare = [figure for figure in figures if figure.unit is None]
    small = [figure for figure in bare if figure.suits_metres and given in (METRE, _FOOT)]
    own, other = name_of(given), name_of(usual)
    if small == bare and any(figure.role == "cost_per_distance" for figure in small):
        note(
            f"Flags are in {own}, as {small[0].title} is too little for a {other}. "
            f"If it is for a {other}, give --distance-unit {other}"
        )
        return given
    if options.raw_units:
        if given != usual:
            logging.getLogger("hyflex").warning(
                "%s: read with --raw-units, so prices, speeds and limits are in %s, not in %s",
                *(source, own, other),
            )
        return given
    if small:
        raise InputError(
            f"{source} is in {own}, and {small[0].title} seems to be too, but prices, speeds and "
            f"limits are in {other}. Say what all are in, with --distance-unit {other} or {own}"
        )
    return usual


def unit_beside(
    length: Unit, plane: Any, figures: Sequence[Figure], options: Options, source: str
) -> Unit:
    """Likewise for distances that stay as they are. `plane` has any coordinates that give them."""
    if not options.distance_unit and (
        all(figure.unit for figure in figures)
        or (plane is None and options.raw_units)
        or (plane is not None and np.ptp(plane, axis=0).max() * length.size < _ROAD_SCALE_KM)
    ):
        return length
    return planning_unit(length, None, figures, options, source)


def refuse_idle_units(instance: Instance, options: Options) -> None:
    """Such a flag was meant for something else, which would be misread."""
    if options.matrix_unit and instance.matrix is None:
        raise InputError("--matrix-unit is the unit of --matrix, but there is none")
    if options.times_unit and instance.travel_time is None:
        raise InputError("--times-unit is the unit of travel times, but none are used")
    if options.duration_unit and options.max_duration is None:
        raise InputError(
            "--duration-unit is the unit of --max-duration, which is not given. A column names its "
            "unit in its heading, or with --columns"
        )


def by_distance(instance: Instance, options: Options) -> dict[str, Any]:
    """The flags that are given by distance, as fields of the instance."""
    changes: dict[str, Any] = {}
    length, figures, factor = UNITS.get(instance.distance_unit), flag_figures(options), 1.0
    if length is None and options.distance_unit:
        changes["length_unit"] = options.distance_unit
    elif length and figures:
        plane = (
            instance.coordinates if instance.matrix is None and not instance.geographic else None
        )
        unit = unit_beside(length, plane, figures, options, "the table of sites")
        factor, name = ratio(unit, length), name_of(unit)
        words = {"cost_per_distance": "for each {}", "speed": "in {}/h", "max_distance": "in {}"}
        for figure in figures:
            note(f"{figure.title} is {words[figure.role].format(name)}")
    if options.cost_per_distance is not None:
        changes["cost_per_distance"] = options.cost_per_distance / factor
    if options.max_distance is not None:
        changes["max_distance"] = options.max_distance * factor
    if options.speed is not None:
        changes["speed"] = options.speed * factor / (MINUTES_AN_HOUR if instance.clock else 1)
    return changes


def max_duration(instance: Instance, options: Options) -> float:
    """The flag in the instance's unit of time: minutes on a clock, and else that of its speed."""
    assert options.max_duration is not None
    value, title = options.max_duration, f"--max-duration {options.max_duration:g}"
    speed = options.speed or (instance.speed if instance.speed != 1 else None)
    if options.duration_unit:
        if not instance.clock and not speed:
            raise InputError("--duration-unit needs --speed, or travel times with --times-unit")
        minutes = value * UNITS[options.duration_unit].size
        return minutes if instance.clock else minutes / MINUTES_AN_HOUR
    remedy = "Give --duration-unit h or --duration-unit min"
    if instance.clock:
        if value <= _FEWEST_MINUTES:
            refuse_unless_raw_units(
                options, f"{title} would be in minutes, as other times have a unit", remedy
            )
        elif value >= _FEWEST_SECONDS:
            cause = f"{title} would be in minutes, which makes {value / 1440:,.0f} days"
            refuse_unless_raw_units(options, cause, "Give --duration-unit s or --duration-unit min")
        note(f"{title} is in minutes")
    elif speed and instance.distance_unit and speed >= MIN_SPEED_PER_HOUR:
        if value > _MOST_HOURS:
            refuse_unless_raw_units(
                options, f"{title} would be in hours, as the speed is for an hour", remedy
            )
        note(f"{title} is in hours")
    elif speed:
        note(f"{title} is in the unit of the speed: hours, if that is for an hour")
    return value
