"""Collects the sentences that tell the user how an instance was read."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

from hyflex_clrp.options import Options
from hyflex_py import InputError

_notes: ContextVar[list[str]] = ContextVar("notes")


@contextlib.contextmanager
def collecting_notes(*earlier: str) -> Iterator[list[str]]:
    """Yield a list that begins with `earlier`, and that `note` adds to within the block."""
    token = _notes.set(list(earlier))
    try:
        yield _notes.get()
    finally:
        _notes.reset(token)


def note(sentence: str) -> None:
    """Add a sentence to the notes that are being collected, unless they already have it."""
    notes = _notes.get([])
    if sentence not in notes:
        notes.append(sentence)


def refuse_unless_raw_units(options: Options, cause: str, remedy: str) -> None:
    """Refuse units or periods that do not fit together. With `--raw-units`, only warn."""
    if not options.raw_units:
        raise InputError(f"{cause}. {remedy}")
    logging.getLogger("hyflex").warning("%s. It is read as it stands, with --raw-units", cause)
