"""Lays out tables for the terminal, with rich."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from hyflex_py.rendering.table import Table, format_cells
from hyflex_py.text import one_line

TEXT_WIDTH = 100


def lay_out(table: Table, max_rows: int | None, wrap: bool) -> RichTable:
    """Return the first rows for rich to print. With `wrap`, a cell may take several lines."""
    rows, numeric = format_cells(table, max_rows)
    layout = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, is_numeric in zip(table.columns, numeric, strict=True):
        justify: JustifyMethod = "right" if is_numeric else "left"
        title = Text(one_line(heading))
        layout.add_column(title, justify=justify, overflow="fold", no_wrap=not wrap)
    if table.highlighted_row is not None:
        rows = [[*row, "<--" * (index == table.highlighted_row)] for index, row in enumerate(rows)]
    if not wrap:  # Rich lays out one tall cell for each column three times as fast.
        rows = [["\n".join(column) for column in zip(*rows, strict=True)]]
    for row in rows:
        layout.add_row(*map(Text, row))
    return layout


def render_text(notes: Sequence[str], tables: Iterable[Table], max_rows: int | None = None) -> str:
    """Return the tables and then the notes as plain text, in which each row is one line."""
    blocks = [_table_text(table, max_rows) for table in tables]
    return "\n\n".join([*blocks, "\n".join(map(_wrap, notes))]) + "\n"


def _table_text(table: Table, max_rows: int | None) -> str:
    console = Console(width=sys.maxsize)
    rendered = console.render_lines(lay_out(table, max_rows, wrap=False), pad=False)
    lines = ["".join(segment.text for segment in line).rstrip() for line in rendered]
    if hidden := len(table.rows) - len(table.rows[:max_rows]):
        lines.append(f"... and {hidden:,} more rows, which --full shows.")
    return "\n".join(filter(None, [one_line(table.title), *lines, _wrap(table.note)]))


def _wrap(note: str) -> str:
    return textwrap.fill(one_line(note), TEXT_WIDTH, break_on_hyphens=False)
