"""A report as one HTML page that needs no other file and no script."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence

from hyflex_py.experiments.report import figures
from hyflex_py.experiments.report.analysis import Analysis, Contest, split
from hyflex_py.experiments.report.courses import Courses
from hyflex_py.experiments.report.statistics import ALPHA, critical_difference
from hyflex_py.experiments.report.tables import Table
from hyflex_py.experiments.store import Store
from hyflex_py.experiments.wording import counted, printable

MOST_CURVES = len(figures.COLOURS)
MOST_BOXES = 40
MOST_PANELS = 6
MOST_SETS = 12
MOST_INSTANCES = 12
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
@media print { .scroll { max-height: none } nav { display: none } }
"""


def as_html(
    title: str, notes: Sequence[str], tables: Sequence[Table], analysis: Analysis, store: Store
) -> str:
    courses = Courses(store)
    detail, *summaries = [(table.title, _table(table)) for table in tables]
    with figures.style():
        pictures = [
            ("Critical difference", "".join(_rank_diagrams(analysis))),
            ("Convergence and box plots", "".join(_courses(analysis, courses))),
            ("Heuristic use over time", "".join(_heuristic_use(analysis, courses))),
        ]
    sections = [(name, body) for name, body in (*summaries, *pictures, detail) if body]
    links = (f'<a href="#part{at}">{_text(name)}</a>' for at, (name, _) in enumerate(sections))
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{_text(title)}</title><style>{_STYLE}</style></head><body>",
            f"<h1>{_text(title)}</h1>",
            *(f"<p>{_text(note)}</p>" for note in notes),
            f"<nav>{''.join(links)}</nav>",
            *(
                f'<h2 id="part{at}">{_text(name)}</h2>\n{body}'
                for at, (name, body) in enumerate(sections)
            ),
            "</body></html>\n",
        ]
    )


def _text(text: str) -> str:
    return html.escape(printable(text))


def _note(text: str) -> str:
    return f'<p class="note">{_text(text)}</p>' if text else ""


def _folded(summary: str, body: str) -> str:
    return f"<details><summary>{_text(summary)}</summary>{body}</details>\n"


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = (
        f'<div class="scroll"><table class="names{table.labels}">'
        f"<thead>{row('th', table.columns)}</thead>"
        f"<tbody>{''.join(row('td', cells) for cells in table.rows)}</tbody></table></div>"
    )
    long = len(table.rows) > MOST_OPEN_ROWS
    return _note(table.note) + (_folded(f"Show {len(table.rows):,} rows", body) if long else body)


def _rank_diagrams(analysis: Analysis) -> Iterator[str]:
    for comparison in analysis.tested:
        blocks, competitors = comparison.values.shape
        yield _note(
            f"Mean ranks over {counted(blocks, comparison.block)} ({comparison.title}). A black "
            "bar joins configurations whose ranks lie within the critical difference (CD), which "
            f"Nemenyi's test cannot tell apart at the {ALPHA:g} level."
            + (f" Only the best {MOST_BOXES} are drawn." if competitors > MOST_BOXES else "")
        )
        ranks = dict(list(comparison.ranks.items())[:MOST_BOXES])
        yield figures.rank_diagram(ranks, critical_difference(competitors, blocks))


def _courses(analysis: Analysis, courses: Courses) -> Iterator[str]:
    solved = [contest for contest in analysis.contests if contest.reference is not None]
    if not solved:
        return
    yield _note(
        "Left: the best solution so far, in the colours keyed on the right. Right: the quartiles "
        "of the runs' final results, with whiskers to 1.5 box lengths."
        + _only_the_best("Curves", MOST_CURVES, len(analysis.totals))
        + _only_the_best("Boxes", MOST_BOXES, len(analysis.totals))
        + (f" {MOST_INSTANCES} instances are drawn singly." if solved[MOST_INSTANCES:] else "")
    )
    families = [
        (family, with_gaps)
        for family in analysis.families
        if len(with_gaps := [it for it in family.contests if it.reference]) > 1
    ]
    for family, contests in families[:MOST_SETS]:
        names = analysis.in_order(family.names)
        curves = {name: courses.mean_gap(contests, name) for name in names[:MOST_CURVES]}
        gaps = {
            name: [it.gap(cost) or 0.0 for it in contests for cost in it.costs(name)]
            for name in names[:MOST_BOXES]
        }
        yield f"<h3>{_text(family.title)}: {counted(len(contests), 'instance')}</h3>"
        yield figures.curves_and_boxes(curves, gaps, "Mean", figures.GAP)
    for contest in _spread(solved, MOST_INSTANCES):
        title = f"{contest.family}: {contest.instance}"
        picture = _instance_picture(contest, analysis.in_order(contest.runs), courses)
        yield _folded(title, picture) if families else f"<h3>{_text(title)}</h3>{picture}"


def _only_the_best(what: str, most: int, count: int) -> str:
    return f" {what} show the {most} best-scoring configurations." if count > most else ""


def _spread(contests: list[Contest], most: int) -> list[Contest]:
    """At most so many, taken evenly from the first to the last."""
    places = {round(step * (len(contests) - 1) / (most - 1)) for step in range(most)}
    return [contests[place] for place in sorted(places)]


def _instance_picture(contest: Contest, names: list[str], courses: Courses) -> str:
    curves = {name: courses.median_cost(contest, name) for name in names[:MOST_CURVES]}
    costs = {name: contest.costs(name) for name in names[:MOST_BOXES]}
    unit = "objective (higher is better)" if contest.maximise else "cost"
    return figures.curves_and_boxes(curves, costs, "Median", unit)


def _heuristic_use(analysis: Analysis, courses: Courses) -> Iterator[str]:
    for domain, contests in split(analysis.contests, lambda contest: contest.domain).items():
        names = analysis.in_order({name for contest in contests for name in contest.runs})
        shares = {name: courses.heuristic_shares(contests, name) for name in names[:MOST_PANELS]}
        if shares := {name: own for name, own in shares.items() if own}:
            yield f"<h3>{_text(domain)}</h3>"
            yield _note(_only_the_best("Panels", MOST_PANELS, len(names)))
            yield figures.heuristic_use(shares)
