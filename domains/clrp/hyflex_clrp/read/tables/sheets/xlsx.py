"""Reads the sheets of an XLSX workbook, with their merged and hidden cells.

The XML is parsed here because openpyxl's streaming mode reports neither, visits every empty cell
before a stray one, and misreads escaped text.
"""

from __future__ import annotations

import bisect
import contextlib
import datetime
import functools
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel
from openpyxl.utils.escape import unescape

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import Cell
from hyflex_clrp.read.tables.sheets.number_formats import (
    SECONDS_PER_DAY,
    CellMaker,
    parse_format,
    plain_number,
)
from hyflex_clrp.read.tables.sheets.sheet import MergedRange, Row, Sheet, column_letters
from hyflex_py import InputError

MAX_UNPACKED_MB = 500
# A table of sites unpacks to about 8 times its size. A small file is allowed at any ratio.
MAX_RATIO, _ALWAYS_ALLOWED_MB = 100, 20
MAX_CELLS = 50_000_000

_TRUE = ("1", "true")
# A wider run of empty columns is not stored, and the cells beyond it are called detached.
_MAX_GAP = 64
# A row of fewer points or a column of fewer characters cannot be seen, and counts as hidden.
_MIN_HEIGHT, _MIN_WIDTH = 2, 0.2
# The built-in formats of East Asian dates and times, which openpyxl does not list.
_LOCAL_DATES = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd hh:mm")
_AGGREGATE = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|COUNTA?)\((?:\d+,)*"
    r"(?:\$?([A-Z]+)\$?\d+[:,]\$?\1\$?\d|\w*\[[^@#\[]+\]\))"
)


def read_workbook(path: Path) -> list[Sheet]:
    """Return every worksheet, including the hidden ones."""
    with _open_workbook(path) as book:
        return book.sheets()


def sheet_names(path: Path) -> list[str]:
    with _open_workbook(path) as book:
        return [_unescaped(entry.attrib["name"]) for entry in book.entries]


@contextlib.contextmanager
def _open_workbook(path: Path) -> Iterator[_Workbook]:
    try:
        with zipfile.ZipFile(path) as archive:
            _require_size(path, archive)
            yield _Workbook(path, archive)
    except InputError:
        raise
    except Exception as error:  # Whatever the ZIP and XML parsers raise for a damaged file.
        raise InputError(
            f"{path}: not a readable .xlsx workbook. If it is .xls or .ods, or has a password, "
            "save it as plain .xlsx or .csv"
        ) from error


