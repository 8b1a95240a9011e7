"""Reads delimited text, such as CSV, and the numbers in it, as spreadsheets save them."""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from hyflex_py.core.errors import InputError

DELIMITERS = ",;\t|"

_ROWS_SAMPLED = 100
_USUAL_MARK_BY_DELIMITER = {",": ".", ";": ","}
_TO_ASCII = str.maketrans("−’\u00a0\u202f\u2009０１２３４５６７８９．，＋－", "-'   0123456789.,+-")
# For each decimal mark, the pattern of a number. Its first group is the thousands separator.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def split_rows(text: str, delimiter: str, title: str = "") -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the stripped cells of each row that is not blank.

    An error message begins with `title`, which is usually the name of the file.
    """
    lines = (line[0].rstrip(" \n") + "\n" for line in re.finditer(r".*\n?", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise InputError(f"{title}, line {number}: a quote is opened and not closed")
            if any(stripped := [cell.strip() for cell in cells]):
                yield number, stripped
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{title}, line {number}: {error}; is a quote left open?") from error


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Return whether a quote that was left open has made the rows below it part of one cell."""
    inner_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(cell.count(delimiter) > 2 for cell in cells) and any(
        line.count(delimiter) >= len(cells) - 1 for line in inner_lines
    )


def best_delimiter(
    text: str, score: Callable[[list[str]], int], candidates: str = DELIMITERS
) -> tuple[str, int]:
    """Return the delimiter under which one of the first rows scores highest, and that score."""
    scores = dict.fromkeys(candidates, 0)
    for delimiter in candidates:
        # Under the right delimiter, the caller meets any fault again and reports it.
        with contextlib.suppress(InputError):
            for _, cells in itertools.islice(split_rows(text, delimiter), _ROWS_SAMPLED):
                scores[delimiter] = max(scores[delimiter], score(cells) if len(cells) > 1 else 0)
    return max(scores.items(), key=lambda pair: pair[1])


def values_by_mark(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark with which it is a number.

    "2,5" gives {",": 2.5}, "1.200" gives {".": 1.2, ",": 1200.0}, and a word gives {}.
    """
    text, values = text.translate(_TO_ASCII), {}
    for mark, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match[1], "") if match[1] else text
            values[mark] = float(digits.replace(mark, "."))
    return values


def proven_marks(numbers: Iterable[Mapping[str, float]]) -> set[str]:
    """Return the decimal marks that some number requires, as "2,5" requires the comma."""
    return {mark for values in numbers if len(values) == 1 for mark in values}


class DecimalMark(NamedTuple):
    """What is known of the decimal mark of some cells, which decides a number such as 1.200.

    Attributes:
        mark: The mark, or None if there is no evidence or the evidence conflicts.
        proven: Whether a number shows it. A mark that only the delimiter suggests is too weak
            a reason to read the other sign as a thousands separator.
    """

    mark: str | None
    proven: bool = True

    @classmethod
    def infer(
        cls, proven: set[str], delimiter: str = "", hints: Collection[str] = ()
    ) -> DecimalMark:
        """Infer it from the marks that the cells prove.

        If they prove none, take the mark on which the file's delimiter and the `hints` agree,
        which are the marks that other cells of the file prove.
        """
        marks = proven or {*hints, *_USUAL_MARK_BY_DELIMITER.get(delimiter, "")}
        return cls(min(marks) if len(marks) == 1 else None, proven=bool(proven or hints))

    def choose(self, values: Mapping[str, float]) -> float | None:
        """Return the right one of a number's `values_by_mark`, or None if it stays ambiguous."""
        smallest, *larger = sorted(set(values.values()), key=abs)
        if not larger:
            return smallest
        value = values.get(self.mark or "")
        return value if self.proven or value == smallest else None
