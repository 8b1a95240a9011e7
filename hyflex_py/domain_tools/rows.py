"""Reading a text file by its rows, with errors that name the line."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, Self

from hyflex_py.core.errors import InputError
from hyflex_py.core.system.garbage_collection import collector_paused
from hyflex_py.files import is_huge, read_head, read_lines, read_text


def quoted(value: object) -> str:
    """Return a value as an error message shows it: in quotes, and cut after 40 characters."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "...")


class Row(NamedTuple):
    """One line of a file: its number, from 1, and its words.

    The methods raise an `InputError` that names the line. Their argument `what` describes the
    value for that message, as in "the number of jobs".
    """

    line: int
    words: list[str]

    @property
    def text(self) -> str:
        """The words, joined by single spaces."""
        return " ".join(self.words)

    def error(self, cause: str) -> InputError:
        """Return the error to raise for a fault in this line."""
        return InputError(f"line {self.line}: {cause}")

    def expect(self, count: int | Collection[int], what: str) -> Self:
        """Return this row if it has `count` words, or one of several allowed counts."""
        found = len(self.words)
        if found == count or (isinstance(count, Collection) and found in count):
            return self
        allowed = " or ".join(map(str, count)) if isinstance(count, Collection) else count
        expected = "1 value" if count == 1 else f"{allowed} values"
        raise self.error(f"expected {expected} ({what}), but found {found}: {quoted(self.text)}")

    def number(
        self, index: int, what: str, low: float = -math.inf, high: float = math.inf
    ) -> float:
        """Return the word at `index` as a finite number from `low` to `high`."""
        word = self.words[index]
        try:
            value = float(word if word.isascii() else word.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or "_" in word:  # Python would read 1_2 as 12.
            hint = "; separate values by spaces, and decimals by a point" if "," in word else ""
            raise self.error(f"{what} must be a number, not {quoted(word)}{hint}")
        if not low <= value <= high:
            bound = f"at least {low:.15g}" if value < low else f"at most {high:.15g}"
            raise self.error(f"{what} must be {bound}, not {word[:40]}")
        return value

    def whole(self, index: int, what: str, low: float = -math.inf, high: float = math.inf) -> int:
        """Return the word at `index` as a whole number from `low` to `high`."""
        value = self.number(index, what, low, high)
        if not value.is_integer():
            raise self.error(f"{what} must be a whole number, not {quoted(self.words[index])}")
        return int(value)

    def wholes(self, what: str, low: float = -math.inf, high: float = math.inf) -> list[int]:
        """Return all the words as whole numbers from `low` to `high`."""
        return [self.whole(index, what, low, high) for index in range(len(self.words))]


@collector_paused()
def read_rows(path: Path) -> list[Row]:
    """Return the rows of a text file, without empty lines and those that begin with "#".

    Raise `InputError` if the file is not text, has no rows, or is huge and not mostly numbers.
    """
    return list(_file_rows(path, lambda path: read_text(path).split("\n")))


def iter_rows(path: Path) -> Iterator[Row]:
    """Yield the rows of `read_rows` as they are read, so that a file can be refused early."""
    return _file_rows(path, read_lines)


def split_rows(text: str) -> Iterator[Row]:
    """Yield the rows of a text that is already in memory, splitting each line only on demand."""
    return _rows(line[0] for line in re.finditer(r".*\n?", text))


@collector_paused()
def peek_rows(source: object, *, head: bool = False) -> list[Row]:
    """Return the rows of `read_rows`, or none if `source` is not the path of a text file.

    It never raises, so it suits `ProblemDomain.recognises`. With `head`, a large file gives only
    its first rows, of which the last may be cut short.
    """
    if not (isinstance(source, Path) and source.is_file()):
        return []
    try:
        return list(_rows(read_head(source).split("\n"))) if head else read_rows(source)
    except InputError:
        return []


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's path before any `InputError` of the block that does not yet begin with it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{path}:", f"{path},")):
            raise
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{path}{separator} {error}") from error


def _file_rows(path: Path, lines_of: Callable[[Path], Iterable[str]]) -> Iterator[Row]:
    if is_huge(path):
        head = read_head(path)
        if 2 * len(re.findall(r"[-+.\d\s]", head)) <= len(head):
            raise InputError(f"{path}: the file is huge, and does not begin like one of numbers")
    rows = _rows(lines_of(path))
    if (first := next(rows, None)) is None:
        raise InputError(f"{path}: the file is empty")
    return itertools.chain([first], rows)


def _rows(lines: Iterable[str]) -> Iterator[Row]:
    numbered = enumerate(map(str.split, lines), start=1)
    return (Row(line, words) for line, words in numbered if words and words[0][0] not in "#\x1a")
