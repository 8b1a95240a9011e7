"""Turns an instance into the engine's `Formula`."""

from __future__ import annotations

import itertools

import numpy as np

from hyflex_py.compiled import Ints, Longs, Rng
from hyflex_py_sat.engine.state import UNIT, Formula
from hyflex_py_sat.model import Clauses, Instance

_HARD_STEP = 3 * UNIT
_MOST_SCORE = 2**61


def formula_of(instance: Instance, rng: Rng) -> Formula:
    """It leaves out the clauses that no assignment changes, and repeats of a literal."""
    size = instance.variables
    soft = [it for it in zip(instance.clauses, instance.weights, strict=True) if all(it)]
    weight = np.array([0] * len(instance.hard) + [weight for _, weight in soft], np.int64)
    owner, literal = _literals(instance.hard + tuple(clause for clause, _ in soft), size)
    kept = np.zeros(len(weight), np.bool_)
    kept[owner] = True
    weight, owner = weight[kept], (np.cumsum(kept) - 1)[owner]
    count, is_hard = len(weight), weight == 0

    # A hard clause outweighs all the soft ones that one flip can change.
    most_soft = int(np.bincount(literal >> 1, weight[owner], size).max())
    most_uses = int(np.bincount(literal >> 1, minlength=size).max())
    outweighing = min(most_soft + 1, _MOST_SCORE // (most_uses + 1))
    mean = weight.sum() / max(1, count - is_hard.sum()) or 1.0
    step = np.where(is_hard, _HARD_STEP, np.ceil(UNIT * (weight / mean))).astype(np.int64)
    by_literal = np.argsort(literal, kind="stable")

    def zeros(length: int) -> Ints:
        return np.zeros(length, np.int32)

    return Formula(
        first_literal=np.searchsorted(owner, np.arange(count + 1)).astype(np.int32),
        literal=literal.astype(np.int32),
        first_use=np.searchsorted(literal[by_literal], np.arange(2 * size + 1)).astype(np.int32),
        use=owner[by_literal].astype(np.int32),
        hard=int(is_hard.sum()),
        weight=weight,
        mean_weight=float(mean),
        strict=np.where(is_hard, outweighing, weight),
        step=step,
        learned=step.copy(),
        force=step.copy(),
        true_count=zeros(count),
        keeper=zeros(count),
        false=zeros(count),
        place=zeros(count),
        raised=zeros(count),
        seen=np.zeros(count, np.bool_),
        score=np.zeros(size, np.int64),
        flipped_at=np.zeros(size, np.int64),
        gainful=zeros(size),
        listed=np.zeros(size, np.bool_),
        marked=np.zeros(size, np.bool_),
        trail=zeros(size),
        best=zeros(size),
        rng=rng,
    )


def unavoidable(formula: Formula) -> int:
    """A lower bound on the weight lost: of two opposed unit clauses, one is false."""
    units = np.flatnonzero(np.diff(formula.first_literal) == 1)
    literals = formula.literal[formula.first_literal[units]]
    weights = np.where(units < formula.hard, formula.weight.sum(), formula.weight[units])
    by_literal = np.bincount(literals, weights, 2 * len(formula.score))
    return int(by_literal.reshape(-1, 2).min(axis=1).sum())


def _literals(clauses: Clauses, size: int) -> tuple[Longs, Longs]:
    """Each literal's clause and code, but for clauses that have a literal and its opposite."""
    signed = np.fromiter(itertools.chain.from_iterable(clauses), np.int64)
    owner = np.repeat(np.arange(len(clauses)), np.fromiter(map(len, clauses), np.int64))
    keys = np.sort(owner * 2 * size + 2 * (np.abs(signed) - 1) + (signed > 0))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    owner, literal = np.divmod(keys, 2 * size)
    matters = ~np.isin(owner, owner[1:][np.diff(keys >> 1) == 0])
    return owner[matters], literal[matters]
