"""Shows on standard error how a study is going."""

from __future__ import annotations

import contextlib
import logging
import time

from attrs import define
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from hyflex_py.experiments.execution.local import Waiting
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.text import brief, counted, duration, one_line

REDRAW_SECONDS = 0.25
FIRST_LINE_SECONDS = 2.0
LONGEST_SILENCE = 60.0
FAILURES_SHOWN = 10


@define
class _Pace:
    """Seconds on the clock, and the seconds of search that were done in them."""

    has_begun: bool = False
    elapsed: float = 0.0
    searched: float = 0.0


def run_with_progress(experiment: Experiment, scheduler: str | None) -> None:
    """Run the study: under a bar on a terminal, and with a line now and then in a log."""
    # A lost scheduler is reported in one message, without the traceback that Dask would log.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    logging.getLogger("asyncio").addFilter(lambda record: "AllExit" not in record.getMessage())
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

    def display(visible: bool) -> None:
        if console.is_interactive and visible != bar.live.is_started:
            (bar.start if visible else bar.stop)()

    with contextlib.ExitStack() as stack:
        outcomes = stack.enter_context(contextlib.closing(experiment.outcomes(scheduler)))
        next(outcomes)
        stack.callback(display, False)
        task = bar.add_task("", total=experiment.tally().total)
        started = shown = now = time.monotonic()
        pace, waiting, failures = _Pace(), None, 0
        for event in outcomes:
            before, now = now, time.monotonic()
            # The pace is taken from the first result on, and only while runs are under way.
            pace.elapsed += now - before if pace.has_begun and waiting is None else 0.0
            waiting = event if isinstance(event, Waiting) else None
            display(waiting is None)  # What is said during a wait needs lines of its own.
            if isinstance(event, tuple):
                run, outcome = event
                pace.searched += (outcome.seconds or 0.0) if pace.has_begun else 0.0
                pace.has_begun = True
                if outcome.error is not None and (failures := failures + 1) <= FAILURES_SHOWN:
                    console.print(f"Failed: {one_line(str(run))}: {brief(outcome.error)}")
            pause = min(max(FIRST_LINE_SECONDS, shown - started), LONGEST_SILENCE)
            if now - shown >= (REDRAW_SECONDS if bar.live.is_started else pause):
                shown, line = now, _status(experiment, pace, waiting)
                if bar.live.is_started:
                    done = experiment.tally().stored
                    bar.update(task, completed=done, description=line, refresh=True)
                else:
                    console.print(line)


def _status(experiment: Experiment, pace: _Pace, waiting: Waiting | None) -> str:
    tally = experiment.tally()
    parts = [f"{tally.stored:,} of {counted(tally.total, 'run')}"]
    if tally.failed:
        parts.append(f"{tally.failed:,} failed")
    if waiting is not None:
        parts.append(waiting.reason)
    elif seconds := experiment.forecast.seconds():
        # The pace so far covers overheads and a changing cluster, once enough runs have ended.
        if pace.searched and tally.new >= 4 * experiment.jobs:
            seconds *= pace.elapsed / pace.searched
        else:
            seconds /= min(experiment.jobs, len(experiment.missing))
        parts.append(f"about {duration(seconds)} left")
    return ", ".join(parts)
