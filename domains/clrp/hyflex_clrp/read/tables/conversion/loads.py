"""Tells the main load from extra ones, such as volume beside weight, and converts their units."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from hyflex_clrp.read.tables.cells.money import currencies_of, scale_of, without_money
from hyflex_clrp.read.tables.cells.text import quote, words_of
from hyflex_clrp.read.tables.cells.units import UNITS, ratio, unit_of
from hyflex_clrp.read.tables.columns.fields import LOADS
from hyflex_clrp.read.tables.columns.table import Column, Table, filled_columns
from hyflex_py import InputError

_NOT_UNITS = ("in", "of", "max", "total", "optional", "unit", "units", "qty", "gross", "net")


def convert_loads(tables: Sequence[Table]) -> list[str]:
    """Set the factor of each column of loads, and return the dimensions of the extra loads.

    The keys of the main load's columns lose their dimension, so "demand:weight" becomes "demand".
    """
    filled = filled_columns(tables, *LOADS)
    demands = sorted(filled_columns(tables, "demand"), key=lambda column: column.match.rank)
    limited = _dimensions(filled_columns(tables, "vehicle_capacity"))
    main = _main_dimension(demands, limited, _dimensions(filled_columns(tables, "capacity")))
    others = [dimension for dimension in _dimensions(demands) if dimension != main]
    extra = [dimension for dimension in others if dimension and dimension in limited]
    columns = [column for table in tables for column in table.used(*LOADS)]
    # The columns without a dimension come first, because those that are ignored free their keys.
    for column in sorted(columns, key=lambda column: bool(column.match.dimension)):
        dimension = column.match.dimension
        if dimension in extra:
            if column.field == "capacity" and column in filled:
                raise _error(column, "is a second capacity of depots, which is not modelled")
        elif column.field == "demand" and dimension in others:
            if dimension == "volume" and column in filled:
                raise _error(column, "needs a column 'Vehicle volume'")
            column.table.ignore(column.match.key)
        elif column not in filled and dimension not in ("", main):
            column.table.ignore(column.match.key)
        elif dimension:
            _add_to_main_load(column, main)
    for dimension in (main, *extra):
        keys = LOADS if dimension == main else [f"{field}:{dimension}" for field in LOADS]
        _convert(
            [table.columns[key] for key in keys for table in tables if key in table.columns],
            dimension,
        )
    _refuse_money(filled_columns(tables, *LOADS))
    _refuse_unknown_units(tables)
    return extra


def _dimensions(columns: Sequence[Column]) -> list[str]:
    return list(dict.fromkeys(column.match.dimension for column in columns))


def _error(column: Column, fault: str) -> InputError:
    return column.error(f"{fault}. To leave it out, give {column.flag()}")


def _main_dimension(demands: list[Column], of_vehicles: list[str], of_depots: list[str]) -> str:
    """Return "" if a column is plainly called the demand, or else what the capacities measure."""
    given = _dimensions(demands)
    if not demands or (not demands[0].match.is_vague and not given[0]):
        return ""
    with_limit = [dimension for dimension in given if dimension and dimension in of_vehicles]
    # A vehicle capacity that no demand matches by name must be that of the remaining demand.
    all_matched = of_vehicles and set(of_vehicles) <= set(with_limit)
    likely = [dimension for dimension in given if (dimension in with_limit) == bool(all_matched)]
    return next(name for name in (*filter(None, of_depots), *likely, *given) if name in given)


def _add_to_main_load(column: Column, main: str) -> None:
    table, field, dimension = column.table, column.field, column.match.dimension
    if main and dimension != main:
        raise _error(column, f"counts {dimension}, but the clients' amounts count {main}")
    if other := table.columns.get(field):
        if other.is_filled:
            raise _error(column, f"and {quote(other.heading)} both give '{field}'")
        table.ignore(field)
    table.columns[field] = table.columns.pop(column.match.key)


def _convert(columns: Sequence[Column], dimension: str) -> None:
    """Convert the columns of one load to the first unit that any of them names."""
    dimensions = (dimension,) if dimension else ("weight", "volume")
    units = [unit_of(column.heading, *dimensions) for column in columns]
    wanted = next(filter(None, units), None)
    for column, unit in zip(columns, units, strict=True):
        if unit and wanted and unit.dimension != wanted.dimension:
            raise _error(column, f"counts {unit.dimension}, and another {wanted.dimension}")
        column.factor = ratio(unit, wanted) * scale_of(column.heading)


def _refuse_money(columns: Sequence[Column]) -> None:
    for column in columns:
        if not column.heading.role and any(map(currencies_of, {column.heading, *column.cells})):
            raise column.error(f"is money, and no load. {column.ignore_or_use()}")


def _refuse_unknown_units(tables: Sequence[Table]) -> None:
    """Require a unit that cannot be converted, such as bottles, to be the same in all columns."""
    units = [
        (column, word)
        for table in tables
        for key, column in table.columns.items()
        if key in LOADS and column.is_filled and (word := _unit_in_brackets(column.heading))
    ]
    for (previous, previous_word), (column, word) in itertools.pairwise(units):
        agree = (
            word.rstrip("s") == previous_word.rstrip("s") or {word, previous_word} <= UNITS.keys()
        )
        if not (agree or column.heading.role or previous.heading.role):
            raise column.error(
                f"has another unit than {quote(previous.heading)}. If it is the same, give "
                f"{column.flag(column.field)}"
            )


def _unit_in_brackets(heading: str) -> str | None:
    if not (match := re.search(r"[(\[](.+)[)\]]", heading)):
        return None
    words = [word for word in words_of(without_money(match[1])) if word not in _NOT_UNITS]
    return next((word for word in words if word in UNITS), words[0] if len(words) == 1 else None)
