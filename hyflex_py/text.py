"""Formats counts, numbers and users' own text for messages, tables and files."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence

_MAX_REASON_LENGTH = 300
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A spreadsheet evaluates a cell that starts like this. A plain signed number is harmless.
_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)([\t\r\n]|\s*[=+\-@])")


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 run" or "1,200 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Return the first names, separated by commas, and the number of those left out."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def duration(seconds: float) -> str:
    """Return a rough duration, as in "45 s", "12 min" or "3 h 20 min"."""
    if seconds < 99.5:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def format_value(value: object) -> str:
    """Return a number with thousands separators and few decimals, or any other value as text."""
    if isinstance(value, str | bool) or not isinstance(value, numbers.Real):
        return str(value)
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}"
    if (real := float(value)).is_integer():
        return f"{int(real):,}" if abs(real) < 1e21 else f"{real:.6g}"
    return f"{real:,.2f}" if abs(real) >= 1 else f"{real:.3g}"


def printable(text: object) -> str:
    """Return text for a workbook, a page or a figure, without the characters that XML forbids."""
    return _NOT_IN_XML.sub("\ufffd", str(text))


def one_line(text: str) -> str:
    """Return the text with a space in place of each line break or other control character."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)


def brief(reason: str) -> str:
    """Return the reason for a failure on one line, cut short if it is long."""
    line = " ".join(one_line(reason).split())
    return line if len(line) <= _MAX_REASON_LENGTH else f"{line[:_MAX_REASON_LENGTH]} ..."


def guard_formula(cell: object) -> object:
    """Put an apostrophe before a CSV cell that a spreadsheet would evaluate as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
