"""Reads a CSV file of results by the names of its columns, as programs and spreadsheets save it."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from attrs import frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.errors import InputError
from hyflex_py.delimited import (
    DecimalMark,
    best_delimiter,
    proven_marks,
    split_rows,
    values_by_mark,
)
from hyflex_py.files import decode_file, read_head


@frozen
class NamedRow:
    """One row of a file.

    Attributes:
        location: The file and the line, for messages.
        cells: The text of each wanted column that the file has.
        readings: The value of each text in the file under each decimal mark that it allows.
        decimal_mark: What the file's numbers show of its decimal mark.
    """

    location: str
    cells: Mapping[str, str]
    readings: Mapping[str, Mapping[str, float]]
    decimal_mark: DecimalMark

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.location}: {cause}")

    def text(self, column: str) -> str:
        """Return the cell's text, which is empty if the file has no such column."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """Return the cell's number. An integer keeps all of its digits, however long it is."""
        cell = self.text(column)
        values = self.readings.get(cell)
        if not values or not all(map(math.isfinite, values.values())):
            raise self.error(f"the {column} must be a plain number such as 1234.5, not {cell!r}")
        if (value := self.decimal_mark.choose(values)) is None:
            raise self.error(
                f"the {column} '{cell}' may have a decimal mark or a thousands separator; "
                "save the file with commas between cells, decimal points, and no separators"
            )
        if abs(value) < MAX_EXACT_INTEGER:
            return value
        integer = re.sub(r"\D", "", cell)
        return int(integer) * (-1 if value < 0 else 1) if float(integer) == abs(value) else value

    def whole_number(self, column: str) -> int:
        number = self.number(column)
        if number < 0 or number % 1:
            raise self.error(f"the {column} must be a whole number from 0, not {number:g}")
        return int(number)


def read_named_rows(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> list[NamedRow]:
    """Return the rows under the first line that has the required headings.

    `columns` maps each wanted column to the other headings that it may have, the preferred first.
    """

    def has_required(cells: list[str]) -> bool:
        return _find_columns(cells, columns).keys() >= set(required)

    # A huge file is read whole only if its first lines have the headings.
    delimiter, found = best_delimiter(read_head(path), has_required)
    if not found:
        raise InputError(f"{path}: no line has the headings {', '.join(required)}")
    text, code_page = decode_file(path)
    if code_page:
        logging.getLogger("hyflex").warning(
            f"{path} is not Unicode, and was read as {code_page}. If names look wrong, save it "
            "as UTF-8."
        )
    rows = split_rows(text, delimiter, str(path))
    line, headings = next(row for row in rows if has_required(row[1]))
    positions = _find_columns(headings, columns)
    for position, *repeats in positions.values():
        if repeats:
            raise InputError(f"{path}, line {line}: two columns are headed {headings[position]!r}")

    body = {}
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise InputError(f"{path}, line {line}: it has more cells than there are headings")
        if any(cells[1:]) or not cells[0].startswith("#"):
            cells += [""] * len(headings)
            body[line] = {name: _unguard(cells[found[0]]) for name, found in positions.items()}
    if not body:
        raise InputError(f"{path}: there is no row under the headings")
    texts = {cell for row in body.values() for cell in row.values()}
    readings = {cell: values_by_mark(cell) for cell in texts}
    # Programs write decimal points between semicolons too, so only a comma suggests the mark.
    mark = DecimalMark.infer(proven_marks(readings.values()), "," * (delimiter == ","))
    return [NamedRow(f"{path}, line {line}", row, readings, mark) for line, row in body.items()]


def _find_columns(
    headings: list[str], columns: Mapping[str, Sequence[str]]
) -> dict[str, list[int]]:
    """Return, for each column that is there, the positions of its most preferred heading."""
    positions: dict[str, list[int]] = {}
    for position, heading in enumerate(headings):
        positions.setdefault(_normalise(heading), []).append(position)
    return {
        column: positions[name]
        for column, synonyms in columns.items()
        for name in map(_normalise, reversed((column, *synonyms)))
        if name in positions
    }


def _normalise(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _unguard(cell: str) -> str:
    """Drop the apostrophe that `guard_formula` or a spreadsheet puts before a formula's sign."""
    return cell[1:] if cell.startswith(("'-", "'+", "'=", "'@")) else cell
