"""Builds HTML that needs no other file and no script."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from hyflex_py.rendering.table import Table, format_cells
from hyflex_py.text import one_line

MAX_UNFOLDED_ROWS = 40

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
tr.marked { font-weight: 600; background: #fff3c4 }
@media print { .scroll { max-height: none } nav { display: none } }
"""
# A table has the class "text2" if its second column holds text and not numbers.
_STYLE += ", ".join(f".text{column} :is(th, td):nth-child({column})" for column in range(1, 13))
_STYLE += " { text-align: left; white-space: normal }\n"


def render_page(
    title: str, notes: Iterable[str], sections: Iterable[tuple[str, str]], embedded: bool = False
) -> str:
    """Return a page with its title, notes and sections, or if `embedded` a cell for a notebook.

    A section is a heading and its HTML. One that has no HTML is left out.
    """
    parts = [element("h1", title), *(element("p", note) for note in notes)]
    links: list[str] = []
    bodies: list[str] = []
    for number, (heading, body) in enumerate(sections):
        if body:
            links.append(element("a", heading, f' href="#part{number}"'))
            bodies += element("h2", heading, f' id="part{number}"'), body
    if embedded:
        return embed([*parts, *bodies])
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{element('title', title)}<style>{_STYLE}</style></head><body>"
    )
    return "\n".join([head, *parts, f"<nav>{''.join(links)}</nav>", *bodies, "</body></html>\n"])


def embed(parts: Iterable[str]) -> str:
    """Return HTML for a place in another page, whose own style it leaves alone."""
    style = f".hyflex {{ color: #1c2128; background: #fff; padding: .5rem 1rem; {_STYLE} }}"
    return "\n".join([f'<div class="hyflex"><style>{style}</style>', *parts, "</div>"])


def element(tag: str, text: str, attributes: str = "") -> str:
    """Return an element that holds this text, escaped."""
    return f"<{tag}{attributes}>{html.escape(one_line(text))}</{tag}>"


def render_note(text: str) -> str:
    return element("p", text, ' class="note"') if text else ""


def folded(summary: str, body: str) -> str:
    """Return HTML that stays hidden until the reader clicks on its summary."""
    return f"<details>{element('summary', summary)}{body}</details>\n"


def render_table(table: Table) -> str:
    """Return the table under its note. A long table is folded."""
    rows, numeric = format_cells(table)
    classes = " ".join(f"text{column}" for column, right in enumerate(numeric, 1) if not right)

    def render_row(tag: str, cells: Sequence[str], highlighted: bool = False) -> str:
        start = '<tr class="marked">' if highlighted else "<tr>"
        return start + "".join(element(tag, cell) for cell in cells) + "</tr>\n"

    body = (render_row("td", row, index == table.highlighted_row) for index, row in enumerate(rows))
    markup = (
        f'<div class="scroll"><table class="{classes}">'
        f"<thead>{render_row('th', table.columns)}</thead>"
        f"<tbody>{''.join(body)}</tbody></table></div>"
    )
    if len(rows) > MAX_UNFOLDED_ROWS:
        markup = folded(f"Show {len(rows):,} rows", markup)
    return render_note(table.note) + markup
