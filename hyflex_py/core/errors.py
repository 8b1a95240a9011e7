"""The errors that users are meant to read, and the wording of their messages."""

from __future__ import annotations

import contextlib
import difflib
import logging
import re
from collections.abc import Iterable, Iterator

# The characters that can steer a terminal or reverse text. Tab and newline are harmless.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """Escape control characters, so that text from a file is safe to print."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def strip_colours(text: str) -> str:
    """Remove terminal colour codes, which Numba puts into its messages."""
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def _escape_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = escape_controls(record.getMessage()), ()
    return True


logging.getLogger("hyflex").addFilter(_escape_record)


class HyflexError(Exception):
    """The base class of errors whose message explains them without a traceback."""

    def __str__(self) -> str:
        return escape_controls(super().__str__())


class InputError(HyflexError, ValueError):
    """The user gave a wrong file, name or option. The command line exits with code 2."""


@contextlib.contextmanager
def file_errors(title: str) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that gives the title and then the cause."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{title}: {error.strerror or error}") from error


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return text to follow "unknown name", which suggests the nearest name and lists them all."""
    names = sorted(known)
    if not names:
        return "There are none to choose from."
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Choose from: {', '.join(names)}."
