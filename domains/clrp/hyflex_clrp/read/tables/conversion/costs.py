"""Converts costs that are given in thousands or cents, and refuses costs that cannot be added."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hyflex_clrp.options import Options
from hyflex_clrp.read.tables.cells.money import charged_per, currencies_of, period_of, scale_of
from hyflex_clrp.read.tables.cells.numbers import rough_value
from hyflex_clrp.read.tables.cells.text import NumberWithUnit, quote, text_of
from hyflex_clrp.read.tables.cells.units import UNITS
from hyflex_clrp.read.tables.columns.fields import COSTS
from hyflex_clrp.read.tables.columns.table import Column, Table, filled_columns

_COST_WORDS = re.compile(r"\b(costs?|rents?|\w*kosten|coûts?|costes?|costi)\b", re.IGNORECASE)
_IN_THOUSANDS = re.compile(r"\bin (thousands|millions|k[€$£])", re.IGNORECASE)
# For each fixed cost, its name in a message and the things for which it may be paid.
_FIXED_COSTS = {
    "opening_cost": ("an opening cost", "depot|site|warehouse|facility|location|hub|dc|opening"),
    "vehicle_cost": ("a route's fixed cost", "vehicle|truck|van|lorry|route|tour|trip|use|shift"),
}


def convert_costs(tables: Sequence[Table], options: Options) -> None:
    columns = filled_columns(tables, *COSTS)
    for column in columns:
        if not options.raw_units:
            _adopt_number_format(column)
        if column.field in _FIXED_COSTS:
            if not options.raw_units:
                _adopt_titles(column)
            _refuse_variable_cost(column)
        column.factor = scale_of(column.heading)
    _require_one_currency(columns)


def _adopt_number_format(column: Column) -> None:
    """Add to the heading what the cells' number format shows, such as "k€" or "€/year"."""
    cells = set(filter(rough_value, column.cells))
    shown = {cell.unit if isinstance(cell, NumberWithUnit) else "" for cell in cells}
    if not (unit := min((unit for unit in shown if any(_basis(unit))), default="")):
        return
    pairs = zip(_basis(unit), _basis(column.heading), strict=True)
    contradicts_heading = any(own and stated and own != stated for own, stated in pairs)
    if contradicts_heading or len({_basis(f"{column.heading} ({other})") for other in shown}) > 1:
        raise column.error(
            f"has cells that show {quote(unit)}, unlike its heading or its other cells. Give them "
            "all one number format"
        )
    column.add_unit(unit)


def _basis(text: str) -> tuple[object, ...]:
    """Return the period, the unit after "per", and the scale of a cost. Each is false if absent."""
    per = charged_per(re.sub("per.distance", "", text, flags=re.IGNORECASE))
    return period_of(text), UNITS.get(per or "", per), scale_of(text) != 1 and scale_of(text)


def _adopt_titles(column: Column) -> None:
    """Add to the heading what a title or the sheet's name says, such as "Costs are per year"."""
    sheet = column.table.sheet
    above = sheet.head(column.table.header.number)
    titles = [sheet.name, *(cell for row in above if row.has_one_cell for cell in row.cells)]
    clauses = (clause for title in titles for clause in re.split("[,;] ", text_of(title)))
    for clause in filter(_COST_WORDS.search, clauses):
        if not period_of(column.heading) and (period := period_of(clause, strict=True)):
            column.add_unit(f"per {period}")
        if scale_of(column.heading) == 1 and (scale := _IN_THOUSANDS.search(clause)):
            column.add_unit(scale[1])


def _refuse_variable_cost(column: Column) -> None:
    """Refuse a cost per pallet or per hour where a fixed cost of a depot or a route belongs."""
    noun, paid_for = _FIXED_COSTS[column.field]
    per = charged_per(column.heading)
    if per and not column.heading.role and not re.fullmatch(paid_for, per):
        raise column.error(
            f"is a cost per {per}, which is not modelled, and not {noun}. {column.ignore_or_use()}"
        )


def _require_one_currency(columns: Sequence[Column]) -> None:
    possible: set[str] = set()
    first = ""
    for column in columns:
        table = column.table
        for row, cell in zip([None, *table.rows], [column.heading, *column.cells], strict=True):
            if currencies := currencies_of(cell):
                first, possible = first or quote(cell), currencies & (possible or currencies)
                if not possible:
                    message = f"{quote(cell)} and {first} are in different currencies. Convert one"
                    raise table.error(message, row, column)
