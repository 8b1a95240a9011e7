"""Recognises rows that only add up other rows."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from hyflex_clrp.read.tables.cells.numbers import values_of
from hyflex_clrp.read.tables.cells.text import Cell, is_error, lower_text, text_of
from hyflex_clrp.read.tables.columns.fields import ADDITIVE, AXES
from hyflex_clrp.read.tables.columns.table import Column, Table
from hyflex_clrp.read.tables.sheets.sheet import Row

_WORDS = "(grand|sub)?[ -]?(totals?|totaal|totale|totaux|sum|summe|summa|suma|somme|gesamt)|σ"
# A site may have such a name too, so these words count only if the sums agree.
_HINTS = re.compile(
    rf"\b({_WORDS}|^all|overall|\w+summe|\w*ergebnis|insgesamt|som|somma|soma|totalt|i alt|razem"
    r"|celkem|spolu|ukupno|skupaj|összesen|yhteensä|kokku|toplam|jumlah|итого?|всего|разом"
    r"|σύνολο)\b|[合小総总][計计]|합계"
)
_SUM_TOLERANCE = 1e-3
# The sum of fewer rows equals the amount of another site too often to prove a total.
_ROWS_FOR_PROOF = 3
# Each comparison adds up all the rows above, so the number of failed ones must be bounded.
_MAX_FAILED_COMPARISONS = 20
_DIGIT = re.compile(r"\d")


def drop_totals(table: Table) -> None:
    """Move the totals from `table.rows` to `table.totals`."""
    if len(table.rows) > 1:
        table.rows = _TotalFinder(table).other_rows()


class _TotalFinder:
    """Tells a total by its formula, or by its sums and its lack of coordinates and type."""

    def __init__(self, table: Table) -> None:
        self._table, self._axes, self._amounts = table, table.filled(*AXES), table.used(*ADDITIVE)
        self._kept: list[Row] = []
        self._group_start = self._comparisons = 0
        # A total may have any label if the table ends in a row that lacks what most rows have.
        self._any_label = not self._is_site(table.rows[-1]) and (
            2 * sum(map(self._is_site, table.rows)) > len(table.rows)
        )

    def other_rows(self) -> list[Row]:
        for row in self._table.rows:
            if not self._table.stated_kind(row) and self._is_total(row):
                self._table.totals.append(row)
                self._group_start = len(self._kept)
            else:
                self._kept.append(row)
        return self._kept

    def _is_site(self, row: Row) -> bool:
        """Return whether a row has a type or a coordinate, even one whose lookup failed."""
        for axis in self._axes:
            cell = row.at(axis.position)
            is_coordinate = isinstance(cell, float) or _DIGIT.search(cell) or is_error(cell)
            if is_coordinate and (row.number, axis.position) not in self._table.sheet.sum_formulas:
                return True
        return self._table.stated_kind(row) is not None

    def _is_total(self, row: Row) -> bool:
        name = lower_text(self._table.cell(row, "id"))
        if self._is_site(row):  # Such as "Total Wine", unless its coordinates are sums too.
            return bool(not name or _HINTS.search(name)) and self._sums_agree(row, 2, self._axes)
        # A row with an id may have a formula in another column, for a purpose of its own.
        positions = [column.position for column in self._amounts] if name else range(len(row.cells))
        if any((row.number, position) in self._table.sheet.sum_formulas for position in positions):
            return True
        texts = dict.fromkeys(lower_text(cell) for cell in row.cells if _is_text(cell))
        label = name or next(iter(texts), "")
        if re.fullmatch(_WORDS, label.strip(":* ")):
            return True
        if _HINTS.search(label):
            return self._sums_agree(row, 1)
        if not name:
            return self._sums_agree(row, 2)
        is_word = len(texts) == 1 and not _DIGIT.search(name) and len(name) > 1
        may_be_label = is_word and self._any_label and bool(self._kept)
        return may_be_label and self._sums_agree(row, _ROWS_FOR_PROOF)

    def _sums_agree(self, row: Row, min_rows: int, also: Sequence[Column] = ()) -> bool:
        amounts = [at for at in self._amounts if any(_amount(row.at(at.position)).values())]
        positions = [column.position for column in (*amounts, *also)]
        return bool(amounts) and any(
            all(same_sum([row.at(at)], [other.at(at) for other in group]) for at in positions)
            for group in self._groups(row)
            if len(group) >= min_rows
        )

    def _groups(self, row: Row) -> Iterator[list[Row]]:
        """Yield the lists of rows of which this row may be the total or the subtotal."""
        rows = self._table.rows
        self._comparisons += 1
        if row is rows[0]:
            yield rows[1:]
        elif (
            row is rows[-1] or self._comparisons < len(self._table.totals) + _MAX_FAILED_COMPARISONS
        ):
            yield self._kept[self._group_start :]
            yield self._kept


def same_sum(first: Sequence[Cell], second: Sequence[Cell]) -> bool:
    """Return whether two lists of cells have the same nonzero sum under some decimal mark."""

    def total(cells: Iterable[Cell], mark: str) -> float:
        return sum(_amount(cell).get(mark, 0.0) for cell in cells)

    return any(
        (own := total(first, mark))
        and math.isclose(own, total(second, mark), rel_tol=_SUM_TOLERANCE)
        for mark in ".,"
    )


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell)) and not _amount(cell)


def _amount(cell: Cell) -> dict[str, float]:
    """Return a cell's value under each decimal mark, ignoring any word after the number."""
    return values_of(cell) or values_of(re.sub(r"(?<=\d) ?[^\W\d]+$", "", text_of(cell)))
