"""Prints to standard output and standard error, with any control characters made harmless."""

from __future__ import annotations

import contextlib
import sys

import click

from hyflex_py.core.errors import escape_controls


def echo(line: str) -> None:
    click.echo(escape_controls(line))


def warn(line: str) -> None:
    """Print to standard error. A full disk or a closed pipe there does not stop the command."""
    with contextlib.suppress(OSError):
        click.echo(escape_controls(line), err=True)


def stdout_to_stderr() -> contextlib.AbstractContextManager[object]:
    """Return a context in which plugins print to standard error, which keeps JSON output clean."""
    return contextlib.redirect_stdout(sys.stderr)
