"""Parses numbers as people write them in a cell: 1234.5, 1 234,50 € or 800 kg."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from hyflex_clrp.instance.size_limits import range_fault
from hyflex_clrp.read.tables.cells.money import SIGN, currencies_of
from hyflex_clrp.read.tables.cells.text import Cell, NumberWithUnit, quote, text_of, words_of
from hyflex_clrp.read.tables.cells.units import UNITS
from hyflex_py import delimited

MARKS = {"point": ".", "comma": ","}
_SYMBOL = re.compile(rf"^(?:['’]|(?:{SIGN})\.?)\s*|\s*(?:°|(?:{SIGN})\.?)$", re.IGNORECASE)
_DASH_FOR_CENTS = re.compile(r"(?<=\d[.,])[-−–—]{1,2}$")
# A fast path for most cells of a large file, whose point cannot be a thousands separator.
_PLAIN_DECIMAL = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d)\s*(/?[^\W\d_][^\d]*[3³]?)")
_PIECES = re.compile(r"pcs?|pieces?|units?|items?|ea|each|st|stk|stuck|uds?|szt")


class NumberError(ValueError):
    """A cell is no valid number. The message, such as "is empty", follows the value's name."""


def values_of(cell: Cell) -> dict[str, float]:
    """Return a cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, float) or (cell.isascii() and cell.isdecimal()):
        return dict.fromkeys(".,", float(cell))
    if _PLAIN_DECIMAL.fullmatch(cell):
        return {".": float(cell)}
    if isinstance(cell, NumberWithUnit):
        return dict.fromkeys(".,", cell.number)
    text = _SYMBOL.sub("", text_of(cell))
    if text in ("-", "−", "–", "-??") and currencies_of(cell):  # The accounting format's zero.
        return dict.fromkeys(".,", 0.0)
    return delimited.values_by_mark(_DASH_FOR_CENTS.sub("00", text))


def rough_value(cell: Cell) -> float | None:
    """Return a number's smaller reading, which is good enough to compare cells, or else None."""
    return min(values_of(cell).values(), key=abs, default=None)


def is_zero(cell: Cell) -> bool:
    return rough_value(cell) == 0


def has_nonzero_digit(cell: Cell) -> bool:
    """Return whether a cell states a quantity, unlike a zero, a dash or a word."""
    return re.search("[1-9]", str(cell)) is not None


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Split a cell such as "800 kg" into its number and its unit. Other cells have the unit ""."""
    if isinstance(cell, NumberWithUnit):
        return cell.number, "" if currencies_of(cell.unit) else cell.unit
    if isinstance(cell, float) or (cell[-1:].isdecimal() and cell[-2:] not in ("m3", "t3")):
        return cell, ""
    if (match := _WITH_UNIT.fullmatch(text_of(cell))) and values_of(match[1]):
        word = " ".join(words_of(match[2]))
        if _PIECES.fullmatch(word):
            return match[1], "pieces"
        if word in UNITS:
            return match[1], match[2]
        if len(word) > 2 and (plurals := UNITS.keys() & {f"{word}s", f"{word}es"}):
            return match[1], plurals.pop()
    return cell, ""


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that some cell requires, as "2,5 kg" requires the comma."""
    numbers = (values_of(cell) or values_of(split_unit(cell)[0]) for cell in set(cells))
    return delimited.proven_marks(numbers)


class NumberParser(NamedTuple):
    """Parses the cells of one column or matrix, and refuses a number that is ambiguous.

    Attributes:
        decimal: What is known of the decimal mark.
        strict: Whether a number with the other decimal mark is an error.
        is_money: Whether to refuse a reading with three decimals, which €1.200 hardly has.
        is_coordinate: Whether a mark is taken for a decimal one if nothing proves otherwise.
    """

    decimal: delimited.DecimalMark = delimited.DecimalMark(None)
    strict: bool = False
    is_money: bool = False
    is_coordinate: bool = False

    @classmethod
    def with_mark(cls, mark: str) -> NumberParser:
        return cls(delimited.DecimalMark(mark), strict=True)

    def parse(self, cell: Cell, *, signed: bool = False) -> float:
        if cell == "":
            raise NumberError("is empty")
        values = values_of(cell)
        if not values and str(cell).startswith("="):
            raise NumberError(
                "is a formula with no saved value; recalculate and save it in a spreadsheet first"
            )
        if self.strict and values and self.decimal.mark not in values:
            raise NumberError(
                f"is {quote(cell)}, but the decimal mark here is '{self.decimal.mark}'"
            )
        value = next(iter(values.values()), math.nan)
        if len(set(values.values())) > 1:
            value = self._choose(cell, values)
        if fault := range_fault(value, signed):
            raise NumberError(f"is {quote(cell)}; it {fault}")
        return value

    def _choose(self, cell: Cell, values: dict[str, float]) -> float:
        value, with_decimals = self.decimal.choose(values), min(values.values(), key=abs)
        if value is None and self.is_coordinate:
            return with_decimals
        if value is None or (self.is_money and value == with_decimals):
            raise NumberError(
                f"is {quote(cell)}, which is ambiguous: {values['.']:g} with --decimal point, "
                f"{values[',']:g} with --decimal comma"
            )
        return value
