"""`hyflex plot`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py import InputError
from hyflex_py.cli.common import (
    InstanceCommand,
    instance_and_result,
    learning_plot_option,
    plugin_option,
)
from hyflex_py.cli.output import Output
from hyflex_py.core.run.stages.check import check_result
from hyflex_py.core.runner import load_saved_result


@click.command("plot", cls=InstanceCommand)
@click.argument("paths", nargs=-1, metavar="[INSTANCE] RESULT.json")
@click.option("--out", metavar="FILE", multiple=True, help="Draw the solution. Repeatable.")
@learning_plot_option
@click.option("--domain", metavar="NAME", help="For a solution file. Default: by the instance.")
@plugin_option
def command(
    paths: tuple[str, ...],
    out: tuple[str, ...],
    learning_plots: tuple[str, ...],
    plugins: tuple[str, ...],
    domain: str | None,
    options: dict[str, Any],
) -> None:
    """Draw a saved result, in the format of each file's extension."""
    if not out and not learning_plots:
        raise InputError("give --out FILE or --learning-plot FILE")
    instance, result_file = instance_and_result(paths)
    subject, result = load_saved_result(
        instance, result_file, plugins, domain, options, recost=True
    )
    verdict = check_result(subject, result)
    if not verdict.ok:
        raise InputError(f"{result_file} does not fit {subject.name}: {verdict.violations[0]}")
    Output(subject.domain, subject.instance, plots=out, learning_plots=learning_plots).save(result)
