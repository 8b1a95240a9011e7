"""Builds an instance from tables of depots, clients and vehicles."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import key_of, quote
from hyflex_clrp.read.tables.cells.units import MINUTE, SPEED, UNITS, Unit, ratio, unit_of
from hyflex_clrp.read.tables.columns.fields import AMOUNTS, GLOBE, PLANE, TIMES_OF_DAY
from hyflex_clrp.read.tables.columns.records import (
    Record,
    describe,
    read_records,
    refuse_duplicate_ids,
)
from hyflex_clrp.read.tables.columns.table import Table, filled_columns
from hyflex_clrp.read.tables.conversion import coordinates, costs, distances, loads, periods
from hyflex_clrp.read.tables.conversion.times import ALWAYS, TimeReader
from hyflex_clrp.read.tables.fleet import FleetReader
from hyflex_clrp.read.tables.matrix.calibration import CalibratedRoads
from hyflex_clrp.read.tables.matrix.model import Locations, Roads
from hyflex_clrp.read.tables.unused_columns.refusal import refuse_unused_columns
from hyflex_py import InputError
from hyflex_py.domain_tools import naming
from hyflex_py.text import counted

_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,14}")


class InstanceBuilder:
    """Reads the records of some tables, and builds their instance.

    Args:
        title: Begins the messages about the tables as a whole.
        read_roads: Reads the matrices for the sites, if there are any.
    """

    def __init__(
        self,
        tables: Sequence[Table],
        title: str,
        options: Options,
        read_roads: Callable[[Locations], Roads] | None,
    ) -> None:
        self._tables, self._title, self._options = tables, title, options
        self._read_roads = read_roads
        self._site_tables = [table for table in tables if not table.of_vehicles]
        self._extra_loads = _convert_columns(tables, options)
        self._records = read_records(tables, options.decimal)
        self._depots, self._clients, self._vehicles = (
            [record for record in self._records if record.kind == kind]
            for kind in ("depot", "client", "vehicle")
        )
        self._sites = self._depots + self._clients
        self._validate_sites()
        as_id = int if all(_WHOLE_NUMBER.fullmatch(site.id) for site in self._sites) else str
        self._depot_ids: list[SiteId] = [as_id(depot.id) for depot in self._depots]
        self._client_ids: list[SiteId] = [as_id(client.id) for client in self._clients]

    def build(self) -> Instance:
        axes, points, length, roads = self._read_geometry()
        matrix, travel_times = (roads.distances, roads.times) if roads else (None, None)
        fields = self._read_amounts()
        refuse_unused_columns(self._records)

        times = self._time_reader(roads)
        depots = {name: points and points[at] for at, name in enumerate(self._depot_ids)}
        fleet = FleetReader(times, length, self._extra_loads, depots)
        fields |= fleet.read(self._vehicles, self._sites, self._options.vehicle_capacity)
        if not fields["vehicle_capacity"]:
            advice = "say what a vehicle holds, above 0, with --vehicle-capacity"
            raise InputError(f"{self._title}: {advice}")
        if times.has_columns:
            fields |= self._read_times(times, fleet.shift(self._vehicles))
        speed = fleet.speed(self._records)
        if travel_times:
            if times.clock and not travel_times.unit:
                note("The travel times name no unit, and are taken to be minutes")
            fields["travel_time"] = travel_times.values * (travel_times.unit or MINUTE).size
            for column in filled_columns(self._tables, "speed"):
                column.table.ignore("speed")
        elif length:
            times.refuse_minutes_as_hours((self._options.speed or speed or 0) * length.size)

        _note_tables(self._tables, self._records)
        if not matrix:
            kind = "great circles" if axes == GLOBE else "straight lines"
            note(f"Distances are {kind}, in {length or 'the unit of x and y'}")
        with naming(Path(self._title)):
            instance = Instance(
                depot_ids=self._depot_ids,
                client_ids=self._client_ids,
                coordinates=points,
                geographic=axes == GLOBE,
                matrix=matrix.values if matrix else None,
                length_unit=str(length or ""),
                speed=1.0 if speed is None else speed,
                clock=times.clock,
                **fields,
            )
        if roads and not instance.clock:
            roads.require_unit_of_limits(self._time_limits(instance).max(initial=0))
        if not travel_times and speed is None and self._options.speed is None:
            return self._without_speed(instance)
        return instance

    def _validate_sites(self) -> None:
        if not self._clients or not self._depots:
            raise InputError(
                f"{self._title}: there are no {'depots' if self._clients else 'clients'}. If they "
                "are in another file, name the clients' file first and the depots' with --depots"
            )
        with naming(Path(self._title)):
            require_size(len(self._clients), len(self._depots), matrix=bool(self._read_roads))
        refuse_duplicate_ids(self._records)
        for site in self._sites:
            for key, column in site.table.columns.items():
                if AMOUNTS.get(column.field, site.kind) != site.kind:
                    site.require_empty(key)

    def _read_geometry(self) -> tuple[tuple[str, ...], Any, Unit | None, CalibratedRoads | None]:
        """Return the axes, the coordinates, the unit of distance, and the road matrices."""
        tables, options = self._site_tables, self._options
        axes = coordinates.axes_of(tables)
        length = coordinates.convert_coordinates(tables, axes)
        points = [list(map(site.number, axes)) for site in self._sites] if axes else None
        settings, roads = distances.distance_settings(options, self._tables), None
        if self._read_roads:
            locations = Locations(
                self._depot_ids,
                self._client_ids,
                self._listed_order(),
                options,
                degrees=points if axes == GLOBE else None,
                plane=(points, length) if axes == PLANE and length else None,
            )
            roads = CalibratedRoads(self._read_roads(locations), locations, options, settings)
        if roads and roads.distances:
            length = roads.distances.unit
        elif not points:
            raise coordinates.no_coordinates(tables[0])
        elif length:
            plane = points if axes == PLANE else None
            unit = distances.unit_of_settings(length, plane, settings, options, self._title)
            distances.convert_columns(settings, ratio(unit, length))
        else:
            coordinates.refuse_degrees_as_plane(tables[0], points)
        return axes, points, length or UNITS.get(options.distance_unit or ""), roads

    def _listed_order(self) -> list[int] | None:
        """Return the number of each site in the order of their file, if they are all in one."""
        if len({table.sheet.file for table in self._site_tables}) > 1:
            return None
        numbers = {id(site): number for number, site in enumerate(self._sites)}
        return [numbers[id(record)] for record in self._records if record.kind != "vehicle"]

    def _read_amounts(self) -> dict[str, Any]:
        clients, depots = self._clients, self._depots
        has_pickups = filled_columns(self._tables, "pickup")
        return {
            "delivery": [client.number("demand") for client in clients],
            "pickup": [client.number("pickup") for client in clients] if has_pickups else None,
            "depot_capacity": [depot.number("capacity") for depot in depots],
            "opening_cost": [depot.number("opening_cost") for depot in depots],
            "forced_open": [depot.forced() == "open" for depot in depots],
            "forced_shut": [depot.forced() == "shut" for depot in depots],
        }

    def _time_reader(self, roads: CalibratedRoads | None) -> TimeReader:
        options, speeds = self._options, filled_columns(self._tables, "speed")
        travel_times = roads.times if roads else None
        units = [MINUTE for column in speeds if unit_of(column.heading, SPEED)]
        if travel_times and travel_times.unit:
            # A routing service's seconds do not show that the planner's own times are seconds.
            units += [travel_times.unit] if options.raw_units else [travel_times.unit, MINUTE]
        times = TimeReader(
            self._tables, units, has_speed=bool(options.speed or speeds or travel_times)
        )
        if roads and times.clock:
            roads.require_minutes()
        return times

    def _read_times(self, times: TimeReader, shift: tuple[float, float]) -> dict[str, Any]:
        """Return the windows and service times. A depot is open only during the vehicles' shift."""
        windows = list(map(times.window, self._sites))
        for depot, (opens, closes) in enumerate(windows[: len(self._depots)]):
            windows[depot] = max(opens, shift[0]), min(closes, shift[1])
        service = [times.read(site, "service", 0.0) for site in self._sites]
        return {
            "windows": None if set(windows) == {ALWAYS} else windows,
            "service": service if any(service) else None,
        }

    def _time_limits(self, instance: Instance) -> Any:
        """Return all finite closing times and limits on the duration of a route."""
        durations = [self._options.max_duration or math.inf, instance.max_duration]
        durations += [vehicle.max_duration for vehicle in instance.fleet]
        limits = np.append(instance.window_array[:, 1], durations)
        return limits[np.isfinite(limits)]

    def _without_speed(self, instance: Instance) -> Instance:
        """Require a speed if clock times limit the routes. Other times count like distances."""
        has_limits = self._time_limits(instance).size > 0
        if instance.clock and has_limits:
            raise InputError(
                f"{self._title}: say how long driving takes, with --speed, --times, or a column "
                "of times in --matrix"
            )
        if instance.clock:
            note(
                f"{self._title}: times are not used, as nothing limits them and there is no --speed"
            )
            return evolve(instance, windows=None, service=None, clock=False)
        if has_limits:
            note(f"{self._title}: travel time equals distance, as there is no --speed or --times")
        return instance


