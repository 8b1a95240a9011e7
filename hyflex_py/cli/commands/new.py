"""`hyflex new`."""

from __future__ import annotations

from pathlib import Path

import click


@click.command("new")
@click.argument("kind", metavar="selector|acceptor|heuristic|loop|domain")
@click.argument("name")
def command(kind: str, name: str) -> None:
    """Write a working plugin package with tests into the folder NAME."""
    from hyflex_py.scaffold import RUN_ARGUMENTS, is_shipped, write_package

    files = write_package(kind, name, Path())
    for path in files:
        click.echo(f"Wrote {path}")
    if is_shipped(kind, name):
        click.echo(f"Note: once loaded, it replaces the shipped {kind} '{name}'.", err=True)
    trial = RUN_ARGUMENTS[kind].format(name=name)
    click.echo(f"\nTry it now:\n  hyflex run --plugin {files[0]} {trial}")
    click.echo(f"\nOr install and test it:\n  pip install -e ./{name} pytest\n  pytest {name}")
    click.echo(f"  hyflex run {trial}")
