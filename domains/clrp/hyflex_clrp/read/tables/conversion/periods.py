"""Converts costs and amounts for a week, a month or a year to those of one day's routes."""

from __future__ import annotations

from collections.abc import Sequence

from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.cells.money import period_of
from hyflex_clrp.read.tables.cells.numbers import has_nonzero_digit
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.columns.fields import LOADS
from hyflex_clrp.read.tables.columns.table import Column, Table
from hyflex_py import InputError

_PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
_MAX_DAYS = {"year": 366, "quarter": 92, "month": 31, "week": 7}
_WORKING_DAYS = {"year": 250, "quarter": 63, "month": 21, "week": 5}
_RECURRING = (*LOADS, "opening_cost", "vehicle_cost", "max_distance")


def convert_periods(tables: Sequence[Table], options: Options) -> None:
    """Divide each column for a longer period by its days, because a plan drives each route once."""
    columns = [column for table in tables for column in table.used(*_RECURRING)]
    periods = {column: period_of(column.heading) or "" for column in columns}
    if _PER_YEAR.keys() & periods.values():  # Zero and "unlimited" are the same for any period.
        stating = (column for column in columns if any(map(has_nonzero_digit, column.cells)))
        periods = {column: periods[column] for column in stating}
    longer = {column: period for column, period in periods.items() if period in _PER_YEAR}
    days = options.planning_days
    if not longer:
        if days:
            flag = tables[0].roles.flag(("HEADING", "opening_cost (per year)"))
            raise InputError(f"--planning-days: no heading names a period. Name one with {flag}")
        return
    example, longest = min(longer.items(), key=lambda pair: _PER_YEAR[pair[1]])
    has_demand = any(column is column.table.columns.get("demand") for column in longer)
    if days is None and has_demand and set(periods.values()) <= {"week", ""}:
        note("The demand is a week's, so each route is driven once a week")
    elif days is None:
        refuse_unless_raw_units(
            options,
            str(example.error(f"is for a {longest}, but a plan drives each route once")),
            f"Say on how many days in a {longest} the routes are driven, as in --planning-days "
            f"{_WORKING_DAYS[longest]}. With --planning-days 1, the figures are used as they stand",
        )
    elif days > _MAX_DAYS[longest]:
        raise example.error(
            f"is for a {longest}, which has no {days:g} days. Give --planning-days for a {longest}"
        )
    else:
        if days != 1:
            _require_periods_of_loads(periods)
        for column, period in longer.items():
            column.factor *= _PER_YEAR[period] / _PER_YEAR[longest] / days
        note(f"The plan and its cost are for one of the {days:g} days in a {longest}")


def _require_periods_of_loads(periods: dict[Column, str]) -> None:
    """Refuse a depot capacity without a period beside a yearly demand, and the like."""
    loads = [column for column in periods if column.field in ("demand", "pickup", "capacity")]
    longer = next((column for column in loads if periods[column] in _PER_YEAR), None)
    for column in loads:
        if longer and not periods[column]:
            flags = (column.flag(column.field, f"per {name}") for name in (periods[longer], "day"))
            raise column.error(
                f"names no period, but {quote(longer.heading)} does. Give {' or '.join(flags)}"
            )
