"""The vehicles of a VRPLIB file: one value for all, or a section with a line for each."""

from __future__ import annotations

import itertools
import math
from typing import Any

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_clrp.read.lines import Line
from hyflex_clrp.read.notes import note
from hyflex_py.domain_tools import Row
from hyflex_tsplib import TsplibFile

# Each keyword, with the field of `VehicleType` that it gives.
_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
FLEET_KEYWORDS = ("VEHICLES", "DISTANCE", *_FIELDS, *(f"{it}_SECTION" for it in _FIELDS))
# What the files write for "no limit".
_NO_LIMIT = (0, 999_999)


def read_fleet(
    entries: TsplibFile, depots: list[int], *, advisory: bool, has_service: bool
) -> dict[str, Any]:
    """The fields of an `Instance` about vehicles. With `advisory`, VEHICLES alone is no limit."""

    def value(keyword: str, row: Row, column: int) -> Any:
        line = Line(*row)
        number = line.value(column, keyword)
        if keyword == "VEHICLES_DEPOT":
            if number not in depots:
                raise line.error(f"node {line.words[column]} is not in DEPOT_SECTION")
            return int(number)
        return (
            math.inf
            if keyword.endswith(("MAX_DISTANCE", "DURATION")) and number in _NO_LIMIT
            else number
        )

    common = {_FIELDS[it]: value(it, entries.setting(it), 0) for it in _FIELDS if it in entries}
    sections = [it for it in _FIELDS if f"{it}_SECTION" in entries]
    if "CAPACITY" not in sections:
        entries.setting("CAPACITY")
    count = math.inf
    if sections or "VEHICLES" in entries:
        count = entries.setting("VEHICLES").whole(0, "VEHICLES", 0, MAX_NUMBER)
    columns = {}
    for keyword in sections:
        if keyword in entries:
            raise entries[keyword].head.error(f"{keyword}_SECTION gives this already")
        lines = entries.numbered(f"{keyword}_SECTION", int(count), "vehicle, value")
        columns[_FIELDS[keyword]] = [value(keyword, line, 1) for line in lines]

    limits = {name: common.pop(name, math.inf) for name in ("max_duration", "max_distance")}
    if "DISTANCE" in entries:
        limit = value("DISTANCE", entries.setting("DISTANCE"), 0)
        name = "max_duration" if has_service else "max_distance"  # It covers service too.
        limits[name] = min(limits[name], math.inf if limit in _NO_LIMIT else limit)
    if columns and count:
        vehicles = _runs_of_alike(common, columns)
    elif common.keys() & {"depot", "cost_per_distance"}:
        vehicles = [VehicleType("1", count=count, **common)]
    else:
        if advisory and count < math.inf:
            note("VEHICLES is only advice in a VRPSPD file; --max-vehicles makes it a limit")
        return limits | {
            "vehicles": [],
            "vehicle_capacity": common.get("capacity", 0.0),
            "vehicle_cost": common.get("fixed_cost", 0.0),
            "max_vehicles": None if advisory else count,
        }
    return limits | {"vehicles": vehicles, "vehicle_capacity": max(it.capacity for it in vehicles)}


def _runs_of_alike(common: dict[str, Any], columns: dict[str, list[Any]]) -> list[VehicleType]:
    """Each is named by the numbers of its vehicles, as in "1-25"."""
    vehicles, first = [], 1
    for values, run in itertools.groupby(zip(*columns.values(), strict=True)):
        count, own = len(list(run)), dict(zip(columns, values, strict=True))
        name = f"{first}-{first + count - 1}" if count > 1 else str(first)
        vehicles.append(VehicleType(name, count=count, **common, **own))
        first += count
    return vehicles
