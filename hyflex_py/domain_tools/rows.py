"""Reading a text file by its rows, with errors that name the line."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hyflex_py.core.errors import InputError
from hyflex_py.core.system.garbage_collection import collector_paused
from hyflex_py.files import is_huge, read_head, read_lines, read_text


class Row(NamedTuple):
    """The words of one line of a file. Its methods raise errors that name the line."""

    line: int
    words: list[str]

    @property
    def text(self) -> str:
        """The words, joined by single spaces."""
        return " ".join(self.words)

    def error(self, cause: str) -> InputError:
        """The error to raise for a fault in this line."""
        return InputError(f"line {self.line}: {cause}")

    def expect(self, count: int, what: str) -> None:
        """Require exactly `count` words, which `what` describes."""
        if len(self.words) != count:
            raise self.error(f"expected {count} values ({what}), but found {len(self.words)}")

    def number(self, index: int, what: str) -> float:
        """The word at `index` as a finite number."""
        word = self.words[index]
        try:
            value = float(word.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            hint = "; separate values by spaces, and decimals by a point" if "," in word else ""
            raise self.error(f"{what} must be a number, not '{word[:40]}'{hint}")
        return value

    def whole(self, index: int, what: str, low: float = -math.inf, high: float = math.inf) -> int:
        """The word at `index` as a whole number from `low` to `high`."""
        value = self.number(index, what)
        if not value.is_integer():
            raise self.error(f"{what} must be a whole number, not '{self.words[index]}'")
        if not low <= value <= high:
            bound = f"at least {low}" if value < low else f"at most {high}"
            raise self.error(f"{what} must be {bound}, not {self.words[index]}")
        return int(value)


@collector_paused()
def read_rows(path: Path) -> list[Row]:
    """A text file's lines, without empty ones and those that begin with "#"."""
    return list(_rows_in(path, lambda path: read_text(path).split("\n")))


def iter_rows(path: Path) -> Iterator[Row]:
    """Like `read_rows`, but read as they are needed, so that a file can be refused early."""
    return _rows_in(path, read_lines)


def _rows_in(path: Path, lines_of: Callable[[Path], Iterable[str]]) -> Iterator[Row]:
    if is_huge(path) and not _mostly_numbers(read_head(path)):
        raise InputError(f"{path}: the file is huge, and does not begin like one of numbers")
    rows = _rows_of(lines_of(path))
    if (first := next(rows, None)) is None:
        raise InputError(f"{path}: the file is empty")
    return itertools.chain([first], rows)


def _rows_of(lines: Iterable[str]) -> Iterator[Row]:
    numbered = enumerate(map(str.split, lines), start=1)
    return (Row(line, words) for line, words in numbered if words and words[0][0] not in "#\x1a")


def _mostly_numbers(text: str) -> bool:
    return 2 * len(re.findall(r"[-+.\d\s]", text)) > len(text)


@collector_paused()
def peek_rows(source: object, *, head: bool = False) -> list[Row]:
    """For `ProblemDomain.recognises`: like `read_rows`, but none if `source` is no text file.

    With `head`, a large file gives only its first rows, of which the last may be cut short.
    """
    if not (isinstance(source, Path) and source.is_file()):
        return []
    try:
        return list(_rows_of(read_head(source).split("\n"))) if head else read_rows(source)
    except InputError:
        return []


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{path}{separator} {error}") from error
