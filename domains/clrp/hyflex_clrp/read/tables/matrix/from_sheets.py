"""Finds the matrices of distances and travel times in sheets, and reads them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.columns.headings import header_score
from hyflex_clrp.read.tables.columns.pair_headings import pair_columns
from hyflex_clrp.read.tables.columns.roles import Roles
from hyflex_clrp.read.tables.matrix.grid import Grid
from hyflex_clrp.read.tables.matrix.model import Locations, Roads
from hyflex_clrp.read.tables.matrix.pairs import PairList
from hyflex_clrp.read.tables.matrix.square import Square
from hyflex_clrp.read.tables.matrix.unlabelled import add_labels, has_only_arcs
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_py import InputError

_MAX_TITLE_ROWS = 30


def delimiter_score(row: Row, locations: Locations) -> int:
    """Return how much a row looks like the header of a matrix, or like a row without labels."""
    arcs = min(len(row.cells), len(locations)) if has_only_arcs(row) else 0
    return max(arcs, _header_score(row, locations))


def _header_score(row: Row, locations: Locations) -> int:
    if pair_columns(row):
        return len(locations) + 1
    return len(set(map(locations.site, row.cells)) - {None})


def read_matrices(
    sheets: Sequence[Sheet],
    source: str,
    locations: Locations,
    options: Options,
    roles: Roles,
    *,
    only_times: bool,
) -> Roads:
    """Return the distances and any times beside them, or only the times."""
    grids = [grid for sheet in sheets for grid in _grids(sheet, locations, roles)]
    if not grids:
        noun = "time" if only_times else "distance"
        raise InputError(
            f"{source}: no row lists the sites' ids, such as {locations.labels[0]} and "
            f"{locations.labels[-1]}, or the headings from, to, {noun}"
            f"{locations.advice}. Nor is it a bare square of {len(locations)} rows"
        )
    times = _only_one([grid for grid in grids if grid.is_time])
    distances = _only_one([grid for grid in grids if not grid.is_time])
    if distances and only_times:
        distances.is_time = True
        times, distances = times or distances, None
    hidden = [grid.sheet for grid in (times, distances) if grid and grid.sheet.hidden]
    if times and distances and len(hidden) == 1 and options.hidden_sheets is None:
        raise InputError(
            f"{hidden[0].title} is hidden, and holds a matrix. Give --hidden-sheets read to use "
            "it, or --hidden-sheets skip"
        )
    time_matrix = times.read(source, options.decimal) if times else None
    if time_matrix and not distances and not only_times:
        note(f"{source} has no distances, so its times are the cost too")
        return Roads.of_times(time_matrix)
    return Roads(distances.read(source, options.decimal) if distances else None, time_matrix)


def _grids(sheet: Sheet, locations: Locations, roles: Roles) -> Sequence[Grid]:
    sheet, lacks_ids = add_labels(sheet, locations)
    for row in map(roles.apply, itertools.islice(sheet.rows(), _MAX_TITLE_ROWS)):
        if _header_score(row, locations) > 1:
            roles.record_seen(*row.cells)
            if columns := pair_columns(row):
                return [
                    PairList(sheet, row, locations, columns.ends, position, is_time=is_time)
                    for position, is_time in ((columns.distance, False), (columns.time, True))
                    if position is not None
                ]
            square = Square(sheet, row, locations)
            square.lacks_ids = lacks_ids
            return [square]
        if header_score(row):
            break  # This sheet of the workbook lists the sites themselves.
    return []


def _only_one(grids: list[Grid]) -> Grid | None:
    """Return the one matrix of its kind, if any. A hidden sheet gives way to a visible one."""
    grids = [grid for grid in grids if not grid.sheet.hidden] or grids
    if len(grids) > 1:
        raise InputError(
            f"{grids[0].sheet.title} and {grids[1].sheet.title} both hold a matrix. Leave one out "
            "with --skip-sheets"
        )
    return grids[0] if grids else None
