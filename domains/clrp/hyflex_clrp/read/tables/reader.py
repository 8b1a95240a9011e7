"""The entry points through which the rest of the package reads tables."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.blocks import find_blocks
from hyflex_clrp.read.tables.flag_units import by_distance, max_duration, refuse_idle_units
from hyflex_clrp.read.tables.headings import header_score
from hyflex_clrp.read.tables.matrix import MatrixReader
from hyflex_clrp.read.tables.places import Places, Roads
from hyflex_clrp.read.tables.roads import with_roads
from hyflex_clrp.read.tables.roles import IGNORE, Roles, keeping_roles
from hyflex_clrp.read.tables.selection import blocks_in, require_skipped_sheets
from hyflex_clrp.read.tables.sheet_files import (
    has_header,
    naming_guesses,
    read_sheets,
    refuse_garbled,
)
from hyflex_clrp.read.tables.sheet_files import is_workbook as is_workbook
from hyflex_clrp.read.tables.sheets import Sheet, numbered_rows
from hyflex_clrp.read.tables.sites import has_pickups, instance_from_blocks, with_fleet
from hyflex_py import InputError


def has_table_header(head: str, columns: str | None = None) -> bool:
    roles = Roles(columns)
    return has_header(head, lambda row: header_score(roles.mark(row)))


def has_pickup_column(path: Path) -> bool:
    return any(map(has_pickups, find_blocks(read_sheets(path, None, header_score), Roles())))


def leaves_out_data(options: Options) -> bool:
    ignores = any(role == IGNORE for _, role, _ in Roles(options.columns)._roles.values())
    return (
        ignores
        or bool(options.skip_sheets)
        or "skip" in (options.hidden_rows, options.hidden_columns)
    )


def fields_from_unit_flags(instance: Instance, options: Options) -> dict[str, Any]:
    refuse_idle_units(instance, options)
    changes = by_distance(instance, options)
    if options.max_duration is not None:
        changes["max_duration"] = max_duration(instance, options)
    return changes


@naming_guesses()
def read_tables(path: Path, options: Options) -> Instance:
    with keeping_roles(options.columns):
        roles = Roles(options.columns)
        require_skipped_sheets(path, options)
        return _read_tables(path, options, roles)


def read_frames(
    frames: Mapping[str, Any], options: Options, columns: Mapping[str, str] | None
) -> Instance:
    matrix, times = frames["matrix"], frames["times"]
    blocks, roles = [], Roles(columns)
    for title, frame in ((key, frames[key]) for key in ("sites", "depots", "vehicles")):
        if frame is not None or title == "sites":
            with keeping_roles(columns):
                found = find_blocks([_sheet(title, frame)], roles, of_vehicles=title == "vehicles")
            if not found:
                usual = (
                    "vehicle, count and capacity"
                    if title == "vehicles"
                    else "id, type, x, y and demand"
                )
                raise InputError(f"{title} needs rows, and columns such as {usual}")
            blocks += found

    def roads(places: Places) -> Roads:
        reader, found = MatrixReader(places, roles, options), Roads()
        if matrix is not None:
            found = reader.read([_sheet("matrix", matrix, with_index=True)], "matrix")
        if times is not None:
            own = reader.read([_sheet("times", times, with_index=True)], "times", times=True)
            found = found.with_times_of(own)
        return found

    with keeping_roles(columns):
        instance = instance_from_blocks(
            blocks, "sites", options, None if matrix is None and times is None else roads
        )
    roles.require_all_met()
    return instance


@naming_guesses()
def with_tables(instance: Instance, options: Options) -> Instance:
    with keeping_roles(options.columns):
        require_skipped_sheets(None, options)
        return _with_tables(instance, options)


def _with_tables(instance: Instance, options: Options) -> Instance:
    """An instance from elsewhere, with the tables that options name.

    The distances of `--matrix` are free of its format's scale and rounding.
    """
    roles = Roles(options.columns)
    if options.matrix or options.times:
        places = _places_of(instance)
        instance = with_roads(instance, _read_roads(options, roles, places), places, options)
    if options.vehicles is not None:
        if instance.vehicles:
            raise InputError(
                "the instance has its own types of vehicle, so --vehicles does not apply"
            )
        blocks = _blocks_in(Path(options.vehicles), options, roles, of_vehicles=True)
        instance = with_fleet(instance, blocks, options)
    roles.require_all_met()
    return instance


def _places_of(instance: Instance) -> Places:
    """Nodes that are numbered throughout are listed by number, and others with the depots first."""
    ids = instance.depot_ids + instance.client_ids
    numbered = set(ids) in ({*range(len(ids))}, {*range(1, len(ids) + 1)})
    listed = sorted(range(len(ids)), key=lambda site: int(ids[site]) if numbered else site)
    degrees = instance.coordinates if instance.geographic else None
    return Places(instance.depot_ids, instance.client_ids, listed, degrees)


def _read_roads(options: Options, roles: Roles, places: Places) -> Roads:
    reader = MatrixReader(places, roles, options)
    roads = reader.read_file(Path(options.matrix), times=False) if options.matrix else Roads()
    if options.times:
        return roads.with_times_of(reader.read_file(Path(options.times), times=True))
    return roads


def _read_tables(path: Path, options: Options, roles: Roles) -> Instance:
    paths = [path] if options.depots is None else [path, Path(options.depots)]
    blocks = [block for each in paths for block in _blocks_in(each, options, roles)]
    if options.vehicles is not None and not _is_one_of(Path(options.vehicles), paths):
        blocks += _blocks_in(Path(options.vehicles), options, roles, of_vehicles=True)
    roads = None
    if options.matrix or options.times:
        roads = functools.partial(_read_roads, options, roles)
    else:
        roles.require_all_met()
    instance = instance_from_blocks(blocks, str(path), options, roads)
    roles.require_all_met()
    refuse_garbled(instance.depot_ids + instance.client_ids)
    return instance


def _is_one_of(path: Path, others: Sequence[Path | None]) -> bool:
    return any(it is not None and Path(it).resolve() == path.resolve() for it in others)


def _blocks_in(
    path: Path, options: Options, roles: Roles, *, of_vehicles: bool = False
) -> list[Block]:
    holds_matrix = _is_one_of(path, (options.matrix, options.times))
    return blocks_in(path, options, roles, of_vehicles=of_vehicles, matrix=holds_matrix)


def _sheet(title: str, frame: Any, *, with_index: bool = False) -> Sheet:
    """A frame as a sheet whose rows count from 0, as `iloc` counts them."""
    if not hasattr(frame, "items"):
        raise InputError(f"{title} must be a data frame or a dict of columns")
    columns = [(heading, _values(column)) for heading, column in frame.items()]
    index = getattr(frame, "index", None)
    if index is not None and (with_index or index.name not in (None, *frame.columns)):
        columns.insert(0, (index.name, _values(index)))
    if len({len(values) for _, values in columns}) > 1:
        raise InputError(f"the columns of {title} differ in length")
    rows = list(zip(*([heading, *values] for heading, values in columns), strict=True))
    return Sheet(title, lambda: numbered_rows(rows, first=-1), lettered=False)


def _values(column: Any) -> list[object]:
    if hasattr(column, "isna"):
        return [None if absent else it for it, absent in zip(column, column.isna(), strict=True)]
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if isinstance(it, float) and math.isnan(it) else it for it in values]
