"""Handles the rows and columns that a workbook hides."""

from __future__ import annotations

import itertools

from attrs import evolve

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_clrp.read.tables.sheets.sheet import Sheet
from hyflex_py import InputError
from hyflex_py.text import listed


def apply_row_choice(table: Table, choice: str | None) -> None:
    """Apply `--hidden-rows`. Only the user knows whether a filter is meant to select the sites."""
    sheet = table.sheet
    numbers = [str(row.number) for row in table.rows if row.number in sheet.hidden_rows]
    if not numbers:
        return
    rows = f"row {numbers[0]} is" if len(numbers) == 1 else f"rows {listed(numbers)} are"
    if choice is None:
        raise InputError(
            f"{sheet.title}: {rows} hidden, by a filter or by hand. Give --hidden-rows skip "
            "to plan for the visible rows only, or --hidden-rows read to plan for all"
        )
    note(f"{sheet.title}: {rows} hidden, and {'read' if choice == 'read' else 'not used'}")
    if choice == "skip":
        table.rows = [row for row in table.rows if row.number not in sheet.hidden_rows]


def apply_column_choice(sheet: Sheet, choice: str | None) -> Sheet:
    """Return the sheet with its hidden columns shown or emptied, as `--hidden-columns` says."""
    hidden = sheet.hidden_columns
    if choice is None or not hidden:
        return sheet
    if choice == "read":
        return evolve(sheet, hidden_columns=())
    note(f"{sheet.title}: its hidden columns are not used")
    emptied = (row.without(hidden) for row in sheet.rows())
    rows = [row for row in emptied if row.filled]
    return evolve(sheet, rows=lambda: iter(rows), hidden_columns=())


def refuse_competing_columns(table: Table) -> None:
    """Refuse a hidden column that would displace a visible one for the same field."""
    hidden = [column for column in table.all_columns if column.is_hidden and column.is_filled]
    visible = [column for column in table.all_columns if not column.is_hidden]
    for column, other in itertools.product(hidden, visible):
        match, rival = column.match, other.match
        displaces = match.rank == rival.rank or (match.rank < rival.rank and match.key != "id")
        if match.field and match.key == rival.key and displaces and other.is_filled:
            raise column.error(
                f"gives the same as the visible {quote(other.heading)}. Give --hidden-columns skip "
                "to use only the visible columns, or --hidden-columns read to use them all"
            )


def note_columns(table: Table) -> None:
    used = (column for column in table.all_columns if column.field)
    if headings := [column.heading for column in used if column.is_hidden]:
        note(f"{table.sheet.title}: hidden columns that are read: {', '.join(headings)}")
