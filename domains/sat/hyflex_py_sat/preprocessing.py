"""Simplifies a formula and turns it into the engine's arrays."""

import itertools

import numpy as np

from hyflex_py.compiled import Longs, Rng
from hyflex_py.domain_tools import scratch_arrays
from hyflex_py_sat.engine.state import SatState
from hyflex_py_sat.model import Clauses, Instance

_MEAN_INCREMENT = 16  # Of a soft clause of the mean weight.
_HARD_INCREMENT = 3 * _MEAN_INCREMENT
_MAX_SCORE = 2**61


def initial_state(instance: Instance, rng: Rng) -> SatState:
    """Leave out repeated literals, and clauses that are empty, always true or of no weight."""
    size = instance.variables
    soft = list(filter(all, zip(instance.clauses, instance.weights, strict=True)))
    cost = np.array([0] * len(instance.hard) + [weight for _, weight in soft], np.int64)
    clause_of, literal = _literals(instance.hard + tuple(clause for clause, _ in soft), size)
    kept = np.zeros(len(cost), np.bool_)
    kept[clause_of] = True
    cost, clause_of = cost[kept], (np.cumsum(kept) - 1)[clause_of]
    count, is_hard = len(cost), cost == 0

    # A hard clause outweighs all the soft ones that one flip can change.
    max_soft_score = int(np.bincount(literal >> 1, cost[clause_of], size).max())
    max_occurrences = int(np.bincount(literal >> 1, minlength=size).max())
    hard_weight = min(max_soft_score + 1, _MAX_SCORE // (max_occurrences + 1))
    mean = cost.sum() / max(1, count - is_hard.sum()) or 1.0
    increment = np.where(is_hard, _HARD_INCREMENT, np.ceil(_MEAN_INCREMENT * (cost / mean)))
    by_literal = np.argsort(literal, kind="stable")
    first_occurrence = np.searchsorted(literal[by_literal], np.arange(2 * size + 1))
    return SatState(
        first_literal=np.searchsorted(clause_of, np.arange(count + 1)).astype(np.int32),
        literal=literal.astype(np.int32),
        first_occurrence=first_occurrence.astype(np.int32),
        occurrence=clause_of[by_literal].astype(np.int32),
        hard_count=int(is_hard.sum()),
        cost=cost,
        mean_cost=float(mean),
        static_weight=np.where(is_hard, hard_weight, cost),
        increment=increment.astype(np.int64),
        learned_weight=increment.astype(np.int64),
        rng=rng,
        **scratch_arrays(count, "weight", "true_count", "critical", "unsat", "unsat_index"),
        **scratch_arrays(count, "raised", "visited"),
        **scratch_arrays(size, "score", "flipped_at", "improving", "is_listed", "marked"),
        **scratch_arrays(size, "touched", "best"),
    )


def unit_clause_bound(state: SatState) -> int:
    """Return a lower bound on the cost: of two opposite unit clauses, one must be false."""
    units = np.flatnonzero(np.diff(state.first_literal) == 1)
    literals = state.literal[state.first_literal[units]]
    costs = np.where(units < state.hard_count, state.cost.sum(), state.cost[units])
    by_literal = np.bincount(literals, costs, 2 * len(state.score))
    return int(by_literal.reshape(-1, 2).min(axis=1).sum())


def _literals(clauses: Clauses, size: int) -> tuple[Longs, Longs]:
    """Return the clause and the code of each distinct literal, leaving out tautologies."""
    signed = np.fromiter(itertools.chain.from_iterable(clauses), np.int64)
    clause_of = np.repeat(np.arange(len(clauses)), np.fromiter(map(len, clauses), np.int64))
    keys = np.sort(clause_of * 2 * size + 2 * (np.abs(signed) - 1) + (signed > 0))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    clause_of, literal = np.divmod(keys, 2 * size)
    kept = ~np.isin(clause_of, clause_of[1:][np.diff(keys >> 1) == 0])
    return clause_of[kept], literal[kept]
