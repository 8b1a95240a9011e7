"""Units of measurement and their spellings."""

from __future__ import annotations

from typing import NamedTuple

from hyflex_clrp.read.tables.cells.text import Cell, words_of

TIME, LENGTH, SPEED = "time", "length", "speed"
MINUTES_PER_HOUR = 60
_KM_PER_MILE = 1.609344


class Unit(NamedTuple):
    """A unit's dimension, and its size in minutes, kilometres, km/h, kilograms or cubic metres."""

    dimension: str
    size: float

    def __str__(self) -> str:
        return _SPELLINGS[self].split()[0]


_PACKAGES = ("crates", "boxes", "parcels", "cases", "cartons", "cages", "drums", "gallons")
_SPELLINGS = {
    Unit(TIME, 1 / 60): "s sec secs second seconds",
    Unit(TIME, 1.0): "min mins minute minutes hhmm",
    Unit(TIME, 60.0): "h hr hrs hour hours",
    Unit(LENGTH, 0.001): "m metre metres meter meters",
    Unit(LENGTH, 1.0): "km kms kilometre kilometres kilometer kilometers",
    Unit(LENGTH, _KM_PER_MILE): "mi mile miles",
    Unit(LENGTH, 0.0003048): "ft feet",
    Unit(SPEED, 1.0): "kmh kph kmph",
    Unit(SPEED, _KM_PER_MILE): "mph",
    Unit(SPEED, 3.6): "mps",
    Unit("weight", 0.001): "g grams",
    Unit("weight", 1.0): "kg kgs kilo kilos kilogram kilograms",
    Unit("weight", 1000.0): "t tons tonne tonnes tonnen",
    Unit("weight", 0.45359237): "lb lbs pounds",
    Unit("volume", 1.0): "m3 cbm",
    Unit("volume", 0.001): "l litre litres liter liters",
    Unit("volume", 0.1): "hl hectolitres",
    Unit("volume", 0.028316846592): "ft3 cuft",
    Unit("pallets", 1.0): "pallet pallets plt plts",
    Unit("loading metres", 1.0): "ldm",
    **{Unit(name, 1.0): name for name in _PACKAGES},
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
KM, METRE, MILE, FOOT = UNITS["km"], UNITS["m"], UNITS["mi"], UNITS["ft"]
SECOND, MINUTE, HOUR = UNITS["s"], UNITS["min"], UNITS["h"]
LOAD_DIMENSIONS = tuple({unit.dimension for unit in _SPELLINGS} - {TIME, LENGTH, SPEED})


def unit_of(cell: Cell, *dimensions: str) -> Unit | None:
    """Return the last unit of one of these dimensions that a cell names."""
    units = (UNITS.get(word) for word in reversed(words_of(cell)))
    return next((unit for unit in units if unit and unit.dimension in dimensions), None)


def names_a_unit(cell: Cell) -> bool:
    return not UNITS.keys().isdisjoint(words_of(cell))


def ratio(given: Unit | None, wanted: Unit | None) -> float:
    """Return the factor from one unit to another, or 1 if either is unknown."""
    return given.size / wanted.size if given and wanted else 1.0
