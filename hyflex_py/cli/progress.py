"""Shows the progress of one run on standard error."""

from __future__ import annotations

import contextlib

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from hyflex_py import Observer, State
from hyflex_py.cli.streams import warn
from hyflex_py.text import format_value, one_line

MAX_TITLE_LENGTH = 20
SECONDS_BETWEEN_LINES = 2.0


class LiveProgress(Observer):
    """A progress bar on a terminal, and otherwise a line for a new best now and then."""

    def __init__(self, title: str) -> None:
        self._title = one_line(title)
        self._live: Live | None = None
        self._best = "none yet"
        self._next_line_at = 0.0

    def start(self, state: State) -> None:
        if not (console := Console(stderr=True)).is_terminal:
            warn(f"Searching {self._title}")
            return
        self._live = Live(
            get_renderable=lambda: self._render(state),
            console=console,
            transient=True,
            redirect_stdout=False,
        )
        self._live.start()

    def new_best(self, state: State, cost: float, seconds: float) -> None:
        self._best = format_value(cost)
        if not self._live and seconds >= self._next_line_at:
            self._next_line_at = seconds + SECONDS_BETWEEN_LINES
            warn(f"{seconds:6.1f} s  {self._status(state)}")

    def close(self) -> None:
        if self._live:
            with contextlib.suppress(OSError):  # The terminal may be gone, but the result is not.
                self._live.stop()

    def _status(self, state: State) -> str:
        return f"{state.progress:4.0%}  best {self._best}  {state.evaluations:,} evaluations"

    def _render(self, state: State) -> Table:
        title, line = Text(self._title), Table.grid(padding=(0, 1))
        title.truncate(MAX_TITLE_LENGTH, overflow="ellipsis")
        line.add_row(title, ProgressBar(1.0, state.progress, width=12), Text(self._status(state)))
        return line
