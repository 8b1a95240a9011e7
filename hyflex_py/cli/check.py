"""`hyflex check`."""

from __future__ import annotations

import click

from hyflex_py import check
from hyflex_py.cli.common import EXIT_FAILED, instance_and_result, plugin_option
from hyflex_py.core.result import plain_number


@click.command("check")
@click.argument("paths", nargs=-1, metavar="[INSTANCE] RESULT.json")
@plugin_option
def command(paths: tuple[str, ...], plugins: tuple[str, ...]) -> None:
    """Check that a result is feasible and correctly costed.

    Leave out INSTANCE for a result on the built-in example.
    """
    verdict = check(*instance_and_result(paths), plugins=plugins)
    if verdict.ok:
        click.echo(f"Feasible, and the cost is right: {plain_number(verdict.cost)}")
        return
    for violation in verdict.violations:
        click.echo(f"Violation: {violation}")
    raise SystemExit(EXIT_FAILED)
