"""`hyflex experiment`."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

import click

from hyflex_py.cli.app import EXIT_FAILED
from hyflex_py.cli.options import study_options
from hyflex_py.cli.streams import echo, warn
from hyflex_py.cli.studies import run_in_terminal
from hyflex_py.text import counted


@click.command("experiment")
@click.argument("study", metavar="STUDY.toml", type=Path)
@click.option(
    "--store", metavar="FILE", type=Path, help="Keep the runs here. Default: STUDY.sqlite."
)
@study_options
def command(study: Path, store: Path | None, **options: Any) -> None:
    """Do the runs of a study that are not yet in its store."""
    if (tally := run_in_terminal(study, store, **options)) is None:
        return
    echo(f"{counted(tally.stored, 'run')} stored, {tally.new:,} of them new.")
    if tally.infeasible:
        echo(f"{counted(tally.infeasible, 'run')} found no feasible solution.")
    echo(f"Next: hyflex report {shlex.quote(str(tally.store))}")
    if tally.failed:
        failed = counted(tally.failed, "run")
        warn(f"{failed} failed. The report says why, and --retry-failed tries again.")
        raise SystemExit(EXIT_FAILED)
