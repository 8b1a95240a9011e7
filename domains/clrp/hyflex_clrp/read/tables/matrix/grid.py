"""What square matrices and lists of pairs have in common: how their cells are read."""

from __future__ import annotations

import abc
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells import numbers
from hyflex_clrp.read.tables.cells.money import currencies_of
from hyflex_clrp.read.tables.cells.numbers import NumberError, NumberParser
from hyflex_clrp.read.tables.cells.text import Cell, quote, words_of
from hyflex_clrp.read.tables.cells.units import (
    LENGTH,
    METRE,
    MINUTE,
    SECOND,
    TIME,
    Unit,
    ratio,
    unit_of,
)
from hyflex_clrp.read.tables.matrix.model import Locations, Matrix
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_py import InputError
from hyflex_py.delimited import DecimalMark

# The cells that mark an arc which cannot be driven.
NO_ROAD = ("", "-", "–", "—", "x", "inf", "+inf", "infinity", "∞", "n/a", "na", "null", "none")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_COST_WORDS = re.compile(r"costs?|prices?|\w*kosten|couts?|costes|costi|tariffs?")
# A value above -1 is a rounded 0 if a typical arc is at least this many times larger.
_MIN_RATIO_TO_ROUNDING = 500


class Grid(abc.ABC):
    """The cells of a sheet that hold one matrix.

    Attributes:
        caption: The title or heading that says what the matrix holds.
        unit: The unit that the caption names, or else the first that a cell shows.
        lacks_ids: Whether the sheet's labels were added from the order of the sites.
    """

    def __init__(
        self, sheet: Sheet, header: Row, locations: Locations, caption: str, *, is_time: bool
    ) -> None:
        self.sheet, self.header, self.locations = sheet, header, locations
        self.caption, self.is_time, self.lacks_ids = caption, is_time, False
        self.unit: Unit | None = None
        self.unknown_id = ""  # A sentence about the first id that no site has.
        self._lowest: tuple[float, InputError] | None = None

    @abc.abstractmethod
    def fill(self, values: Any, decimal: str | None) -> str:
        """Write the arcs into `values`, and return words that say how they are laid out."""

    @abc.abstractmethod
    def sample_cell(self, row: Row) -> Cell:
        """Return one cell of a row that holds an arc."""

    def read(self, source: str, decimal: str | None) -> Matrix:
        self.unit = unit_of(self.caption, TIME if self.is_time else LENGTH)
        title, values = self.sheet.title, np.full((len(self.locations),) * 2, np.nan)
        layout = self.fill(values, decimal)
        unit = f", in {self.unit}" if self.unit else ""
        note(f"{title}: {'times' if self.is_time else 'distances'} {layout}{unit}")
        self._refuse_negatives(values)
        np.fill_diagonal(values, 0.0)
        if np.isnan(values).any():
            arc = self.arc_name(*divmod(int(np.isnan(values).argmax()), len(values)))
            raise InputError(
                f"{title}: {arc} is missing. Write inf if it cannot be driven{self.unknown_id}"
            )
        if barred := int(np.isinf(values).sum()):
            note(f"{title}: {barred} of its arcs cannot be driven")
        samples = filter(numbers.values_of, map(self.sample_cell, itertools.islice(self.rows(), 2)))
        words = words_of(f"{self.sheet.name or Path(source).stem} {self.caption}")
        is_money = not self.is_time and any(map(currencies_of, (self.caption, *samples)))
        is_called_cost = not self.is_time and any(map(_COST_WORDS.fullmatch, words))
        return Matrix(values, self.unit, source, self.lacks_ids, is_money, is_called_cost)

    def rows(self) -> Iterator[Row]:
        return (row for row in self.sheet.rows() if row.number > self.header.number)

    def arc_name(self, origin: int, destination: int) -> str:
        labels, noun = self.locations.labels, "time" if self.is_time else "distance"
        return f"the {noun} from {labels[origin]} to {labels[destination]}"

    def number_parser(self, positions: Sequence[int], decimal: str | None) -> NumberParser:
        """Return a parser with the mark of `--decimal`, or of the first cell that proves one."""
        if decimal is not None:
            return NumberParser.with_mark(numbers.MARKS[decimal])
        for cell in (row.at(position) for row in self.rows() for position in positions):
            has_mark = isinstance(cell, str) and ("." in cell or "," in cell)
            if has_mark and (marks := numbers.proven_marks([cell])):
                return NumberParser.with_mark(marks.pop())
        return NumberParser(DecimalMark.infer(set(), self.sheet.delimiter))

    def read_arc(self, parser: NumberParser, row: Row, position: int, *arc: int) -> float:
        """Return an arc's value. A negative one is 0 until it can be compared with the others."""

        def error(fault: object) -> InputError:
            return self.sheet.error(f"{self.arc_name(*arc)} {fault}", row.number, position)

        try:
            value = self._parse(parser, row.at(position))
        except NumberError as fault:
            raise error(fault) from fault
        if value < (self._lowest[0] if self._lowest else 0):
            self._lowest = value, error(f"is {quote(row.at(position))}; it must not be negative")
        return max(0.0, value)

    def _parse(self, parser: NumberParser, cell: Cell) -> float:
        text = str(cell).strip().casefold()
        if text in NO_ROAD:
            return math.inf
        number, word = numbers.split_unit(cell)
        if word and (unit := unit_of(word, TIME if self.is_time else LENGTH)):
            value = parser.parse(number, signed=True)
        elif self.is_time and ":" in text and (clock := _HOURS_AND_MINUTES.fullmatch(text)):
            hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            value, unit = 60 * hours + minutes + seconds / 60, MINUTE
        else:
            return parser.parse(cell, signed=True)
        self.unit = self.unit or unit
        return value * ratio(unit, self.unit)

    def _refuse_negatives(self, values: Any) -> None:
        """Allow only rounding errors, such as the -0.1 of routing engines for adjacent points."""
        if self._lowest:
            lowest, error = self._lowest
            positive = values[np.isfinite(values) & (values > 0)]
            is_tiny = positive.size and np.median(positive) > -lowest * _MIN_RATIO_TO_ROUNDING
            if lowest <= -1 or not (is_tiny or self.unit in (METRE, SECOND)):
                raise error

    def record_unknown_id(self, row: Row, *positions: int) -> None:
        """Keep the first id that no site has, because it may explain why a site is missing."""
        for position in () if self.unknown_id else positions:
            if (cell := row.at(position)) != "" and self.locations.site(cell) is None:
                place = self.sheet.place(row.number, position)
                self.unknown_id = f". No site has the id {quote(cell)} ({place})"

    def refuse_surplus_cells(self, row: Row, width: int) -> None:
        if self.sheet.delimiter and any(row.cells[width:]):
            message = f"there are {len(row.cells)} values under {width} headings"
            raise self.sheet.error(message, row.number)
