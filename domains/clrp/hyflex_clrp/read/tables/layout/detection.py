"""Finds the tables in sheets. A table is a header and the rows under it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_DEPOTS
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import text_of
from hyflex_clrp.read.tables.columns.field_choice import assign_columns, lists_vehicles
from hyflex_clrp.read.tables.columns.headings import header_score
from hyflex_clrp.read.tables.columns.roles import Roles
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_clrp.read.tables.layout import (
    hidden,
    merged_cells,
    side_tables,
    totals,
    two_row_headers,
)
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet

# A lone cell that is more than this many rows below a table is not part of it.
_MAX_GAP = 100


def find_tables(sheets: Iterable[Sheet], roles: Roles, *, of_vehicles: bool = False) -> list[Table]:
    """Return the tables in the visible sheets, with their columns assigned to fields."""
    tables = [table for sheet in sheets if not sheet.hidden for table in _split(sheet, roles)]
    for table in tables:
        roles.record_seen(*table.header.cells)
        table.of_vehicles = of_vehicles or lists_vehicles(table)
        _refuse_shifted_rows(table)
        merged_cells.resolve_headings(table)
        two_row_headers.absorb_row_of_units(table)
        hidden.refuse_competing_columns(table)
        assign_columns(table)
        merged_cells.drop_continuation_rows(table)
        totals.drop_totals(table)
    for table in tables[::-1]:
        if reason := side_tables.reason_to_skip(table, tables):
            note(f"{table.sheet.place(table.header.number)}: not used, as {reason}")
            tables.remove(table)
    return tables


def _split(sheet: Sheet, roles: Roles) -> list[Table]:
    """Start a table at each header. The rows above the first header are titles."""
    tables: list[Table] = []
    rows: list[Row] = []  # Those of the last table.
    previous = Row(-2, [])
    for row in sheet.rows():
        if row.has_one_cell and text_of(row.cells[0]).startswith(("# ", "```")):
            continue
        # Under a header, a row with a number is data, whatever its words are.
        is_text = not row.has_number
        joined = two_row_headers.join(sheet, previous, row, roles) if is_text else None
        if joined and rows and rows[-1] is previous:
            rows.pop()
        if joined or ((is_text or not tables) and header_score(roles.apply(row))):
            if rows and rows[-1].has_one_cell:
                rows.pop()  # It is the title of the new table.
            tables.append(Table(sheet, joined or roles.apply(row), roles))
            rows = tables[-1].rows
        elif tables and row.has_one_cell and _is_stray(tables[-1], row):
            note(f"{sheet.title}: lone cells outside the table are not used")
        elif tables:
            rows.append(row)
            if len(rows) > MAX_CLIENTS + MAX_DEPOTS:
                limit = f"{MAX_CLIENTS:,} clients and {MAX_DEPOTS:,} depots"
                raise sheet.error(f"too many rows; the limit is {limit}", row.number)
        previous = joined or row
    for table in tables if sheet.merges else ():
        merged_cells.drop_section_titles(table)
    return [table for table in tables if table.rows]


def _is_stray(table: Table, row: Row) -> bool:
    """Return whether a workbook's lone cell is far below the table or to the right of it."""
    last = table.rows[-1] if table.rows else table.header
    width = max(len(table.header.cells), len(last.cells))
    is_beside = all(cell == "" for cell in row.cells[:width])
    return bool(table.sheet.name) and (is_beside or row.number > last.number + _MAX_GAP)


def _refuse_shifted_rows(table: Table) -> None:
    """Refuse a row in which an unquoted delimiter has moved values under the wrong headings."""
    if not table.sheet.delimiter:
        return
    width = len(table.header.cells)
    usual, _ = Counter(len(row.cells) for row in table.rows).most_common(1)[0]
    for row in table.rows:
        if any(row.cells[width:]) or len(row.cells) > max(width, usual):
            raise table.error(
                f"there are {len(row.cells)} values under {width} headings. Put quotes around "
                f"a value that holds {table.sheet.delimiter!r}",
                row,
            )
