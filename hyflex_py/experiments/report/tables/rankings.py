"""The tables that rank the configurations: Formula-1 scores and significance tests."""

from __future__ import annotations

from collections import Counter, defaultdict

from hyflex_py.experiments.report.analysis import ALPHA
from hyflex_py.experiments.report.analysis.comparison import MAX_FOR_ALL_PAIRS, Analysis, Comparison
from hyflex_py.experiments.report.analysis.instance_results import CHESC, InstanceResults
from hyflex_py.experiments.report.analysis.significance import MAX_EXACT_DIFFERENCES, friedman
from hyflex_py.rendering.table import MISSING, Table, format_fixed
from hyflex_py.text import counted


def scores(analysis: Analysis) -> Table:
    domains = analysis.points if len(analysis.points) > 1 else {}
    columns = [*domains.values(), analysis.totals, analysis.overall.ranks]
    rows = [
        [name, *(format_fixed(column.get(name), 2) for column in columns)]
        for name in analysis.totals
        if len(analysis.totals) > 1 and any(analysis.points.values())
    ]
    note = "On each instance the best eight earn 10, 8, 6, 5, 4, 3, 2 and 1, and ties share. " + (
        "Places go by median cost, as in CHeSC."
        if analysis.scoring == CHESC
        else "Places go by best cost, and all that reach the best-known cost earn 10."
    )
    return Table("Formula-1 scores", ["Configuration", *domains, "Points", "Mean rank"], rows, note)


def points_by_role(analysis: Analysis, role: str) -> Table:
    """Sum the points by loop, selector or acceptor, if each is in equally many configurations."""
    totals: dict[str, float] = defaultdict(float)
    used = {(record["configuration"], record[role]) for record in analysis.records}
    for name, strategy in sorted(used, key=str):
        totals[strategy or MISSING] += analysis.totals[name]
    is_balanced = len(set(Counter(strategy for _, strategy in used).values())) == 1
    is_grid = is_balanced and 1 < len(totals) < len(used) == len(analysis.totals)
    ranked = sorted(totals, key=lambda strategy: -totals[strategy]) if is_grid else []
    rows = [[strategy, format_fixed(totals[strategy], 2)] for strategy in ranked]
    return Table(f"Points by {role}", [role.capitalize(), "Points"], rows)


def friedman_tests(analysis: Analysis) -> Table:
    # A set that is all of its domain, or a domain that is all there is, is tested only once.
    comparisons: dict[frozenset[InstanceResults], Comparison] = {}
    for comparison in (*analysis.instance_sets, *analysis.domains, analysis.overall):
        comparisons.setdefault(frozenset(comparison.instances), comparison)
    rows = [
        [
            comparison.title,
            counted(len(comparison.values), comparison.block),
            format_fixed(test.statistic, 3),
            len(comparison.names) - 1,
            test.method,
            _format_p(test.p),
            "yes" if test.p < ALPHA else "no",
        ]
        for comparison in comparisons.values()
        if (test := friedman(comparison.values))
    ]
    columns = ["Set", "Blocks", "Chi-square", "df", "Method", "p", "Differ"]
    note = (
        f"This tests whether the configurations' ranks differ at all, at the {ALPHA:g} level. p is "
        "exact, or from random permutations, or in a large sample from the chi-square distribution."
    )
    return Table("Friedman's test", columns, rows, note)


def wilcoxon_tests(comparison: Comparison) -> Table:
    rows = []
    for first, second, test, adjusted_p in comparison.pairwise_tests():
        counts = map(str, (test.wins, test.ties, test.losses))
        figures = f"{test.statistic:g}", _format_p(test.p), _format_p(adjusted_p)
        better = MISSING if adjusted_p >= ALPHA else "A" if test.first_is_better else "B"
        rows.append([first, second, *counts, *figures, better])
    blocks = len(comparison.values)
    note = (
        f"The tests are two-sided, over {counted(blocks, comparison.block)}, with Holm's "
        f"correction. p is exact up to {MAX_EXACT_DIFFERENCES} differences or if all are of one "
        f"size, and otherwise normal. Better names the winner at the {ALPHA:g} level."
    )
    if comparison.block == "instance":
        note += " Each difference of medians is divided by the range of the pair's runs."
    if len(rows) * 0.5 ** (blocks - 1) >= ALPHA:  # This is the least possible Holm p.
        note += f" These are too few {comparison.block}s for any pair to reach that level."
    if len(comparison.names) > MAX_FOR_ALL_PAIRS:
        note += " With so many configurations, only the best ranked is tested against the others."
    columns = ["A", "B", "A wins", "Ties", "B wins", "W", "p", "Holm p", "Better"]
    return Table(f"Wilcoxon signed-rank tests ({comparison.title})", columns, rows, note)


def _format_p(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else f"{p:.1e}"
