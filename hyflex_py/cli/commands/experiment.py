"""`hyflex experiment`."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hyflex_py import InputError, Kind
from hyflex_py.cli.common import EXIT_FAILED, EXIT_INTERRUPTED
from hyflex_py.core.errors import escape_controls

if TYPE_CHECKING:
    from hyflex_py.experiments.experiment import Experiment, Tally
    from hyflex_py.experiments.spec.study_file import StudySpec

PATH = click.Path(path_type=Path)

jobs_option = click.option(
    "--jobs",
    metavar="N",
    type=int,
    help="Runs at a time. Default, and the most for timed runs: one for each core.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."
)
retry_option = click.option(
    "--retry-failed", is_flag=True, help="Repeat the runs that failed earlier."
)
reuse_option = click.option(
    "--reuse-stale", is_flag=True, help="Keep stored runs whose code or data has changed since."
)


def study_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that say where and whether a study's runs are done."""
    options = [
        jobs_option,
        scheduler_option,
        click.option(
            "--dry-run", is_flag=True, help="Check the study, count its runs and time a few."
        ),
        retry_option,
        reuse_option,
    ]
    for add in reversed(options):
        function = add(function)
    return function


@click.command("experiment")
@click.argument("study", metavar="STUDY.toml", type=PATH)
@click.option("--store", metavar="FILE", type=PATH, help="Default: STUDY.sqlite, beside the study.")
@study_options
def command(study: Path, store: Path | None, **options: Any) -> None:
    """Do the runs of a study that its store does not hold yet."""
    from hyflex_py.text import counted

    tally = carry_out(study, store, **options)
    if tally is None:
        return
    click.echo(f"{counted(tally.stored, 'run')} stored, {tally.new:,} of them new.")
    if tally.infeasible:
        click.echo(f"{counted(tally.infeasible, 'run')} found no feasible solution.")
    click.echo(f"Next: hyflex report {shlex.quote(str(tally.store))}")
    if tally.failed:
        click.echo(
            f"{counted(tally.failed, 'run')} failed. The report says why, "
            "and --retry-failed tries again.",
            err=True,
        )
        raise SystemExit(EXIT_FAILED)


def carry_out(
    study: Path | StudySpec,
    store: Path | None,
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    retry_failed: bool,
    reuse_stale: bool,
) -> Tally | None:
    """Do a study's missing runs and show their progress. A dry run gives None."""
    from hyflex_py.experiments.experiment import Experiment
    from hyflex_py.experiments.progress import run_with_progress
    from hyflex_py.text import counted

    if scheduler is not None and jobs is not None and not dry_run:
        raise InputError("--jobs has no effect with --scheduler: the cluster's workers decide")
    experiment = Experiment(study, store, jobs, retry_failed, reuse_stale)
    click.echo(escape_controls(_overview(experiment)), err=not dry_run)
    for note in (*experiment.notes(), *_narrow_selectors(experiment)):
        click.echo(escape_controls(note), err=True)
    if dry_run:
        click.echo(_expected_time(experiment))
        return None
    try:
        run_with_progress(experiment, scheduler)
    except KeyboardInterrupt:
        tally = experiment.tally()
        click.echo(
            f"Interrupted with {tally.stored:,} of {counted(tally.total, 'run')} stored. "
            "The same command goes on from there.",
            err=True,
        )
        raise SystemExit(EXIT_INTERRUPTED) from None
    return experiment.tally()


def _narrow_selectors(experiment: Experiment) -> list[str]:
    """Of the loops that were not asked for, as a selector was named alone."""
    loops = {
        cell.strategy.settings["loop"]["name"]
        for cell in experiment.cells
        if cell.strategy.configuration.selector and not cell.strategy.configuration.loop
    }
    offers = ((name, experiment.study.registry.find("loop", name).selects_among) for name in loops)
    return [
        f"Note: a selector named alone runs under {name}, and chooses only among the "
        f'{" and ".join(kinds)} heuristics. With loop = "flat" or "auto" it chooses among all.'
        for name, kinds in sorted(offers)
        if len(kinds) < len(Kind)
    ]


def _overview(experiment: Experiment) -> str:
    from hyflex_py.text import counted

    tally, study = experiment.tally(), experiment.study
    instances = sum(len(block.sources) for block in study.blocks)
    counts = sorted({len(block.seeds) for block in study.blocks})
    seeds = counted(counts[-1], "seed")
    return (
        f"{study.name}: {counted(tally.total, 'run')} "
        f"({counted(len(study.configurations), 'configuration')}, "
        f"{counted(instances, 'instance')}, {f'{counts[0]} to ' if counts[1:] else ''}{seeds}); "
        f"{tally.stored:,} stored, {len(experiment.missing):,} to do."
    )


def _expected_time(experiment: Experiment) -> str:
    from hyflex_py.text import counted, duration

    if not experiment.missing:
        return "Expected time: none."
    experiment.probe()
    seconds = experiment.forecast.seconds()
    if seconds is None:
        return "Expected time: unknown, as the runs that were tried failed."
    jobs = min(experiment.jobs, len(experiment.missing))
    return f"Expected time: about {duration(seconds / jobs)} with {counted(jobs, 'job')}."
