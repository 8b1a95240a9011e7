"""Reads a CSV file of results by its headings, as programs and spreadsheets write one."""

from __future__ import annotations

import csv
import io
import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.errors import InputError
from hyflex_py.files import decode_file, is_huge, read_head

DELIMITERS = ",;\t|"
LAST_HEADING_LINE = 20

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
# Such as 1,234: a thousand and more, or a little over one.
_MAY_BE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Such as 1,234.5, 1.234.567 or 1 234,5, whose first mark can only separate thousands.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")


@frozen
class Line:
    """A row's cells by column, with the file's decimal mark and thousands separator if known."""

    place: str
    cells: Mapping[str, str]
    decimal: str
    thousands: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def text(self, column: str) -> str:
        """Empty if the cell is, or if there is no such column."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        cell = self.text(column).replace("−", "-")
        plain = cell.replace(",", ".") if self.decimal == "," and "." not in cell else cell
        grouped = _GROUPED.fullmatch(cell)
        if grouped and (grouped[1] == self.thousands or _thousands_separator(cell)):
            plain = cell.replace(grouped[1], "").replace(",", ".")
        elif grouped and self.decimal != grouped[1]:
            raise self.error(
                f"the {column} '{cell}' may have a decimal mark or a thousands separator; "
                "save the file with commas between cells, decimal points, and no separators"
            )
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise self.error(f"the {column} must be a plain number such as 1234.5, not {cell!r}")
        exact = plain.lstrip("+-").isdecimal() and abs(float(plain)) >= MAX_EXACT_INTEGER
        return int(plain) if exact else float(plain)

    def whole(self, column: str) -> int:
        number = self.number(column)
        if number < 0 or number % 1:
            raise self.error(f"the {column} must be a whole number from 0, not {number:g}")
        return int(number)


def read_sheet(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> list[Line]:
    """The rows under the headings. `columns` gives each column's other names, the best first."""
    if is_huge(path) and not _may_be_headings(read_head(path).lower(), columns, required):
        raise InputError(f"{path}: no line has the headings {', '.join(required)}")
    text, code_page = decode_file(path)
    if code_page:
        logging.getLogger("hyflex").warning(
            f"{path} is not Unicode, and was read as {code_page}. If names look wrong, save it "
            "as UTF-8."
        )
    for delimiter in DELIMITERS:
        rows = _rows(path, text, delimiter)
        for number, headings in rows:
            places = _places(headings, columns)
            if places.keys() >= set(required):
                _refuse_repeats(f"{path}, line {number}", headings, places)
                return _lines(path, rows, len(headings), places, delimiter)
            if number > LAST_HEADING_LINE:
                break
    raise InputError(f"{path}: no line has the headings {', '.join(required)}")


def _may_be_headings(
    head: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> bool:
    return all(any(word in head for word in (name, *columns[name])) for name in required)


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [_without_guard(cell.strip()) for cell in row]
            if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not CSV: {error}") from error


def _without_guard(cell: str) -> str:
    """An apostrophe may keep a spreadsheet from taking a cell for a formula."""
    return cell[1:] if re.match(r"'[-+=@]", cell) else cell


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _places(headings: list[str], columns: Mapping[str, Sequence[str]]) -> dict[str, int]:
    keys = [_key(heading) for heading in headings]
    found = {
        column: [keys.index(_key(name)) for name in (column, *aliases) if _key(name) in keys]
        for column, aliases in columns.items()
    }
    return {column: places[0] for column, places in found.items() if places}


def _refuse_repeats(place: str, headings: list[str], places: Mapping[str, int]) -> None:
    keys = [_key(heading) for heading in headings]
    for at in places.values():
        if keys.count(keys[at]) > 1:
            raise InputError(f"{place}: two columns are headed {headings[at]!r}")


def _lines(
    path: Path,
    rows: Iterator[tuple[int, list[str]]],
    width: int,
    places: Mapping[str, int],
    delimiter: str,
) -> list[Line]:
    body = {}
    for number, cells in rows:
        if any(cells[width:]):
            raise InputError(f"{path}, line {number}: it has more cells than there are headings")
        padded = cells + [""] * width
        body[f"{path}, line {number}"] = {column: padded[at] for column, at in places.items()}
    if not body:
        raise InputError(f"{path}: there is no row under the headings")
    texts = {cell.replace("−", "-") for cells in body.values() for cell in cells.values()}
    marks = set(map(_decimal_mark, texts)) - {""}
    separators = set(map(_thousands_separator, texts)) - {""}
    # Where the file contradicts itself, a number such as 1,234 stays in doubt.
    decimal = marks.pop() if len(marks) == 1 else "." if delimiter == "," and not separators else ""
    thousands = separators.pop() if len(separators) == 1 and decimal else ""
    return [Line(place, cells, decimal, thousands) for place, cells in body.items()]


def _thousands_separator(cell: str) -> str:
    """Empty unless the cell surely has one."""
    found = _GROUPED.fullmatch(cell)
    return found[1] if found and not _MAY_BE_GROUPED.fullmatch(cell) else ""


def _decimal_mark(cell: str) -> str:
    """Empty unless the cell shows which it is."""
    if separator := _thousands_separator(cell):
        return {",": ".", ".": ","}.get(separator) or re.sub(r"[^.,]", "", cell)
    found = re.fullmatch(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?", cell)
    return found[1] if found and not _MAY_BE_GROUPED.fullmatch(cell) else ""
