"""The effort that a call of a heuristic is charged: an overhead plus the work that it counted."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from random import Random
from typing import Any

from hyflex_py.core.contracts.domain import LLH, Context, Problem

# The time that the kernel and a simple loop take for a call, at 10⁸ units a second.
CALL_EFFORT = 300
# The time that plain Python takes to evaluate a move, in the same units.
PYTHON_MOVE = 20


def effort_models(
    problem: Problem[Any], llhs: Sequence[LLH[Any]], first: Any, call_effort: int, by_effort: bool
) -> list[tuple[int, float]]:
    """Return each heuristic's overhead per call, and its effort per unit of work that it counts.

    `first` is the initial solution, and `by_effort` says whether the run has a budget of effort.
    """
    stated = [problem.effort_tariff(llh.name) for llh in llhs]
    overhead = 0
    if by_effort and None in stated and any(_counts_work(problem, llh, first) for llh in llhs):
        overhead = call_effort // PYTHON_MOVE
    return [
        (overhead, 1) if model is None else (call_effort + round(model[0]), model[1])
        for model in stated
    ]


def _counts_work(problem: Problem[Any], llh: LLH[Any], first: Any) -> bool:
    """Whether a heuristic reports an effort above 1. If none does, effort just counts calls.

    This is tried before the search, as a selector might never choose the heuristic that shows it.
    """
    with contextlib.suppress(Exception):  # If the search meets the fault too, it reports it.
        context = Context(problem, Random(0), intensity=0.0, partner=problem.copy(first))
        return bool(llh.apply(problem.copy(first), context)[1] > 1)
    return False
