"""The errors that users are meant to read."""

from __future__ import annotations

import difflib
import logging
import re
from collections.abc import Iterable

# What can steer a terminal, or turn the text round: all control characters but tab and newline.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """Text that may have come from a file, made safe to print."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def strip_colours(text: str) -> str:
    """Numba colours its messages."""
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def _escape_note(record: logging.LogRecord) -> bool:
    record.msg, record.args = escape_controls(record.getMessage()), ()
    return True


logging.getLogger("hyflex").addFilter(_escape_note)


class HyflexError(Exception):
    """Base of all errors whose message is enough, without a traceback."""

    def __str__(self) -> str:
        return escape_controls(super().__str__())


class InputError(HyflexError, ValueError):
    """A file, name or option is wrong. The command line exits 2."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to follow "unknown name": the nearest known name, then all of them."""
    names = sorted(known)
    if not names:
        return "There are none to choose from."
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Choose from: {', '.join(names)}."
