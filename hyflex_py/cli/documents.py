"""Where a command's tables go: the terminal, or files in other formats."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from hyflex_py import InputError
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.system.overwrite_guard import peek_bytes, refuse_if_input
from hyflex_py.files import atomic_path, require_writable

T = TypeVar("T", str, Path)

STANDARD_OUTPUT = "-"
_SQLITE_HEADER = b"SQLite format 3\0"
# How the documents of reports, tuning and the competition begin.
_OPENINGS = {
    "csv": rb"(\xef\xbb\xbf)?study,domain,group,instance,configuration,",
    "html": rb'<!DOCTYPE html>\n<html lang="en"><head>.*</title><style>\nbody \{ font: 15px',
    "json": rb'\{\n "(strategy": \{|year": \d+,\n "entrants|name": [^\n]*\n "points)',
    "latex": rb"% Needs \\usepackage\{booktabs",
}
_OPENING_BYTES = 4096


def format_option(name: str, what: str) -> Callable[..., Any]:
    """A flag for a format, which goes to standard output unless it is given a file."""
    return click.option(
        f"--{name}", metavar="[FILE]", is_flag=False, flag_value=STANDARD_OUTPUT, help=what
    )


class Documents:
    """The formats that were asked for. Making one refuses the files that must not be written."""

    def __init__(self, formats: Mapping[str, str | None], inputs: Iterable[Path | None]) -> None:
        self._targets = {name: target for name, target in formats.items() if target is not None}
        read = [path for path in inputs if path]
        taken: dict[object, str] = {}
        for name, target in self._targets.items():
            path = None if target == STANDARD_OUTPUT else Path(target).resolve()
            if (other := taken.setdefault(path, name)) != name:
                raise InputError(f"--{other} and --{name} need different files")
            if path is not None:
                require_writable(Path(target), read)
                _require_earlier_document(Path(target), name)

    def deliver(self, source: object, terminal: Callable[[], str]) -> None:
        """Write what the source's method of each format's name returns, and print the tables."""

        def write(name: str, target: str) -> None:
            content = getattr(source, name)().encode()
            if target == STANDARD_OUTPUT:
                click.echo(content, nl=False)
            else:
                with atomic_path(Path(target)) as scratch:
                    scratch.write_bytes(content)

        targets = self._targets.items()
        written, errors = write_each((to, partial(write, name, to)) for name, to in targets)
        if STANDARD_OUTPUT not in self._targets.values():
            click.echo(terminal(), nl=False)
        report_writes([f"Wrote {it}" for it in written if it != STANDARD_OUTPUT], errors)


def write_each(writers: Iterable[tuple[T, Callable[[], None]]]) -> tuple[list[T], list[Exception]]:
    """Try them all. Returns the targets that were written, and the others' errors."""
    written, errors = [], []
    for target, write in writers:
        try:
            if target != STANDARD_OUTPUT:
                refuse_if_input(Path(target))  # A plugin may have read it during the search.
            write()
        except Exception as error:
            errors.append(error)
        else:
            written.append(target)
    return written, errors


def report_writes(notes: Iterable[str], errors: list[Exception]) -> None:
    """Print the notes and the errors, but raise the gravest."""
    errors = sorted(errors, key=lambda error: not isinstance(error, InputError))
    for line in (*notes, *(f"Error: {error}" for error in errors[:-1])):
        click.echo(escape_controls(line), err=True)
    if errors:
        raise errors[-1]


def _require_earlier_document(path: Path, name: str) -> None:
    """In `report STORE --csv rival.csv` the flag takes the file that was meant as an input."""
    opening = peek_bytes(path, _OPENING_BYTES)
    if opening and not re.match(_OPENINGS[name], opening, re.DOTALL):
        what = "a store" if is_database(path) else f"not a file that --{name} wrote"
        raise InputError(
            f"cannot write {path}: it is {what}; give --{name} another file, "
            "or put the flag last to print"
        )


def is_database(path: Path) -> bool:
    return peek_bytes(path, len(_SQLITE_HEADER)) == _SQLITE_HEADER
