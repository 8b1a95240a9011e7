"""Converts times with a date to minutes since the start of the first day."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.clock import DAY, Timestamp, parse_timestamp
from hyflex_clrp.read.tables.cells.text import Cell, quote
from hyflex_clrp.read.tables.columns.table import Column

_DAYS_PER_WEEK = 7


class Calendar:
    """Counts minutes from the midnight before the earliest timestamp, in that one's time zone."""

    def __init__(self, times: Mapping[Column, Sequence[Cell]]) -> None:
        """`times` has the cells of each column that show a time of day, with or without a date."""
        cells = [(column, cell) for column, own in times.items() for cell in own]
        stamps = [stamp for _, cell in cells if (stamp := parse_timestamp(cell))]
        if not stamps:
            return
        column, cell = next(pair for pair in cells if parse_timestamp(pair[1]))
        self._order = _order_of_day_and_month(stamps)
        if not any(stamp.minutes for stamp in stamps):
            fault = f"a date, which needs a time. To leave the column out, give {column.flag()}"
        elif not self._order:
            fault = "whose day and month are ambiguous. Write dates as in 2026-03-09 19:00"
        elif len({stamp.offset is None for stamp in stamps}) > 1:
            fault = "but only some times have an offset from UTC. Give it to all or to none"
        else:
            fault = ""
        if fault:
            raise column.error(f"holds {quote(cell)}, {fault}")
        self._first_day = self._offset = 0
        first = min(stamps, key=self.minutes)
        self._first_day, self._offset = first.days[self._order], first.offset or 0
        is_one_local_day = first.offset != 0 and max(map(self.minutes, stamps)) <= DAY
        for column, cell in cells:
            if not is_one_local_day and not parse_timestamp(cell):
                fault = "without the date that other times have. Add it"
                raise column.error(f"holds {quote(cell)}, {fault}")
        note(f"Times count from the start of {datetime.date.fromordinal(self._first_day)}")

    def minutes(self, stamp: Timestamp) -> float:
        days = stamp.days[self._order] - self._first_day
        return DAY * days + stamp.minutes - (stamp.offset or 0) + self._offset


def _order_of_day_and_month(stamps: Sequence[Timestamp]) -> str:
    """Return the order that all dates allow, or else the one that puts them in one week, or ""."""
    offsets = {}
    for order in ("day", "month"):
        if all(order in stamp.days for stamp in stamps):
            first = min(stamp.days[order] for stamp in stamps)
            offsets[order] = [stamp.days[order] - first for stamp in stamps]
    if len(offsets) == 2 and offsets["day"] != offsets["month"]:
        return next((order for order, days in offsets.items() if max(days) < _DAYS_PER_WEEK), "")
    return next(iter(offsets), "")
