"""A run in the terminal: live progress, then a summary."""

from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Sequence
from typing import Any, Self

from rich import box
from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table as Grid
from rich.text import Text

from hyflex_py.core.contracts.domain import ProblemDomain, Table
from hyflex_py.core.contracts.strategy import Observer, State
from hyflex_py.core.data.result import HeuristicUse, OptionUse, Result, as_json
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.run.job import EXAMPLE_NAME

MOST_ROWS = 30
MOST_OPTIONS = 8
LONGEST_TITLE = 20
NUMERIC = re.compile(r"(-?\d[\d,.]*(e[-+]\d+)?%?)?")
SECONDS_BETWEEN_LOG_LINES = 2.0
EARLY_ENDS = {
    "interrupted": ", then interrupted",
    "error": ", then a plugin failed",
    "target": ", then the target was reached",
    "optimal": ", then a bound proved it optimal",
    "stalled": ", then it had stalled",
}


def number(value: object) -> str:
    """A cell's text: numbers with separators and few decimals, anything else as it is."""
    if hasattr(value, "dtype") and not getattr(value, "shape", ()):  # A number from NumPy.
        value = as_json(value)
    if not isinstance(value, float) and type(value) is not int:
        return escape_controls(str(value))
    if float(value).is_integer():
        return f"{int(value):,}" if type(value) is int or abs(value) < 1e21 else f"{value:.6g}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def _log(line: str) -> None:
    with contextlib.suppress(OSError):  # A full disk or a closed pipe need not end the search.
        print(line, file=sys.stderr, flush=True)


class LiveProgress(Observer):
    """A progress bar on standard error, or now and then a line if that is no terminal."""

    def __init__(self, title: str) -> None:
        self._title = escape_controls(title)
        self._console = Console(stderr=True)
        self._live: Live | None = None
        self._best: float | None = None
        self._next_line_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            with contextlib.suppress(OSError):  # The terminal is gone, but the result is not.
                self._live.stop()

    def start(self, state: State) -> None:
        if self._console.is_terminal:
            self._live = Live(
                get_renderable=lambda: self._render(state),
                console=self._console,
                transient=True,
                redirect_stdout=False,
            )
            self._live.start()
        else:
            _log(f"Searching {self._title}")

    def new_best(self, state: State, cost: float, seconds: float) -> None:
        self._best = cost
        if not self._live and seconds >= self._next_line_at:
            self._next_line_at = seconds + SECONDS_BETWEEN_LOG_LINES
            _log(f"{seconds:6.1f} s  {self._status(state)}")

    def _status(self, state: State) -> str:
        best = "none yet" if self._best is None else number(self._best)
        return f"{state.progress:4.0%}  best {best}  {state.evaluations:,} evaluations"

    def _render(self, state: State) -> RenderableType:
        line = Grid.grid(padding=(0, 1))
        bar = ProgressBar(total=1.0, completed=state.progress, width=12)
        title = Text(self._title)
        title.truncate(LONGEST_TITLE, overflow="ellipsis")
        line.add_row(title, bar, Text(self._status(state)))
        return line


def print_summary(result: Result, domain: ProblemDomain[Any], instance: Any) -> None:
    """Print the cost, the domain's view of the solution, and what the heuristics earned."""
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 100
    origin = "" if domain.named_instances() else "generated; "
    example = f" ({origin}no instance was given)" if result.instance == EXAMPLE_NAME else ""
    console.print(escape_controls(f"{result.domain}: {result.instance}{example}"), style="bold")
    for line in filter(None, (strategy_line(result), ending(result))):
        console.print(escape_controls(line))
    if result.solution is None:
        return

    word = "Value (maximised)" if result.maximise else "Cost"
    checked = "" if result.caveat else ", checked and feasible"
    console.print(f"\n{word} {number(result.cost)}{checked}", style="bold green")
    if result.caveat:
        console.print(f"  {escape_controls(result.caveat)}")
    if "target_cost" in result.configuration and result.stopped != "target":
        console.print(
            f"  The target, {number(result.configuration['target_cost'])}, was not reached"
        )
    if len(result.cost_parts) > 1:
        parts = (
            f"{escape_controls(name)} {number(value)}" for name, value in result.cost_parts.items()
        )
        console.print("  = " + " + ".join(parts))
    if result.best_known == 0:
        console.print("  The best known is 0" + ("" if result.cost else ", and was reached"))
    if result.gap is not None:
        gap = round(result.gap, 2) + 0.0  # Adding zero turns -0.0 into 0.0.
        console.print(f"  Gap {gap:.2f}% to the best known, {number(result.best_known)}")
    for table in (*domain.describe(instance, result.solution), *earnings(result)):
        if table.rows:
            _print_table(console, table)


