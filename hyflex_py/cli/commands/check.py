"""`hyflex check`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py.cli.app import EXIT_FAILED
from hyflex_py.cli.instances import InstanceCommand, instance_and_result, print_reading_notes
from hyflex_py.cli.options import saved_result_options
from hyflex_py.cli.streams import echo, warn
from hyflex_py.core.data.result import is_result_file, plain_number
from hyflex_py.core.run.saved_results import check_result
from hyflex_py.core.runner import load_saved_result


@click.command("check", cls=InstanceCommand)
@saved_result_options
def command(
    paths: tuple[str, ...], plugins: tuple[str, ...], domain: str | None, options: dict[str, Any]
) -> None:
    """Check that a saved solution is feasible and correctly costed.

    Leave out INSTANCE if the result needs no file, as on the built-in example. In place of
    RESULT.json you may give a solution file in the domain's own format.
    """
    instance, file = instance_and_result(paths)
    loaded, result = load_saved_result(instance, file, plugins, domain, options)
    if is_solution_file := not is_result_file(file):
        print_reading_notes(loaded.domain, loaded.instance)
    verdict = check_result(loaded, result)
    if verdict.ok:
        words = "at a cost of" if is_solution_file else "and the cost is right:"
        echo(f"Feasible, {words} {plain_number(verdict.cost)}")
        if verdict.caveat:
            echo(verdict.caveat)
        return
    for violation in verdict.violations:
        echo(f"Violation: {violation}")
    if result.fingerprint not in ("", loaded.domain.fingerprint(loaded.instance)):
        warn(f"The result was made for '{result.instance}', with other content.")
    raise SystemExit(EXIT_FAILED)
