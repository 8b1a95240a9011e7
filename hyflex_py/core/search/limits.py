"""The stopping criteria that a user sets. `budget.py` enforces them."""

from __future__ import annotations

import math
from typing import Any

from attrs import asdict, frozen

# Reasons why a run stops, as a result's `stopped` gives them.
TARGET, OPTIMAL, INTERRUPTED = "target", "optimal", "interrupted"
SUCCESSES = (TARGET, OPTIMAL)
# The relative error that a cost may have against its target, as from summing in another order.
TARGET_TOLERANCE = 1e-9


@frozen(kw_only=True)
class Limits:
    """A run ends at the first of these limits. `target_cost` has the domain's natural sign."""

    time_limit: float | None = None
    max_evals: int | None = None
    max_effort: int | None = None
    target_cost: float | None = None
    stall_evals: int | None = None
    stall_seconds: float | None = None

    @property
    def counted(self) -> bool:
        """Whether the budget counts evaluations or effort, which makes a run reproducible."""
        return self.max_evals is not None or self.max_effort is not None

    def settings(self) -> dict[str, Any]:
        """Return the limits as results and stores record them, without the unset optional ones."""
        return {
            name: limit
            for name, limit in asdict(self).items()
            if limit is not None or name in ("time_limit", "max_evals")
        }


def reaches_target(cost: float, target: float) -> bool:
    """Whether a minimised cost is at or below a target. Integers are compared exactly."""
    if cost <= target:
        return True
    integers = float(cost).is_integer() and float(target).is_integer()
    return not integers and math.isclose(cost, target, rel_tol=TARGET_TOLERANCE)
