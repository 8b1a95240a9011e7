"""Sends a command's tables to the terminal, or to files in other formats."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

import click

from hyflex_py import InputError
from hyflex_py.cli.options import Decorator
from hyflex_py.cli.output import write_files
from hyflex_py.core.system.overwrite_guard import peek_bytes
from hyflex_py.files import atomic_path, is_same_file, require_writable

_STDOUT = "-"
_SQLITE_HEADER = b"SQLite format 3\0"
# How the documents of `bench`, `report`, `tune` and `chesc` begin, in any version.
_SIGNATURES = {
    "csv": rb"(\xef\xbb\xbf)?study,domain,group,instance,configuration,",
    "html": rb'<!DOCTYPE html>\n<html lang="en"><head>.*</title><style>\nbody \{ font: 15px',
    "json": rb'\{\n "(speedup": |strategy": \{|year": \d+,\n "entrants|name": [^\n]*\n "points)',
    "latex": rb"% Needs \\usepackage\{booktabs",
}
_SIGNATURE_BYTES = 4096


def format_option(name: str, help: str) -> Decorator:
    """Return the flag for "csv", "html", "json" or "latex". Without a file it prints the format."""
    return click.option(f"--{name}", metavar="[FILE]", is_flag=False, flag_value=_STDOUT, help=help)


class Documents:
    """The formats that a user asked for. Making one refuses the files that must not be written.

    Args:
        formats: The value of each `format_option`, by its name.
        inputs: Files that must not be overwritten, besides those that the command has read.
    """

    def __init__(self, formats: Mapping[str, str | None], inputs: Iterable[str | Path]) -> None:
        targets = {name: target for name, target in formats.items() if target is not None}
        for first, second in itertools.combinations(targets, 2):
            if is_same_file(targets[first], targets[second]):
                raise InputError(f"--{first} and --{second} need different files")
        self._printed = next((name for name in targets if targets[name] == _STDOUT), None)
        self._files = {name: Path(targets[name]) for name in targets if name != self._printed}
        protected = list(inputs)
        for name, path in self._files.items():
            require_writable(path, protected)
            _refuse_foreign_file(path, name)

    def deliver(self, source: object, terminal: Callable[[], str]) -> None:
        """Write the text of `source.html()` and so on, and print that of `terminal()`."""

        def write(name: str, path: Path) -> None:
            with atomic_path(path) as scratch:
                scratch.write_bytes(getattr(source, name)().encode())

        try:
            text = getattr(source, self._printed)().encode() if self._printed else terminal()
            click.echo(text, nl=False)
        finally:
            write_files((path, partial(write, name)) for name, path in self._files.items())


def _refuse_foreign_file(path: Path, name: str) -> None:
    """Protect a file that was meant as an input, as in `report STORE --csv rival.csv`."""
    head = peek_bytes(path, _SIGNATURE_BYTES)
    if head and not re.match(_SIGNATURES[name], head, re.DOTALL):
        what = "a store" if is_database(path) else f"not a file that --{name} wrote"
        raise InputError(
            f"cannot write {path}: it is {what}; give --{name} another file, "
            "or put the flag last to print"
        )


def is_database(path: Path) -> bool:
    return peek_bytes(path, len(_SQLITE_HEADER)) == _SQLITE_HEADER
