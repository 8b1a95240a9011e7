"""Builds an instance from tables of depots, clients and vehicles."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from hyflex_clrp.instance.fleet import Load
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.options import Options
from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.account import give_account
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.columns import refuse_other_rates
from hyflex_clrp.read.tables.coordinates import (
    axes_of,
    column_figures,
    convert_columns,
    refuse_degrees_as_plane,
    settle_length,
)
from hyflex_clrp.read.tables.dimensions import settle_dimensions
from hyflex_clrp.read.tables.entries import GLOBE, PLANE, Entry, entries_of
from hyflex_clrp.read.tables.flag_units import flag_figures, unit_beside
from hyflex_clrp.read.tables.fleet import FleetReader
from hyflex_clrp.read.tables.periods import settle_periods
from hyflex_clrp.read.tables.places import Places, Roads
from hyflex_clrp.read.tables.roads import (
    require_like_limits,
    require_minutes,
    settle_distances,
    settle_times,
)
from hyflex_clrp.read.tables.terms import gather_terms, settle_terms
from hyflex_clrp.read.tables.times import MINUTE, Times
from hyflex_clrp.read.tables.units import SPEED, UNITS, name_of, ratio, unit_of
from hyflex_clrp.read.tables.unused import refuse_unused
from hyflex_py import InputError
from hyflex_py.domain_tools import naming

RoadSource = Callable[[Places], Roads]

_KINDS = ("depot", "client", "vehicle")
_WHOLE = re.compile(r"0|[1-9][0-9]{0,14}")


def instance_from_blocks(
    blocks: Sequence[Block], title: str, options: Options, roads: RoadSource | None = None
) -> Instance:
    """`title` opens messages about the whole."""
    further = _settle(blocks, options)
    entries = entries_of(blocks, options.decimal)
    depots, clients, vehicles = ([it for it in entries if it.kind == kind] for kind in _KINDS)
    _require_both_kinds(title, len(clients), len(depots), roads is not None)
    refuse_duplicates(entries)
    for depot in depots:
        depot.refuse(*(it for it in depot.block.columns if it.startswith(("demand", "pickup"))))
    for client in clients:
        client.refuse("capacity", "opening_cost")

    sites = depots + clients
    as_id = int if all(_WHOLE.fullmatch(site.label) for site in sites) else str
    depot_ids: list[SiteId] = [as_id(depot.label) for depot in depots]
    client_ids: list[SiteId] = [as_id(client.label) for client in clients]
    of_sites = [block for block in blocks if not block.of_vehicles]
    axes = axes_of(of_sites, optional=roads is not None)
    length = settle_length(of_sites, axes)
    with_pickups = any(map(has_pickups, blocks))
    points = [list(map(site.number, axes)) for site in sites] if axes else None
    rank = {id(site): at for at, site in enumerate(sites)}
    listed = [rank[id(it)] for it in entries if it.kind != "vehicle"]
    order = listed if len({it.sheet.file for it in of_sites}) == 1 else None
    figures = column_figures(blocks, options)
    by_distance, ways = [*flag_figures(options), *figures.values()], Roads()
    has_speed = any(figure.role == "speed" for figure in by_distance)
    if roads:
        plane = (points, length) if axes == PLANE and length else None
        located = Places(depot_ids, client_ids, order, points if axes == GLOBE else None, plane)
        ways = settle_distances(roads(located), located, options, by_distance)
        ways = settle_times(ways, located, options, speed=has_speed)
    if ways.distances is not None:
        length = ways.length_unit
    elif not points:
        axes_of(of_sites, optional=False)
    elif axes == PLANE and length is None:
        refuse_degrees_as_plane(of_sites[0], points)
    elif length:
        unit = unit_beside(length, points if axes == PLANE else None, by_distance, options, title)
        convert_columns(figures, ratio(unit, length))
    length = length or UNITS.get(options.distance_unit or "")
    fields: dict[str, Any] = {
        "delivery": [client.number("demand") for client in clients],
        "pickup": [client.number("pickup") for client in clients] if with_pickups else None,
        "depot_capacity": [depot.number("capacity") for depot in depots],
        "opening_cost": [depot.number("opening_cost") for depot in depots],
        "forced_open": [depot.forced() == "open" for depot in depots],
        "forced_shut": [depot.forced() == "shut" for depot in depots],
    }
    refuse_unused(entries)

    speeds = (
        unit_of(block.heading("speed"), SPEED) and MINUTE
        for block in blocks
        if block.filled("speed")
    )
    # A service's seconds do not show that a planner's own bare times are in seconds.
    usual = MINUTE if ways.time_unit and not options.raw_units else None
    driven = has_speed or ways.times is not None
    times = Times(blocks, [ways.time_unit, usual, *speeds], driven=driven)
    if roads and times.clock:
        require_minutes(ways, located, options)
    places = {name: points and points[at] for at, name in enumerate(depot_ids)}
    reader = FleetReader(times, length, further, places)  # type: ignore[arg-type]
    fields |= reader.read(vehicles, sites, options.vehicle_capacity)
    if not fields["vehicle_capacity"]:
        raise InputError(f"{title}: say what a vehicle holds, above 0, with --vehicle-capacity")
    fields["loads"] = [_load(clients, *it) for it in fields.pop("limits").items()]
    fields |= times.of_sites(sites, reader.shift(vehicles))
    speed = reader.speed(entries)
    if length and ways.times is None:
        times.refuse_minutes_as_hours(options.speed or speed or 0, length)
    if ways.times is not None:
        fields["travel_time"] = ways.times * times.minutes_a_unit(ways.time_unit)
    for block in blocks:
        if ways.times is not None and block.filled("speed"):
            block.ignore("speed")
        give_account(block, entries)
    if ways.distances is None:
        name = name_of(length) if length else "the unit of x and y"
        note(f"Distances are {'great circles' if axes == GLOBE else 'straight lines'}, in {name}")
    with naming(Path(title)):
        instance = Instance(
            depot_ids=depot_ids,
            client_ids=client_ids,
            coordinates=points,
            geographic=axes == GLOBE,
            matrix=ways.distances,
            length_unit=name_of(length) if length else "",
            speed=1.0 if speed is None else speed,
            **fields,
        )
    if roads and not instance.clock:
        require_like_limits(instance, ways, located, options)
    if ways.times is None and speed is None and options.speed is None:
        return _without_speed(instance, title, options)
    return instance


def with_fleet(instance: Instance, blocks: Sequence[Block], options: Options) -> Instance:
    """The instance with the vehicles of these tables in place of its own one kind."""
    _settle(blocks, options)
    vehicles = entries_of(blocks, options.decimal)
    refuse_duplicates(vehicles)
    refuse_unused(vehicles)
    times = Times(blocks, [MINUTE if instance.clock else None])
    for block in blocks:
        for name in (
            "speed",
            "opens",
            "closes",
            "window",
            *(["max_duration"] * (times.clock != instance.clock)),
        ):
            if block.filled(name):
                raise block.error(block.header, name, "such times need the sites in a table too")
        give_account(block, vehicles)
    points = None if instance.coordinates is None else instance.coordinates.tolist()
    places = {name: points and points[at] for at, name in enumerate(instance.depot_ids)}
    length, figures = UNITS.get(instance.distance_unit), column_figures(blocks, options)
    if options.raw_units and instance.matrix is not None:
        length = None
    if length and options.distance_unit:
        convert_columns(figures, ratio(UNITS[options.distance_unit], length))
    reader = FleetReader(times, length, (), places)
    fleet = reader.read(vehicles, (), options.vehicle_capacity or instance.vehicle_capacity)
    priced = any(block.filled("vehicle_cost") for block in blocks)
    return evolve(
        instance,
        vehicles=fleet["vehicles"],
        vehicle_capacity=fleet["vehicle_capacity"],
        vehicle_cost=0.0 if priced else instance.vehicle_cost,
    )


def _settle(blocks: Sequence[Block], options: Options) -> list[str]:
    """Fix what each column means, and in what unit. Returns the names of further loads."""
    for block in blocks:
        if not options.raw_units:
            gather_terms(block)
        refuse_other_rates(block)
    further = settle_dimensions(blocks)
    settle_terms(blocks)
    settle_periods(blocks, options)
    return further


def has_pickups(block: Block) -> bool:
    return any(block.filled(name) for name in block.columns if name.startswith("pickup"))


def _load(clients: Sequence[Entry], name: str, capacity: float | None) -> Load:
    delivery = [client.number(f"demand:{name}") for client in clients]
    collected = any(client.cell(f"pickup:{name}") != "" for client in clients)
    pickup = [client.number(f"pickup:{name}") for client in clients] if collected else None
    return Load(name, delivery, capacity, pickup=pickup)


def _without_speed(instance: Instance, title: str, options: Options) -> Instance:
    """Times that have a unit need one. Bare numbers are counted like distances."""
    limits = [options.max_duration or math.inf, *(it.max_duration for it in instance.fleet)]
    matters = min(*limits, instance.window_array[:, 1].min()) < math.inf
    if instance.clock and matters:
        raise InputError(
            f"{title}: say how long driving takes, with --speed, --times, or a column of "
            "times in --matrix"
        )
    if instance.clock:
        note(f"{title}: times are not used, as nothing limits them and there is no --speed")
        return evolve(instance, windows=None, service=None, clock=False)
    if matters:
        note(f"{title}: travel time equals distance, as there is no --speed or --times")
    return instance


def _require_both_kinds(title: str, clients: int, depots: int, matrix: bool) -> None:
    if not clients or not depots:
        raise InputError(
            f"{title}: there are no {'depots' if clients else 'clients'}. If they are in another "
            "file, name the clients' file first and the depots' with --depots"
        )
    with naming(Path(title)):
        require_size(clients, depots, matrix=matrix)


def refuse_duplicates(sites: Sequence[Entry]) -> None:
    """Ids are unique within a table and within a kind; two tables may each count from 1."""
    seen: dict[tuple[object, str], Entry] = {}
    for site in sites:
        for scope in (site.block, site.kind):
            if (first := seen.setdefault((scope, site.label), site)) is not site:
                place = first.block.sheet.place(first.row.number)
                message = f"duplicate id {quoted(site.label)}, first used at {place}"
                message += site.block.way_out * (first.block.sheet is not site.block.sheet)
                raise site.block.error(site.row, "id", message)
