"""Turns a workbook's number into the time, date, id or amount that its number format shows."""

from __future__ import annotations

import datetime
import functools
import operator
import re
from collections.abc import Callable
from decimal import Decimal

from openpyxl.utils.datetime import from_excel

from hyflex_clrp.read.tables.cells.money import currencies_of
from hyflex_clrp.read.tables.cells.text import Cell, NumberWithUnit
from hyflex_clrp.read.tables.cells.units import names_a_unit

# Turns the text that a workbook stores for a number into a cell.
CellMaker = Callable[[str], Cell]

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "<>": "ne"}
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_DIGITS = ("0", "#", "?", "general")
# A smaller serial number is a count of days, and not a date early in 1900.
_MAX_DAYS = 41
SECONDS_PER_DAY = 86_400


def plain_number(stored: str) -> Cell:
    """Return a whole number as text, because a float would change a long id."""
    return stored if stored.lstrip("-").isdecimal() else float(stored)


def parse_format(number_format: str, epoch: datetime.datetime) -> CellMaker:
    """Use a format's first section or, if it has conditions, the one that a number meets."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if not _CONDITION.search("".join(sections[0])):
        return _parse_section(sections[0], epoch)
    choices = [(_CONDITION.search("".join(part)), _parse_section(part, epoch)) for part in sections]

    def by_condition(stored: str) -> Cell:
        for rule, make_cell in choices:
            if not rule or getattr(operator, _COMPARISONS[rule[1]])(float(stored), float(rule[2])):
                return make_cell(stored)
        return plain_number(stored)

    return by_condition


def _parse_section(tokens: list[str], epoch: datetime.datetime) -> CellMaker:
    codes = "".join(token for token in tokens if len(token) == 1).lower()
    digits = [at for at, token in enumerate(tokens) if token.lower() in _DIGITS]
    is_elapsed = any(map(_ELAPSED.fullmatch, tokens))
    if is_elapsed or (re.search("[dmyhs]", codes) and (not digits or re.search(r"s[.,]0", codes))):
        shows_time = bool(re.search("[hs]", codes))
        return functools.partial(
            _date_or_time, epoch=epoch, is_elapsed=is_elapsed, shows_time=shows_time
        )
    if not digits:
        return plain_number
    shown = "".join(map(_literal, tokens))
    if re.fullmatch("00+", shown):
        return lambda stored: stored.zfill(len(shown)) if stored.isdecimal() else float(stored)
    if re.fullmatch(r"[0#]{1,2}[:h][0#]{2}( ?[^\W\d]+)?", shown):
        return _typed_clock
    end = next(
        (at for at in range(digits[0] + 1, len(tokens)) if not _continues_number(tokens[at:])),
        len(tokens),
    )
    before, after = (_unit_in(part) for part in (tokens[: digits[0]], tokens[end:]))
    # Other text before a number makes a label, as "Store 7" does.
    before = before if before != after and (_is_measure(before) or currencies_of(before)) else ""
    space = "" if after in ("k", "K", "M") else " "  # As in $700K.
    unit = f"{before}{space}{after}".strip().replace(" /", "/")
    number = "".join(tokens[digits[0] : end])
    thousands = len(number) - len(number.rstrip(","))  # Each final comma divides what is shown.
    if not unit or "%" in codes or (thousands and not _is_measure(unit)):
        return plain_number
    return functools.partial(_with_unit, unit=unit, thousands=thousands)


def _continues_number(tokens: list[str]) -> bool:
    """Return whether the first token belongs to the digits, as the space in "# ##0" does."""
    if _literal(tokens[0]) in (" ", "\u00a0", "'", "/"):
        return len(tokens) > 1 and tokens[1] in _DIGITS
    return tokens[0].lower() in (*_DIGITS, ".", ",", "e+", "e-")


def _literal(token: str) -> str:
    """Return what a token shows. Brackets hold a colour, a condition or a currency: [$€-407]."""
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    return "" if token[0] in "_*" else token.strip('"').removeprefix("\\")


def _unit_in(tokens: list[str]) -> str:
    end = next((at for at, token in enumerate(tokens) if token in _DIGITS), len(tokens))
    text = " ".join("".join(map(_literal, tokens[:end])).split()).strip("()+-–.,: ")
    if text == "Ft":  # The forint, and not feet.
        return "HUF"
    return text if any(map(str.isalpha, text)) or currencies_of(text) else ""


def _is_measure(text: str) -> bool:
    return not currencies_of(text) and names_a_unit(text)


def _with_unit(stored: str, unit: str, thousands: int) -> Cell:
    number = float(stored) / 1000**thousands
    digits = str(int(number)) if number.is_integer() else f"{Decimal(repr(number)):f}"
    cell = NumberWithUnit(f"{digits} {unit}")
    cell.number, cell.unit = number, unit
    return cell


def _typed_clock(stored: str) -> Cell:
    """Return 830 as 08:30, which is how the format 00\\:00 shows it."""
    return "{:02}:{:02}".format(*divmod(int(stored), 100)) if stored.isdecimal() else float(stored)


def _date_or_time(
    stored: str, epoch: datetime.datetime, is_elapsed: bool, shows_time: bool
) -> Cell:
    """Return a date, or a time whose hours continue past 24 even if the format hides that."""
    days = float(stored)
    if is_elapsed or days < 1 or (days < _MAX_DAYS and (shows_time or not days.is_integer())):
        minutes, seconds = divmod(round(abs(days) * SECONDS_PER_DAY, 3), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return "-" * (days < 0) + clock
    try:
        moment = from_excel(round(days * SECONDS_PER_DAY) / SECONDS_PER_DAY, epoch)
    except (OverflowError, ValueError):
        return "#####"  # As a spreadsheet shows a date beyond the year 9999.
    return str(moment if shows_time or not days.is_integer() else moment.date())
