"""`hyflex exact`."""

from __future__ import annotations

import click

from hyflex_py.cli.common import InstanceCommand


@click.command("exact", cls=InstanceCommand)
@click.argument("instance")
def command(**_: object) -> None:
    """Prove a small routing instance's optimum, or bound it."""
    raise click.ClickException("the exact solver is not available in this version")
