"""A sheet: the rows of cells in a text file, a worksheet or a data frame."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from attrs import field, frozen

from hyflex_clrp.read.tables.cells.numbers import values_of
from hyflex_clrp.read.tables.cells.text import Cell
from hyflex_py import InputError

_ROWS_SEARCHED = 100


class MergedRange(NamedTuple):
    """Merged cells: their first and last row number and column position, and a name like B2:C4."""

    top: int
    bottom: int
    left: int
    right: int
    name: str


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def has_one_cell(self) -> bool:
        """Whether just one cell is filled, as in a title."""
        return len(self.cells) - self.cells.count("") == 1

    @property
    def has_number(self) -> bool:
        # Words are slow to rule out, so the cells that begin with a digit are tried first.
        likely = (cell for cell in self.cells if isinstance(cell, float) or cell[:1].isdecimal())
        return any(map(values_of, likely)) or any(map(values_of, self.cells))


@frozen(eq=False)
class Sheet:
    """A grid of cells.

    Attributes:
        title: Names the file in messages, and also the sheet if the file is a workbook.
        rows: Returns a new iterator over the rows that are not blank.
        delimiter: The delimiter of a text file, or else "".
        has_addresses: Whether users know the cells by addresses such as C5.
        name: The name of a workbook's sheet, or else "".
        merges: The merged ranges that touch each row. `rows` repeats their value in each cell.
        sum_formulas: The row and position of each formula that sums its own column.
        file_columns: The workbook's column at each position, as wide empty gaps are left out.
        encoding_note: A sentence for the user if the encoding of the file was guessed.
    """

    title: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    has_addresses: bool = True
    name: str = ""
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    merges: Mapping[int, Sequence[MergedRange]] = field(factory=dict)
    sum_formulas: Collection[tuple[int, int]] = ()
    file_columns: Sequence[int] = ()
    encoding_note: str = ""

    @property
    def file(self) -> str:
        return self.title.removesuffix(f", sheet '{self.name}'")

    def head(self, above: float = float("inf")) -> list[Row]:
        """Return the first rows, or those of them that are above a row number."""
        return list(takewhile(lambda row: row.number < above, islice(self.rows(), _ROWS_SEARCHED)))

    def place(self, row: int, position: int | None = None) -> str:
        """Return the location of a row or a cell, as a message gives it."""
        if row < 0:  # The headings of a data frame.
            return self.title
        line = f"{self.title}, {'line' if self.delimiter else 'row'} {row}"
        if position is None or not self.has_addresses:
            return line
        hidden = "hidden " * (row in self.hidden_rows or position in self.hidden_columns)
        if merge := self.merge_at(row, position):
            return f"{line}, {hidden}merged cells {merge.name}"
        column = self.file_columns[position] if position < len(self.file_columns) else position
        return f"{line}, {hidden}cell {column_letters(column)}{row}"

    def error(self, message: str, row: int, position: int | None = None) -> InputError:
        return InputError(f"{self.place(row, position)}: {message}")

    def merge_at(self, row: int, position: int) -> MergedRange | None:
        merges = self.merges.get(row, ())
        return next((merge for merge in merges if merge.left <= position <= merge.right), None)


def column_letters(column: int) -> str:
    """Return "A" for column 0 and "AA" for column 26."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
