"""Chooses the figures of an HTML report, and gives each its heading and caption."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from hyflex_py.experiments.report.analysis import ALPHA
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.significance import critical_difference
from hyflex_py.experiments.report.analysis.traces import Traces
from hyflex_py.experiments.report.figures import heuristic_use, performance
from hyflex_py.experiments.report.figures.style import COLOURS, as_svg, style
from hyflex_py.rendering.html import element, folded, render_note
from hyflex_py.text import counted

# These keep a page readable and small, however large the study is.
MAX_CURVES = len(COLOURS)
MAX_BOXES = 40
MAX_PANELS = 6
MAX_HEAT_MAPS = 2
MAX_SETS = 12
MAX_INSTANCES = 12


def figure_sections(analysis: Analysis, traces: Traces) -> list[tuple[str, str]]:
    """Return the heading and the HTML of each section."""
    sections = {
        "Critical difference": _rank_diagrams(analysis),
        "Convergence and box plots": _convergence(analysis, traces),
        "Runs at their target over time": _times_to_target(analysis),
        "Heuristic use over time": _call_shares(analysis, traces),
        "What was learned": _learning(analysis, traces),
    }
    with style():
        return [(heading, "".join(parts)) for heading, parts in sections.items()]


def _rank_diagrams(analysis: Analysis) -> Iterator[str]:
    for comparison in analysis.tested:
        blocks, competitors = comparison.values.shape
        yield render_note(
            f"Mean ranks over {counted(blocks, comparison.block)} ({comparison.title}). A black "
            "bar joins configurations whose ranks lie within the critical difference (CD), which "
            f"Nemenyi's test cannot tell apart at the {ALPHA:g} level. For a small sample "
            "the CD is from the exact or the permutation distribution."
            + (f" Only the best {MAX_BOXES} are drawn." if competitors > MAX_BOXES else "")
        )
        ranks = dict(list(comparison.ranks.items())[:MAX_BOXES])
        difference = critical_difference(comparison.values)
        yield as_svg(performance.critical_difference_diagram(ranks, difference))


def _convergence(analysis: Analysis, traces: Traces) -> Iterator[str]:
    solved = [instance for instance in analysis.instances if instance.reference is not None]
    if not solved:
        return
    yield render_note(
        "Left: the best solution so far, in the colours keyed on the right. Right: the quartiles "
        "of the runs' final results, with whiskers to 1.5 box lengths."
        + _only_the_best("Curves", MAX_CURVES, len(analysis.totals))
        + _only_the_best("Boxes", MAX_BOXES, len(analysis.totals))
        + (f" {MAX_INSTANCES} instances are drawn singly." if solved[MAX_INSTANCES:] else "")
    )
    with_gaps = {
        instance_set.title: [instance for instance in instance_set.instances if instance.reference]
        for instance_set in analysis.instance_sets
    }
    sets = [(title, instances) for title, instances in with_gaps.items() if len(instances) > 1]
    for title, instances in sets[:MAX_SETS]:
        names = analysis.configurations_on(*instances)
        curves = {name: traces.mean_gap(instances, name) for name in names[:MAX_CURVES]}
        gaps = {
            name: [results.gap(cost) or 0 for results in instances for cost in results.costs(name)]
            for name in names[:MAX_BOXES]
        }
        yield element("h3", f"{title}: {counted(len(instances), 'instance')}")
        yield as_svg(performance.convergence_and_box_plots(curves, gaps, "Mean", performance.GAP))
    for index in np.unique(np.linspace(0, len(solved) - 1, MAX_INSTANCES).round().astype(int)):
        instance = solved[index]
        names = analysis.configurations_on(instance)
        curves = {name: traces.median_cost(instance, name) for name in names[:MAX_CURVES]}
        costs = {name: instance.costs(name) for name in names[:MAX_BOXES]}
        unit = "objective (higher is better)" if instance.maximise else "cost"
        figure = as_svg(performance.convergence_and_box_plots(curves, costs, "Median", unit))
        title = f"{instance.instance_set}: {instance.name}"
        yield folded(title, figure) if sets else element("h3", title) + figure


def _times_to_target(analysis: Analysis) -> Iterator[str]:
    for instance_set in analysis.instance_sets[:MAX_SETS]:
        instances = [instance for instance in instance_set.instances if instance.target is not None]
        names = analysis.configurations_on(*instances)
        times = {
            name: [
                instance.spent_to_target(run, run["seconds"])
                for instance in instances
                for run in instance.runs[name]
            ]
            for name in names[:MAX_CURVES]
        }
        if any(map(math.isfinite, itertools.chain(*times.values()))):
            yield element("h3", instance_set.title)
            yield render_note(_only_the_best("Curves", MAX_CURVES, len(names)))
            yield as_svg(performance.run_time_distributions(times))


def _call_shares(analysis: Analysis, traces: Traces) -> Iterator[str]:
    for domain in analysis.domains:
        names = analysis.configurations_on(*domain.listed)
        shares = {name: traces.call_shares(domain.listed, name) for name in names[:MAX_PANELS]}
        if shares := {name: by_heuristic for name, by_heuristic in shares.items() if by_heuristic}:
            yield element("h3", domain.title)
            yield render_note(_only_the_best("Panels", MAX_PANELS, len(names)))
            yield as_svg(heuristic_use.call_shares_figure(shares))


def _learning(analysis: Analysis, traces: Traces) -> Iterator[str]:
    for domain in analysis.domains:
        names = analysis.configurations_on(*domain.listed)[:MAX_BOXES]
        uses = ((name, runs) for name in names if (runs := traces.option_uses(domain.listed, name)))
        for name, sample in itertools.islice(uses, MAX_HEAT_MAPS):
            note = render_note(
                f"This is the mean of {counted(len(sample), 'run')}. An option's effort and gain "
                "include those of the pair and the descent that followed it."
            )
            figure = as_svg(heuristic_use.learning_figure(sample, {}))
            yield folded(f"{domain.title}: {name}", note + figure)


def _only_the_best(what: str, limit: int, count: int) -> str:
    return f" {what} show the {limit} best-scoring configurations." if count > limit else ""
