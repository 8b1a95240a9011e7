"""`hyflex plot`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py import InputError
from hyflex_py.cli.instances import InstanceCommand, instance_and_result
from hyflex_py.cli.options import learning_plot_option, repeatable, saved_result_options
from hyflex_py.cli.output import Output
from hyflex_py.core.run.saved_results import check_result
from hyflex_py.core.runner import load_saved_result


@click.command("plot", cls=InstanceCommand)
@repeatable("--out", help="Draw the solution.")
@learning_plot_option
@saved_result_options
def command(
    paths: tuple[str, ...], out: tuple[str, ...], learning_plots: tuple[str, ...], **reading: Any
) -> None:
    """Draw a saved result, in the format of each file's extension."""
    if not out and not learning_plots:
        raise InputError("give --out FILE or --learning-plot FILE")
    instance, file = instance_and_result(paths)
    loaded, result = load_saved_result(instance, file, recost=True, **reading)
    if not (verdict := check_result(loaded, result)).ok:
        raise InputError(f"{file} does not fit {loaded.name}: {verdict.violations[0]}")
    Output(loaded.domain, loaded.instance, plots=out, learning_plots=learning_plots).save(result)
