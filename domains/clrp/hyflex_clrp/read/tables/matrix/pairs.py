"""Reads a matrix that has a row for each pair of sites."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from hyflex_clrp.read.tables.cells.text import Cell, quote, text_of
from hyflex_clrp.read.tables.matrix.grid import Grid
from hyflex_clrp.read.tables.matrix.model import Locations, mirror
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet


class PairList(Grid):
    """The column of distances or of times in a list of pairs."""

    def __init__(
        self,
        sheet: Sheet,
        header: Row,
        locations: Locations,
        ends: list[int],
        position: int,
        is_time: bool,
    ) -> None:
        caption = text_of(header.cells[position])
        super().__init__(sheet, header, locations, caption, is_time=is_time)
        self._ends, self._position = ends, position

    def sample_cell(self, row: Row) -> Cell:
        return row.at(self._position)

    def fill(self, values: Any, decimal: str | None) -> str:
        parser = self.number_parser([self._position], decimal)
        for row in self.rows():
            origin, destination = self._sites(row)
            if origin is None or destination is None or origin == destination:
                if len(self._ends) == 2:
                    self.record_unknown_id(row, *self._ends)
                continue
            self.refuse_surplus_cells(row, len(self.header.cells))
            arc = origin, destination
            if not math.isnan(values[arc]):
                raise self.sheet.error(f"{self.arc_name(*arc)} is repeated", row.number)
            values[arc] = self.read_arc(parser, row, self._position, *arc)
        given = ~np.isnan(values)
        if given.any() and not (given & given.T).any():
            mirror(values, given.T, self.sheet.title)
        return f"from {quote(self.caption)}"

    def _sites(self, row: Row) -> tuple[int | None, int | None]:
        site = self.locations.site
        if len(self._ends) == 2:
            return site(row.at(self._ends[0])), site(row.at(self._ends[1]))
        parts = text_of(row.at(self._ends[0])).split(" - ")  # An id may itself contain the dash.
        for cut in range(1, len(parts)):
            pair = site(" - ".join(parts[:cut])), site(" - ".join(parts[cut:]))
            if None not in pair:
                return pair
        return None, None
