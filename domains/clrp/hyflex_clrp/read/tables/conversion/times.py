"""Reads time windows and durations, and converts them to one unit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells import clock
from hyflex_clrp.read.tables.cells.clock import DAY, NOON
from hyflex_clrp.read.tables.cells.numbers import rough_value, values_of
from hyflex_clrp.read.tables.cells.text import (
    NOTHING,
    UNLIMITED,
    Cell,
    NumberWithUnit,
    lower_text,
    quote,
    text_of,
    words_of,
)
from hyflex_clrp.read.tables.cells.units import HOUR, MINUTE, MINUTES_PER_HOUR, TIME, Unit, unit_of
from hyflex_clrp.read.tables.columns.fields import TIMES_OF_DAY
from hyflex_clrp.read.tables.columns.records import Record
from hyflex_clrp.read.tables.columns.table import Column, Table, filled_columns
from hyflex_clrp.read.tables.conversion.dates import Calendar

ALWAYS = (0.0, math.inf)
_FIELDS = (*TIMES_OF_DAY, "service", "max_duration")
_HOURS_PER_DAY, _QUARTER_HOUR = 24, 15
_MIN_REAL_SPEED_KMH, _MAX_SERVICE_HOURS = 4, 3
_ALL_DAY = ("24/7", "24h", "24 h", "any", "anytime", "any time", "all day")


class TimeReader:
    """Reads the times in some tables. If any time has a unit, all are converted to minutes.

    A number that shows no unit in its cell is called bare.

    Args:
        other_units: The units of time that the travel times and the speed have.
        has_speed: Whether a speed or travel times are given, so that times are not just distances.

    Attributes:
        clock: Whether the times are minutes.
    """

    def __init__(
        self, tables: Sequence[Table], other_units: Sequence[Unit | None], *, has_speed: bool
    ) -> None:
        cells = {column: _distinct_times(column) for column in filled_columns(tables, *_FIELDS)}
        shown = {column: list(filter(_shows_unit, own)) for column, own in cells.items()}
        self._bare = {column: list(filter(_is_bare, own)) for column, own in cells.items()}
        self._calendar = Calendar({key: shown[key] for key in shown if key.field in TIMES_OF_DAY})
        self._units = {column: unit_of(column.heading, TIME) for column in cells}
        shown_unit = (
            MINUTE if any(shown[column] and not self._units[column] for column in cells) else None
        )
        self._named = set(filter(None, (*self._units.values(), shown_unit, *other_units)))
        self._as_clock = {
            column for table in tables for column in self._with_clock_digits(table, has_speed)
        }
        if self._as_clock:
            self._named.add(MINUTE)
        self.clock, self.has_columns = bool(self._named), bool(cells)
        for column, unit in self._units.items():
            if column in self._as_clock:
                self._units[column] = MINUTE
            elif self.clock and not unit:
                self._units[column] = self._infer_unit(column)

    def _with_clock_digits(self, table: Table, has_speed: bool) -> list[Column]:
        """Return the columns in which 0830 or 8.30 means 08:30, and refuse ambiguous ones."""
        stated, unclear = [], []
        for column in filter(self._bare.get, table.columns.values()):
            unit = self._units[column]
            if "hhmm" in words_of(column.heading):
                stated.append(column)
            elif column.field in TIMES_OF_DAY and (
                unit is None or (unit == HOUR and not column.heading.role)
            ):
                unclear.append(column)
        texts = [text_of(cell) for column in unclear for cell in self._bare[column]]
        in_hours = any(self._units[column] for column in unclear)
        if not in_hours and (has_speed or self._named) and _are_serial_days(texts):
            raise unclear[0].error(
                f"holds {quote(texts[0])}, which looks like a spreadsheet's count of days. Format "
                f"it as a time, or name its unit, as in {unclear[0].flag(unclear[0].field, 'h')}"
            )
        verdict = _are_clock_digits(texts, in_hours, bool(self._named), has_speed)
        if verdict is None:
            example = max(texts, key=lambda text: (len(text), text))
            unit_name = "min" if example.isdecimal() else "h"
            hours, minutes = divmod(int(clock.parse_clock_digits(example) or 0), MINUTES_PER_HOUR)
            as_clock, as_number = (
                table.roles.flag(*((at.heading, f"{at.field} ({name})") for at in unclear))
                for name in ("hh:mm", unit_name)
            )
            raise unclear[0].error(
                f"needs a unit. If {quote(example)} is {hours:02}:{minutes:02} on the clock, give "
                f"{as_clock}; if it is {example} {unit_name} after midnight, give {as_number}"
            )
        if verdict:
            note(f"{table.sheet.title}: numbers such as {min(texts)} are read as clock times")
        return stated + unclear if verdict else stated

    def _largest_bare(self, column: Column) -> float:
        values = (value for cell in self._bare[column] for value in values_of(cell).values())
        return max(values, default=0)

    def _infer_unit(self, column: Column) -> Unit:
        """Return the one unit that the other times have, unless the numbers contradict it."""
        if not (largest := self._largest_bare(column)):
            return MINUTE
        unit, *others = self._named
        may_be_hours = largest <= _HOURS_PER_DAY and column.field != "service"
        if others or may_be_hours != (unit == HOUR):
            raise column.error(
                "needs a unit, such as (min) or (h), as other times have one. Add it, or give "
                f"{column.flag(column.field, 'h' if may_be_hours else 'min')}"
            )
        title = column.table.sheet.title
        note(f"{title}: {quote(column.heading)} is taken to be in the unit of the other times")
        return unit

    def refuse_minutes_as_hours(self, speed_kmh: float) -> None:
        """Refuse bare times that are too long to be hours, which a real speed would make them."""
        for column in self._bare if not self.clock and speed_kmh >= _MIN_REAL_SPEED_KMH else ():
            largest = self._largest_bare(column)
            if largest > (_MAX_SERVICE_HOURS if column.field == "service" else 2 * _HOURS_PER_DAY):
                raise column.error(
                    f"needs a unit, as the speed would make {largest:g} so many hours. Add (min) "
                    f"or (h), or give {column.flag(column.field, 'min')}"
                )

    def read(self, record: Record, field: str, default: float, part: Cell | None = None) -> float:
        """Return the time in a cell, or in a `part` of it, or the default if it has none."""
        cell = record.cell(field) if part is None else part
        text = lower_text(cell)
        if text in NOTHING or (default == math.inf and text in UNLIMITED):
            return default
        if (record.kind, field, text) == ("depot", "service", "n/a"):  # A depot is not served.
            return default
        column = record.table.columns[field]
        if not _is_bare(cell):
            minutes = self._minutes_shown(cell, time_of_day=field in TIMES_OF_DAY)
        elif column not in self._as_clock or (field == "service" and re.fullmatch(r"\d\d?", text)):
            return record.number(field, cell) * (self._units[column] or MINUTE).size
        else:
            minutes = clock.parse_clock_digits(cell)
        if minutes is None:
            record.refuse_unknown(field)
            fault = "a date, which needs a time" if clock.parse_date(text) else "it must be a time"
            advice = f"To leave the column out, give {column.flag()}"
            raise record.bad_value(field, f"; {fault}, such as 08:30. {advice}")
        return minutes

    def _minutes_shown(self, cell: Cell, *, time_of_day: bool) -> float | None:
        if isinstance(cell, NumberWithUnit) and (unit := unit_of(cell.unit, TIME)):
            return cell.number * unit.size
        minutes = clock.parse_minutes(cell, time_of_day=time_of_day)
        if minutes is None and time_of_day and (stamp := clock.parse_timestamp(cell)):
            return self._calendar.minutes(stamp)
        return minutes

    def window(self, record: Record) -> tuple[float, float]:
        """Return the time window that the fields `opens`, `closes` and `window` give together."""
        opens, closes = self._span(
            record, ("opens", "closes"), record.cell("opens"), record.cell("closes")
        )
        if lower_text(cell := record.cell("window")) not in (*NOTHING, *_ALL_DAY):
            if not (ends := clock.split_span(cell)):
                record.refuse_unknown("window")
                raise record.bad_value("window", "; give one span, such as 08:00-12:00")
            start, end = self._span(record, ("window", "window"), *ends)
            opens, closes = max(opens, start), min(closes, end)
        if closes < opens:
            field = "closes" if record.cell("closes") != "" else "window"
            advice = ". For 02:00 on the next day, write 26:00" if self.clock else ""
            raise record.bad_value(field, f", over before it has begun{advice}")
        return opens, closes

    def _span(
        self, record: Record, fields: tuple[str, str], start: Cell, end: Cell
    ) -> tuple[float, float]:
        if start == end == "":
            return ALWAYS
        opens = self.read(record, fields[0], 0.0, start)
        closes = self.read(record, fields[1], math.inf, end)
        if not self.clock:
            return opens, closes
        may_be_pm = MINUTES_PER_HOUR <= opens < min(NOON, closes - NOON) and fields[0] == "opens"
        only_end_says = may_be_pm and clock.has_am_or_pm(end) and not clock.has_am_or_pm(start)
        if only_end_says and not text_of(start).startswith("0"):
            raise record.bad_value("opens", ", which is ambiguous. Write AM or PM at both ends")
        until_midnight = closes == 0 < opens and not values_of(end)
        return opens, DAY if until_midnight else closes


def _distinct_times(column: Column) -> list[Cell]:
    """Return each value of a column once, and each span as its two ends."""
    cells = list(dict.fromkeys(column.cells))
    if column.field == "window":
        return [end for cell in cells for end in clock.split_span(cell) or ()]
    return cells


def _is_bare(cell: Cell) -> bool:
    return bool(values_of(cell)) and not (isinstance(cell, NumberWithUnit) and _shows_unit(cell))


def _shows_unit(cell: Cell) -> bool:
    if isinstance(cell, NumberWithUnit):
        return unit_of(cell.unit, TIME) is not None
    return not values_of(cell) and (
        clock.parse_minutes(cell) is not None or clock.parse_timestamp(cell) is not None
    )


def _are_serial_days(texts: list[str]) -> bool:
    """Recognise times that lost their format: fractions of a day, perhaps counted from 1900."""
    days = [rough_value(text) or 0.0 for text in texts]
    if all(map(float.is_integer, days)) or any(0.1 < value * DAY % 1 < 0.9 for value in days):
        return False
    return max(days) <= 1 or 36_000 < min(days) <= max(days) < min(days) + 366 < 73_000


def _are_clock_digits(
    texts: list[str], in_hours: bool, has_units: bool, has_speed: bool
) -> bool | None:
    """Return whether the bare numbers of time windows are clock times, or None if it is unclear.

    Args:
        in_hours: Whether their heading says hours.
        has_units: Whether any time has a unit.
    """
    times = [clock.parse_clock_digits(text) for text in texts]
    if None in times:
        return False
    on_quarters = not any((minutes or 0) % _QUARTER_HOUR for minutes in times)
    if decimals := {found[1] for text in texts if (found := re.search(r"[.,](\d*[1-9])0*$", text))}:
        if decimals <= {"25", "5"}:  # These are fractions of an hour.
            return False
        have_two_decimals = all(re.fullmatch(r"\d\d?([.,]\d\d)?", text) for text in texts)
        if on_quarters and have_two_decimals and not in_hours:
            return True
        return None if has_units or has_speed else False
    long = [text for text in texts if text.isdecimal() and len(text) > 2]
    if long and (in_hours or any(text.startswith("0") for text in long)):
        return True
    numbers = list(map(int, long))
    if not numbers or len(numbers) < sum(map(bool, times)) or max(numbers) > 2400:
        return False
    if has_units:  # 720 and 840 are round only as minutes.
        return None if on_quarters or any(number % _QUARTER_HOUR for number in numbers) else False
    are_daytime = on_quarters and min(numbers) >= 500
    return None if are_daytime and (has_speed or any(number % 100 for number in numbers)) else False
