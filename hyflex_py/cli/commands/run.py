"""`hyflex run`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py import PluginError
from hyflex_py.cli.common import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    InstanceCommand,
    learning_plot_option,
    plugin_option,
    print_reading_notes,
    split_names,
    stdout_to_stderr,
    strategy_options,
)
from hyflex_py.cli.output import Output
from hyflex_py.core.contracts.domain import FULL_POOL
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import DEFAULT_SEED
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.resolve import resolve_job, selector_scope_note
from hyflex_py.core.runner import execute
from hyflex_py.core.system.signals import protect_result

MOST_VIOLATIONS = 10


@click.command("run", cls=InstanceCommand)
@click.argument("instance", required=False)
@click.option("--domain", metavar="NAME", help="Default: the one that recognises the file.")
@strategy_options
@click.option("--pool", metavar="NAME", default=FULL_POOL, help="full (the default) or paper.")
@click.option("--seed", metavar="N", type=int, default=DEFAULT_SEED, show_default=True)
@click.option("--time-limit", metavar="SECONDS", help="Default: 10, or none with a counted budget.")
@click.option("--max-evals", metavar="N|paper", help="Alone, it makes a run exactly repeatable.")
@click.option("--max-effort", metavar="N", help="Likewise, but charges each call for its work.")
@click.option("--target-cost", metavar="COST", help="End on reaching this cost.")
@click.option("--stall-evals", metavar="N", help="End after so many evaluations without a best.")
@click.option("--stall-seconds", metavar="SECONDS", help="End after so long without a best.")
@click.option("--jobs", metavar="N", type=int, default=1, help="Search on this many cores.")
@click.option("--cooperation", metavar="HOW", help="Of the cores: parts, islands or none.")
@click.option("--initial", metavar="FILE", help="Start from this result or solution file.")
@click.option("--out", metavar="FILE", multiple=True, help="Save the result. Repeatable.")
@click.option("--plot", metavar="FILE", multiple=True, help="Draw the result. Repeatable.")
@learning_plot_option
@click.option("--step-log", metavar="FILE.csv", help="Save a row for every step.")
@click.option("--json", "as_json", is_flag=True, help="Print only the result file.")
@plugin_option
def command(
    instance: str | None,
    domain: str | None,
    options: dict[str, Any],
    plugins: tuple[str, ...],
    without: tuple[str, ...],
    jobs: int,
    out: tuple[str, ...],
    plot: tuple[str, ...],
    learning_plots: tuple[str, ...],
    as_json: bool,
    **request: Any,
) -> None:
    """Search an instance, or the domain's built-in example."""
    from hyflex_py.cli.display import LiveProgress

    with stdout_to_stderr():
        registry = registry_for(plugins)
        subject = resolve_instance(instance, domain, options, registry, request)
    print_reading_notes(subject.domain, subject.instance)
    log, cooperation = request.pop("step_log", None), request.pop("cooperation", None)
    request |= {"without": split_names(without), "step_log": log is not None}
    progress = LiveProgress(subject.name)
    with stdout_to_stderr():
        job = resolve_job(subject, registry, observers=[progress], **request)
    output = Output(subject.domain, subject.instance, out, plot, as_json, (), log, learning_plots)
    with protect_result():
        try:
            with stdout_to_stderr(), progress:
                result = execute(job, jobs, cooperation)
        except PluginError as error:
            if error.result is not None and error.result.feasible:
                output.deliver_despite(error)
            raise
        output.deliver(result)
    if request["selector"] and (note := selector_scope_note(job.loop, result.heuristics)):
        click.echo(f"Note: {note} Under --loop flat or --loop auto it chooses among all.", err=True)
    if not result.feasible:
        click.echo(_no_solution(result.violations), err=True)
        raise SystemExit(EXIT_FAILED)
    if result.stopped == "interrupted":
        raise SystemExit(EXIT_INTERRUPTED)


def _no_solution(violations: list[str]) -> str:
    lines = ["No feasible solution was found." + (" In the closest one:" if violations else "")]
    lines += (f"  {escape_controls(violation)}" for violation in violations[:MOST_VIOLATIONS])
    if hidden := violations[MOST_VIOLATIONS:]:
        lines.append(f"  and {len(hidden):,} more, which --json lists")
    return "\n".join(lines)
