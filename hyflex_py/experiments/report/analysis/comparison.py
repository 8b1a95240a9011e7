"""Arranges runs by instance and configuration, and compares the configurations."""

from __future__ import annotations

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.search.limits import reaches_target
from hyflex_py.experiments.report.analysis.significance import (
    POINTS,
    SignedRank,
    Values,
    formula_one,
    holm,
    mean_ranks,
    merge_ties,
    signed_rank,
)
from hyflex_py.experiments.storage.records import Record, percent_worse

CHESC, PAPER = "chesc", "paper"
UNNAMED = "-"
# With more configurations, only the leader is tested against the others.
MOST_FOR_ALL_PAIRS = 40
# Best-known values are published rounded, mostly to a tenth or a hundredth.
REACHED_WITHIN = (0.05, 1e-4)


def plain_name(name: str) -> str:
    """Without the mark that tells it from a namesake, as in "a [max_evals=100]"."""
    return name.partition(" [")[0] if name.endswith("]") else name


class InstanceResults:
    """The runs of every configuration on one instance. A loss is a cost turned to be minimised."""

    def __init__(self, first: Record) -> None:
        self.domain: str = f"{first['domain']} {first.get('subdomain') or ''}".strip()
        self.group: str = first["group"]
        self.instance: str = first["instance"]
        self.maximise: bool = first["maximise"]
        self.best_known: float | None = first["best_known"]
        self.target: float | None = first.get("target_cost")
        self.runs: dict[str, list[Record]] = {}
        content = first.get("fingerprint") or (self.group, self.instance)
        self.identity = (self.domain, content, first.get("options"))

    @property
    def family(self) -> str:
        """The name of its domain and group."""
        return f"{self.domain} {self.group}".strip() or UNNAMED

    def costs(self, configuration: str) -> list[float]:
        """Those of the runs that found a solution, the best first."""
        costs = (run["cost"] for run in self.runs[configuration] if run["cost"] is not None)
        return sorted(costs, reverse=self.maximise)

    def loss(self, cost: float | None) -> float:
        return math.inf if cost is None else -cost if self.maximise else cost

    def losses(self, configuration: str) -> list[float]:
        return [self.merit(run) for run in self.runs[configuration]]

    def merit(self, run: Record) -> float:
        """The loss by which a run is ranked. How far it overshot its target is luck."""
        return self.loss(self.target if self.reaches_target(run["cost"]) else run["cost"])

    def reaches_target(self, cost: float | None) -> bool:
        if cost is None or self.target is None:
            return False
        return reaches_target(self.loss(cost), self.loss(self.target))

    @cached_property
    def reference(self) -> float | None:
        """What gaps are measured from: the best-known cost, or else the best one found."""
        found = [cost for name in self.runs for cost in self.costs(name)[:1]]
        return (
            min(found, key=self.loss, default=None) if self.best_known is None else self.best_known
        )

    def gap(self, cost: float | None) -> float | None:
        return percent_worse(cost, self.reference, self.maximise)

    def reaches_best_known(self, loss: float) -> bool:
        if self.best_known is None:
            return False
        absolute, relative = REACHED_WITHIN
        return loss <= self.loss(self.best_known) + min(absolute, relative * abs(self.best_known))

    def medians(self, names: Sequence[str]) -> list[float]:
        """Of the losses above `origin`."""
        return merge_ties([statistics.median(self.relative_losses(name)) for name in names])

    def relative_losses(self, configuration: str) -> list[float]:
        return [self.relative(loss) for loss in self.losses(configuration)]

    def relative(self, loss: float) -> float:
        return loss if loss == math.inf else loss - self.origin

    @cached_property
    def origin(self) -> int:
        """0, or the least loss where they are integers that a float cannot tell apart."""
        losses = [loss for name in self.runs for loss in self.losses(name) if loss != math.inf]
        integers = [loss for loss in losses if isinstance(loss, int)]
        huge = len(integers) == len(losses) and any(
            abs(2 * n) > MAX_EXACT_INTEGER for n in integers
        )
        return min(integers) if huge else 0

    def points(self, names: Sequence[str], scoring: str) -> list[float]:
        if scoring == CHESC:
            return formula_one(self.medians(names))
        bests = merge_ties([min(self.losses(name)) for name in names])
        return [
            POINTS[0] if self.reaches_best_known(best) else points
            for best, points in zip(bests, formula_one(bests), strict=True)
        ]


def contests_of(records: Iterable[Record]) -> list[InstanceResults]:
    contests: dict[tuple[str, str, str], InstanceResults] = {}
    for record in records:
        key = (record["domain"], record["group"], record["instance"])
        if key not in contests:
            contests[key] = InstanceResults(record)
        contests[key].runs.setdefault(record["configuration"], []).append(record)
    return list(contests.values())


def distinct(contests: Sequence[InstanceResults]) -> list[InstanceResults]:
    """One for each instance, however many budgets, groups or names it was run under.

    It is the one that its study now asks for, or else the first that has most configurations.
    """
    names = {(it.family, it.instance) for it in contests}
    chosen: dict[object, InstanceResults] = {}
    for contest in contests:
        plain = plain_name(contest.instance)
        if plain != contest.instance and (contest.family, plain) in names:
            continue
        if len(contest.runs) > len(chosen.setdefault(contest.identity, contest).runs):
            chosen[contest.identity] = contest
    return list(chosen.values())


