"""Matches a heading to the field that it names."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from hyflex_clrp.read.tables.cells.money import currencies_of, without_money
from hyflex_clrp.read.tables.cells.text import Cell, key_of, text_of, words_of
from hyflex_clrp.read.tables.cells.units import LENGTH, LOAD_DIMENSIONS, UNITS, unit_of
from hyflex_clrp.read.tables.columns.fields import FIELDS, LOADS, UNMODELLED, VEHICLE
from hyflex_clrp.read.tables.columns.roles import role_of
from hyflex_clrp.read.tables.sheets.sheet import Row

_RANK_OF_A_ROLE, _FIRST_VAGUE_RANK, _LAST_RANK = -100, 2, 3
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT = re.compile(r"[\s_/-]+(in[\s_]+)?(kg|t|tons|tonnes|units|pallets|m3|k?m|deg|eur|usd|gbp)$")
_DIMENSION_WORDS = {"weight": "weight", "mass": "weight", "payload": "weight"}
_DIMENSION_WORDS |= {"volume": "volume", "vol": "volume", "cube": "volume"}
_PLANE_WORDS = {"x", "y", "point", "coord", "coordinate"}
_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "lng", "long", "longitude"}
_DEGREE_WORDS = {*_LATITUDE, *_LONGITUDE, "deg", "degrees", "decimal", "dd", "gps", "wgs84"}
# What a site's field means in a table of vehicles, and by how much its rank then grows.
_FOR_VEHICLES = {
    "vehicle": ("id", 10),
    "type": ("id", 20),
    "demand": ("vehicle_capacity", 0),
    "capacity": ("vehicle_capacity", 0),
    "opening_cost": ("vehicle_cost", 0),
}


class FieldMatch(NamedTuple):
    """The field that a heading names, or "" if it names none.

    Attributes:
        rank: Lower is surer. A role from `--columns` has the lowest rank.
        dimension: What a load is measured in, such as "weight", if the heading says so.
    """

    field: str = ""
    rank: int = 0
    dimension: str = ""

    @property
    def key(self) -> str:
        """Tells the column from the others in its table, as in "x" or "demand:weight"."""
        return f"{self.field}:{self.dimension}" if self.dimension else self.field

    @property
    def is_vague(self) -> bool:
        return self.rank >= _FIRST_VAGUE_RANK


def match_heading(heading: Cell) -> FieldMatch:
    """Return the field that a heading names in a table of sites."""
    if role := role_of(heading):
        return _match(role, _RANK_OF_A_ROLE, heading) if role in FIELDS else FieldMatch()
    return _guess_field(heading)


def match_vehicle_heading(heading: Cell) -> FieldMatch:
    """Return the field that a heading names in a table of vehicles."""
    for name, field in FIELDS.items():
        if not role_of(heading) and _fits(field.for_vehicles, heading_key(heading)):
            return FieldMatch(name)
    match = match_heading(heading)
    name, demotion = _FOR_VEHICLES.get(match.field, (match.field, 0))
    return FieldMatch(name, match.rank + demotion, match.dimension)


def header_score(row: Row) -> int:
    """Return how many of the main fields a row names, or 0 if the row is not a header."""
    texts = (cell for cell in row.cells if isinstance(cell, str) and not cell[:1].isdecimal())
    named = {match_heading(text).field for text in texts} - {""}
    main = {name for name in named if FIELDS[name].names or name == "vehicle"}
    return len(main) if len(main) > 1 and main - {"id", "type"} else 0


@functools.lru_cache(maxsize=1024)
def heading_key(heading: Cell) -> str:
    """Return a heading without its unit, so that "Opening cost (€)" becomes "openingcost"."""
    return key_of(_UNIT.sub("", _BRACKETED.sub("", text_of(heading)).casefold().strip()))


def dimension_of(heading: Cell) -> str:
    """Return what the heading of a load measures, such as "weight", or "" if it does not say."""
    if unit := unit_of(heading, *LOAD_DIMENSIONS):
        return unit.dimension
    return next(filter(None, map(_DIMENSION_WORDS.get, words_of(heading))), "")


def is_unmodelled(heading: Cell) -> bool:
    """Return whether a heading names a constraint that the model lacks."""
    return _fits(UNMODELLED, _joined_words(heading, with_units=False))


def _fits(pattern: str, text: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, text))


def _match(name: str, rank: int, heading: Cell) -> FieldMatch:
    return FieldMatch(name, rank, dimension_of(heading) if name in LOADS else "")


@functools.lru_cache(maxsize=1024)
def _guess_field(heading: Cell) -> FieldMatch:
    if name := _by_pattern(heading) or _in_degrees(heading):
        return FieldMatch(name)
    match = _by_name(heading) or _match(_by_dimension(heading), _LAST_RANK, heading)
    is_money = match.field == "demand" and match.is_vague and currencies_of(heading)
    return match if match.field and not is_money else FieldMatch()


def _by_name(heading: Cell) -> FieldMatch | None:
    for key in dict.fromkeys((heading_key(heading), heading_key(without_money(heading)))):
        for name, field in FIELDS.items():
            for rank, pattern in enumerate(field.names):
                if _fits(pattern, key):
                    return _match(name, rank, heading)
    return None


def _by_pattern(heading: Cell) -> str:
    whole, bare = (_joined_words(heading, with_units=choice) for choice in (True, False))
    if _is_price_of_distance(heading, bare):
        return "cost_per_distance"
    for key in dict.fromkeys((whole, bare)):
        for name, field in FIELDS.items():
            if _fits(field.pattern, key):
                return name
    for name, field in FIELDS.items():
        if field.pattern and _fits(field.with_unit, bare) and unit_of(heading, *field.dimensions):
            return name
    return ""


def _by_dimension(heading: Cell) -> str:
    """Return the load that a heading such as "Pallets" or "Vehicle volume" names."""
    if not dimension_of(heading):
        return ""
    words = words_of(heading)
    rest = "".join(word for word in words if word not in (*UNITS, *_DIMENSION_WORDS, "in"))
    if "payload" in words and not rest:
        return "vehicle_capacity"
    return next((name for name in LOADS if _fits(FIELDS[name].with_unit, rest)), "")


def _joined_words(heading: Cell, *, with_units: bool) -> str:
    """Run a heading's words together, always without the "in" that precedes a unit."""
    words = words_of(heading)
    return "".join(
        word
        for word, following in zip(words, [*words[1:], ""], strict=False)
        if (with_units or word not in UNITS) and not (word == "in" and following in UNITS)
    )


def _is_price_of_distance(heading: Cell, bare: str) -> bool:
    """Recognise headings such as "Cost per km" and "€/km"."""
    words = re.sub("euros?|eur|usd|gbp|chf|cents?|pence|(?<=[mt])ct|^ct|ct$", "", bare)
    per_length = unit_of(heading, LENGTH) and (words.endswith("per") or "/" in str(heading))
    pattern = f"({VEHICLE}|variable|travel|unit)*(costs?|rate|price)?(per(unit)?(distance)?)?"
    return bool(per_length or words.endswith("distance")) and _fits(pattern, words)


def _in_degrees(heading: Cell) -> str:
    """Recognise headings such as "X (longitude)", "lat_dd" and "Y (°)"."""
    words = set(words_of(text_of(heading).replace("°", " deg ")))
    if not words & _DEGREE_WORDS or words - _DEGREE_WORDS - _PLANE_WORDS:
        return ""
    clues = (("lat", _LATITUDE), ("lon", _LONGITUDE), ("lon", {"x"}), ("lat", {"y"}))
    return next((name for name, clue in clues if words & clue), "")
