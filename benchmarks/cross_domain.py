"""Prints, as Markdown, how the loops compare on the compiled domains.

    python benchmarks/generated.py
    hyflex experiment benchmarks/studies/native.toml
    python benchmarks/cross_domain.py

A failed run counts as worse than any other.
"""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np
from scipy.stats import binomtest

from hyflex_py import HyflexError
from hyflex_py.experiments import load_runs
from hyflex_py.experiments.report.analysis.significance import (
    friedman,
    mean_ranks,
    merge_ties,
    signed_rank,
)
from hyflex_py.experiments.storage.labels import labels_of
from hyflex_py.experiments.storage.store import open_store
from markdown_table import print_table

STUDIES = Path(__file__).with_name("studies")
# By (domain, group, instance), configuration and seed. Lower is better.
Costs = dict[tuple[str, str, str], dict[str, dict[int, float]]]


def load(store: Path, study: str) -> Costs:
    costs: Costs = {}
    runs = load_runs(store, study)
    with open_store(store) as opened:
        if len(runs) < sum(len(json.loads(label.seeds)) for label in labels_of(opened, study)):
            raise HyflexError(f"The study {study} is not finished in {store}")
    for run in runs:
        cost = run["cost"] * (-1 if run["maximise"] else 1) if run["status"] == "ok" else math.inf
        configurations = costs.setdefault((run["domain"], run["group"], run["instance"]), {})
        configurations.setdefault(run["configuration"], {})[run["seed"]] = cost
    return costs


def medians(costs: Costs, names: Iterable[str]) -> np.ndarray:
    """A row for each instance, and a column for each configuration."""
    rows = ([median(by_name[name].values()) for name in names] for by_name in costs.values())
    return np.array([merge_ties(row) for row in rows])


def head_to_head(costs: Costs, first: str, second: str) -> tuple[str, str]:
    """The sign test of two configurations' medians."""
    return sign_test(*medians(costs, (first, second)).T)


def sign_test(ours: np.ndarray, theirs: np.ndarray) -> tuple[str, str]:
    """Wins, ties and losses, and the two-sided sign test's p."""
    wins, losses = int((ours < theirs).sum()), int((ours > theirs).sum())
    p = binomtest(wins, wins + losses).pvalue if wins + losses else 1.0
    return f"{wins}–{len(ours) - wins - losses}–{losses}", f"{p:.2g}"


def by_domain(costs: Costs) -> dict[str, Costs]:
    sets: dict[str, Costs] = {}
    for key, by_name in costs.items():
        sets.setdefault(key[0], {})[key] = by_name
    return sets


def print_ranks(costs: Costs, sets: dict[str, Costs]) -> None:
    """The loops' mean ranks, and `auto`'s wins, ties and losses against each."""
    names = sorted(next(iter(costs.values())).keys() - {"default", "uniform"})
    ranks = [mean_ranks(medians(subset, names)) for subset in (*sets.values(), costs)]
    rows = (
        (
            f"`{name}`",
            *(f"{rank:.1f}" for rank in own),
            f"{overall:.2f}",
            *head_to_head(costs, "auto", name),
        )
        for name, *own, overall in sorted(zip(names, *ranks, strict=True), key=lambda row: row[-1])
    )
    print_table(("Loop", *sets, "All", "`auto` against it", "p"), rows)
    print(friedman(medians(costs, names)), end="\n\n")


def print_native(costs: Costs) -> None:
    sets = by_domain(costs)
    print_ranks(costs, sets)
    rows = (
        (name, *head_to_head(subset, "auto", "uniform"), *head_to_head(subset, "auto", "default"))
        for name, subset in {**sets, "all": costs}.items()
    )
    print_table(("Domain", "Against uniform choice", "p", "Against its default", "p"), rows)
    print_defaults(costs)


def print_defaults(costs: Costs) -> None:
    """Runs are paired by seed, as a domain has too few instances for a test of medians."""
    pairs: dict[str, list[list[float]]] = {}
    for (domain, _, _), by_name in costs.items():
        scale = abs(median(by_name["default"].values()))
        pairs.setdefault(domain, []).extend(
            [tied / scale for tied in merge_ties([cost, by_name["default"][seed]])]
            for seed, cost in by_name["auto"].items()
        )
    rows = []
    for domain, own in pairs.items():
        ours, theirs = np.array(own).T
        test, excess = signed_rank(ours, theirs), 100 * np.mean(ours - theirs)
        record = f"{test.wins}–{test.ties}–{test.losses}"
        rows.append((domain, record, f"{excess:+.3f}", f"{test.p:.2g}"))
    print_table(("Domain", "Against its default", "Worse by %", "Wilcoxon's p"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--store", type=Path, default=STUDIES / "native.sqlite")
    print_native(load(parser.parse_args().store, "native"))


if __name__ == "__main__":
    main()
