"""Shows on standard error how a study is going."""

from __future__ import annotations

import contextlib
import logging
import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from hyflex_py.experiments.runner import Experiment
from hyflex_py.experiments.wording import brief, counted, duration, printable

REDRAW_SECONDS = 0.25
FIRST_LINE_SECONDS = 2.0
LONGEST_SILENCE = 60.0
FAILURES_SHOWN = 10


def follow(experiment: Experiment, scheduler: str | None) -> None:
    """Run the study: under a bar on a terminal, and with a line now and then in a log."""
    # A lost scheduler is reported in one message, without the traceback that Dask would log.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    # Without a thread of its own or a hold on the streams, since workers are forked.
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    with contextlib.closing(experiment.outcomes(scheduler)) as outcomes:
        next(outcomes)
        with bar if console.is_interactive else contextlib.nullcontext():
            task = bar.add_task("", total=experiment.tally().total)
            started = shown = time.monotonic()
            first_ended, searched, failures = None, 0.0, 0
            for event in outcomes:
                now = time.monotonic()
                if event:
                    run, outcome = event
                    # The pace is taken from the first result on, past queueing and compiling.
                    searched += (outcome.seconds or 0.0) if first_ended else 0.0
                    first_ended = first_ended or now
                    if outcome.error is not None and (failures := failures + 1) <= FAILURES_SHOWN:
                        console.print(f"Failed: {printable(str(run))}: {brief(outcome.error)}")
                pause = min(max(FIRST_LINE_SECONDS, shown - started), LONGEST_SILENCE)
                if now - shown >= (REDRAW_SECONDS if console.is_interactive else pause):
                    shown, line = now, _status(experiment, now - (first_ended or now), searched)
                    if console.is_interactive:
                        done = experiment.tally().stored
                        bar.update(task, completed=done, description=line, refresh=True)
                    else:
                        console.print(line)


def _status(experiment: Experiment, elapsed: float, searched: float) -> str:
    tally = experiment.tally()
    parts = [f"{tally.stored:,} of {counted(tally.total, 'run')}"]
    if tally.failed:
        parts.append(f"{tally.failed:,} failed")
    if seconds := experiment.forecast.seconds():
        # The pace so far covers overheads and a changing cluster, once enough runs have ended.
        settled = searched and tally.new >= 4 * experiment.jobs
        pace = elapsed / searched if settled else 1 / min(experiment.jobs, len(experiment.missing))
        parts.append(f"about {duration(seconds * pace)} left")
    return ", ".join(parts)
