"""What a call of each heuristic is charged: an overhead, and the work that it counted."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from random import Random
from typing import Any

from hyflex_py.core.contracts.domain import LLH, Context, Problem

# What the kernel and a simple loop take for a call, at 10⁸ units a second.
CALL_EFFORT = 300
# A move evaluated in plain Python takes about so many of those units.
PYTHON_MOVE = 20


def tariffs(
    problem: Problem[Any], llhs: Sequence[LLH[Any]], first: Any, call_effort: int, by_effort: bool
) -> list[tuple[int, float]]:
    """Each heuristic's overhead, and the effort of each unit that it counts.

    Args:
        problem: The run's.
        llhs: Its pool.
        first: Its first solution.
        call_effort: What the kernel and the loop take for a call.
        by_effort: Whether the run has a budget of effort.
    """
    stated = [problem.effort_tariff(llh.name) for llh in llhs]
    plain = 0
    if by_effort and None in stated and any(_counts_work(problem, llh, first) for llh in llhs):
        plain = call_effort // PYTHON_MOVE
    return [
        (plain, 1) if tariff is None else (call_effort + round(tariff[0]), tariff[1])
        for tariff in stated
    ]


def _counts_work(problem: Problem[Any], llh: LLH[Any], first: Any) -> bool:
    """A pool that reports only 1 counts calls, so its effort already is their overhead.

    This is tried beforehand, as a selector might never choose the heuristic that shows it.
    """
    with contextlib.suppress(Exception):  # If the search meets the fault too, it reports it.
        context = Context(problem, Random(0), intensity=0.0, partner=problem.copy(first))
        return bool(llh.apply(problem.copy(first), context)[1] > 1)
    return False
