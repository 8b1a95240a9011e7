"""Shows the progress of a study on standard error."""

from __future__ import annotations

import contextlib
import logging
import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from hyflex_py.experiments.execution.local import Waiting
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.text import brief, counted, duration, one_line

REDRAW_SECONDS = 0.25
# In a log, the pause between two lines doubles from the first of these seconds to the second.
MIN_LOG_PAUSE, MAX_LOG_PAUSE = 2.0, 60.0
MAX_FAILURES_SHOWN = 10


def run_with_progress(experiment: Experiment, scheduler: str | None) -> None:
    """Do the missing runs, with a bar on a terminal, or with a line now and then in a log."""
    # A lost scheduler is reported in one message, without the traceback that Dask would log.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    logging.getLogger("asyncio").addFilter(lambda record: "AllExit" not in record.getMessage())
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    # The bar has no thread and does not redirect the streams, because workers are forked.
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )

    def show_bar(visible: bool) -> None:
        if console.is_interactive and visible != bar.live.is_started:
            (bar.start if visible else bar.stop)()

    with contextlib.ExitStack() as stack:
        events = stack.enter_context(contextlib.closing(experiment.events(scheduler)))
        next(events)
        stack.callback(show_bar, False)
        task = bar.add_task("", total=experiment.tally().total)
        started = shown = now = time.monotonic()
        # The pace counts from the first result on, and only while runs are under way.
        clock_seconds = search_seconds = 0.0
        waiting, finished, failures = None, 0, 0
        for event in events:
            before, now = now, time.monotonic()
            clock_seconds += now - before if finished and waiting is None else 0.0
            waiting = event if isinstance(event, Waiting) else None
            show_bar(waiting is None)  # Messages during a wait need lines of their own.
            if isinstance(event, tuple):
                run, outcome = event
                search_seconds += (outcome.seconds or 0.0) if finished else 0.0
                finished += 1
                if outcome.error is not None and (failures := failures + 1) <= MAX_FAILURES_SHOWN:
                    console.print(f"Failed: {one_line(str(run))}: {brief(outcome.error)}")
            pause = min(max(MIN_LOG_PAUSE, shown - started), MAX_LOG_PAUSE)
            if now - shown >= (REDRAW_SECONDS if bar.live.is_started else pause):
                pace = search_seconds and clock_seconds / search_seconds
                shown, line = now, status_line(experiment, waiting, pace)
                if bar.live.is_started:
                    stored = experiment.tally().stored
                    bar.update(task, completed=stored, description=line, refresh=True)
                else:
                    console.print(line)


def status_line(experiment: Experiment, waiting: Waiting | None, pace: float = 0.0) -> str:
    """Describe the progress. `pace` is the wall-clock seconds per second of search so far."""
    tally = experiment.tally()
    parts = [f"{tally.stored:,} of {counted(tally.total, 'run')}"]
    if tally.failed:
        parts.append(f"{tally.failed:,} failed")
    if waiting is not None:
        parts.append(waiting.reason)
    elif seconds := experiment.forecast.seconds():
        # The measured pace covers overheads and a changing cluster, once enough runs have ended.
        if not pace or tally.new < 4 * experiment.jobs:
            pace = 1 / min(experiment.jobs, len(experiment.missing))
        parts.append(f"about {duration(seconds * pace)} left")
    return ", ".join(parts)
