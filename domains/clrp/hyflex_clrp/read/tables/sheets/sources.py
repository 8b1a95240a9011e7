"""Makes sheets from a file of either kind, or from a data frame."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import Cell, quote
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_py import InputError, delimited
from hyflex_py.files import decode_file

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NON_ASCII_WORD = re.compile(r'(?<![^,;\t|\n "])[^,;\t|\n "]*[^\x00-\x7f][^,;\t|\n "]*')
# No Western name has a sign in place of a letter, or four accented letters in a row.
_GARBLED = re.compile(r"[^\W\d][£¥¯³¹¼¾¿][^\W\d]|(?<!\w)[£¥¯¼][^\W\d]{2}|[À-ÖØ-öø-ÿ]{4}")


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in (_ZIP, _OLD_EXCEL)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def best_delimiter(text: str, score: Callable[[Row], int], extra: str = "") -> tuple[str, int]:
    """Return the delimiter, of the usual and the `extra` ones, that gives the best-scoring row."""
    return delimited.best_delimiter(
        text, lambda cells: score(Row(0, [*cells])), delimited.DELIMITERS + extra
    )


def read_sheets(
    path: Path, encoding: str | None, score: Callable[[Row], int], extra_delimiters: str = ""
) -> list[Sheet]:
    """Return the sheets of a file. `score` rates a row as a header, to find the delimiter."""
    if is_workbook(path):
        from hyflex_clrp.read.tables.sheets.xlsx import read_workbook

        return read_workbook(path)
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"--encoding: '{encoding}' is unknown; try cp1250 or mac-roman") from error
    text, guess = decode_file(path, encoding)
    encoding_note = ""
    if guess and (word := _NON_ASCII_WORD.search(text)):
        encoding_note = (
            f"{path}: the encoding was guessed to be {guess}. "
            f"If {quote(word[0])} looks wrong, name it with --encoding"
        )
        note(encoding_note)
    delimiter, _ = best_delimiter(text, score, extra_delimiters)

    def rows() -> Iterator[Row]:
        return map(Row._make, delimited.split_rows(text, delimiter, str(path)))

    return [Sheet(str(path), rows, delimiter, encoding_note=encoding_note)]


def refuse_garbled_ids(ids: Iterable[object], file: str) -> None:
    """Refuse ids that a wrong guess of the encoding has spoilt, because drivers rely on them."""
    if garbled := next(filter(_GARBLED.search, map(str, ids)), None):
        raise InputError(
            f"{file}: the id {quote(garbled)} looks garbled. Give the file's code "
            "page, such as --encoding cp1250 (Central European), cp1251 (Cyrillic) or cp1252"
        )


def sheet_from_frame(title: str, frame: Any, *, with_index: bool = False) -> Sheet:
    """Return a data frame or a dict of columns as a sheet. Its rows count from 0, as in `iloc`."""
    if not hasattr(frame, "items"):
        raise InputError(f"{title} must be a data frame or a dict of columns")
    named = list(frame.items())
    index = getattr(frame, "index", None)
    if index is not None and (with_index or index.name not in (None, *frame.columns)):
        named.insert(0, (index.name, index))
    columns = [[_as_cell(heading), *_as_cells(values)] for heading, values in named]
    if len(set(map(len, columns))) > 1:
        raise InputError(f"the columns of {title} differ in length")

    def rows() -> Iterator[Row]:
        numbered = enumerate(zip(*columns, strict=True), -1)
        return (Row(number, [*cells]) for number, cells in numbered if cells.count("") < len(cells))

    return Sheet(title, rows, has_addresses=False)


def _as_cells(values: Any) -> Iterable[Cell]:
    if hasattr(values, "isna"):
        pairs = zip(values, values.isna(), strict=True)
        return ("" if missing else _as_cell(value) for value, missing in pairs)
    return map(_as_cell, values.tolist() if hasattr(values, "tolist") else values)


def _as_cell(value: object) -> Cell:
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    # A whole number becomes text, because a float would change a long id.
    return "" if value is None else str(value).strip()
