"""`hyflex check`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py.cli.common import (
    EXIT_FAILED,
    InstanceCommand,
    instance_and_result,
    plugin_option,
    print_reading_notes,
)
from hyflex_py.core.data.result import is_result_file, plain_number
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.run.stages.check import check_result
from hyflex_py.core.runner import load_saved_result


@click.command("check", cls=InstanceCommand)
@click.argument("paths", nargs=-1, metavar="[INSTANCE] RESULT.json")
@click.option("--domain", metavar="NAME", help="For a solution file. Default: by the instance.")
@plugin_option
def command(
    paths: tuple[str, ...], plugins: tuple[str, ...], domain: str | None, options: dict[str, Any]
) -> None:
    """Check that a result is feasible and correctly costed.

    Leave out INSTANCE for a result on the built-in example, or on another that needs no file.
    In place of RESULT.json, a solution file in the domain's own format will do.
    """
    instance, result_file = instance_and_result(paths)
    subject, result = load_saved_result(instance, result_file, plugins, domain, options)
    if foreign := not is_result_file(result_file):
        print_reading_notes(subject.domain, subject.instance)
    verdict = check_result(subject, result)
    if verdict.ok:
        words = "at a cost of" if foreign else "and the cost is right:"
        click.echo(f"Feasible, {words} {plain_number(verdict.cost)}")
        if verdict.caveat:
            click.echo(escape_controls(verdict.caveat))
        return
    for violation in verdict.violations:
        click.echo(escape_controls(f"Violation: {violation}"))
    if result.fingerprint not in ("", subject.domain.fingerprint(subject.instance)):
        name = escape_controls(result.instance)
        click.echo(f"The result was made for '{name}', with other content.", err=True)
    raise SystemExit(EXIT_FAILED)
