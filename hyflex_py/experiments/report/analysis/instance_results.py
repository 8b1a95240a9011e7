"""Arranges runs by instance and configuration."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from statistics import median
from typing import TypeVar

from hyflex_py.core.costs import exceeds_float
from hyflex_py.core.search.limits import reaches_target
from hyflex_py.experiments.report.analysis.scoring import POINTS_BY_PLACE, formula_one_points
from hyflex_py.experiments.report.analysis.significance import merge_ties
from hyflex_py.experiments.storage.records import Record, percent_worse

K = TypeVar("K")
V = TypeVar("V")

# The two rules for scoring: by median cost, or by best cost.
CHESC, PAPER = "chesc", "paper"
# Best-known costs are published rounded, mostly to a tenth or a hundredth.
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 0.05, 1e-4


def group_by(values: Iterable[V], key: Callable[[V], K]) -> dict[K, list[V]]:
    """Return the values by their key, in the order in which they came."""
    groups: dict[K, list[V]] = {}
    for value in values:
        groups.setdefault(key(value), []).append(value)
    return groups


def base_name(name: str) -> str:
    """Return a name without the suffix that tells it from a namesake, as in "a [max_evals=9]"."""
    return name.partition(" [")[0] if name.endswith("]") else name


class InstanceResults:
    """The runs of every configuration on one instance.

    A loss is a cost with the sign that makes lower better. It is infinite without a solution.

    Attributes:
        instance_set: The name of the instance's domain and group.
        identity: Is equal for the same instance under another name, group or budget.
        runs: The records of the runs, by configuration.
    """

    def __init__(self, records: Sequence[Record]) -> None:
        first = records[0]
        self.name: str = first["instance"]
        self.domain: str = f"{first['domain']} {first['subdomain'] or ''}".strip()
        self.instance_set: str = f"{self.domain} {first['group']}".strip() or "-"
        self.maximise: bool = first["maximise"]
        self.best_known: float | None = first["best_known"]
        self.target: float | None = first["target_cost"]
        content = first["fingerprint"] or (first["group"], self.name)
        self.identity = (self.domain, content, first["options"])
        self.runs = group_by(records, lambda record: str(record["configuration"]))

    def costs(self, configuration: str) -> list[float]:
        """Return the costs of the runs that found a solution, the best first."""
        costs = (run["cost"] for run in self.runs[configuration] if run["cost"] is not None)
        return sorted(costs, reverse=self.maximise)

    def loss(self, cost: float | None) -> float:
        return math.inf if cost is None else -cost if self.maximise else cost

    def losses(self, configuration: str) -> list[float]:
        """Return the loss by which each run is ranked. Runs that reached their target tie."""
        runs = self.runs[configuration]
        return [self.loss(self.target if self.reached_target(run) else run["cost"]) for run in runs]

    def shifted_losses(self, configuration: str) -> list[float]:
        """Return the losses less `offset`, so that a float holds each of them exactly."""
        losses = self.losses(configuration)
        return [loss if loss == math.inf else loss - self.offset for loss in losses]

    @cached_property
    def offset(self) -> float:
        """The least loss if all are integers that a float cannot tell apart, and otherwise 0."""
        losses = [loss for name in self.runs for loss in self.losses(name) if loss != math.inf]
        integers = all(isinstance(loss, int) for loss in losses)
        return min(losses) if integers and any(exceeds_float(2 * loss) for loss in losses) else 0

    def medians(self, configurations: Sequence[str]) -> list[float]:
        """Return the median of each configuration's shifted losses."""
        return merge_ties([median(self.shifted_losses(name)) for name in configurations])

    @cached_property
    def reference(self) -> float | None:
        """The cost that gaps are measured from: the best known, or else the best found."""
        if self.best_known is not None:
            return self.best_known
        bests = [cost for name in self.runs for cost in self.costs(name)[:1]]
        return min(bests, key=self.loss, default=None)

    def gap(self, cost: float | None) -> float | None:
        return percent_worse(cost, self.reference, self.maximise)

    def reaches_best_known(self, loss: float) -> bool:
        if self.best_known is None:
            return False
        tolerance = min(ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE * abs(self.best_known))
        return loss <= self.loss(self.best_known) + tolerance

    def reached_target(self, run: Record) -> bool:
        if run["cost"] is None or self.target is None:
            return False
        return reaches_target(self.loss(run["cost"]), self.loss(self.target))

    def spent_to_target(self, run: Record, spent: float | None) -> float:
        """Return what a run spent, or infinity if that is unknown or it missed its target."""
        return spent if spent is not None and self.reached_target(run) else math.inf

    def points(self, configurations: Sequence[str], scoring: str) -> list[float]:
        """Return each configuration's Formula-1 points under the rule `CHESC` or `PAPER`."""
        if scoring == CHESC:
            return formula_one_points(self.medians(configurations))
        bests = merge_ties([min(self.losses(name)) for name in configurations])
        return [
            POINTS_BY_PLACE[0] if self.reaches_best_known(best) else points
            for best, points in zip(bests, formula_one_points(bests), strict=True)
        ]


def distinct(instances: Sequence[InstanceResults]) -> list[InstanceResults]:
    """Return each instance once, however many budgets, groups or names it was run under.

    The one that its study now asks for is taken, or else the first with most configurations.
    """
    names = {(instance.instance_set, instance.name) for instance in instances}

    def is_current(instance: InstanceResults) -> bool:
        base = base_name(instance.name)
        return base == instance.name or (instance.instance_set, base) not in names

    copies = group_by(filter(is_current, instances), lambda instance: instance.identity)
    return [max(group, key=lambda instance: len(instance.runs)) for group in copies.values()]
