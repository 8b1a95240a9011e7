"""Prints, as Markdown, the experiments of Zhao et al. (2020), and draws their figures.

    for study in paper-ranking paper-pairs paper-prins; do
        hyflex experiment benchmarks/studies/$study.toml
    done
    python benchmarks/paper.py

A study without a store is passed over. The figures go to docs/images.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hyflex_py.experiments.report.analysis.comparison import Analysis, Comparison
from hyflex_py.experiments.report.analysis.instance_results import PAPER, InstanceResults, group_by
from hyflex_py.experiments.report.analysis.significance import friedman, merge_ties
from hyflex_py.experiments.report.figures.style import COLOURS, style
from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.study_file import read_study
from markdown_table import print_table
from routing import Run, solved_runs

STUDIES = Path(__file__).parent / "studies"
IMAGES = Path(__file__).parents[1] / "docs" / "images"
# The best plans of these fill three depots to the last unit.
EXACT_FITS = ("coord100-10-1", "coord100-10-1b")


def mean_gap(
    instances: list[InstanceResults], name: str, pick: Callable[[list[float]], float]
) -> float:
    return fmean(instance.gap(pick(instance.costs(name))) or 0.0 for instance in instances)


def ranking(runs: list[Run]) -> None:
    analysis = Analysis(runs, PAPER)
    selectors, acceptors = (
        list(dict.fromkeys(run[role] for run in runs)) for role in ("selector", "acceptor")
    )
    names = [[f"{selector}+{acceptor}" for acceptor in acceptors] for selector in selectors]
    points = np.array([[analysis.totals[name] for name in row] for row in names])
    gaps = np.array([[mean_gap(analysis.instances, name, fmean) for name in row] for row in names])
    rows = [
        (f"`{selector}`", *(f"{score:.1f}" for score in (*own, own.sum())), f"{gap.mean():.2f}")
        for selector, own, gap in zip(selectors, points, gaps, strict=True)
    ]
    rows.append(("Total", *(f"{score:.1f}" for score in points.sum(axis=0)), "", ""))
    rows.append(("Mean gap %", *(f"{mean:.2f}" for mean in gaps.mean(axis=0)), "", ""))
    print_table(
        ("Points", *(f"`{acceptor}`" for acceptor in acceptors), "Total", "Mean gap %"), rows
    )
    print("By points:", ", ".join(analysis.totals))
    print("By best run:", by_best_run(analysis.overall), end="\n\n")

    figure = Figure((9, 3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True, width_ratios=(len(selectors), len(acceptors)))
    for axes, labels, columns, title in zip(
        panels, (selectors, acceptors), (points.T, points), ("Selector", "Acceptor"), strict=True
    ):
        axes.boxplot(columns, medianprops={"color": COLOURS[1]})
        axes.set(xticks=range(1, len(labels) + 1), xticklabels=labels, xlabel=title)
        axes.grid(axis="y")
    panels[0].set_ylabel(f"Points of a pair, out of {10 * len(analysis.instances)}")
    figure.savefig(IMAGES / "paper-scores.png", dpi=110)


def by_best_run(comparison: Comparison) -> str:
    """Friedman's test as the paper makes it."""
    bests = [
        [min(instance.losses(name)) for name in comparison.names]
        for instance in comparison.instances
    ]
    test = friedman(np.array([merge_ties(row) for row in bests]))
    return f"{test.statistic:.1f}, p = {test.p:.2g}" if test else ""


def gap_cell(instances: list[InstanceResults], name: str) -> str:
    """Of the best run, and in brackets the mean if there are several."""
    best, mean = (mean_gap(instances, name, pick) for pick in (min, fmean))
    return f"{best:.2f} ({mean:.2f})" if len(instances[0].runs[name]) > 1 else f"{best:.2f}"


def mean_seconds(instances: list[InstanceResults], name: str) -> float:
    return fmean(run["seconds"] for instance in instances for run in instance.runs[name])


