"""Reads a square matrix whose rows and columns are labelled with the ids of the sites."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Container
from typing import Any

import numpy as np

from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_clrp.read.tables.cells.text import Cell, text_of, words_of
from hyflex_clrp.read.tables.columns.pair_headings import DURATION
from hyflex_clrp.read.tables.matrix.grid import Grid
from hyflex_clrp.read.tables.matrix.model import Locations, mirror
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_py import InputError

# Letters in a title that are not the unit of the matrix, as in "Driver's times at 8 h".
_FALSE_UNITS = re.compile(r"['’]s\b|\b\d\d?([.,:]\d+)? ?[hm]\b")


class Square(Grid):
    def __init__(self, sheet: Sheet, header: Row, locations: Locations) -> None:
        caption = _caption(sheet, header, locations)
        words = set(words_of(caption))
        is_time = any(map(DURATION.fullmatch, words)) or words & {
            "min",
            "minutes",
            "hours",
            "seconds",
        }
        is_distance = words & {"distance", "distances", "km"}
        super().__init__(
            sheet, header, locations, caption, is_time=bool(is_time and not is_distance)
        )

    def sample_cell(self, row: Row) -> Cell:
        return row.cells[-1]

    def fill(self, values: Any, decimal: str | None) -> str:
        sheet, headings = self.sheet, list(map(text_of, self.header.cells))
        first = next((row for row in self.rows() if row.has_number), self.header)
        if self.locations.site(headings[0]) is not None and len(first.cells) == len(headings) + 1:
            headings.insert(0, "")  # R leaves out the corner cell.
        label_position = self._label_position(headings, first)
        positions = self._positions_of_sites(headings, label_position)
        parser = self.number_parser(positions, decimal)
        origins, short_row = set(), None
        for row in self.rows():
            if (origin := self.locations.site(row.at(label_position))) is None:
                self.record_unknown_id(row, label_position)
                continue
            if origin in origins:
                message = f"{self.locations.labels[origin]} is repeated"
                raise sheet.error(message, row.number, label_position)
            origins.add(origin)
            self.refuse_surplus_cells(row, len(headings))
            needed = positions[:origin] + positions[origin + 1 :]
            if sheet.delimiter and max(needed) >= len(row.cells):
                short_row = short_row or row
            cells = list(map(row.at, positions))
            cells[origin] = "0"
            if (arcs := _parse_plain_row(cells, parser.decimal.mark)) is None:
                arcs = [
                    self.read_arc(parser, row, position, origin, site) if site != origin else 0.0
                    for site, position in enumerate(positions)
                ]
            values[origin] = arcs
        self._require_all_sites(origins, "row")
        upper = np.less.outer(positions, positions)
        if empty := [half for half in (upper, upper.T) if np.isinf(values[half]).all()]:
            mirror(values, empty[0], sheet.title)
        elif short_row:
            message = f"there are only {len(short_row.cells)} values under {len(headings)} headings"
            raise sheet.error(message, short_row.number)
        return "from row to column"

    def _label_position(self, headings: list[str], first: Row) -> int:
        """Return the leftmost column in use that does not hold the distances to a site."""
        site = self.locations.site
        used = [at for at, cell in enumerate(first.cells[: len(headings)]) if cell != ""]
        if len(used) > 1 and not any(headings[: used[1] + 1]):
            # An axis title such as "From" may stand to the left of the ids.
            used[:2] = sorted(used[:2], key=lambda position: site(first.cells[position]) is None)
        for position in used:
            if site(headings[position]) is None or headings.count(headings[position]) > 1:
                return position
        return 0

    def _positions_of_sites(self, headings: list[str], label_position: int) -> list[int]:
        others = [position for position in range(len(headings)) if position != label_position]
        positions: dict[int, int] = {}
        for position in others:
            site = self.locations.site(headings[position])
            if site is not None and positions.setdefault(site, position) != position:
                message = f"{headings[position]} is repeated"
                raise self.sheet.error(message, self.header.number, position)
        if len(positions) < len(self.locations):
            self.record_unknown_id(Row(self.header.number, [*headings]), *others)
        self._require_all_sites(positions, "column")
        return [positions[site] for site in range(len(self.locations))]

    def _require_all_sites(self, found: Container[int], noun: str) -> None:
        missing = [label for site, label in enumerate(self.locations.labels) if site not in found]
        if missing:
            others = f", nor for {len(missing) - 1} more" if len(missing) > 1 else ""
            raise InputError(
                f"{self.sheet.title}: the matrix has no {noun} for {missing[0]}{others}"
                f"{self.locations.advice or self.unknown_id}"
            )


def _caption(sheet: Sheet, header: Row, locations: Locations) -> str:
    """Join the name of the sheet, the titles above the matrix, and its corner cell."""
    above = sheet.head(header.number)
    titles = (cell for row in above for cell in (row.cells if row.has_one_cell else row.cells[:1]))
    below = (row for row in sheet.rows() if row.number > header.number and not row.has_one_cell)
    indent = next(at for at, cell in enumerate(next(below, header).cells) if cell != "")
    corners = (cell for cell in (header.at(0), header.at(indent)) if locations.site(cell) is None)
    parts = dict.fromkeys(map(text_of, (sheet.name, *titles, *corners)))
    return _FALSE_UNITS.sub(" ", " | ".join(parts))


def _parse_plain_row(cells: list[Cell], mark: str | None) -> Any:
    """Parse a row at once if it has only digits and the decimal mark, or else return None."""
    text = "|".join(map(str, cells))
    if re.fullmatch(f"[0-9|{mark or ''}]*", text):
        with contextlib.suppress(ValueError):
            values = np.array(text.replace(",", ".").split("|"), dtype=np.float64)
            if len(values) == len(cells) and values.max() <= MAX_NUMBER:
                return values
    return None
