"""`hyflex report`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hyflex_py import InputError
from hyflex_py.files import atomic_path, require_writable

STANDARD_OUTPUT = "-"
_SQLITE_HEADER = b"SQLite format 3\0"


def _format_option(name: str, what: str) -> Callable[..., Any]:
    return click.option(
        f"--{name}", metavar="[FILE]", is_flag=False, flag_value=STANDARD_OUTPUT, help=what
    )


@click.command("report")
@click.argument("store", type=click.Path(path_type=Path))
@_format_option("html", "Write one self-contained page, with pictures.")
@_format_option("csv", "Write a row for each run.")
@_format_option("latex", "Write the tables as LaTeX.")
@click.option("--study", metavar="NAME", help="Only the runs that this study last asked for.")
@click.option(
    "--scoring",
    type=click.Choice(["chesc", "paper"]),
    default="chesc",
    help="Formula-1 points by median cost (the default), or by the paper's rule.",
)
@click.option("--full", is_flag=True, help="Print long tables whole.")
def command(
    store: Path, study: str | None, scoring: str, full: bool, **formats: str | None
) -> None:
    """Compare the configurations in a store of `hyflex experiment`.

    The tables are printed, unless a format is given with no FILE: then that is.
    """
    from hyflex_py.experiments.report.report import open_report

    targets = {name: target for name, target in formats.items() if target is not None}
    _check_targets(targets)
    with open_report(store, study, scoring) as report:
        for name, target in targets.items():
            content = getattr(report, name)().encode()
            if target == STANDARD_OUTPUT:
                click.echo(content, nl=False)
            else:
                with atomic_path(Path(target)) as scratch:
                    scratch.write_bytes(content)
        if STANDARD_OUTPUT not in targets.values():
            click.echo(report.terminal(full), nl=False)
    for target in targets.values():
        if target != STANDARD_OUTPUT:
            click.echo(f"Wrote {target}", err=True)


def _check_targets(targets: dict[str, str]) -> None:
    taken: dict[object, str] = {}
    for name, target in targets.items():
        path = None if target == STANDARD_OUTPUT else Path(target).resolve()
        if (other := taken.setdefault(path, name)) != name:
            raise InputError(f"--{other} and --{name} need different files")
        if path is not None:
            require_writable(Path(target))
            if _is_database(path):
                raise InputError(
                    f"cannot write {target}: it is a store; give --{name} another file"
                )


def _is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    except OSError:
        return False
