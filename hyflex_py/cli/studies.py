"""Runs a study for a command, and says in the terminal what it does."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hyflex_py import InputError, Kind
from hyflex_py.cli.app import EXIT_INTERRUPTED
from hyflex_py.cli.streams import echo, stdout_to_stderr, warn
from hyflex_py.text import counted, duration

if TYPE_CHECKING:
    from hyflex_py.experiments import Study, Tally
    from hyflex_py.experiments.experiment import Experiment


def run_in_terminal(
    study: Study | Path,
    store: Path | None,
    *,
    jobs: int | None,
    scheduler: str | None,
    retry_failed: bool,
    reuse_stale: bool,
    dry_run: bool,
) -> Tally | None:
    """Do a study's missing runs as `hyflex experiment` does. A dry run returns None.

    The keyword arguments are the values of the flags that `study_options` adds to a command.
    """
    from hyflex_py.experiments.experiment import Experiment
    from hyflex_py.experiments.progress import run_with_progress

    if scheduler is not None and jobs is not None and not dry_run:
        raise InputError("--jobs has no effect with --scheduler: the cluster's workers decide")
    spec = study if isinstance(study, Path) else study.spec()
    experiment = Experiment(spec, store, jobs, retry_failed, reuse_stale)
    (echo if dry_run else warn)(_overview(experiment))
    for note in (*experiment.notes(), *_selector_scope_notes(experiment)):
        warn(note)
    if dry_run:
        echo(f"Expected time: {_expected_time(experiment)}.")
        return None
    try:
        run_with_progress(experiment, scheduler)
    except KeyboardInterrupt:
        tally = experiment.tally()
        stored = f"{tally.stored:,} of {counted(tally.total, 'run')} stored"
        warn(f"Interrupted with {stored}. The same command goes on from there.")
        raise SystemExit(EXIT_INTERRUPTED) from None
    return experiment.tally()


@contextlib.contextmanager
def resumable() -> Iterator[None]:
    """Keep plugins' output off standard output, and on Ctrl-C say that the command can resume."""
    try:
        with stdout_to_stderr():
            yield
    except KeyboardInterrupt:
        warn("Interrupted. The same command goes on from there.")
        raise SystemExit(EXIT_INTERRUPTED) from None


def _overview(experiment: Experiment) -> str:
    tally, study = experiment.tally(), experiment.study
    instances = counted(sum(len(block.sources) for block in study.blocks), "instance")
    counts = sorted({len(block.seeds) for block in study.blocks})
    seeds = (f"{counts[0]} to " if counts[1:] else "") + counted(counts[-1], "seed")
    return (
        f"{study.name}: {counted(tally.total, 'run')} "
        f"({counted(len(study.configurations), 'configuration')}, {instances}, {seeds}); "
        f"{tally.stored:,} stored, {len(experiment.missing):,} to do."
    )


def _selector_scope_notes(experiment: Experiment) -> list[str]:
    """Warn where a selector is named without a loop, and the default loop limits its choice."""
    loops = {
        cell.strategy.settings["loop"]["name"]
        for cell in experiment.cells
        if cell.strategy.configuration.selector and not cell.strategy.configuration.loop
    }
    return [
        f"Note: a selector named alone runs under {loop}, and chooses only among the "
        f'{" and ".join(kinds)} heuristics. With loop = "select" it chooses among all.'
        for loop in sorted(loops)
        if len(kinds := experiment.study.registry.find("loop", loop).selects_among) < len(Kind)
    ]


def _expected_time(experiment: Experiment) -> str:
    if not experiment.missing:
        return "none"
    experiment.probe()
    if (seconds := experiment.forecast.seconds()) is None:
        return "unknown, as the runs that were tried failed"
    jobs = min(experiment.jobs, len(experiment.missing))
    return f"about {duration(seconds / jobs)} with {counted(jobs, 'job')}"