def with_fleet(instance: Instance, tables: Sequence[Table], options: Options) -> Instance:
    """Return an instance from another source, with the vehicles of these tables as its fleet."""
    _convert_columns(tables, options)
    records = read_records(tables, options.decimal)
    refuse_duplicate_ids(records)
    refuse_unused_columns(records)
    times = TimeReader(tables, [MINUTE] if instance.clock else [], has_speed=False)
    durations = ["max_duration"] if times.clock != instance.clock else []
    for column in filled_columns(tables, "speed", *TIMES_OF_DAY, *durations):
        raise column.table.error("such times need the sites in a table too", column=column)
    _note_tables(tables, records)
    is_raw_matrix = options.raw_units and instance.matrix is not None
    length = None if is_raw_matrix else UNITS.get(instance.distance_unit)
    factor = ratio(UNITS.get(options.distance_unit or ""), length)
    distances.convert_columns(distances.distance_settings(options, tables), factor)
    points = None if instance.coordinates is None else instance.coordinates.tolist()
    depots = {name: points and points[at] for at, name in enumerate(instance.depot_ids)}
    fleet = FleetReader(times, length, (), depots)
    capacity = options.vehicle_capacity or instance.vehicle_capacity
    types = [fleet.read_type(record, capacity) for record in records]
    return evolve(
        instance,
        vehicles=types,
        vehicle_capacity=max((vehicle.capacity for vehicle in types), default=capacity),
        vehicle_cost=0.0 if filled_columns(tables, "vehicle_cost") else instance.vehicle_cost,
    )


