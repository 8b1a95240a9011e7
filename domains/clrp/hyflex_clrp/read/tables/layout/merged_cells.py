"""Interprets the merged cells of a table. The sheet has already repeated their values."""

from __future__ import annotations

import re

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.numbers import has_nonzero_digit
from hyflex_clrp.read.tables.cells.text import quote, text_of
from hyflex_clrp.read.tables.columns.fields import ADDITIVE
from hyflex_clrp.read.tables.columns.headings import match_heading
from hyflex_clrp.read.tables.columns.roles import Heading
from hyflex_clrp.read.tables.columns.table import Column, Table
from hyflex_clrp.read.tables.sheets.sheet import MergedRange, Row, Sheet

_TIME_OR_DAY = re.compile(r"(?i)\d:\d\d|\d ?[ap]m\b|^(mon|tues|wednes|thurs|fri|satur|sun)day")


def drop_section_titles(table: Table) -> None:
    if titles := {row.number for row in table.rows if _is_section_title(table.sheet, row)}:
        table.rows = [row for row in table.rows if row.number not in titles]
        note(f"{table.sheet.title}: merged titles, as in row {min(titles)}, are not used")


def _is_section_title(sheet: Sheet, row: Row) -> bool:
    """Return whether a row is one cell merged across columns, and names no time or day."""
    merges = sheet.merges.get(row.number, ())
    wide = [merge for merge in merges if merge.right > merge.left + 1 and merge.top == row.number]
    return (
        bool(wide) and row.has_one_cell and not _TIME_OR_DAY.search(text_of(row.at(wide[0].left)))
    )


def resolve_headings(table: Table) -> None:
    """Split a window's heading over two columns, and keep any other for its first column only."""
    header = table.header
    for merge in table.sheet.merges.get(header.number, ()):
        span = range(merge.left, merge.right + 1)
        for index, row in enumerate(table.rows[: merge.bottom - header.number]):
            if row.number <= merge.bottom:  # The heading reaches down into this row.
                cells = ["" if at in span else cell for at, cell in enumerate(row.cells)]
                table.rows[index] = Row(row.number, cells)
        if not (field := match_heading(header.at(merge.left)).field):
            continue
        first, *others = table.all_columns[merge.left : merge.right + 1]
        has_values = any(map(_has_own_values, others))
        if field == "window" and len(others) == 1 and has_values:
            for column, role in ((first, "opens"), (others[0], "closes")):
                column.heading = Heading.of(header.at(merge.left), role=role)
        elif field != "id" and has_values:
            raise first.error("heads several columns. Unmerge it, and give each its own heading")
        else:
            for column in others:
                column.heading = Heading.of("")


def _has_own_values(column: Column) -> bool:
    """Return whether some value is not just repeated from a merged cell to its left."""
    table, position = column.table, column.position
    filled = (row for row in table.rows if row.at(position) != "")
    merges = (table.sheet.merge_at(row.number, position) for row in filled)
    return any(merge is None or merge.left == position for merge in merges)


def drop_continuation_rows(table: Table) -> None:
    """Keep only the first row of a site whose cells are all merged over several rows."""
    positions = [column.position for column in table.columns.values()]

    def continues(row: Row) -> bool:
        merges = (table.sheet.merge_at(row.number, at) for at in positions if row.at(at) != "")
        return table.cell(row, "id") != "" and all(
            merge and merge.top < row.number for merge in merges
        )

    if table.sheet.merges:
        table.rows[1:] = [row for row in table.rows[1:] if not continues(row)]


def mark_ambiguous(table: Table, *, amounts_for_each: bool) -> None:
    """Set the `pending_error` of each column in which a merged value has no single meaning."""
    covered: dict[MergedRange, list[Row]] = {}
    for row in table.rows if table.sheet.merges else ():
        for merge in table.sheet.merges.get(row.number, ()):
            covered.setdefault(merge, []).append(row)
    # A value of these fields may be the total of its rows. Any other value holds for each row.
    additive = ("vehicle_cost", "count") if table.of_vehicles else ADDITIVE
    for merge, rows in covered.items():
        cell, under = rows[0].at(merge.left), table.all_columns[merge.left : merge.right + 1]
        columns, is_quantity = [column for column in under if column.field], has_nonzero_digit(cell)
        for column in columns:
            if len(columns) > 1 and (is_quantity or rows[0].has_one_cell):
                headings = " and ".join(quote(other.heading) for other in columns)
                fault = f"stands under {headings}. Unmerge it, and give each column its value"
            elif len(rows) > 1 and column.field == "id" and not table.of_vehicles:
                fault = f"is the id of {len(rows)} rows. Unmerge it, and give each site one row"
            elif (
                len(rows) > 1 and column.field in additive and is_quantity and not amounts_for_each
            ):
                fault = (
                    f"under {quote(column.heading)} may be for each of {len(rows)} rows, or their "
                    "total. Unmerge it and fill in each row, or give --merged-amounts each"
                )
            else:
                continue
            if not column.pending_error:
                column.pending_error = table.error(f"{quote(cell)} {fault}", rows[0], column)
