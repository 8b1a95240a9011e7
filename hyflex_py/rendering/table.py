"""The table that every output format can lay out."""

from __future__ import annotations

import re
from collections.abc import Sequence

from attrs import frozen

from hyflex_py.text import format_value, one_line

MISSING = "-"
# A number, perhaps with a mark or a second number after it, as in "1.5*", "3 of 4" or "43 (1)".
_NUMERIC = re.compile(r"-?(\d[\d,.]*(e[-+]\d+)?[%*]?( of [\d,]+| \(\d+\))?)?")


@frozen
class Table:
    """A titled table, for the summary of a run or for a report.

    Attributes:
        title: The heading above the table.
        columns: The heading of each column.
        rows: The cells of each row. A number is shown with thousands separators and few decimals,
            and any other cell as plain text. Columns of numbers are aligned to the right.
        note: A sentence or two that explain the table.
        highlighted_row: The index of a row that is set off from the others.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    highlighted_row: int | None = None


def format_cells(table: Table, max_rows: int | None = None) -> tuple[list[list[str]], list[bool]]:
    """Return the first rows as text, and for each column whether it holds only numbers."""
    rows = [[one_line(format_value(cell)) for cell in row] for row in table.rows[:max_rows]]
    columns = zip(table.columns, *rows, strict=True)
    return rows, [all(map(_NUMERIC.fullmatch, cells)) for _, *cells in columns]


def format_fixed(value: float | None, decimals: int, mark: str = "") -> str:
    """Return a cell with a fixed number of decimals, or the sign for a missing value."""
    return MISSING if value is None else f"{value:z.{decimals}f}{mark}"
