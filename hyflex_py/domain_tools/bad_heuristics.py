"""Useless, slow and ruinous heuristics that work in any domain, to pollute its pool with."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from typing import Any

from hyflex_py.core.contracts.domain import LLH, Context, FunctionLLH, Kind

RUINOUS_REPEATS = 30


def bad_heuristics(count: int, slow_repeats: int, tunable: bool = True) -> list[LLH[Any]]:
    """Return `count` heuristics, which take turns in what is wrong with them and in their kind.

    A slow one takes as long as `slow_repeats` calls of every heuristic in the pool. All of them
    ignore their intensity, and `tunable` says whether they hide that.
    """
    slow = functools.partial(_slow, slow_repeats)
    variants = [
        ("useless", Kind.MUTATION, _useless),
        ("slow", Kind.LOCAL_SEARCH, slow),
        ("ruinous", Kind.MUTATION, _ruinous),
        ("useless", Kind.LOCAL_SEARCH, _useless),
        ("slow", Kind.RUIN_RECREATE, slow),
        ("ruinous", Kind.RUIN_RECREATE, _ruinous),
    ]
    chosen: Iterable[Any] = itertools.islice(itertools.cycle(variants), count)
    return [
        FunctionLLH(f"{fault}-{number}", kind, function, tunable=tunable)
        for number, (fault, kind, function) in enumerate(chosen, 1)
    ]


def _useless(solution: Any, context: Context) -> tuple[Any, int]:
    return solution, 1


def _slow(repeats: int, solution: Any, context: Context) -> tuple[Any, int]:
    """Do the work of the whole pool many times over, and throw it away."""
    problem, effort = context.problem, 0
    own_context = Context(problem, context.rng, intensity=0.2)
    for heuristic in problem.heuristics():
        for _ in range(repeats if heuristic.kind != Kind.CROSSOVER else 0):
            effort += _apply(heuristic, problem.copy(solution), own_context)[1]
    return solution, effort


def _ruinous(solution: Any, context: Context) -> tuple[Any, int]:
    """Apply the pool's first mutation many times at full intensity. Without one, start afresh."""
    problem, effort = context.problem, 0
    mutations = [llh for llh in problem.heuristics() if llh.kind == Kind.MUTATION]
    if not mutations:
        return problem.construct(context.rng), problem.construction_effort or 1
    own_context = Context(problem, context.rng, intensity=1.0)
    for _ in range(RUINOUS_REPEATS):
        solution, spent = _apply(mutations[0], solution, own_context)
        effort += spent
    return solution, effort


def _apply(heuristic: LLH[Any], solution: Any, context: Context) -> tuple[Any, int]:
    """Apply one of the domain's heuristics, and return the effort that the domain charges."""
    overhead, weight = context.problem.effort_tariff(heuristic.name) or (0, 1)
    solution, count = heuristic.apply(solution, context)
    return solution, int(overhead + weight * count)
