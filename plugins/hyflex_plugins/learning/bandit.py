"""A hierarchical multi-armed bandit that divides a budget, rather than a number of calls."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate
from random import Random

from hyflex_plugins.learning.rewards import Reward, recency

# The weights of the prior that an arm gets from its group, in each of the three rewards.
PRIOR_PROMISE, PRIOR_GAIN, PRIOR_RECORD = 0.25, 1.5, 2.5
# An arm's returns begin to diminish after about this many calls.
FRESH_CALLS = 100.0
# The weights are recomputed when the number of updates has grown by a tenth, or by this many.
MAX_REFRESH_INTERVAL = 500

Keys = tuple[Hashable, ...]


class _Node:
    """An arm or a group of arms, with its weighted totals and the estimates made from them."""

    def __init__(self, group: _Node | None, bias: float) -> None:
        self.group = group or self
        self.bias: float = bias * (group.bias if group else 1.0)
        self.promise = self.gain = self.record = self.spent = self.calls = 0.0
        self.promise_ratio = self.gain_ratio = self.record_ratio = 1.0
        self.score = self.duration = 1.0


class BudgetBandit:
    """Draws arms so that each one's share of the budget follows its records per unit of budget.

    Records are too rare to count directly, so their rate is estimated as a product of three ratios,
    for each arm and each group of arms. The first is its promise per unit of budget, over that of
    all arms. The second is its gain, over what its promise predicts. The third is its reward for
    records, over what its gain predicts. While evidence is scarce, each ratio is shrunk towards
    that of the enclosing group, and evidence is weighted by its `recency`.

    An arm's share of the budget is proportional to that product to the power `greed`, and its
    probability to that share divided by its mean duration. So a slow arm is drawn rarely, and a
    useless arm gets less and less, but never nothing.

    Args:
        paths: For each arm, the keys of its groups from the widest to the narrowest, and then its
            own key. All paths have the same length. The share of a narrowest group does not grow
            with the number of arms in it.
        greed: The exponent. At 0 the budget is divided equally.
        biases: Factors on the product that no evidence changes, by the path of a group or an arm.
        reach: The product of an arm with n calls is divided by (1 + n / 100) to this power.
    """

    def __init__(
        self,
        paths: Sequence[Keys],
        greed: float = 2.0,
        *,
        biases: Mapping[Keys, float] | None = None,
        reach: float = 0.0,
    ) -> None:
        self._greed, self._reach = greed, reach
        self._root = _Node(None, 1.0)
        self._nodes: dict[Keys, _Node] = {}  # Groups come before their members.
        self._arms = [self._add_path(path, biases or {}) for path in paths]
        self._groups = {node.group for node in self._nodes.values()}
        self._recency = recency(0.0)
        self._calls = self._refresh_at = 0
        self._offered: Sequence[int] = ()
        self._cumulative: list[float] = []

    def draw(self, arms: Sequence[int], rng: Random) -> int:
        """Return the position in `arms` of the arm drawn. Passing the same object saves time."""
        if len(arms) == 1:
            return 0
        if arms is not self._offered or self._calls >= self._refresh_at:
            self._offered, self._cumulative = arms, list(accumulate(self.weights(arms)))
            self._refresh_at = self._calls + min(MAX_REFRESH_INTERVAL, 1 + self._calls // 10)
        cumulative = self._cumulative
        return bisect_right(cumulative, rng.random() * cumulative[-1], 0, len(cumulative) - 1)

    def update(self, arm: int, reward: Reward, spent: float, progress: float) -> None:
        """Learn from an arm's reward and from the budget that it spent, in any fixed unit."""
        node = self._arms[arm]
        self._calls += 1
        self._recency = weight = recency(progress)
        if spent > 20.0 * node.duration:  # The arm is far slower than its weight assumes.
            self._refresh_at = 0
        node.spent += weight * spent
        node.calls += weight
        if reward.promise:
            node.promise += weight * reward.promise
            node.gain += weight * reward.gain
            node.record += weight * reward.record

    def weights(self, arms: Sequence[int]) -> list[float]:
        """Return weights that are proportional to the probabilities of drawing these arms."""
        self._sum_up()
        self._estimate()
        nodes = [self._arms[arm] for arm in arms]
        totals: dict[_Node, float] = defaultdict(float)
        for node in nodes:
            totals[node.group] += node.score
        return [
            node.group.score * node.score / totals[node.group] / node.duration for node in nodes
        ]

    def _add_path(self, path: Keys, biases: Mapping[Keys, float]) -> _Node:
        """Create the nodes that a path lacks, and return its last."""
        node = self._root
        for keys in (path[:depth] for depth in range(1, len(path) + 1)):
            member = _Node(node, biases.get(keys, 1.0))
            node = self._nodes.setdefault(keys, member)
        return node

    def _sum_up(self) -> None:
        """Add up the totals of the arms into those of the groups."""
        for group in self._groups:
            group.promise = group.gain = group.record = group.spent = group.calls = 0.0
        for node in reversed(self._nodes.values()):
            group = node.group
            group.promise += node.promise
            group.gain += node.gain
            group.record += node.record
            group.spent += node.spent
            group.calls += node.calls

    def _estimate(self) -> None:
        root, now = self._root, self._recency
        root.duration = root.spent / root.calls if root.spent else 1.0

        def ratio(earned: float, expected: float, prior: float, prior_weight: float) -> float:
            return (earned + prior_weight * now) / (expected + prior_weight * now / prior)

        for node in self._nodes.values():
            group, share = node.group, node.spent / (root.spent or 1.0)
            prior = group.promise_ratio
            rate = node.promise_ratio = ratio(
                node.promise, share * root.promise, prior, PRIOR_PROMISE
            )
            prior = group.gain_ratio
            node.gain_ratio = ratio(node.gain, share * rate * root.gain, prior, PRIOR_GAIN)
            rate *= node.gain_ratio
            prior = group.record_ratio
            node.record_ratio = ratio(node.record, share * rate * root.record, prior, PRIOR_RECORD)
            divisor = (1.0 + node.calls / now / FRESH_CALLS) ** self._reach
            node.score = (rate * node.record_ratio * node.bias / divisor) ** self._greed
            node.duration = node.spent / node.calls if node.spent else group.duration
