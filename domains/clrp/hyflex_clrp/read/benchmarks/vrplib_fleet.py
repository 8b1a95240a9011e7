"""The vehicles of a VRPLIB file: a keyword gives one value for all, and a section one for each."""

import itertools
import math
from typing import Any

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_clrp.read.benchmarks.parsing import amount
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
FLEET_KEYWORDS = ("VEHICLES", "DISTANCE", *_FIELDS, *(f"{key}_SECTION" for key in _FIELDS))
_ROUTE_LIMITS = ("DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
# What the files write for a route limit that does not apply.
_NO_LIMIT = (0, 999_999)


def read_fleet(
    file: TsplibFile, depots: list[int], *, advisory: bool, has_service: bool
) -> dict[str, Any]:
    """Return the `Instance` fields about vehicles. If `advisory`, VEHICLES alone is no limit."""

    def value(keyword: str, row: Row) -> Any:
        number = amount(row, -1, keyword)
        if keyword == "VEHICLES_DEPOT":
            if number not in depots:
                raise row.error(f"node {row.words[-1]} is not in DEPOT_SECTION")
            return int(number)
        return math.inf if keyword in _ROUTE_LIMITS and number in _NO_LIMIT else number

    common = {_FIELDS[key]: value(key, file.setting(key)) for key in _FIELDS if key in file}
    sections = [key for key in _FIELDS if f"{key}_SECTION" in file]
    if "CAPACITY" not in sections:
        file.setting("CAPACITY")  # This raises if it is missing.
    count = math.inf
    if sections or "VEHICLES" in file:
        count = file.setting("VEHICLES").whole(0, "VEHICLES", 0, MAX_NUMBER)
    columns = {}
    for keyword in sections:
        if keyword in file:
            raise file[keyword].head.error(f"{keyword}_SECTION gives this already")
        rows = file.numbered(f"{keyword}_SECTION", int(count), "vehicle, value")
        columns[_FIELDS[keyword]] = [value(keyword, row) for row in rows]

    fields = {name: common.pop(name, math.inf) for name in ("max_duration", "max_distance")}
    if "DISTANCE" in file:
        name = "max_duration" if has_service else "max_distance"  # DISTANCE covers service too.
        fields[name] = min(fields[name], value("DISTANCE", file.setting("DISTANCE")))
    if columns and count:
        vehicles = _group_into_types(common, columns)
    elif common.keys() & {"depot", "cost_per_distance"}:
        vehicles = [VehicleType("1", count=count, **common)]
    else:
        if advisory and count < math.inf:
            note("VEHICLES is only advice in a VRPSPD file; --max-vehicles makes it a limit")
        return fields | {
            "vehicles": [],
            "vehicle_capacity": common.get("capacity", 0.0),
            "vehicle_cost": common.get("fixed_cost", 0.0),
            "max_vehicles": None if advisory else count,
        }
    capacity = max(vehicle.capacity for vehicle in vehicles)
    return fields | {"vehicles": vehicles, "vehicle_capacity": capacity}


def _group_into_types(common: dict[str, Any], columns: dict[str, list[Any]]) -> list[VehicleType]:
    """Join consecutive identical vehicles into a type that is named by their numbers: "1-25"."""
    vehicles, first = [], 1
    for values, group in itertools.groupby(zip(*columns.values(), strict=True)):
        count, own = len(list(group)), dict(zip(columns, values, strict=True))
        name = f"{first}-{first + count - 1}" if count > 1 else str(first)
        vehicles.append(VehicleType(name, count=count, **common, **own))
        first += count
    return vehicles