def group_by(
    contests: Iterable[InstanceResults], key: Callable[[InstanceResults], str]
) -> dict[str, list[InstanceResults]]:
    parts = defaultdict(list)
    for contest in contests:
        parts[key(contest)].append(contest)
    return dict(parts)


@frozen
class Pair:
    """A test of two configurations, the better one first."""

    first: str
    second: str
    test: SignedRank
    adjusted_p: float


class Comparison:
    """The configurations that ran on some instances, over the instances that all of them ran."""

    def __init__(self, title: str, contests: Sequence[InstanceResults]) -> None:
        self.title = title
        self.repeats = len(contests) - len(contests := distinct(contests))
        self.names = list(dict.fromkeys(name for contest in contests for name in contest.runs))
        self.contests = [it for it in contests if len(it.runs) == len(self.names)]
        self.left_out = len(contests) - len(self.contests)
        self.block = "seed" if len(self.contests) == 1 else "instance"

    @cached_property
    def values(self) -> Values:
        """A row of median losses for each instance, or with one instance a row for each seed."""
        if self.block == "seed":
            rows = self._rows_by_seed(self.contests[0])
        else:
            rows = [contest.medians(self.names) for contest in self.contests]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.names))

    @cached_property
    def ranks(self) -> dict[str, float]:
        """Mean ranks, the best first."""
        if not self.values.size:
            return {}
        ranks = zip(self.names, mean_ranks(self.values), strict=True)
        return dict(sorted(ranks, key=lambda item: item[1]))

    @property
    def testable(self) -> bool:
        return len(self.values) > 1 and len(self.names) > 1

    def points(self, scoring: str) -> dict[str, float]:
        rows = [contest.points(self.names, scoring) for contest in self.contests]
        return dict(zip(self.names, map(math.fsum, zip(*rows, strict=True)), strict=bool(rows)))

    def test(self, first: str, second: str) -> SignedRank:
        """Each difference is over the range of the two's runs on its instance.

        So instances weigh alike, whatever the unit of their costs and wherever their zero lies.
        """
        both, units = [self.names.index(first), self.names.index(second)], None
        if self.block == "instance":
            lowest, highest = self._extremes[:, both, 0].min(1), self._extremes[:, both, 1].max(1)
            units = np.where(highest > lowest, highest - lowest, 1.0)
        return signed_rank(self.values[:, both[0]], self.values[:, both[1]], units)

    @cached_property
    def _extremes(self) -> Values:
        """The least and the greatest finite loss, by instance and configuration."""

        def extremes(losses: list[float]) -> tuple[float, float]:
            return min(losses), max(filter(math.isfinite, losses), default=-math.inf)

        rows = [
            [extremes(contest.relative_losses(name)) for name in self.names]
            for contest in self.contests
        ]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.names), 2)

    def pairs(self) -> list[Pair]:
        names = list(itertools.combinations(self.ranks, 2))
        if len(self.names) > MOST_FOR_ALL_PAIRS:
            names = names[: len(self.names) - 1]
        tests = [self.test(first, second) for first, second in names]
        adjusted = holm([test.p for test in tests])
        return [Pair(*two, test, p) for two, test, p in zip(names, tests, adjusted, strict=True)]

    def _rows_by_seed(self, contest: InstanceResults) -> list[list[float]]:
        by_seed = defaultdict(list)
        for name in self.names:
            for run in contest.runs[name]:
                by_seed[run["seed"]].append(contest.relative(contest.merit(run)))
        return [merge_ties(row) for row in by_seed.values() if len(row) == len(self.names)]


class Analysis:
    """Everything that a report is drawn from."""

    def __init__(self, records: list[Record], scoring: str = CHESC) -> None:
        self.records = records
        self.scoring = scoring
        self.contests = contests_of(records)
        self.overall = Comparison("all", self.contests)
        self.domains = self._comparisons(lambda contest: contest.domain)
        self.families = self._comparisons(lambda contest: contest.family)
        self.points = {domain.title: domain.points(scoring) for domain in self.domains}
        totals = {
            name: math.fsum(points.get(name, 0.0) for points in self.points.values())
            for name in dict.fromkeys(name for it in self.contests for name in it.runs)
        }
        ranks = self.overall.ranks
        order = sorted(totals, key=lambda name: (-round(totals[name], 9), ranks.get(name, 0.0)))
        self.totals = {name: totals[name] for name in order}

    @property
    def tested(self) -> list[Comparison]:
        """All instances together, or each domain if no instance has every configuration."""
        comparisons = [self.overall] if self.overall.contests else self.domains
        return [comparison for comparison in comparisons if comparison.testable]

    def in_order(self, names: Iterable[str]) -> list[str]:
        """These configurations, by falling score."""
        return sorted(names, key=self._places.__getitem__)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.totals)}

    def _comparisons(self, key: Callable[[InstanceResults], str]) -> list[Comparison]:
        return [Comparison(title, part) for title, part in group_by(self.contests, key).items()]
