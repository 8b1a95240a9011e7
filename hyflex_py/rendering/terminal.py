"""A report as plain text and as CSV."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.experiments.storage.records import COLUMNS, Record
from hyflex_py.text import one_line

TERMINAL_ROWS = 150
NOTE_WIDTH = 100

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_terminal(notes: Sequence[str], tables: Iterable[Table], full: bool) -> str:
    return "\n\n".join([*(_plain_table(table, full) for table in tables), _wrapped(*notes)]) + "\n"


def _plain_table(table: Table, full: bool) -> str:
    shown = table.rows if full else table.rows[:TERMINAL_ROWS]
    rows = [[one_line(cell) for cell in row] for row in (table.columns, *shown)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: int) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column < table.labels else padding + cell

    lines = ["  ".join(map(padded, row, range(len(row)))).rstrip() for row in rows]
    if table.marked is not None:
        lines[table.marked + 2] += "  <--"
    if hidden := len(table.rows) - len(shown):
        lines.append(f"... and {hidden:,} more rows, which --full shows.")
    return "\n".join(filter(None, [one_line(table.title), *lines, _wrapped(table.note)]))


def _wrapped(*notes: str) -> str:
    return "\n".join(textwrap.fill(note, NOTE_WIDTH, break_on_hyphens=False) for note in notes)


def as_csv(records: Iterable[Record]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows([_inert(record[column]) for column in COLUMNS] for record in records)
    return text.getvalue()


def _inert(value: object) -> object:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
