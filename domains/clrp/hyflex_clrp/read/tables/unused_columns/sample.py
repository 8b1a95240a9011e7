"""A sample of a column's cells, and the tests that recognise harmless labels in it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hyflex_clrp.read.tables.cells.text import (
    NOTHING,
    UNKNOWN,
    is_error,
    lower_text,
    text_of,
    words_of,
)
from hyflex_clrp.read.tables.cells.units import UNITS
from hyflex_clrp.read.tables.columns.records import Record
from hyflex_clrp.read.tables.columns.table import Column
from hyflex_clrp.read.tables.unused_columns import vocabulary
from hyflex_clrp.read.tables.unused_columns.contents import are_postcodes

_SAMPLE_SIZE = 300


class Sample:
    """The filled cells of a column, or an evenly spaced sample of them.

    Attributes:
        records: The records of the column's table.
        cells: The text of each cell in the sample, with its record.
        is_complete: Whether the column is filled in every row of the kinds that have any value.
    """

    def __init__(self, records: Sequence[Record], position: int) -> None:
        table = records[0].table
        has_heading = position < len(table.all_columns)
        self.column = table.all_columns[position] if has_heading else Column(table, position)
        self.records, self.heading = records, self.column.heading
        head = {record.row.at(position) for record in records[:_SAMPLE_SIZE]}
        blank = {
            cell for cell in head if lower_text(cell) in (*NOTHING, *UNKNOWN) or is_error(cell)
        }
        blank.add("")
        filled = [record for record in records if record.row.at(position) not in blank]
        sampled = filled[:: 1 + len(filled) // _SAMPLE_SIZE]
        self.cells = [
            (record, text) for record in sampled if (text := text_of(record.row.at(position)))
        ]
        self.texts = [text for _, text in self.cells]
        self.kinds = {record.kind for record in filled}
        self.is_complete = len(filled) == sum(record.kind in self.kinds for record in records)

    def neighbour(self, offset: int) -> Sample:
        """Return the sample of a column nearby. The first column is its own left neighbour."""
        return Sample(self.records, max(0, self.column.position + offset))

    def is_identifier(self) -> bool:
        """Recognise "Order no". "Ticket no" and "No. crates" may count, so the cells decide."""
        words, texts = words_of(self.heading.replace("#", " no ").replace("№", " no ")), self.texts
        if not words or is_operational(self.heading):
            return False
        others = [word for word in words if word not in vocabulary.IDENTIFIERS]
        if all(word in vocabulary.IDENTIFIED for word in others):
            return True
        if len(others) == len(words) or any(re.fullmatch(r"\d+[.,]\d+", text) for text in texts):
            return False
        if words[-1] in others:
            return min(map(len, texts)) > 3
        return min(map(len, texts)) > 2 or len(set(texts)) == len(texts)

    def is_row_number(self) -> bool:
        """Recognise numbers that fill the first column, or rise by one over depots and clients."""
        position, records = self.column.position, self.records[:_SAMPLE_SIZE]
        cells = [text_of(record.row.at(position)) for record in records]
        if not self.is_complete or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
            return False
        if not any(column.heading for column in self.column.table.all_columns[:position]):
            pairs = zip((record.kind for record in records), cells, strict=True)
            return len(set(pairs)) == len(cells)
        first = int(cells[0])
        return len(self.kinds) > 1 and [*map(int, cells)] == [*range(first, first + len(cells))]

    def is_house_number(self) -> bool:
        """Recognise numbers beside streets without any, or between such text and a postcode."""
        before, after = self.neighbour(-1), self.neighbour(1)
        precedes_postcode = not after.column.field and are_postcodes(after.texts)
        for street in (before, after):
            without_digits = sum(not re.search(r"\d", text) for text in street.texts)
            if street.column.field or 2 * without_digits <= len(street.texts):
                continue
            if street.is_street(accept_half=True) or (street is before and precedes_postcode):
                return all(re.fullmatch(r"\d{1,5}([^\d.][^.]*)?", text) for text in self.texts)
        return False

    def is_street(self, *, accept_half: bool = False) -> bool:
        streets = sum(text in vocabulary.STREETS for text in self.texts)
        return 2 * streets + accept_half > len(self.texts) or self.heading in vocabulary.STREETS

    def is_postcode_or_town(self) -> bool:
        """Recognise the part of an address that stands one or two columns after a street."""
        offsets = (offset for offset in (-2, -1) if self.column.position + offset >= 0)
        offset = next((offset for offset in offsets if self.neighbour(offset).is_street()), None)
        if offset is None:
            return False
        if are_postcodes(self.texts):
            are_round = all(text.endswith("00") for text in self.texts)
            return not are_round and len(set(map(len, self.texts))) == 1
        follows = offset == -1 or are_postcodes(self.neighbour(-1).texts)
        return follows and all(map(str.istitle, self.texts))


def is_operational(heading: str) -> bool:
    """Return whether a heading has a unit, counts something, or speaks of routes or conditions."""
    words, bracketed = words_of(heading), words_of(" ".join(re.findall(r"[(\[].*", heading)))
    lists = (vocabulary.ASSIGNMENTS, vocabulary.CONDITIONS, vocabulary.QUANTITIES)
    return (
        any(word in UNITS and (len(word) > 1 or word in bracketed) for word in words)
        or any(heading in word_list for word_list in lists)
        or vocabulary.COUNT_OF.search(" ".join(words)) is not None
    )
