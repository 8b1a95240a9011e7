"""Reads the numbers of a text file in order, and names the line of any fault."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_py import InputError

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LINE, _FILLED_LINE = re.compile(r".*\n?"), re.compile(r"\S.*")


def quoted(text: object) -> str:
    """A value as a message shows it: on one line, and cut short."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:40] + "...")


def range_fault(value: float, signed: bool) -> str | None:
    """What is wrong with a number, if anything."""
    if math.isnan(value):
        return "must be a number"
    if value < 0 and not signed:
        return "must not be negative"
    return "is too large" if abs(value) > MAX_NUMBER else None


class Line(NamedTuple):
    """A line that is not blank, with its number in the file."""

    number: int
    words: list[str]

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def value(self, column: int, what: str, *, signed: bool = False) -> float:
        """A finite number, not negative unless `signed`."""
        word = self.words[column]
        value = float(word) if NUMBER.fullmatch(word) else math.nan
        if fault := range_fault(value, signed):
            raise self.error(f"{what} is {quoted(word)}; it {fault}")
        return value

    def whole(self, column: int, what: str, *, signed: bool = False) -> int:
        value = self.value(column, what, signed=signed)
        if not value.is_integer():
            raise self.error(f"{what} is {quoted(self.words[column])}; it must be a whole number")
        return int(value)

    def point(self, column: int, owner: str) -> tuple[float, float]:
        """The x and y that start at this column."""
        return (
            self.value(column, f"the x of {owner}", signed=True),
            self.value(column + 1, f"the y of {owner}", signed=True),
        )

    def expect(self, what: str, *widths: int) -> Line:
        """This line, if it has one of these numbers of values."""
        if len(self.words) not in widths:
            raise self.error(f"expected {what}, but found {quoted(' '.join(self.words))}")
        return self


def split_lines(text: str) -> Iterator[Line]:
    """The lines that are not blank, each split only when its turn comes."""
    for number, line in enumerate(_LINE.finditer(text), 1):
        if words := line[0].split():
            yield Line(number, words)


def count_lines(text: str) -> int:
    """How many lines are not blank."""
    return sum(1 for _ in _FILLED_LINE.finditer(text))


class Cursor:
    """Hands out a file's lines, or its single values, in order."""

    def __init__(self, text: str) -> None:
        self._lines = split_lines(text)
        self._unread: list[str] = []
        self._number = 1

    def line(self, what: str, *widths: int) -> Line:
        """The next line, which must have one of these numbers of values."""
        return self._next(what).expect(what, *widths)

    def word(self, what: str) -> Line:
        """The next value as a line of its own, however the file spreads values over lines."""
        if not self._unread:
            self._unread = self._next(what).words[::-1]
        return Line(self._number, [self._unread.pop()])

    def value(self, what: str) -> float:
        return self.word(what).value(0, what)

    def finish(self) -> None:
        """Refuse whatever is left, since it would be ignored."""
        rest = Line(self._number, self._unread[::-1]) if self._unread else next(self._lines, None)
        if rest is not None:
            raise rest.error(
                f"{quoted(' '.join(rest.words))} follows the end of the instance; "
                "are the counts at the top right?"
            )

    def _next(self, what: str) -> Line:
        line = next(self._lines, None)
        if line is None:
            raise InputError(f"line {self._number}: the file ends here, before {what}")
        self._number = line.number
        return line


def ids_of(lines: Sequence[Line]) -> list[int]:
    """The whole numbers that open these lines, which must all differ."""
    first_line: dict[int, int] = {}
    for line in lines:
        site_id = line.whole(0, "the id")
        if first_line.setdefault(site_id, line.number) != line.number:
            raise line.error(f"duplicate id {site_id}, first used on line {first_line[site_id]}")
    return list(first_line)


def column_of(lines: Sequence[Line], column: int, what: str) -> list[float]:
    """An amount from each line. In a message, the line's id follows `what`."""
    return [line.value(column, f"{what} {line.words[0]}") for line in lines]
