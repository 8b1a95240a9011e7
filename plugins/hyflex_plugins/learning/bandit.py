"""A hierarchical multi-armed bandit that divides a budget, rather than a number of calls."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate
from random import Random

from hyflex_plugins.learning.rewards import Reward, discount_factor

# The weights of the prior that an arm gets from its group, in records and in typical gains.
PRIOR_RECORDS, PRIOR_GAINS = 2.0, 0.4
# The weights are recomputed when the number of updates has grown by a twentieth, or by this many.
MAX_REFRESH_INTERVAL = 200
TINY = 1e-300

Keys = tuple[Hashable, ...]


class _Node:
    """An arm or a group of arms, with its discounted totals and the estimates made from them."""

    def __init__(self, parent: _Node | None, prior: float) -> None:
        self.parent, self.prior = parent or self, prior
        self.records = self.gains = self.spent = self.calls = 0.0
        self.gain_ratio = self.record_ratio = self.score = self.duration = 1.0


class BudgetBandit:
    """Draws arms so that each one's share of the budget follows its reward per unit of budget.

    Two ratios are estimated for each arm and for each group of arms. The gain ratio is its gain per
    unit of budget, divided by that of all arms. The record ratio is the reward that it earned for
    records, divided by what its gain ratio predicts. While evidence is scarce, both are shrunk
    towards the ratios of the enclosing group, and old evidence is discounted.

    An arm's share of the budget is proportional to (gain ratio · record ratio)^`greed`, and its
    probability to that share divided by its mean duration. So a slow arm is drawn rarely, and a
    useless arm gets less and less, but never nothing.

    Args:
        paths: For each arm, the keys of its groups from the widest to the narrowest, and then its
            own key. All paths have the same length. The share of a narrowest group does not grow
            with the number of arms in it.
        priors: The initial gain ratios that differ from 1, by the path of the group or the arm.
        greed: The exponent. At 0 the budget is divided equally.
    """

    def __init__(
        self, paths: Sequence[Keys], priors: Mapping[Keys, float] | None = None, greed: float = 2.0
    ) -> None:
        self._greed = greed
        self._root = _Node(None, 1.0)
        self._nodes: dict[Keys, _Node] = {}  # Parents come before their children.
        self._lineages = [self._add_path(path, priors or {}) for path in paths]
        self._gain_sum = self._gain_squares = 1.0
        self._discounted_at = 0.0
        self._calls = self._refresh_at = 0
        self._offered: Sequence[int] = ()
        self._cumulative: list[float] = []

    def draw(self, arms: Sequence[int], rng: Random) -> int:
        """Return the position in `arms` of the arm drawn. Passing the same object saves time."""
        if len(arms) == 1:
            return 0
        if arms is not self._offered or self._calls >= self._refresh_at:
            self._offered, self._cumulative = arms, list(accumulate(self.weights(arms)))
            self._refresh_at = self._calls + min(MAX_REFRESH_INTERVAL, 1 + self._calls // 20)
        cumulative = self._cumulative
        return bisect_right(cumulative, rng.random() * cumulative[-1], 0, len(cumulative) - 1)

    def update(self, arm: int, reward: Reward, spent: float, progress: float) -> None:
        """Learn from an arm's reward and from the budget that it spent, in any fixed unit."""
        record, gain = reward
        lineage = self._lineages[arm]
        self._calls += 1
        if progress > 1.02 * self._discounted_at + 2e-4:
            self._discount(progress)
        if spent > 20.0 * lineage[-1].duration:  # The arm is far slower than its weight assumes.
            self._refresh_at = 0
        for node in lineage:
            node.spent += spent
            node.calls += 1.0
        if gain or record:
            self._gain_sum = 0.99 * self._gain_sum + gain
            self._gain_squares = 0.99 * self._gain_squares + gain * gain
            for node in lineage:
                node.records += record
                node.gains += gain

    def weights(self, arms: Sequence[int]) -> list[float]:
        """Return weights that are proportional to the probabilities of drawing these arms."""
        self._estimate()
        leaves = [self._lineages[arm][-1] for arm in arms]
        group_totals: dict[_Node, float] = defaultdict(float)
        for leaf in leaves:
            group_totals[leaf.parent] += leaf.score
        return [
            leaf.parent.score * leaf.score / group_totals[leaf.parent] / leaf.duration
            for leaf in leaves
        ]

    def _add_path(self, path: Keys, priors: Mapping[Keys, float]) -> list[_Node]:
        """Create the nodes that a path lacks, and return all its nodes from the root down."""
        lineage = [self._root]
        for depth in range(1, len(path) + 1):
            node = _Node(lineage[-1], priors.get(path[:depth], 1.0))
            lineage.append(self._nodes.setdefault(path[:depth], node))
        return lineage

    def _discount(self, progress: float) -> None:
        factor, self._discounted_at = discount_factor(self._discounted_at, progress), progress
        for node in (self._root, *self._nodes.values()):
            node.records *= factor
            node.gains *= factor
            node.spent *= factor
            node.calls *= factor

    def _estimate(self) -> None:
        root = self._root
        root.duration = root.spent / root.calls if root.spent else 1.0
        gain_rate = root.gains / (root.spent or 1.0)
        record_rate = root.records / (root.spent or 1.0)
        prior = PRIOR_GAINS * self._gain_squares / self._gain_sum + TINY
        for node in self._nodes.values():
            group = node.parent
            expected = node.spent * gain_rate + prior / (group.gain_ratio * node.prior)
            node.gain_ratio = max((node.gains + prior) / expected, 1e-9)
            expected = node.spent * record_rate * node.gain_ratio
            expected += PRIOR_RECORDS / group.record_ratio
            node.record_ratio = (node.records + PRIOR_RECORDS) / expected
            node.score = math.pow(node.gain_ratio * node.record_ratio, self._greed)
            node.duration = node.spent / node.calls if node.spent else group.duration
