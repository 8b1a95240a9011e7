"""The account of how an instance was read, to which any part of a reader can add."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

from hyflex_clrp.options import Options
from hyflex_py import InputError

_notes: ContextVar[list[str]] = ContextVar("notes")


def note(sentence: str) -> None:
    notes = _notes.get([])
    if sentence not in notes:
        notes.append(sentence)


def refuse_unless_raw_units(options: Options, cause: str, remedy: str) -> None:
    """Refuse units or periods that do not fit together. With `--raw-units`, only warn."""
    if not options.raw_units:
        raise InputError(f"{cause}. {remedy}")
    logging.getLogger("hyflex").warning("%s. It is read as it stands, with --raw-units", cause)


@contextlib.contextmanager
def collecting_notes(*earlier: str) -> Iterator[list[str]]:
    token = _notes.set(list(earlier))
    try:
        yield _notes.get()
    finally:
        _notes.reset(token)
