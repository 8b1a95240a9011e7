"""The subcommands that the routing domains add."""

from __future__ import annotations

import click

from hyflex_py import hookimpl


@hookimpl
def hyflex_commands() -> list[click.Command]:
    from hyflex_clrp.exact.command import command as exact

    return [exact]