def _require_size(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuse a file that unpacks too far. `zipfile` keeps to the sizes that it declares."""
    unpacked = sum(part.file_size for part in archive.infolist()) / 1e6
    packed = path.stat().st_size / 1e6
    if unpacked > min(MAX_UNPACKED_MB, max(_ALWAYS_ALLOWED_MB, MAX_RATIO * packed)):
        raise InputError(
            f"{path}: this workbook of {packed:,.1f} MB unpacks to {unpacked:,.0f} MB; the limit "
            f"is {MAX_UNPACKED_MB} MB, and {MAX_RATIO} times the file's size. Save its tables as "
            ".csv"
        )


class _Workbook:
    """The parts of a workbook that its sheets share, such as strings and number formats."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path, self._archive = path, archive
        main = dict(self._relationships("").values())["officeDocument"]
        self._root, self._parts = fromstring(archive.read(main)), self._relationships(main)
        self.namespace = self._root.tag.removesuffix("workbook")
        self.epoch = MAC_EPOCH if self._is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        self.entries = self._root.findall("{*}sheets/{*}sheet")
        self.cell_makers = self._read_styles(dict(self._parts.values()).get("styles"))
        self.cells_left = MAX_CELLS
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them.
        self.may_be_uncalculated = self._is_set("calcPr", "fullCalcOnLoad")

    @functools.cached_property
    def strings(self) -> list[str]:
        elements = self.elements(dict(self._parts.values()).get("sharedStrings"))
        return [
            self.text_in(element) for element in elements if element.tag == f"{self.namespace}si"
        ]

    def sheets(self) -> list[Sheet]:
        worksheets = []
        for entry in self.entries:
            link = next((value for key, value in entry.items() if key.endswith("}id")), "")
            kind, part = self._parts.get(link, ("", ""))
            if kind == "worksheet":
                worksheets.append(_Worksheet(self, entry, part))
        return [worksheet.sheet() for worksheet in worksheets]

    def elements(self, part: str | None) -> Iterator[Element]:
        """Yield each element of a part once it is complete. Rows and strings are then freed."""
        if part is None:
            return
        freed = (f"{self.namespace}row", f"{self.namespace}si")
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                yield element
                if element.tag in freed:
                    element.clear()

    def text_in(self, string: Element) -> str:
        """Return the text of a string in one font or several, without its phonetic guide."""
        tag = f"{self.namespace}t"
        runs = (string, *string.findall(f"{self.namespace}r"))
        return _unescaped("".join([run.findtext(tag, "") for run in runs]))

    def count_cells(self, cells: int) -> None:
        self.cells_left -= cells
        if self.cells_left < 0:
            raise InputError(f"{self.path}: its rows span more than {MAX_CELLS:,} cells, the limit")

    def _is_set(self, tag: str, attribute: str) -> bool:
        return any(found.get(attribute) in _TRUE for found in self._root.iterfind("{*}" + tag))

    def _relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that this part refers to, by id."""
        folder, name = posixpath.split(part)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def _read_styles(self, part: str | None) -> dict[str, CellMaker]:
        """Return what makes a cell from a number, for each style by its index."""
        if part not in self._archive.namelist():
            return {}
        styles = fromstring(self._archive.read(str(part)))
        formats = BUILTIN_FORMATS | _LOCAL_DATES
        for own in styles.iterfind("{*}numFmts/{*}numFmt"):
            formats[int(own.attrib["numFmtId"])] = own.get("formatCode", "")
        reader = functools.cache(lambda code: parse_format(formats.get(code, ""), self.epoch))
        return {
            str(number): reader(int(style.get("numFmtId", 0)))
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }


def _unescaped(text: str) -> str:
    if "_x" in text:  # A character beyond 16 bits is escaped in two halves.
        text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.strip()


@functools.cache
def _position(letters: str) -> int:
    return int(column_index_from_string(letters)) - 1


class _Worksheet:
    """Parses one worksheet. Columns count from 0, and rows from 1."""

    def __init__(self, book: _Workbook, entry: Element, part: str) -> None:
        self._book, self._name = book, _unescaped(entry.attrib["name"])
        self._title = f"{book.path}, sheet '{self._name}'"
        self._hidden = entry.get("state", "visible") != "visible"
        self._value, self._formula = (book.namespace + tag for tag in "vf")
        self._rows: dict[int, list[Cell]] = {}
        self._detached: list[tuple[int, int, Cell]] = []
        self._zero_formulas: list[tuple[int, int, Cell]] = []
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._merged: list[str] = []
        self._sums: set[tuple[int, int]] = set()
        self._shared_sums: set[str] = set()
        try:
            self._read(part)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self._title} is damaged: {error}") from error

    def _read(self, part: str) -> None:
        row, column, merge = (self._book.namespace + tag for tag in ("row", "col", "mergeCell"))
        number = 0
        for element in self._book.elements(part):
            if (tag := element.tag) == row:
                number = int(float(element.get("r", number + 1)))
                self._read_row(number, element)
            elif tag == merge:
                self._merged.append(element.attrib["ref"])
            elif tag == column and _is_hidden(element, "width", _MIN_WIDTH):
                first, last = (int(element.attrib[end]) for end in ("min", "max"))
                self._book.count_cells(last - first)
                self._hidden_columns.update(range(first - 1, last))

    def _read_row(self, number: int, row: Element) -> None:
        cells: list[Cell] = []
        column = -1
        for element in row:
            name = element.get("r")
            column = _position(name.rstrip("0123456789")) if name else column + 1
            if not len(element) or (cell := self._cell(element, number, column)) == "":
                continue
            if (gap := column - len(cells)) == 0:
                cells.append(cell)
            elif 0 < gap <= _MAX_GAP:
                cells += [*[""] * gap, cell]
            else:
                self._detached.append((number, column, cell))
        if cells or (self._detached and self._detached[-1][0] == number):
            self._book.count_cells(len(cells))
            self._rows[number] = cells
            if _is_hidden(row, "ht", _MIN_HEIGHT):
                self._hidden_rows.add(number)

    def _cell(self, element: Element, row: int, column: int) -> Cell:
        book, kind = self._book, element.get("t", "n")
        stored = element.findtext(self._value)
        if (formula := element.find(self._formula)) is not None:
            self._record_formula(formula, stored, row, column)
            if kind != "inlineStr" and (stored is None or (not stored and kind == "n")):
                return f"={formula.text or ''}"  # Never calculated, so it must not pass for empty.
        if kind == "inlineStr":
            return "".join(map(book.text_in, element.findall(f"{book.namespace}is")))
        if not stored:
            return ""
        if kind == "n":  # Google Sheets stores 7 as 7.0.
            return book.cell_makers.get(element.get("s", "0"), plain_number)(
                stored.removesuffix(".0")
            )
        if kind == "s":
            return book.strings[int(stored)]
        if kind == "d":
            moment = from_ISO8601(stored)
            shown = "yyyy-mm-dd" if type(moment) is datetime.date else "hh:mm"
            # Strict workbooks store 08:30 as 08:29:59.999999999997.
            days = round(to_excel(moment, book.epoch) * SECONDS_PER_DAY) / SECONDS_PER_DAY
            return parse_format(shown, book.epoch)(repr(days))
        return str(stored in _TRUE) if kind == "b" else _unescaped(stored)

    def _record_formula(self, formula: Element, stored: str | None, row: int, column: int) -> None:
        text, shared = formula.text or "", formula.get("si", "")
        if stored and stored != "0":
            self._book.may_be_uncalculated = False
        elif stored and self._book.may_be_uncalculated:
            self._zero_formulas.append((row, column, f"={text}"))
        match = _AGGREGATE.match(text)
        if (match and (not match[1] or _position(match[1]) == column)) or (
            shared and shared in self._shared_sums
        ):
            self._sums.add((row, column))
            self._shared_sums.add(shared)

    def sheet(self) -> Sheet:
        """Return the sheet. Read all sheets first, as they decide what a formula's 0 means."""
        width = max(map(len, self._rows.values()), default=0)
        self._drop_strays(width)
        columns = [*range(width), *sorted({at for _, at, _ in self._detached if at >= width})]
        position = {column: at for at, column in enumerate(columns)}
        for number, column, cell in (
            self._detached + self._zero_formulas * self._book.may_be_uncalculated
        ):
            if column in position:
                self._put(number, position[column], cell)
        merges = self._fill_merges(columns) if self._merged else {}
        rows = [Row(*row) for row in sorted(self._rows.items()) if row[1]]
        return Sheet(
            self._title,
            lambda: iter(rows),
            name=self._name,
            hidden=self._hidden,
            hidden_rows=self._hidden_rows,
            hidden_columns={
                at for column, at in position.items() if column in self._hidden_columns
            },
            merges=merges,
            sum_formulas={
                (row, position[column]) for row, column in self._sums if column in position
            },
            file_columns=columns,
        )

    def _drop_strays(self, width: int) -> None:
        """Drop each cell that is alone among many empty columns, as it is in no table."""
        columns = [width, *sorted(at for _, at, _ in self._detached if at >= width), math.inf]
        strays = {
            column
            for before, column, after in zip(columns, columns[1:], columns[2:], strict=False)
            if min(column - before, after - column) > _MAX_GAP
        }
        for number, column, _ in self._detached:
            if column in strays:
                name = f"{column_letters(column)}{number}"
                note(f"{self._title}, cell {name}: not used, as it stands outside any table")
        self._detached = [cell for cell in self._detached if cell[1] not in strays]

    def _put(self, number: int, column: int, cell: Cell) -> None:
        cells = self._rows[number]
        if (missing := column + 1 - len(cells)) > 0:
            self._book.count_cells(missing)
            cells += [""] * missing
        cells[column] = cell

    def _fill_merges(self, columns: list[int]) -> dict[int, list[MergedRange]]:
        """Repeat each merged value in the rows and columns that hold something of their own.

        A title, which is alone in its row, is not repeated across the row.
        """
        numbers = sorted(self._rows)
        in_use = {
            at for cells in self._rows.values() for at, cell in enumerate(cells) if cell != ""
        }
        merges: dict[int, list[MergedRange]] = {}
        copies = []
        for name in self._merged:
            left, top, right, bottom = range_boundaries(name)
            first = bisect.bisect_left(columns, left - 1)
            anchor = Row(top, self._rows.get(top, []))
            if (cell := anchor.at(first)) == "" or columns[first] != left - 1:
                continue
            merge = MergedRange(top, bottom, first, bisect.bisect_left(columns, right) - 1, name)
            covered = numbers[bisect.bisect_left(numbers, top) : bisect.bisect(numbers, bottom)]
            self._book.count_cells(len(covered) * (merge.right - first + 1))
            across = [first] if anchor.has_one_cell else range(first, merge.right + 1)
            for number in covered:
                merges.setdefault(number, []).append(merge)
                copies.append((number, [at for at in across if at in in_use], cell))
        for number, positions, cell in copies:
            for column in positions:
                self._put(number, column, cell)
        return merges


def _is_hidden(element: Element, size: str, minimum: float) -> bool:
    """Return whether a row or column is hidden, also by a filter or in a collapsed group."""
    return element.get("hidden") in _TRUE or float(element.get(size, minimum)) < minimum
