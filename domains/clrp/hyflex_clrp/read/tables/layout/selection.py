"""Selects the tables of one file, and refuses to drop anything else that a plan may need."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import collecting_notes, note
from hyflex_clrp.read.tables.columns.roles import Roles
from hyflex_clrp.read.tables.columns.table import Table, skip_flag
from hyflex_clrp.read.tables.layout import (
    headerless,
    hidden,
    limits_outside_tables,
    merged_cells,
    side_tables,
)
from hyflex_clrp.read.tables.layout.detection import find_tables
from hyflex_clrp.read.tables.sheets.sheet import Sheet
from hyflex_py import InputError


def select_tables(
    path: Path,
    sheets: Sequence[Sheet],
    options: Options,
    roles: Roles,
    *,
    of_vehicles: bool,
    has_matrix: bool,
) -> list[Table]:
    """Return the tables in a file's sheets. `has_matrix` says that it also holds the matrix."""
    sheets = [hidden.apply_column_choice(sheet, options.hidden_columns) for sheet in sheets]
    tables = find_tables(sheets, roles, of_vehicles=of_vehicles)
    hidden_sheets = (sheet for sheet in sheets if sheet.hidden)
    if needed := [
        sheet for sheet in hidden_sheets if _adds_data(sheet, tables, roles, of_vehicles)
    ]:
        if options.hidden_sheets is None:
            raise InputError(
                f"{needed[0].title} is hidden, and seems to list sites, vehicles or limits that "
                "the other sheets do not. Give --hidden-sheets read to use it, or --hidden-sheets "
                "skip"
            )
        sheets = [evolve(sheet, hidden=False) if sheet in needed else sheet for sheet in sheets]
        tables = find_tables(sheets, roles, of_vehicles=of_vehicles)
    if not tables:
        raise InputError(
            f"{path}: found no rows under a header such as {usual_header(of_vehicles)}. Other "
            'headings are named with --columns "HEADING=ROLE,..."'
        )
    for sheet in sheets:
        headers = [table.header.number for table in tables if table.sheet is sheet]
        limits_outside_tables.refuse_settings(sheet, min(headers, default=math.inf), options, roles)
        headerless.refuse_sites(sheet, min(headers, default=math.inf), tables)
        if not headers and sheet.head():
            limits_outside_tables.refuse_columns(sheet, tables, roles, has_matrix=has_matrix)
            why = (
                "is hidden, and lists no further sites" if sheet.hidden else "is no table of sites"
            )
            if not has_matrix:
                note(f"{sheet.title}: not used, as it {why}")
    side_tables.refuse_repeated_clients(tables)
    for table in tables:
        if any(other.sheet is not table.sheet for other in tables):
            table.skip_advice = f", or leave the sheet out with {skip_flag(table.sheet)}"
        merged_cells.mark_ambiguous(table, amounts_for_each=options.merged_amounts == "each")
        hidden.apply_row_choice(table, options.hidden_rows)
        hidden.note_columns(table)
    return [table for table in tables if table.rows]


def usual_header(of_vehicles: bool) -> str:
    if of_vehicles:
        return "vehicle, count, capacity"
    return "id, type, x, y, demand, capacity, opening_cost"


def _adds_data(sheet: Sheet, visible: Sequence[Table], roles: Roles, of_vehicles: bool) -> bool:
    """Return whether a hidden sheet is more than a lookup table, remarks or an old copy."""
    try:
        with collecting_notes():  # The notes of this trial are discarded.
            tables = find_tables([evolve(sheet, hidden=False)], roles, of_vehicles=of_vehicles)
    except InputError:
        return True  # It has a header of sites, and its fault is reported if it is read.
    if tables:
        return any(side_tables.adds_to(table, visible) for table in tables)
    return headerless.find_site(sheet, math.inf, visible) is not None
