"""Adds the labels to a square of numbers that lacks those of its rows, or all of them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from attrs import evolve

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.numbers import rough_value, values_of
from hyflex_clrp.read.tables.cells.text import Cell, lower_text, text_of
from hyflex_clrp.read.tables.matrix.grid import NO_ROAD
from hyflex_clrp.read.tables.matrix.model import Locations
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet


def has_only_arcs(row: Row) -> bool:
    return all(values_of(cell) or lower_text(cell) in NO_ROAD for cell in row.cells)


def add_labels(sheet: Sheet, locations: Locations) -> tuple[Sheet, bool]:
    """Return the sheet with any labels that it lacked, and whether it had no ids at all."""
    size, head = len(locations), list(itertools.islice(sheet.rows(), 2))
    if len(head) < 2 or not has_only_arcs(head[1]):
        return sheet, False
    first = head[0].cells[: _width(head[0])]
    # pandas numbers the rows and columns of an array from 0.
    counts = [text_of(cell) for cell in first if cell != ""] == list(map(str, range(size)))
    by_pandas = counts and None in map(locations.site, first[-size:])
    if _width(head[1]) > size + by_pandas:
        return sheet, False  # The rows have labels, so there is no need to go through them all.
    widths, named = list(map(_width, sheet.rows())), set(map(locations.site, first))
    if len(widths) == size + 1 and max(widths) == size and named == set(range(size)):
        return _with_labels(sheet, first, skip=1, indent=0), False
    if len(widths) == size + 1 and by_pandas:
        skip, indent = 1, len(first) - size
    elif len(widths) == size and max(widths) <= size and has_only_arcs(head[0]):
        skip, indent = 0, 0
    else:
        return sheet, False
    labels: list[Cell] = [locations.labels[site] for site in locations.require_order(sheet.title)]
    for diagonal, row in enumerate(itertools.islice(sheet.rows(), skip, None), indent):
        if rough_value(row.at(diagonal)) and not _is_huge(row, diagonal):
            message = "a matrix without ids must have 0 on its diagonal. Label its rows and columns"
            raise sheet.error(message, row.number, diagonal)
    note(f"{sheet.title} has no ids, so it is taken to be in the order of the table of sites")
    return _with_labels(sheet, labels, skip, indent), True


def _is_huge(row: Row, position: int) -> bool:
    """Return whether a cell dwarfs its row, as some programs fill the diagonal."""
    values = [max(values_of(cell).values(), default=0) for cell in row.cells]
    return values.pop(position) > 10 * max(values, default=0)


def _width(row: Row) -> int:
    return max(position for position, cell in enumerate(row.cells) if cell != "") + 1


def _with_labels(sheet: Sheet, labels: list[Cell], skip: int, indent: int) -> Sheet:
    """Put each row's label at its end, so that the other cells keep their addresses."""
    margin, width = [""] * indent, indent + len(labels)

    def rows() -> Iterator[Row]:
        yield Row(0, [*margin, *labels, ""])
        for index, row in enumerate(itertools.islice(sheet.rows(), skip, None)):
            ends_at_diagonal = len(row.cells) == indent + index + 1
            if sheet.delimiter and len(row.cells) < width and not ends_at_diagonal:
                message = f"there are only {len(row.cells)} values for {len(labels)} sites"
                raise sheet.error(message, row.number)
            yield Row(row.number, [*margin, *map(row.at, range(indent, width)), labels[index]])

    return evolve(sheet, rows=rows)
