"""CSV files and workbooks as rows of cells that know their place."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from attrs import frozen

from hyflex_py import InputError
from hyflex_py.files import read_text

# Text, which is "" if the cell is empty, or a number that a workbook stores as one.
Cell = str | float

_DELIMITERS = ",;\t|"
_LINES_SAMPLED = 100
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_UNCALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_FORMULA_VALUE = re.compile(rb"(?:</f>|<f [^>]*/>)<v>([^<]*)</v>")
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@frozen
class Sheet:
    """A grid of cells.

    Attributes:
        title: The file, and the sheet's name in a workbook.
        rows: Gives the rows that are not blank, anew at each call and one at a time.
        delimiter: Of a text file; "" otherwise.
        lettered: Whether users know its cells by names such as C5.
        name: The sheet's, in a workbook.
    """

    title: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    lettered: bool = True
    name: str = ""

    @property
    def file(self) -> str:
        return self.title.removesuffix(f", sheet '{self.name}'")

    def place(self, row: int, column: int | None = None) -> str:
        if row < 0:  # A data frame's headings.
            return self.title
        line = f"{self.title}, {'line' if self.delimiter else 'row'} {row}"
        if column is None or not self.lettered:
            return line
        return f"{line}, cell {_letters(column)}{row}"


def _letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    """A cell as an id or a heading: 7.0 is "7", and "ü" has one spelling."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if cell.isascii() and cell.isalnum():
        return cell
    text = unicodedata.normalize("NFC", " ".join(cell.translate(_INVISIBLE).split()))
    return match[1] if (match := _KEPT_AS_TEXT.fullmatch(text)) else text


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in (_ZIP, _OLD_EXCEL)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def read_sheets(
    path: Path, encoding: str | None, score: Callable[[Row], int], *, spaced: bool = False
) -> list[Sheet]:
    """A file's sheets. In text, the delimiter is the one that gives the row of highest `score`."""
    if is_workbook(path):
        return _workbook_sheets(path)
    title, text = str(path), _decode(path, encoding)
    delimiter = max(_DELIMITERS + " " * spaced, key=lambda it: _best_score(text, it, score))
    return [Sheet(title, lambda: _text_rows(title, text, delimiter), delimiter)]


def _decode(path: Path, encoding: str | None) -> str:
    try:
        return read_text(path, encoding or "cp1252")
    except LookupError as error:
        raise InputError(f"--encoding: '{encoding}' is unknown; try cp1250 or mac-roman") from error
    except InputError as error:
        if isinstance(error.__cause__, UnicodeDecodeError):
            raise InputError(f"{error}, or name its code page with --encoding") from error
        raise


def has_header(text: str, score: Callable[[Row], int]) -> bool:
    """Whether one of the first rows scores under some delimiter."""
    return any(_best_score(text, delimiter, score) for delimiter in _DELIMITERS)


def _best_score(text: str, delimiter: str, score: Callable[[Row], int]) -> int:
    best = 0
    # With the right delimiter, the reader will meet any fault again and report it.
    with contextlib.suppress(InputError):
        for row in itertools.islice(_text_rows("", text, delimiter), _LINES_SAMPLED):
            best = max(best, score(row) if len(row.cells) > 1 else 0)
    return best


def _text_rows(title: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r".*\n?", text))
    reader = csv.reader(
        (line.rstrip(" \n") + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
    )
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and any(cell.count(delimiter) > 2 for cell in cells):
                _refuse_swallowed_rows(title, number, cells, delimiter)
            stripped: list[Cell] = [cell.strip() for cell in cells]
            if any(stripped):
                yield Row(number, stripped)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{title}, line {number}: {error}; is a quote left open?") from error


def _refuse_swallowed_rows(title: str, number: int, cells: list[str], delimiter: str) -> None:
    """An open quote turns the rows below it into one cell, and their sites would be lost."""
    for cell in cells:
        if any(line.count(delimiter) >= len(cells) - 1 for line in cell.split("\n")[1:]):
            raise InputError(f"{title}, line {number}: a quote is opened and not closed")


def _workbook_sheets(path: Path) -> list[Sheet]:
    import openpyxl

    def load(*, values: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # Of styles that openpyxl does not keep.
            data = io.BytesIO(path.read_bytes())
            return openpyxl.load_workbook(data, read_only=True, data_only=values)

    try:
        book = load(values=True)
        empty, zeros = _uncalculated_formulas(path)
        formulas = load(values=False) if empty or zeros else None
    except Exception as error:  # openpyxl lets through whatever its ZIP and XML parsers raise.
        raise InputError(
            f"{path}: not a readable .xlsx workbook. If it is .xls or .ods, or has a password, "
            "save it as plain .xlsx or .csv"
        ) from error

    def sheet(worksheet: Any) -> Sheet:
        title = f"{path}, sheet '{worksheet.title}'"
        written = None if formulas is None else formulas[worksheet.title]
        return Sheet(
            title, lambda: _workbook_rows(title, worksheet, written, zeros), name=worksheet.title
        )

    return [sheet(it) for it in book.worksheets if it.sheet_state == "visible"]


def _uncalculated_formulas(path: Path) -> tuple[bool, bool]:
    """Whether some have no value; and whether all have the 0 that XlsxWriter stores for one."""
    with zipfile.ZipFile(path) as archive:
        parts = [archive.read(it) for it in archive.namelist() if it.startswith("xl/worksheets/")]
        stale = any(
            b"fullCalcOnLoad" in archive.read(it)
            for it in archive.namelist()
            if it.endswith("workbook.xml")
        )
    values = {value for part in parts if stale for value in _FORMULA_VALUE.findall(part)}
    return any(map(_UNCALCULATED.search, parts)), values == {b"0"}


def _cells_of(worksheet: Any) -> Any:
    worksheet.reset_dimensions()  # Some programs record a wrong extent.
    return worksheet.iter_rows()


def _workbook_rows(title: str, worksheet: Any, formulas: Any, zeros: bool) -> Iterator[Row]:
    try:
        if formulas is None:
            yield from numbered_rows(map(_shown, cells) for cells in _cells_of(worksheet))
        else:
            pairs = zip(_cells_of(worksheet), _cells_of(formulas), strict=True)
            shown = functools.partial(_shown_or_formula, zeros=zeros)
            yield from numbered_rows(map(shown, *pair) for pair in pairs)
    except Exception as error:
        raise InputError(f"{title} is damaged: {error}") from error


def _shown(cell: Any) -> object:
    """A cell's value, with the zeros of a format such as 000, which make 7 the id 007."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    if isinstance(cell.value, str):
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), cell.value)
    return cell.value


def _shown_or_formula(cell: Any, written: Any, *, zeros: bool) -> object:
    """A formula that was never calculated must not pass for an empty cell, or for 0."""
    if written.data_type == "f" and (zeros or (cell.value is None and cell.data_type == "n")):
        return "=" + str(getattr(written.value, "text", written.value)).removeprefix("=")
    return _shown(cell)


def numbered_rows(rows: Iterable[Iterable[object]], first: int = 1) -> Iterator[Row]:
    """Rows of Python values as rows of cells."""
    for number, values in enumerate(rows, first):
        cells = [_cell(value) for value in values]
        if any(cell != "" for cell in cells):
            yield Row(number, cells)


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return float(value)
    # A whole number becomes text, since a float would change a long id.
    return "" if value is None else str(value).strip()
