"""Reads the fleet, from a table of vehicles or from columns beside the sites."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from attrs import frozen

from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.model import SiteId
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import (
    NOTHING,
    UNLIMITED,
    lower_text,
    quote,
    text_of,
    words_of,
)
from hyflex_clrp.read.tables.cells.units import (
    LENGTH,
    MINUTES_PER_HOUR,
    SPEED,
    Unit,
    ratio,
    unit_of,
)
from hyflex_clrp.read.tables.columns.fields import GLOBE, PLANE, TIMES_OF_DAY
from hyflex_clrp.read.tables.columns.records import Record
from hyflex_clrp.read.tables.conversion.times import ALWAYS, TimeReader
from hyflex_py import InputError, did_you_mean

_LIMITS = ("max_duration", "max_distance", "count")
_COSTS = ("vehicle_cost", "cost_per_distance")


@frozen
class FleetReader:
    """Converts what tables say about vehicles to the fields and units of an instance.

    Attributes:
        length: The instance's unit of distance, if it is known.
        extra_loads: The dimensions of the loads beside the main one.
        depots: The coordinates of each depot, if it has any.
    """

    times: TimeReader
    length: Unit | None
    extra_loads: Sequence[str]
    depots: dict[SiteId, Any]

    @property
    def _keys(self) -> tuple[str, ...]:
        extra = (f"vehicle_capacity:{dimension}" for dimension in self.extra_loads)
        return ("vehicle_capacity", *_COSTS, *_LIMITS, *extra)

    def read(
        self, vehicles: Sequence[Record], sites: Sequence[Record], capacity: float | None
    ) -> dict[str, Any]:
        """Return the fields of an `Instance`. `capacity` is the value of `--vehicle-capacity`."""
        common, by_depot = self._read_beside_sites(sites)
        in_both = [key for key in _COSTS if key in common and _first_with(vehicles, key)]
        for key in (*by_depot, *in_both) if vehicles else ():
            if site := _first_with(sites, key):
                raise site.error(key, "belongs in the table of vehicles, as there is one")
        if capacity is not None:
            by_depot.pop("vehicle_capacity", None)
        capacity = capacity or common.get("vehicle_capacity")
        types = [self.read_type(vehicle, capacity) for vehicle in vehicles]
        if by_depot and (capacity or "vehicle_capacity" in by_depot):
            for index, depot in enumerate(self.depots):
                values = {key: column[index] for key, column in by_depot.items()}
                types.append(self._make_type(f"at {depot}", values, capacity, depot))
        largest = max((vehicle.capacity for vehicle in types), default=capacity)
        clients = [site for site in sites if site.kind == "client"] if self.extra_loads else []
        return {
            "vehicles": types,
            "vehicle_capacity": common.get("vehicle_capacity", largest) if vehicles else largest,
            "vehicle_cost": common.get("vehicle_cost", 0.0),
            "cost_per_distance": common.get("cost_per_distance", 1.0),
            "max_vehicles": common.get("count"),
            "max_duration": common.get("max_duration"),
            "max_distance": common.get("max_distance"),
            "loads": [
                _read_load(clients, dimension, common.get(f"vehicle_capacity:{dimension}"))
                for dimension in self.extra_loads
            ],
        }

    def speed(self, records: Sequence[Record]) -> float | None:
        """Return the one speed of all vehicles, if a column gives it."""
        speeds = self._values(records, "speed")
        return _common_value(speeds, "speed", "all vehicles drive at one speed")

    def shift(self, vehicles: Sequence[Record]) -> tuple[float, float]:
        """Return the one time window in which all vehicles may be out."""
        windows = list(map(self.times.window, vehicles))
        for vehicle, window in zip(vehicles, windows, strict=True):
            if window != windows[0]:
                key = next(
                    key for key in TIMES_OF_DAY if vehicle.cell(key) != vehicles[0].cell(key)
                )
                advice = "shifts that begin or end at different times are not modelled"
                raise _disagreement(vehicle, vehicles[0], key, advice)
        return windows[0] if windows else ALWAYS

    def _value(self, record: Record, key: str) -> float:
        if key == "max_duration":
            return self.times.read(record, key, math.inf)
        text = lower_text(record.cell(key))
        if key in _LIMITS and (text in UNLIMITED or (text in NOTHING and key != "count")):
            return math.inf
        value, heading = record.number(key), record.table.columns[key].heading
        if key == "count" and not value.is_integer():
            raise record.bad_value(key, "; it must be a whole number")
        if key == "speed":
            hour = MINUTES_PER_HOUR if self.times.clock else 1
            return value * ratio(unit_of(heading, SPEED), self.length) / hour
        if key in ("max_distance", "cost_per_distance"):
            factor = ratio(unit_of(heading, LENGTH), self.length)
            return value * factor if key == "max_distance" else value / factor
        return value

    def _values(self, records: Sequence[Record], key: str) -> list[tuple[Record, float]]:
        """Return the records that have a value, each with it. A client's dash or 0 is no value."""
        return [
            (record, self._value(record, key))
            for record in records
            if (cell := record.cell(key)) != ""
            and not (record.kind == "client" and lower_text(cell) in (*NOTHING, "n/a", "0"))
        ]

    def _read_beside_sites(
        self, sites: Sequence[Record]
    ) -> tuple[dict[str, float], dict[str, list[float]]]:
        """Return the values that hold for the whole fleet, and those that each depot gives."""
        depots = [site for site in sites if site.kind == "depot"]
        present = {key for table in {site.table for site in sites} for key in table.columns}
        common, by_depot = {}, {}
        for key in filter(present.__contains__, self._keys):
            values = self._values(sites, key)
            givers = [site for site, _ in values]
            by_depots_only = {site.kind for site in givers} == {"depot"}
            is_count_per_depot = key == "count" and len(depots) > 1 and by_depots_only
            if givers == depots and (is_count_per_depot or len({value for _, value in values}) > 1):
                by_depot[key] = [value for _, value in values]
                if is_count_per_depot:
                    note("Each depot has its own number of vehicles; --max-vehicles limits all")
            elif is_count_per_depot:
                raise next(depot for depot in depots if depot not in givers).error(
                    key, "is empty. Give each depot's, or the whole fleet's with --max-vehicles"
                )
            elif values:
                _common_value(values, key, "give one value, or one for each depot")
                common[key] = values[0][1]
        return common, by_depot

    def read_type(self, vehicle: Record, capacity: float | None) -> VehicleType:
        table = vehicle.table
        if capacity is None:
            table.require("vehicle_capacity", "Or give --vehicle-capacity")
        keys = (key for key in self._keys if key in table.columns and table.columns[key].is_filled)
        values = {key: self._value(vehicle, key) for key in keys}
        lists_types = {"type", "class", "model"} & set(words_of(table.columns["id"].heading))
        values.setdefault("count", math.inf if lists_types else 1)
        return self._make_type(vehicle.id, values, capacity, self._home_depot(vehicle))

    def _make_type(
        self, name: str, values: dict[str, float], capacity: float | None, depot: SiteId | None
    ) -> VehicleType:
        limits: dict[str, Any] = {key: values[key] for key in _LIMITS if key in values}
        return VehicleType(
            name,
            values.get("vehicle_capacity", capacity or 0.0),
            fixed_cost=values.get("vehicle_cost", 0.0),
            cost_per_distance=values.get("cost_per_distance", 1.0),
            depot=depot,
            capacities={load: values.get(f"vehicle_capacity:{load}") for load in self.extra_loads},
            **limits,
        )

    def _home_depot(self, vehicle: Record) -> SiteId | None:
        """Return the depot that a vehicle names or stands at. Its route must end there too."""
        home = self._named_depot(vehicle, "depot")
        for axes in (PLANE, GLOBE):
            if any(vehicle.cell(axis) != "" for axis in axes):
                point = list(map(vehicle.number, axes))
                there = [depot for depot, place in self.depots.items() if place == point]
                if not there or home not in (None, *there):
                    whose = "no depot's" if home is None else f"not that of its depot {home}"
                    raise vehicle.error(axes[0], f"is {whose}, and a vehicle starts from one")
                home = there[0] if home is None else home
        starts = list(self.depots) if home is None else [home]
        if (end := self._named_depot(vehicle, "end")) is not None and starts != [end]:
            raise vehicle.bad_value(
                "end",
                ", but a route that ends elsewhere than it starts is not modelled. Start it there "
                f"too, or give {vehicle.table.columns['end'].flag()}",
            )
        return home

    def _named_depot(self, vehicle: Record, key: str) -> SiteId | None:
        name, depots = text_of(vehicle.cell(key)), {str(depot): depot for depot in self.depots}
        if name not in depots and name.casefold() not in (*NOTHING, "any"):
            raise vehicle.bad_value(key, f". {did_you_mean(name, depots)}")
        return depots.get(name)


def _first_with(records: Sequence[Record], key: str) -> Record | None:
    return next((record for record in records if record.cell(key) != ""), None)


def _read_load(clients: Sequence[Record], dimension: str, capacity: float | None) -> Load:
    delivery, key = (
        [client.number(f"demand:{dimension}") for client in clients],
        f"pickup:{dimension}",
    )
    pickup = [client.number(key) for client in clients] if _first_with(clients, key) else None
    return Load(dimension, delivery, capacity, pickup=pickup)


def _common_value(values: list[tuple[Record, float]], key: str, advice: str) -> float | None:
    for record, value in values:
        if not math.isclose(value, values[0][1], rel_tol=1e-12):
            raise _disagreement(record, values[0][0], key, advice)
    return values[0][1] if values else None


def _disagreement(record: Record, first: Record, key: str, advice: str) -> InputError:
    return record.bad_value(key, f", not {quote(first.cell(key))} as for {first.id}; {advice}")
