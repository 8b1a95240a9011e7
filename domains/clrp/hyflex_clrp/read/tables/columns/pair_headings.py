"""The headings of a matrix that has a row for each pair of sites, as QGIS and ArcGIS write it."""

from __future__ import annotations

import re
from typing import NamedTuple

from hyflex_clrp.read.tables.cells.text import Cell, words_of
from hyflex_clrp.read.tables.cells.units import LENGTH, TIME, UNITS, unit_of
from hyflex_clrp.read.tables.columns.roles import role_of
from hyflex_clrp.read.tables.sheets.sheet import Row

DURATION = re.compile(r"(total)?(travel|driving|drive|truck)?(times?|durations?)(matrix)?")
_FROM, _TO = "(from|origin|source|input|start|in)", "(to|destination|dest|target|end|near)"
_SITE = "(site|node|location)?"
# For each role, its headings without their units, from the surest to the vaguest.
_HEADINGS = {
    "from": (f"{_FROM}{_SITE}name", f"{_FROM}{_SITE}([of]?id)?"),
    "to": (f"{_TO}{_SITE}name", f"{_TO}{_SITE}([of]?id)?"),
    "distance": ("(total|road|driving|travel|near)?(distance|dist|length)", "(total)?cost|value"),
    "time": (DURATION.pattern,),
}
_DIMENSIONS = {"distance": LENGTH, "time": TIME}
_COLUMNS_SEARCHED = 30


class PairColumns(NamedTuple):
    """The positions of the columns.

    `ends` has those of the origin and the destination, or only that of ArcGIS's column `Name`,
    which holds "origin - destination".
    """

    ends: list[int]
    distance: int | None
    time: int | None


def pair_columns(header: Row) -> PairColumns | None:
    """Return the columns of a list of pairs, or None if the row is not the header of one."""
    cells = header.cells[:_COLUMNS_SEARCHED]
    if not any(isinstance(cell, str) and cell[:1].isalpha() for cell in cells):
        return None
    origin, destination, distance, time = (_best_position(cells, role) for role in _HEADINGS)
    keys = ["".join(words_of(cell)) for cell in cells]
    ends = [] if origin is None or destination is None else [origin, destination]
    # ArcGIS's OriginID is a number of its own, and not the id of a site.
    lacks_ids = not ends or (keys[ends[0]] == "originid" and not role_of(cells[ends[0]]))
    if lacks_ids and "name" in keys and any(key.startswith("total") for key in keys):
        ends = [keys.index("name")]
    return PairColumns(ends, distance, time) if ends and (distance, time) != (None, None) else None


def _best_position(cells: list[Cell], role: str) -> int | None:
    ranks = {at: rank for at, cell in enumerate(cells) if (rank := _rank(cell, role)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)


def _rank(heading: Cell, role: str) -> int | None:
    if role_of(heading):
        return -1 if role_of(heading) == role else None
    dropped = (*UNITS, "in") if role in _DIMENSIONS else ()
    key = "".join(word for word in words_of(heading) if word not in dropped)
    if key in ("", "total") and unit_of(heading, _DIMENSIONS.get(role, "")):
        return 0
    fits = [re.fullmatch(pattern, key) is not None for pattern in _HEADINGS[role]]
    return fits.index(True) if any(fits) else None
