"""The tables of a report, as text that any format can lay out."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, median

from attrs import frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.experiments.report.analysis.comparison import (
    CHESC,
    MOST_FOR_ALL_PAIRS,
    Analysis,
    Comparison,
    InstanceResults,
    distinct,
    group_by,
)
from hyflex_py.experiments.report.analysis.significance import ALPHA, MOST_EXACT, friedman
from hyflex_py.experiments.storage.records import Record, StoreContents
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE
from hyflex_py.text import brief, counted, one_line

NOTHING = "-"
GAP_NOTE = "Gaps are from the best-known cost, or where marked * from the best cost in this report."


@frozen
class Table:
    """Rows of text, whose first `labels` columns hold names and the others figures.

    `marked` is the number of a row to set off.
    """

    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    marked: int | None = None


def tables_of(analysis: Analysis, targets: Table) -> list[Table]:
    tables = [
        instances(analysis),
        groups(analysis),
        targets,
        scores(analysis),
        *(points_by(role, analysis) for role in ("loop", "selector", "acceptor")),
        friedman_tests(analysis),
        *(pairwise_tests(comparison) for comparison in analysis.tested),
        failures(analysis.records),
    ]
    return [table for table in tables if table.rows]


def notes_on(contents: StoreContents, analysis: Analysis) -> list[str]:
    """What was run, and what a reader should know before trusting the tables."""
    records = contents.records
    statuses = Counter(record["status"] for record in records)
    notes = [
        f"{counted(len(records), 'run')} of {counted(len(analysis.totals), 'configuration')} "
        f"on {counted(len(analysis.contests) - analysis.overall.repeats, 'instance')}."
    ]
    if statuses[FAILED] or statuses[INFEASIBLE]:
        notes.append(
            f"{counted(statuses[FAILED], 'run')} failed and {statuses[INFEASIBLE]:,} found no "
            "feasible solution. These rank last, and are left out of costs and gaps."
        )
    if contents.missing:
        notes.append(f"Incomplete: {counted(contents.missing, 'run')} still to do.")
    if contents.outdated:
        studies = ", ".join(dict.fromkeys(it["study"] for it in records if it["run"]))
        notes.append(
            f"Included: {counted(contents.outdated, 'run')} that no study asks for any longer. "
            f"Leave them out with --study NAME ({one_line(studies)})."
        )
    left_out = analysis.overall.left_out
    if left_out:
        unscored = sum(domain.left_out for domain in analysis.domains)
        notes.append(
            f"Not every configuration ran on every instance, so the overall ranks and tests leave "
            f"out {counted(left_out, 'instance')}, and the scores {unscored:,}."
        )
    if repeats := analysis.overall.repeats:
        notes.append(
            f"Instances listed again under another budget, group or name: {repeats:,}. A test or "
            "score counts each instance once, by preference as its study now asks for it."
        )
    return notes


def instances(analysis: Analysis) -> Table:
    rows = [
        _instance_row(contest, name)
        for contest in analysis.contests
        for name in analysis.in_order(contest.runs)
    ]
    columns = ["Set", "Instance", "Configuration", "Runs", "Best", "Mean", "Median", "Std dev"]
    columns += ["Best gap %", "Mean gap %", "Seconds"]
    return Table("Costs by instance", GAP_NOTE, columns, rows, 3)


def _instance_row(contest: InstanceResults, name: str) -> list[str]:
    runs, costs = contest.runs[name], contest.costs(name)
    count = f"{len(costs)}" if len(costs) == len(runs) else f"{len(costs)} of {len(runs)}"
    figures = [NOTHING] * 6
    if costs:
        mean = fmean(costs)
        spread = math.hypot(*(cost - mean for cost in costs))
        deviation = spread / math.sqrt(len(costs) - 1) if costs[1:] else None
        digits = _decimals(costs)
        whole = all(isinstance(cost, int) for cost in costs)
        mark = "*" if contest.best_known is None else ""
        figures = [
            str(costs[0]) if whole else _number(costs[0], digits),
            *(_number(value, digits) for value in (mean, median(costs), deviation)),
            *(_number(contest.gap(value), 3, mark) for value in (costs[0], mean)),
        ]
    return [contest.family, contest.instance, name, count, *figures, _seconds(runs)]


def groups(analysis: Analysis) -> Table:
    parts: dict[tuple[str, bool], dict[str, list[InstanceResults]]] = defaultdict(dict)
    for family, contests in group_by(analysis.contests, lambda it: it.family).items():
        for contest in distinct(contests):
            for name in contest.runs:
                parts[family, contest.best_known is not None].setdefault(name, []).append(contest)
    rows = [
        [family, name, *_group_figures(by_name[name], name, known)]
        for (family, known), by_name in parts.items()
        for name in analysis.in_order(by_name)
    ]
    columns = ["Set", "Configuration", "Instances", "Best gap %", "Mean gap %", "Reached"]
    note = (
        "Each instance's best and mean gap, averaged. Reached counts the instances on which some "
        f"run matched the best-known cost. {GAP_NOTE} A cost of 0 has no gap in percent."
    )
    return Table("Mean gaps by set", note, [*columns, "Seconds"], rows, 2)


def _group_figures(contests: list[InstanceResults], name: str, known: bool) -> list[str]:
    solved = [(it, costs) for it in contests if (costs := it.costs(name))]
    best = _mean(contest.gap(costs[0]) for contest, costs in solved)
    mean = _mean(contest.gap(fmean(costs)) for contest, costs in solved)
    reached = sum(it.reaches_best_known(it.loss(costs[0])) for it, costs in solved)
    return [
        f"{len(solved)}" if len(solved) == len(contests) else f"{len(solved)} of {len(contests)}",
        *(_number(gap, 3, "" if known else "*") for gap in (best, mean)),
        str(reached) if known else NOTHING,
        _seconds(run for contest in contests for run in contest.runs[name]),
    ]


def scores(analysis: Analysis) -> Table:
    domains = analysis.points if len(analysis.points) > 1 else {}
    rows = [
        [
            name,
            *(_number(points.get(name), 2) for points in domains.values()),
            _number(total, 2),
            _number(analysis.overall.ranks.get(name), 2),
        ]
        for name, total in analysis.totals.items()
    ]
    if len(rows) < 2 or not any(analysis.points.values()):
        rows = []
    note = "On each instance the best eight earn 10, 8, 6, 5, 4, 3, 2 and 1, and ties share. " + (
        "Places go by median cost, as in CHeSC."
        if analysis.scoring == CHESC
        else "Places go by best cost, and all that reach the best-known cost earn 10."
    )
    columns = ["Configuration", *domains, "Points", "Mean rank"]
    return Table("Formula-1 scores", note, columns, rows, 1)


def points_by(role: str, analysis: Analysis) -> Table:
    """Points summed over a grid. Empty unless each strategy is in equally many configurations."""
    totals: dict[str, float] = defaultdict(float)
    used = {(record["configuration"], record[role]) for record in analysis.records}
    for name, strategy in sorted(used, key=str):
        totals[strategy or NOTHING] += analysis.totals[name]
    shares = set(Counter(strategy for _, strategy in used).values())
    is_grid = (
        len(totals) > 1 and len(shares) == 1 and len(totals) < len(used) == len(analysis.totals)
    )
    ranked = sorted(totals.items(), key=lambda item: -item[1]) if is_grid else []
    rows = [[strategy, _number(points, 2)] for strategy, points in ranked]
    return Table(f"Points by {role}", "", [role.capitalize(), "Points"], rows, 1)


def friedman_tests(analysis: Analysis) -> Table:
    scopes: dict[tuple[int, ...], Comparison] = {}
    for comparison in (*analysis.families, *analysis.domains, analysis.overall):
        scopes.setdefault(tuple(sorted(map(id, comparison.contests))), comparison)
    rows = [
        [
            comparison.title,
            counted(len(comparison.values), comparison.block),
            _number(test.statistic, 3),
            str(len(comparison.names) - 1),
            test.method,
            _probability(test.p),
            "yes" if test.p < ALPHA else "no",
        ]
        for comparison in scopes.values()
        if (test := friedman(comparison.values))
    ]
    columns = ["Set", "Blocks", "Chi-square", "df", "Method", "p", "Differ"]
    note = (
        f"Whether the configurations' ranks differ at all, at the {ALPHA:g} level. p is exact, or "
        "from random permutations of the ranks, or for a large sample from the chi-square law."
    )
    return Table("Friedman's test", note, columns, rows, 1)


def pairwise_tests(comparison: Comparison) -> Table:
    rows = [
        [
            pair.first,
            pair.second,
            *map(str, (pair.test.wins, pair.test.ties, pair.test.losses)),
            f"{pair.test.statistic:g}",
            _probability(pair.test.p),
            _probability(pair.adjusted_p),
            NOTHING if pair.adjusted_p >= ALPHA else "A" if pair.test.first_is_better else "B",
        ]
        for pair in comparison.pairs()
    ]
    note = (
        f"Two-sided, over {counted(len(comparison.values), comparison.block)}, with Holm's "
        f"correction. p is exact up to {MOST_EXACT} differences or if all are of one size, and "
        f"otherwise normal. Better names the winner at the {ALPHA:g} level."
    )
    if comparison.block == "instance":
        note += " A difference of medians is taken over the range of the pair's runs."
    if len(rows) * 0.5 ** (len(comparison.values) - 1) >= ALPHA:  # The least possible Holm p.
        note += f" These are too few {comparison.block}s for any pair to reach that level."
    if len(comparison.names) > MOST_FOR_ALL_PAIRS:
        note += " With so many configurations, only the best ranked is set against the others."
    columns = ["A", "B", "A wins", "Ties", "B wins", "W", "p", "Holm p", "Better"]
    return Table(f"Wilcoxon signed-rank tests ({comparison.title})", note, columns, rows, 2)


def failures(records: list[Record]) -> Table:
    alike = defaultdict(list)
    for record in records:
        if record["status"] == FAILED:
            alike[record["configuration"], brief(record["error"])].append(record)
    rows = [
        [name, f"{runs[0]['instance']}, seed {runs[0]['seed']}", reason, str(len(runs))]
        for (name, reason), runs in alike.items()
    ]
    return Table("Failed runs", "", ["Configuration", "First on", "Reason", "Runs"], rows, 3)


def _decimals(costs: list[float]) -> int | None:
    """Two, or enough for five significant digits of a small cost. None for powers of ten."""
    size = max(abs(costs[0]), abs(costs[-1]))
    if size and not 1e-6 <= size <= MAX_EXACT_INTEGER:
        return None
    return max(2, 4 - math.floor(math.log10(size))) if 0 < size < 1 else 2


def _number(value: float | None, decimals: int | None, mark: str = "") -> str:
    form = "z.5e" if decimals is None else f"z.{decimals}f"
    return NOTHING if value is None else f"{value:{form}}{mark}"


def _probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else f"{p:.1e}"


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def _seconds(runs: Iterable[Record]) -> str:
    return _number(_mean(run["seconds"] for run in runs), 2)
