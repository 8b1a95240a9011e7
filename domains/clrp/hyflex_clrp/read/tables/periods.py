"""Brings costs and amounts for a week, a month or a year to one day's routes."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hyflex_clrp.options import Options
from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.money import period_of
from hyflex_clrp.read.tables.roles import flag
from hyflex_clrp.read.tables.sheets import text_of
from hyflex_py import InputError

_IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
_MOST_DAYS = {"year": 366, "quarter": 92, "month": 31, "week": 7}
_WORKING_DAYS = {"year": 250, "quarter": 63, "month": 21, "week": 5}
# These are compared with each other, so they must be for one period.
_OF_SITES = ("demand", "pickup", "capacity")
_RECURRING = (*_OF_SITES, "vehicle_capacity", "opening_cost", "vehicle_cost", "max_distance")

_Column = tuple[Block, str]


def settle_periods(blocks: Sequence[Block], options: Options) -> None:
    """A plan drives each route once, so a column for a longer period is divided by its days."""
    periods = {
        (block, name): period_of(block.heading(name))
        for block in blocks
        for name in block.columns
        if _role(name) in _RECURRING
    }
    if any(period in _IN_A_YEAR for period in periods.values()):  # Only then are cells read.
        periods = {column: period for column, period in periods.items() if _counts(*column)}
    longer = {column: period for column, period in periods.items() if period in _IN_A_YEAR}
    if not longer:
        if options.planning_days:
            way = flag(("HEADING", "opening_cost (per year)"))
            raise InputError(f"--planning-days: no heading names a period. Name one with {way}")
        return
    first = min(longer, key=lambda column: _IN_A_YEAR[longer[column]])
    longest, days = longer[first], options.planning_days
    if days is None:
        if set(periods.values()) <= {"week", None} and any(name == "demand" for _, name in longer):
            note("The demand is a week's, so each route is driven once a week")
            return
        refuse_unless_raw_units(
            options,
            str(first[0].refusal(first[0].columns[first[1]], f"is for a {longest}"))
            + ", but a plan drives each route once",
            f"Say on how many days in a {longest} the routes are driven, as in --planning-days "
            f"{_WORKING_DAYS[longest]}. With --planning-days 1, the figures are used as they stand",
        )
        return
    if days > _MOST_DAYS[longest]:
        fault = (
            f"is for a {longest}, which has no {days:g} days. Give --planning-days for a {longest}"
        )
        raise first[0].refusal(first[0].columns[first[1]], fault)
    if days != 1:
        _require_periods_of_goods(periods)
    for (block, name), period in longer.items():
        share = _IN_A_YEAR[period] / _IN_A_YEAR[longest] / days
        block.factors[name] = block.factors.get(name, 1.0) * share
    note(f"The plan and its cost are for one of the {days:g} days in a {longest}")


def _require_periods_of_goods(periods: dict[_Column, str | None]) -> None:
    """Beside a year's demand, a depot's bare capacity may be a year's or a day's."""
    goods = {column: period for column, period in periods.items() if _role(column[1]) in _OF_SITES}
    dated = next((column for column, period in goods.items() if period in _IN_A_YEAR), None)
    for (block, name), period in goods.items():
        if dated and period is None:
            heading, other = block.heading(name), quoted(text_of(dated[0].heading(dated[1])))
            ways = (flag((heading, f"{_role(name)} (per {it})")) for it in (goods[dated], "day"))
            fault = f"names no period, but {other} does. Give {' or '.join(ways)}"
            raise block.refusal(block.columns[name], fault)


def _counts(block: Block, name: str) -> bool:
    """Nothing and no limit are the same for any period."""
    return any(re.search("[1-9]", str(cell)) for cell in set(block.cells(name)))


def _role(name: str) -> str:
    return name.partition(":")[0]
