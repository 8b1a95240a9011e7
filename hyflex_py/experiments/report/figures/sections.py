"""A report as one HTML page, with its pictures."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

from hyflex_py.experiments.report.analysis.comparison import Analysis, InstanceResults, group_by
from hyflex_py.experiments.report.analysis.convergence import Traces
from hyflex_py.experiments.report.analysis.significance import ALPHA, critical_difference_of
from hyflex_py.experiments.report.figures import plots
from hyflex_py.experiments.report.figures.learning import Learned
from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.experiments.report.tables.time_to_target import seconds_to_target
from hyflex_py.experiments.storage.store import Store
from hyflex_py.rendering.html import as_note, as_table, escaped, folded
from hyflex_py.text import counted

MOST_CURVES = len(plots.COLOURS)
MOST_BOXES = 40
MOST_PANELS = 6
MOST_LEARNERS = 2
MOST_SETS = 12
MOST_INSTANCES = 12


def parts_of(
    tables: Sequence[Table], analysis: Analysis, store: Store | None
) -> list[tuple[str, str]]:
    """Each a title and its HTML."""
    courses = Traces(store)
    detail, *summaries = [(table.title, as_table(table)) for table in tables]
    with plots.style():
        pictures = [
            ("Critical difference", "".join(_rank_diagrams(analysis))),
            ("Convergence and box plots", "".join(_courses(analysis, courses))),
            ("Runs at their target over time", "".join(_arrivals(analysis))),
            ("Heuristic use over time", "".join(_heuristic_use(analysis, courses))),
            ("What was learned", "".join(_learned(analysis, courses))),
        ]
    return [*summaries, *pictures, detail]


def _rank_diagrams(analysis: Analysis) -> Iterator[str]:
    for comparison in analysis.tested:
        blocks, competitors = comparison.values.shape
        yield as_note(
            f"Mean ranks over {counted(blocks, comparison.block)} ({comparison.title}). A black "
            "bar joins configurations whose ranks lie within the critical difference (CD), which "
            f"Nemenyi's test cannot tell apart at the {ALPHA:g} level. For a small sample "
            "the CD is from the exact or the permutation distribution."
            + (f" Only the best {MOST_BOXES} are drawn." if competitors > MOST_BOXES else "")
        )
        ranks = dict(list(comparison.ranks.items())[:MOST_BOXES])
        yield plots.rank_diagram(ranks, critical_difference_of(comparison.values))


def _courses(analysis: Analysis, courses: Traces) -> Iterator[str]:
    solved = [contest for contest in analysis.contests if contest.reference is not None]
    if not solved:
        return
    yield as_note(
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
        yield f"<h3>{escaped(family.title)}: {counted(len(contests), 'instance')}</h3>"
        yield plots.curves_and_boxes(curves, gaps, "Mean", plots.GAP)
    for contest in _spread(solved, MOST_INSTANCES):
        title = f"{contest.family}: {contest.instance}"
        picture = _instance_picture(contest, analysis.in_order(contest.runs), courses)
        yield folded(title, picture) if families else f"<h3>{escaped(title)}</h3>{picture}"


def _only_the_best(what: str, most: int, count: int) -> str:
    return f" {what} show the {most} best-scoring configurations." if count > most else ""


def _spread(contests: list[InstanceResults], most: int) -> list[InstanceResults]:
    """At most so many, taken evenly from the first to the last."""
    places = {round(step * (len(contests) - 1) / (most - 1)) for step in range(most)}
    return [contests[place] for place in sorted(places)]


def _instance_picture(contest: InstanceResults, names: list[str], courses: Traces) -> str:
    curves = {name: courses.median_cost(contest, name) for name in names[:MOST_CURVES]}
    costs = {name: contest.costs(name) for name in names[:MOST_BOXES]}
    unit = "objective (higher is better)" if contest.maximise else "cost"
    return plots.curves_and_boxes(curves, costs, "Median", unit)


def _arrivals(analysis: Analysis) -> Iterator[str]:
    for family in analysis.families[:MOST_SETS]:
        names = analysis.in_order(family.names)
        times = {name: seconds_to_target(family.contests, name) for name in names[:MOST_CURVES]}
        if any(math.isfinite(seconds) for own in times.values() for seconds in own):
            yield f"<h3>{escaped(family.title)}</h3>"
            yield as_note(_only_the_best("Curves", MOST_CURVES, len(names)))
            yield plots.arrivals(times)


def _heuristic_use(analysis: Analysis, courses: Traces) -> Iterator[str]:
    for domain, contests in group_by(analysis.contests, lambda contest: contest.domain).items():
        names = analysis.in_order({name for contest in contests for name in contest.runs})
        shares = {name: courses.heuristic_shares(contests, name) for name in names[:MOST_PANELS]}
        if shares := {name: own for name, own in shares.items() if own}:
            yield f"<h3>{escaped(domain)}</h3>"
            yield as_note(_only_the_best("Panels", MOST_PANELS, len(names)))
            yield plots.heuristic_use(shares)


def _learned(analysis: Analysis, courses: Traces) -> Iterator[str]:
    for domain, contests in group_by(analysis.contests, lambda contest: contest.domain).items():
        names = analysis.in_order({name for contest in contests for name in contest.runs})
        uses = ((name, courses.option_uses(contests, name)) for name in names[:MOST_BOXES])
        for name, runs in itertools.islice((it for it in uses if it[1]), MOST_LEARNERS):
            note = as_note(
                f"The mean of {counted(len(runs), 'run')}. An option's effort and gain include "
                "those of the pair and the descent that followed it."
            )
            yield folded(f"{domain}: {name}", note + plots.as_svg(Learned(runs).figure({})))
