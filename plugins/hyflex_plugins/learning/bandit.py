"""A bandit that shares out a budget, rather than a number of calls."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate
from random import Random

from hyflex_plugins.learning.rewards import Reward, fading

# What an arm's group counts for, against the arm's own evidence.
PRIOR_RECORDS, PRIOR_PROMISES = 2.0, 0.4
# Shares are worked out again after the calls have grown by a twentieth, or after so many.
LONGEST_WAIT = 200
TINY = 1e-300


class _Node:
    """An arm, or a group of them."""

    __slots__ = (
        *("calls", "children", "hope", "luck", "parent", "price"),
        *("prior", "promises", "records", "spent", "worth"),
    )

    def __init__(self, parent: _Node | None, prior: float) -> None:
        self.parent, self.prior = parent or self, prior
        self.children: dict[Hashable, _Node] = {}
        self.records = self.promises = self.spent = self.calls = 0.0
        self.hope = self.luck = self.worth = self.price = 1.0


class BudgetBandit:
    """Draws arms so that each one's share of the budget follows what it pays for its cost.

    An arm's *hope* is its promise per cost, over that of all arms. Its *luck* is its records over
    those that its hope would predict. Both are drawn towards its group's while evidence is scant,
    and old evidence fades. Its share follows (hope · luck) to the power `greed`. So an arm that
    is slow is drawn seldom, and one that is useless gets ever less, but never nothing.

    Args:
        paths: For each arm, its groups from the widest to the narrowest, and then itself. All
            have the same length. A narrowest group's share does not grow with its size.
        priors: The hope that a path's beginning starts with, where that is not 1.
        greed: 0 shares the budget equally.
    """

    def __init__(
        self,
        paths: Sequence[tuple[Hashable, ...]],
        priors: Mapping[tuple[Hashable, ...], float] | None = None,
        greed: float = 2.0,
    ) -> None:
        self._greed = greed
        self._root = _Node(None, 1.0)
        self._nodes: list[_Node] = []  # Parents come before their children.
        self._lineages = [self._grow(path, priors or {}) for path in paths]
        self._promise_sum = self._promise_squares = 1.0
        self._faded_at = 0.0
        self._calls = self._due = 0
        self._open: Sequence[int] = ()
        self._edges: list[float] = []

    def draw(self, arms: Sequence[int], rng: Random) -> int:
        """The place in `arms` of the one drawn. Giving the same object again saves time."""
        if len(arms) == 1:
            return 0
        if arms is not self._open or self._calls >= self._due:
            self._open, self._edges = arms, list(accumulate(self.weights(arms)))
            self._due = self._calls + min(LONGEST_WAIT, 1 + self._calls // 20)
        edges = self._edges
        return bisect_right(edges, rng.random() * edges[-1], 0, len(edges) - 1)

    def record(self, arm: int, merit: Reward, spent: float, progress: float) -> None:
        """Learn what an arm earned, and what it cost, in any one unit."""
        record, promise = merit
        lineage = self._lineages[arm]
        self._calls += 1
        if progress > 1.02 * self._faded_at + 2e-4:
            self._fade(progress)
        if spent > 20.0 * lineage[-1].price:
            self._due = 0
        for node in lineage:
            node.spent += spent
            node.calls += 1.0
        if promise or record:
            self._promise_sum = 0.99 * self._promise_sum + promise
            self._promise_squares = 0.99 * self._promise_squares + promise * promise
            for node in lineage:
                node.records += record
                node.promises += promise

    def weights(self, arms: Sequence[int]) -> list[float]:
        """How often to draw each of these arms."""
        self._estimate()
        leaves = [self._lineages[arm][-1] for arm in arms]
        inner: dict[_Node, float] = {}
        for leaf in leaves:
            inner[leaf.parent] = inner.get(leaf.parent, 0.0) + leaf.worth
        return [it.parent.worth * it.worth / inner[it.parent] / it.price for it in leaves]

    def _grow(
        self, path: tuple[Hashable, ...], priors: Mapping[tuple[Hashable, ...], float]
    ) -> list[_Node]:
        lineage = [self._root]
        for depth, key in enumerate(path, 1):
            siblings = lineage[-1].children
            if key not in siblings:
                siblings[key] = _Node(lineage[-1], priors.get(path[:depth], 1.0))
                self._nodes.append(siblings[key])
            lineage.append(siblings[key])
        return lineage

    def _fade(self, progress: float) -> None:
        kept, self._faded_at = fading(self._faded_at, progress), progress
        for node in (self._root, *self._nodes):
            node.records *= kept
            node.promises *= kept
            node.spent *= kept
            node.calls *= kept

    def _estimate(self) -> None:
        root = self._root
        root.price = root.spent / root.calls if root.spent else 1.0
        promises, records = (it / (root.spent or 1.0) for it in (root.promises, root.records))
        prior = PRIOR_PROMISES * self._promise_squares / self._promise_sum + TINY
        for node in self._nodes:
            group = node.parent
            expected = node.spent * promises + prior / (group.hope * node.prior)
            node.hope = hope = max((node.promises + prior) / expected, 1e-9)
            expected = node.spent * records * hope + PRIOR_RECORDS / group.luck
            node.luck = (node.records + PRIOR_RECORDS) / expected
            node.worth = math.pow(hope * node.luck, self._greed)
            node.price = node.spent / node.calls if node.spent else group.price
