"""Ranks, scores and tests the configurations over several instances."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter, itemgetter

import numpy as np

from hyflex_py.experiments.report.analysis.instance_results import (
    CHESC,
    InstanceResults,
    distinct,
    group_by,
)
from hyflex_py.experiments.report.analysis.significance import (
    SignedRank,
    Values,
    holm,
    mean_ranks,
    merge_ties,
    signed_rank,
)
from hyflex_py.experiments.storage.records import Record

# With more configurations than this, only the best ranked is tested against the others.
MAX_FOR_ALL_PAIRS = 40


class Comparison:
    """The configurations that ran on some instances, compared on those that all of them ran on.

    Attributes:
        listed: All the instances that were given, of which `instances` are compared.
        duplicates: The number of instances that are dropped as copies of another.
        incomplete: The number that are dropped because a configuration did not run on them.
        block: What the tests pair by: "instance", or "seed" if there is only one instance.
    """

    def __init__(self, title: str, listed: Sequence[InstanceResults]) -> None:
        self.title, self.listed, unique = title, listed, distinct(listed)
        self.names = list(dict.fromkeys(name for instance in unique for name in instance.runs))
        self.instances = [instance for instance in unique if len(instance.runs) == len(self.names)]
        self.duplicates = len(listed) - len(unique)
        self.incomplete = len(unique) - len(self.instances)
        self.block = "seed" if len(self.instances) == 1 else "instance"

    @cached_property
    def values(self) -> Values:
        """The losses that are tested: a row for each block, and a column for each configuration."""
        if self.block == "instance":
            rows = [instance.medians(self.names) for instance in self.instances]
        else:
            instance, by_seed = self.instances[0], defaultdict(list)
            for name in self.names:
                seeds = (run["seed"] for run in instance.runs[name])
                for seed, loss in zip(seeds, instance.shifted_losses(name), strict=True):
                    by_seed[seed].append(loss)
            rows = [merge_ties(row) for row in by_seed.values() if len(row) == len(self.names)]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.names))

    @cached_property
    def ranks(self) -> dict[str, float]:
        """The mean rank of each configuration, the best first."""
        ranks = zip(self.names, mean_ranks(self.values), strict=True) if self.values.size else ()
        return dict(sorted(ranks, key=itemgetter(1)))

    def points(self, scoring: str) -> dict[str, float]:
        rows = [instance.points(self.names, scoring) for instance in self.instances]
        return dict(zip(self.names, map(math.fsum, zip(*rows, strict=True)), strict=bool(rows)))

    def test(self, first: str, second: str) -> SignedRank:
        """Test two configurations, dividing each difference by the range of their runs.

        Instances then weigh alike, whatever the unit of their costs and wherever their zero lies.
        """
        pair, units = [self.names.index(first), self.names.index(second)], None
        if self.block == "instance":
            lowest, highest = self._extremes[:, pair, 0].min(1), self._extremes[:, pair, 1].max(1)
            units = np.where(highest > lowest, highest - lowest, 1.0)
        return signed_rank(self.values[:, pair[0]], self.values[:, pair[1]], units)

    def pairwise_tests(self) -> list[tuple[str, str, SignedRank, float]]:
        """Return each pair, the better ranked first, with its test and its Holm-adjusted p."""
        pairs = list(itertools.combinations(self.ranks, 2))
        if len(self.names) > MAX_FOR_ALL_PAIRS:
            pairs = pairs[: len(self.names) - 1]
        tests = [self.test(first, second) for first, second in pairs]
        adjusted = holm([test.p for test in tests])
        return [(*pair, test, p) for pair, test, p in zip(pairs, tests, adjusted, strict=True)]

    @cached_property
    def _extremes(self) -> Values:
        """The least and the greatest finite loss, by instance and configuration."""
        extremes = [
            (min(losses), max(filter(math.isfinite, losses), default=-math.inf))
            for instance in self.instances
            for losses in map(instance.shifted_losses, self.names)
        ]
        return np.array(extremes, dtype=float).reshape(len(self.instances), len(self.names), 2)


class Analysis:
    """The comparisons that a report is drawn from: overall, by domain and by set of instances.

    Attributes:
        points: The Formula-1 points by domain and configuration.
        totals: The points of each configuration over all domains, the best first.
        tested: The overall comparison, or each domain's if no instance has every configuration.
    """

    def __init__(self, records: list[Record], scoring: str = CHESC) -> None:
        self.records, self.scoring = records, scoring
        by_instance = group_by(records, itemgetter("domain", "group", "instance"))
        self.instances = list(map(InstanceResults, by_instance.values()))
        self.overall = Comparison("all", self.instances)
        self.domains, self.instance_sets = (
            list(itertools.starmap(Comparison, group_by(self.instances, attrgetter(key)).items()))
            for key in ("domain", "instance_set")
        )
        candidates = [self.overall] if self.overall.instances else self.domains
        self.tested = [candidate for candidate in candidates if min(candidate.values.shape) > 1]
        self.points = {domain.title: domain.points(scoring) for domain in self.domains}
        totals = {
            name: math.fsum(points.get(name, 0.0) for points in self.points.values())
            for name in dict.fromkeys(name for instance in self.instances for name in instance.runs)
        }
        ranks = self.overall.ranks
        order = sorted(totals, key=lambda name: (-round(totals[name], 9), ranks.get(name, 0.0)))
        self.totals = {name: totals[name] for name in order}
        self._places = {name: place for place, name in enumerate(order)}

    def configurations_on(self, *instances: InstanceResults) -> list[str]:
        """Return the configurations that ran on any of these instances, the best scoring first."""
        names = {name for instance in instances for name in instance.runs}
        return sorted(names, key=self._places.__getitem__)
