"""Parses times as people write them: 08:30, 8.30 pm, 1h30, 20 min, 1-2 PM, 2026-03-09T19:00Z."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from typing import NamedTuple

from hyflex_clrp.read.tables.cells.numbers import values_of
from hyflex_clrp.read.tables.cells.text import Cell, lower_text, text_of
from hyflex_clrp.read.tables.cells.units import HOUR, MINUTES_PER_HOUR, TIME, unit_of

NOON, DAY = 12 * MINUTES_PER_HOUR, 24 * MINUTES_PER_HOUR
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? )?(?P<hours>\d{1,3})"
    r"(?:(?P<mark>[:.u]| ?h(?:rs?|ours?)? ?)(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?)| ?m(?:in(?:ute)?s?)?)?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?)?|(?P<word>uhr|uur|o'clock)|(?P<unit>h(?:rs?)?))?"
)
_WITH_UNIT = re.compile(r"(\d{1,9}(?:[.,](?:\d\d?|\d{4,}))?) ?([a-z]+)\.?")
_DIGITS = re.compile(r"(\d{1,2})[.,]?([0-5]\d)|(\d{1,2})(?:[.,]([0-5]))?")
_DASH = re.compile(r" ?(?:[-–—~/]|\.\.) ?| (?:to|till|until|bis|tot|à|a) ")
_DATED = re.compile(
    r"(.{6,20}?)(?:t|,? )(\d\d?[:.h ].*?) ?(z|utc|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?"
)
_DATE_FORMATS = {
    "day": ("%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d-%m-%y"),
    "month": ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%m-%d-%y"),
    "day month": (
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%d-%b-%Y", "%d-%b-%y"),
        *("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
    ),
}


class Timestamp(NamedTuple):
    """A date with a time.

    Attributes:
        days: The ordinal of the date for each order that fits it, "day" first or "month" first.
        minutes: The minutes since midnight.
        offset: The offset from UTC in minutes, if it is given.
    """

    days: dict[str, int]
    minutes: float
    offset: int | None


@functools.lru_cache(maxsize=4096)
def parse_minutes(cell: Cell, *, time_of_day: bool = False) -> float | None:
    """Return the minutes in a cell that shows its unit. As a `time_of_day`, "8.30 h" is 08:30."""
    text = lower_text(cell)
    clock = _CLOCK.fullmatch(text)
    if clock and (
        clock["half"]
        or clock["word"]
        or (clock["minutes"] and (clock["mark"] != "." or (time_of_day and clock["unit"])))
    ):
        hours = int(clock["hours"])
        if clock["half"]:
            if not 1 <= hours <= 12:
                return None
            hours = hours % 12 + 12 * (clock["half"] == "p")
        minutes = int(clock["minutes"] or 0) + float(clock["seconds"] or 0) / 60
        return DAY * int(clock["days"] or 0) + MINUTES_PER_HOUR * hours + minutes
    match = _WITH_UNIT.fullmatch(text)
    if match and (unit := unit_of("min" if match[2] == "m" else match[2], TIME)):
        if time_of_day and unit == HOUR and re.fullmatch(r"\d{3,4}", match[1]):
            return parse_clock_digits(match[1])
        return float(match[1].replace(",", ".")) * unit.size
    return None


def parse_clock_digits(cell: Cell) -> float | None:
    """Return the minutes since midnight, reading 0830, 830, 8.30 and a workbook's 8.3 as 08:30."""
    if not (match := _DIGITS.fullmatch(text_of(cell))):
        return None
    hours, minutes = match[1] or match[3], match[2] or f"{match[4] or 0}0"
    return MINUTES_PER_HOUR * int(hours) + int(minutes) if int(hours) < 48 else None


def has_am_or_pm(cell: Cell) -> bool:
    return bool((clock := _CLOCK.fullmatch(lower_text(cell))) and clock["half"])


@functools.lru_cache(maxsize=1024)
def parse_date(text: str) -> dict[str, int]:
    """Return a date in the form of `Timestamp.days`, which is empty if the text is no date."""
    days: dict[str, int] = {}
    for orders, formats in _DATE_FORMATS.items() if re.search(r"\d[-/., ]", text) else ():
        for form in formats:
            with contextlib.suppress(ValueError):
                day = datetime.datetime.strptime(text, form).toordinal()
                days |= dict.fromkeys(orders.split(), day)
    return days


@functools.lru_cache(maxsize=4096)
def parse_timestamp(cell: Cell) -> Timestamp | None:
    if not (match := _DATED.fullmatch(lower_text(cell))) or not (days := parse_date(match[1])):
        return None
    minutes = parse_minutes(match[2], time_of_day=True)
    if minutes is None and "." in match[2]:
        minutes = parse_clock_digits(match[2])
    if minutes is None:
        return None
    offset = None
    if match[3]:
        digits = re.sub(r"\D", "", match[3]).ljust(4, "0")
        offset = MINUTES_PER_HOUR * int(digits[:2]) + int(digits[2:])
        offset *= -1 if match[3][0] == "-" else 1
    return Timestamp(days, minutes, offset)


@functools.lru_cache(maxsize=4096)
def split_span(cell: Cell) -> tuple[str, str] | None:
    """Return the start and the end of a span. The end may be a word, such as "unlimited"."""
    text = lower_text(cell)
    for dash in _DASH.finditer(text):
        start, end = text[: dash.start()], text[dash.end() :]
        if _is_time(start) and (_is_time(end) or re.fullmatch(r"[^\d,;]+", end)):
            return _complete_ends(start, end)
    return None


def _is_time(text: str) -> bool:
    return bool(values_of(text) or parse_minutes(text) is not None or parse_timestamp(text))


def _complete_ends(start: str, end: str) -> tuple[str, str] | None:
    """Give each end the date, the unit, or the AM or PM that only the other end has."""
    date = _DATED.fullmatch(start) if parse_timestamp(start) else None
    if date and not parse_timestamp(end):
        ends, zone = _complete_ends(date[2], end), date[3] or ""
        return ends and (f"{date[1]} {ends[0]}{zone}", f"{date[1]} {ends[1]}{zone}")
    if has_am_or_pm(start) != has_am_or_pm(end):
        return _complete_am_or_pm(start, end)
    unit = re.fullmatch(r"[\d.,]+( ?[a-z]+)", end)
    if values_of(start) and unit and parse_minutes(end):
        return start + unit[1], end
    if ":" in start + end:  # As in "8-12:30".
        start, end = (re.sub(r"^\d\d?$", r"\g<0>:00", time) for time in (start, end))
    return start, end


def _complete_am_or_pm(start: str, end: str) -> tuple[str, str] | None:
    """Choose the shortest span that fits, so that "11-1 PM" begins at 11 AM."""
    bare, given = (end, start) if has_am_or_pm(start) else (start, end)
    known, morning = parse_minutes(given), parse_minutes(f"{bare} am")
    if known is None or morning is None:
        return start, end
    if bare is end:
        return start, f"{end} {'am' if morning > known else 'pm'}"
    if known == 0:  # By "10-12 AM", people mean noon as often as midnight.
        return None
    return f"{start} {'pm' if morning + NOON < known else 'am'}", end