def gaps(runs: list[Run]) -> None:
    """Where no value is known, gaps are from the best of all runs."""
    analysis = Analysis(runs)
    names, rows, durations = analysis.overall.names, [], []
    for instance_set, instances in group_by(
        analysis.instances, lambda result: result.instance_set
    ).items():
        known = [instance for instance in instances if instance.best_known] or instances
        test = by_best_run(Comparison(instance_set, instances))
        rows.append(
            (f"{instance_set} ({len(known)})", *(gap_cell(known, name) for name in names), test)
        )
        if known[0].best_known and len(loose := without_exact_fits(known)) < len(known):
            cells = (gap_cell(loose, name) for name in names)
            rows.append((f"Without exact fits ({len(loose)})", *cells, ""))
        durations.append(
            (instance_set, *(f"{mean_seconds(instances, name):.2f}" for name in names))
        )
    print_table(("Set", *names, "Friedman's χ²"), rows)
    print_table(("Seconds a run", *names), durations)
    worst = sorted(
        (result for result in analysis.instances if result.best_known),
        key=lambda result: -fmean(mean_gap([result], name, min) for name in names),
    )
    furthest = (
        (result.name, *(gap_cell([result], name) for name in names)) for result in worst[:5]
    )
    print_table(("Furthest off", *names), furthest)


def without_exact_fits(instances: list[InstanceResults]) -> list[InstanceResults]:
    return [result for result in instances if result.name not in EXACT_FITS]


@cache
def instances() -> dict[str, Any]:
    """Those of the three sets, by fingerprint."""
    cells = cells_of(read_study(STUDIES / "paper-pairs.toml"))
    return {cell.task.settings["fingerprint"]: cell.task.loaded.instance for cell in cells}


def middling(runs: list[Run]) -> None:
    """Mean gaps without pickups, on the instances of 50 to 150 clients. Each weighs the same."""
    analysis = Analysis(
        [
            run
            for run in runs
            if run["domain"] == "clrp"
            and run["best_known"]
            and 50 <= instances()[run["fingerprint"]].num_clients <= 150
        ]
    )
    names = analysis.overall.names
    parts = {
        "All": analysis.instances,
        "Without exact fits": without_exact_fits(analysis.instances),
    }
    rows = (
        (f"{label} ({len(part)})", *(f"{mean_gap(part, name, fmean):.2f}" for name in names))
        for label, part in parts.items()
    )
    print_table(("50 to 150 clients", *names), rows)


def times(runs: list[Run]) -> None:
    """On Prins, only the capacity differs within a pair of files, and on Tuzun only the depots."""
    factors = (
        ("num_clients", "Clients", "All sets", None),
        ("num_depots", "Depots", "Tuzun", "tuzun"),
        ("vehicle_capacity", "Vehicle capacity", "Prins", "prins"),
    )
    figure = Figure((9, 3), layout="constrained")
    for axes, (factor, label, title, group) in zip(figure.subplots(1, 3), factors, strict=True):
        for domain, colour in zip(("clrp", "clrpspd"), COLOURS, strict=False):
            seconds = defaultdict(list)
            for run in runs:
                if run["domain"] == domain and group in (None, run["group"]):
                    seconds[getattr(instances()[run["fingerprint"]], factor)].append(run["seconds"])
            if not seconds:
                continue
            sizes = sorted(seconds)
            means = [fmean(seconds[size]) for size in sizes]
            axes.plot(
                sizes, means, "o-" if group else "o", color=colour, label=domain, markersize=4
            )
            slope = np.polyfit(np.log(sizes), np.log(means), 1)[0]
            print(f"{domain}: time goes as {label.lower()} to the power {slope:.2f}")
        axes.set(xlabel=label, title=title)
        axes.grid()
        if group:
            axes.set(xticks=sizes, ylim=(0, 1.15 * axes.get_ylim()[1]))
            continue
        axes.set(xscale="log", yscale="log", ylabel="Mean seconds a run", xticks=(20, 50, 100, 300))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
        axes.legend()
    print()
    figure.savefig(IMAGES / "paper-times.png", dpi=110)


def main() -> None:
    reports = {"paper-ranking": [ranking], "paper-pairs": [gaps, times], "paper-prins": [gaps]}
    found = {}
    for study, parts in reports.items():
        store = STUDIES / f"{study}.sqlite"
        if not store.exists():
            print(f"{store} does not exist.", file=sys.stderr)
            continue
        runs = found[study] = solved_runs(store, study)
        with style():
            for part in parts:
                part(runs)
    if {"paper-pairs", "paper-prins"} <= found.keys():
        others = [run for run in found["paper-pairs"] if run["group"] != "prins"]
        middling(found["paper-prins"] + others)


if __name__ == "__main__":
    main()
