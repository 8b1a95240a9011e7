"""Describes the state of a search by a few numbers that mean the same in every domain."""

from __future__ import annotations

import math
from typing import ClassVar

from hyflex_py.core.contracts.strategy import State, Step


class Features:
    """The features that the Gymnasium environment observes, for any selector to compute.

    Make one in `Selector.start`, pass on the calls of `update` and `perturbed`, and call `values`
    in `select`. Each value lies between -1 and 1. A difference of costs is taken as a percentage
    `d` of the initial cost, and becomes `d / (1 + |d|)`.

    | Name | Value |
    |---|---|
    | `progress` | The share of the budget that is used |
    | `stagnation` | The share of the budget since the last new best solution |
    | `gap` | The current cost minus the best cost |
    | `total_gain` | The initial cost minus the best cost |
    | `last_gain` | The last step's decrease in cost |
    | `accepted` | 1 if the last step was accepted, and otherwise 0 |
    | `new_best` | 1 if the last step found a new best solution, and otherwise 0 |
    | `last_spent` | The last step's `spent`, as `d / (1 + d)` with `d` in thousandths |

    Attributes:
        names: The names in this table, in the order of `values`.
        last_step: The step that `update` was last given, or None before the first.
    """

    names: ClassVar[tuple[str, ...]] = (
        *("progress", "stagnation", "gap", "total_gain"),
        *("last_gain", "accepted", "new_best", "last_spent"),
    )

    def __init__(self) -> None:
        self.last_step: Step | None = None
        self._cost: float | None = None
        self._best_cost, self._best_found_at = math.inf, 0.0

    def update(self, step: Step) -> None:
        """Take note of the outcome of a choice."""
        self.last_step = step
        if step.accepted:
            self._cost = step.after

    def perturbed(self) -> None:
        """Take note that the loop has replaced the current solution."""
        self._cost = None

    def cost(self, state: State) -> float:
        """Return the cost of the last accepted step, or the best cost if the loop has moved on."""
        return state.best_cost if self._cost is None else self._cost

    def values(self, state: State) -> list[float]:
        """Return the features of this moment."""
        if state.best_cost != self._best_cost:
            self._best_cost, self._best_found_at = state.best_cost, state.progress
        percent, step = (abs(state.initial_cost) or 1.0) / 100, self.last_step
        return [
            state.progress,
            state.progress - self._best_found_at,
            _squash((self.cost(state) - state.best_cost) / percent),
            _squash((state.initial_cost - state.best_cost) / percent),
            _squash((step.before - step.after) / percent) if step else 0.0,
            float(step.accepted) if step else 0.0,
            float(step.new_best) if step else 0.0,
            _squash(1000 * step.spent) if step else 0.0,
        ]


def _squash(value: float) -> float:
    return value / (1 + abs(value))