def ending(result: Result) -> str:
    if not result.evaluations and result.stopped not in EARLY_ENDS:
        return ""
    effort = f", with an effort of {result.effort:,}" if result.effort else ""
    spent = f"{result.evaluations:,} evaluations in {result.seconds:.2f} s"
    return spent + effort + EARLY_ENDS.get(result.stopped, "")


def earnings(result: Result) -> tuple[Table, Table]:
    return _earnings(result.heuristics), _learned(result.option_uses)


def strategy_line(result: Result) -> str:
    settings = result.configuration
    roles = [role for role in ("loop", "selector", "acceptor") if settings.get(role)]
    if not roles:
        return ""
    named = ", ".join(f"{role} {settings[role]['name']}" for role in roles)
    jobs = f", {settings['jobs']} jobs" if settings["jobs"] > 1 else ""
    jobs += {"parts": " on parts", "islands": " as islands"}.get(
        settings.get("cooperation", ""), ""
    )
    return f"{named}, pool {settings['pool']}, seed {result.seed}{jobs}"


def _earnings(uses: list[HeuristicUse]) -> Table:
    effort = sum(use.effort for use in uses) or 1
    gain = sum(use.gain for use in uses) or 1
    return Table(
        "Heuristics, by immediate gain for their effort",
        ("heuristic", "kind", "calls", "improved", "new bests", "effort", "gain"),
        [
            (
                use.name,
                use.kind,
                use.calls,
                use.improvements,
                use.new_bests,
                f"{use.effort / effort:.1%}",
                f"{use.gain / gain:.1%}",
            )
            for use in sorted(uses, key=lambda use: -use.gain / max(use.effort, 1))
            if use.calls
        ],
    )


def _learned(uses: list[OptionUse]) -> Table:
    def late(series: Sequence[float]) -> float:
        return sum(series[len(series) // 2 :])

    effort = sum(late(use.effort_over_time) for use in uses) or 1
    gain = sum(late(use.gain_over_time) for use in uses) or 1
    return Table(
        "The options with the most effort in the second half of the budget",
        ("heuristic", "intensity", "descent", "effort", "gain"),
        [
            (
                use.heuristic,
                use.intensity,
                "yes" if use.descends else "no",
                f"{late(use.effort_over_time) / effort:.1%}",
                f"{late(use.gain_over_time) / gain:.1%}",
            )
            for use in sorted(uses, key=lambda use: -late(use.effort_over_time))[:MOST_OPTIONS]
            if late(use.effort_over_time)
        ],
    )


def _print_table(console: Console, table: Table) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title, *cells in zip(table.columns, *table.rows[:MOST_ROWS], strict=True):
        numeric = all(NUMERIC.fullmatch(number(cell)) for cell in cells)
        grid.add_column(
            Text(escape_controls(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in table.rows[:MOST_ROWS]:
        grid.add_row(*(Text(number(cell)) for cell in row))
    console.print(f"\n{escape_controls(table.title)}", style="bold")
    console.print(grid)
    if len(table.rows) > MOST_ROWS:
        console.print(f"and {len(table.rows) - MOST_ROWS:,} more; --out saves them all")
