"""The parts of an HTML page that needs no other file and no script."""

from __future__ import annotations

import html
from collections.abc import Sequence

from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.text import one_line

MOST_OPEN_ROWS = 40

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;
       max-width: 1100px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin: 2.2rem 0 .3rem; font-size: 1.25rem } h3 { margin: 1.2rem 0 .2rem; font-size: 1rem }
p { margin: .3rem 0 } .note { color: #57606a; font-size: .9rem }
nav { display: flex; flex-wrap: wrap; gap: .1rem 1.1rem; margin: 1rem 0 } a { color: #0861a8 }
summary { cursor: pointer; color: #0861a8 } svg { width: 100%; height: auto }
.scroll { overflow: auto; max-height: 85vh; width: fit-content; max-width: 100% }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .65rem; text-align: right; white-space: nowrap }
th { position: sticky; top: 0; background: #e9eef3 } tr:nth-child(even) { background: #f6f8fa }
.names1 :is(th, td):nth-child(1), .names2 :is(th, td):nth-child(-n+2),
.names3 :is(th, td):nth-child(-n+3) { text-align: left; white-space: normal }
tr.marked { font-weight: 600; background: #fff3c4 }
@media print { .scroll { max-height: none } nav { display: none } }
"""


def page_of(title: str, notes: Sequence[str], parts: Sequence[tuple[str, str]]) -> str:
    """A page of these parts, each a title and its HTML."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escaped(title)}</title><style>{_STYLE}</style></head><body>",
            *sections_of(title, notes, parts, linked=True),
            "</body></html>\n",
        ]
    )


def sections_of(
    title: str, notes: Sequence[str], parts: Sequence[tuple[str, str]], linked: bool
) -> list[str]:
    """Empty parts are left out."""
    sections = [(name, body) for name, body in parts if body]
    links = (f'<a href="#part{at}">{escaped(name)}</a>' for at, (name, _) in enumerate(sections))
    return [
        f"<h1>{escaped(title)}</h1>",
        *(f"<p>{escaped(note)}</p>" for note in notes),
        f"<nav>{''.join(links)}</nav>" if linked else "",
        *(
            f'<h2 id="part{at}">{escaped(name)}</h2>\n{body}'
            for at, (name, body) in enumerate(sections)
        ),
    ]


def fragment_of(parts: Sequence[str]) -> str:
    """HTML for a place in another page, whose own style it leaves alone."""
    style = f".hyflex {{ color: #1c2128; background: #fff; padding: .5rem 1rem; {_STYLE} }}"
    return "\n".join([f'<div class="hyflex"><style>{style}</style>', *parts, "</div>"])


def escaped(text: str) -> str:
    return html.escape(one_line(text))


def as_note(text: str) -> str:
    return f'<p class="note">{escaped(text)}</p>' if text else ""


def folded(summary: str, body: str) -> str:
    return f"<details><summary>{escaped(summary)}</summary>{body}</details>\n"


def as_table(table: Table) -> str:
    marked = None if table.marked is None else table.rows[table.marked]

    def row(tag: str, cells: Sequence[str]) -> str:
        start = '<tr class="marked">' if cells is marked else "<tr>"
        return start + "".join(f"<{tag}>{escaped(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = (
        f'<div class="scroll"><table class="names{table.labels}">'
        f"<thead>{row('th', table.columns)}</thead>"
        f"<tbody>{''.join(row('td', cells) for cells in table.rows)}</tbody></table></div>"
    )
    long = len(table.rows) > MOST_OPEN_ROWS
    return as_note(table.note) + (folded(f"Show {len(table.rows):,} rows", body) if long else body)
