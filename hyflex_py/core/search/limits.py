"""When a run ends: the limits that a user sets."""

from __future__ import annotations

import math
from typing import Any

from attrs import asdict, frozen

TARGET, OPTIMAL, STALLED, MAX_EFFORT = "target", "optimal", "stalled", "max-effort"
SUCCESSES = (TARGET, OPTIMAL)
# A cost this share above its target has reached it, as sums in another order differ so.
TARGET_TOLERANCE = 1e-9


class BudgetSpent(BaseException):
    """Ends a loop. It is no `Exception`, so that a plugin does not catch it by accident."""


class BeginAfresh(BaseException):
    """Ends a loop that began from an infeasible solution, so that it begins from a feasible one."""


@frozen(kw_only=True)
class Limits:
    """The first of these that a run meets ends it. `target_cost` has the domain's natural sign."""

    time_limit: float | None = None
    max_evals: int | None = None
    max_effort: int | None = None
    target_cost: float | None = None
    stall_evals: int | None = None
    stall_seconds: float | None = None

    @property
    def counted(self) -> bool:
        """Whether the budget counts evaluations or effort."""
        return self.max_evals is not None or self.max_effort is not None

    def settings(self) -> dict[str, Any]:
        """As files record them. The optional ones are left out, so old runs keep their identity."""
        always = ("time_limit", "max_evals")
        return {key: it for key, it in asdict(self).items() if key in always or it is not None}


def reaches_target(cost: float, target: float) -> bool:
    """Whether a minimised cost is at or below a target. Whole numbers compare exactly."""
    if cost <= target:
        return True
    whole = float(cost).is_integer() and float(target).is_integer()
    return not whole and math.isclose(cost, target, rel_tol=TARGET_TOLERANCE)
