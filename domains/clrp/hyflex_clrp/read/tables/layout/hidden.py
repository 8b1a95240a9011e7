"""Handles the rows and columns that a workbook hides."""

from __future__ import annotations

import itertools

from attrs import evolve

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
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
    emptied = (
        Row(row.number, ["" if at in hidden else cell for at, cell in enumerate(row.cells)])
        for row in sheet.rows()
    )
    rows = [row for row in emptied if any(cell != "" for cell in row.cells)]
    return evolve(sheet, rows=lambda: iter(rows), hidden_columns=())


def refuse_competing_columns(table: Table) -> None:
    """Refuse a hidden column that would displace a visible one for the same field."""
    hidden = table.sheet.hidden_columns
    columns = [column for column in table.all_columns if hidden and column.is_filled]
    for column, other in itertools.permutations(columns, 2):
        if column.position in hidden and other.position not in hidden:
            match, rival = column.match, other.match
            displaces = match.rank == rival.rank or (match.rank < rival.rank and match.key != "id")
            if match.field and match.key == rival.key and displaces:
                raise column.error(
                    f"gives the same as the visible {quote(other.heading)}. Give --hidden-columns "
                    "skip to use only the visible columns, or --hidden-columns read to use them all"
                )


def note_columns(table: Table) -> None:
    hidden = (
        column for column in table.all_columns if column.position in table.sheet.hidden_columns
    )
    if headings := [column.heading for column in hidden if column.field]:
        note(f"{table.sheet.title}: hidden columns that are read: {', '.join(headings)}")
