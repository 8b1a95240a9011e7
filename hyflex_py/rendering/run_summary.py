"""A result as a notebook shows it."""

from __future__ import annotations

from hyflex_py.cli.display import earnings, ending, number, strategy_line
from hyflex_py.core.data.result import Result
from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.rendering.html import as_note, as_table, escaped, folded, fragment_of

MOST_VIOLATIONS = 10


def result_as_html(result: Result) -> str:
    parts = [f"<h3>{escaped(f'{result.domain}: {result.instance}')}</h3>"]
    if result.cost is None:
        parts.append("<p><b>No feasible solution was found.</b></p>")
        parts += map(as_note, result.violations[:MOST_VIOLATIONS])
    else:
        word = "Value (maximised)" if result.maximise else "Cost"
        gap = "" if result.gap is None else f", {result.gap:z.2f}% from the best known"
        parts += f"<p><b>{word} {number(result.cost)}</b>{gap}</p>", as_note(result.caveat)
    parts += as_note(strategy_line(result)), as_note(ending(result))
    for table in earnings(result):
        if rows := [[number(cell) for cell in row] for row in table.rows]:
            parts.append(folded(table.title, as_table(Table("", "", table.columns, rows, 1))))
    return fragment_of(parts)