def with_roads(
    instance: Instance, read_roads: Callable[[Locations], Roads], options: Options
) -> Instance:
    """Return an instance from another source, with road distances and times in place of its own."""
    # Nodes that are numbered throughout are listed by number, and others with the depots first.
    ids = instance.depot_ids + instance.client_ids
    is_numbered = set(ids) in ({*range(len(ids))}, {*range(1, len(ids) + 1)})
    listed = sorted(range(len(ids)), key=lambda site: int(ids[site]) if is_numbered else site)
    degrees = instance.coordinates if instance.geographic else None
    locations = Locations(instance.depot_ids, instance.client_ids, listed, options, degrees)
    settings = distances.distance_settings(options)
    roads = CalibratedRoads(read_roads(locations), locations, options, settings)
    if matrix := roads.distances:
        instance = evolve(
            instance,
            matrix=matrix.values,
            length_unit=str(matrix.unit or ""),
            cost_per_distance=1.0,
            rounding="none",
        )
    if times := roads.times:
        if instance.clock:
            roads.require_minutes()
        minutes, clock = (
            times.values * (times.unit or MINUTE).size,
            instance.clock or bool(times.unit),
        )
        instance = evolve(instance, travel_time=minutes, speed=1.0, clock=clock)
    return instance


def _convert_columns(tables: Sequence[Table], options: Options) -> list[str]:
    """Set the factors of costs and loads, and return the dimensions of the extra loads."""
    costs.convert_costs(tables, options)
    extra_loads = loads.convert_loads(tables)
    periods.convert_periods(tables, options)
    return extra_loads


def _note_tables(tables: Sequence[Table], records: Sequence[Record]) -> None:
    """Tell the user what each table held, which column gave what, and what was left out."""
    for table in tables:
        counts = Counter(record.kind for record in records if record.table is table)
        found = " and ".join(
            f"{counted(count, 'row')} of vehicles" if kind == "vehicle" else counted(count, kind)
            for kind, count in counts.items()
        )
        sources = []
        for key, column in sorted(table.columns.items(), key=lambda pair: pair[1].position):
            heading = (
                "" if key_of(column.heading) == key_of(key) else f" from {quote(column.heading)}"
            )
            factor = "" if column.factor == 1 else f" times {column.factor:.6g}"
            sources += [describe(key) + heading + factor] if column.is_filled else []
        note(f"{table.sheet.title}: {found}, with {', '.join(sources)}")
        for row in table.totals:
            note(f"{table.sheet.place(row.number)}: not used, as it is a total")
        if table.ignored_headings:
            note(f"{table.sheet.title}: columns not used: {', '.join(table.ignored_headings)}")
