"""`hyflex run`."""

from __future__ import annotations

import contextlib
from typing import Any

import click

from hyflex_py import PluginError
from hyflex_py.cli import options as shared
from hyflex_py.cli.app import EXIT_FAILED, EXIT_INTERRUPTED
from hyflex_py.cli.instances import InstanceCommand, print_reading_notes
from hyflex_py.cli.output import Output
from hyflex_py.cli.streams import stdout_to_stderr, warn
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import DEFAULT_SEED
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.resolve import resolve_job, selector_scope_note
from hyflex_py.core.runner import execute
from hyflex_py.core.system.signals import protect_result


@click.command("run", cls=InstanceCommand)
@click.argument("instance", required=False)
@shared.domain_option
@shared.strategy_options
@shared.pool_option
@click.option("--seed", metavar="N", default=DEFAULT_SEED, help="The random seed. Default: 1.")
@shared.budget_options
@click.option("--target-cost", metavar="COST", help="Stop as soon as this cost is reached.")
@click.option("--stall-evals", metavar="N", help="Stop after N evaluations without a new best.")
@click.option("--stall-seconds", metavar="SECONDS", help="Stop after so long without a new best.")
@click.option("--jobs", metavar="N", default=1, help="Search on N cores. Default: 1.")
@click.option("--cooperation", metavar="parts|islands|none", help="How the cores work together.")
@click.option("--initial", metavar="FILE", help="Start from this result or solution file.")
@shared.repeatable("--out", help="Save the result, in the format of the file's extension.")
@shared.repeatable("--plot", help="Draw the solution, in the format of the file's extension.")
@shared.learning_plot_option
@click.option("--step-log", metavar="FILE.csv", help="Save a row for every step of the search.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, with no summary.")
@shared.plugin_option
def command(
    instance: str | None,
    domain: str | None,
    options: dict[str, Any],
    plugins: tuple[str, ...],
    without: tuple[str, ...],
    out: tuple[str, ...],
    plot: tuple[str, ...],
    learning_plots: tuple[str, ...],
    as_json: bool,
    **request: Any,
) -> None:
    """Search an instance, and print the best solution found.

    INSTANCE is a file or the name of a benchmark. Without it, the domain's built-in example is
    solved. With --max-evals or --max-effort and no time limit, a seed always gives the same result.
    """
    from hyflex_py.cli.progress import LiveProgress
    from hyflex_py.rendering.run_summary import no_solution_lines

    with stdout_to_stderr():
        registry = registry_for(plugins)
        loaded = resolve_instance(instance, domain, options, registry, request)
        print_reading_notes(loaded.domain, loaded.instance)
        log = request["step_log"]
        request |= {"without": shared.split_names(without), "step_log": log is not None}
        progress = LiveProgress(loaded.name)
        job = resolve_job(loaded, registry, observers=[progress], **request)
    output = Output(loaded.domain, loaded.instance, out, plot, as_json, (), log, learning_plots)
    with protect_result():
        try:
            with stdout_to_stderr(), contextlib.closing(progress):
                result = execute(job)
        except PluginError as error:
            if error.result is not None and error.result.feasible:
                output.deliver_despite(error)
            raise
        output.deliver(result)
    if request["selector"] and (note := selector_scope_note(job.loop, result.heuristics)):
        warn(f"Note: {note} Under --loop select it chooses among all.")
    if not result.feasible:
        warn("\n  ".join(no_solution_lines(result)))
        raise SystemExit(EXIT_FAILED)
    if result.stopped == "interrupted":
        raise SystemExit(EXIT_INTERRUPTED)
