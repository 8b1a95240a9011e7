"""Searches by single flips. Each leaves the best assignment that it met in `formula.best`."""

from __future__ import annotations

import math

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_sat.engine.state import (
    Formula,
    advance,
    credit,
    credit_all,
    false_clause,
    jit,
    literals,
    measure,
    uses,
)

_SAMPLES = 16  # Of the gainful variables, among which the best is flipped.
_HOPELESS = 8.0  # A flip this many temperatures uphill is refused without a draw.
_NOBODY = -1


@jit
def descend(formula: Formula, values: Ints, patience: int, effort: int) -> None:
    """Flip whatever gains, and half of what loses nothing, until `patience` sweeps gain nothing."""
    measure(formula, values, formula.strict)
    idle_sweeps, limit = 0, formula.effort + effort
    while idle_sweeps < patience and formula.effort < limit:
        idle_sweeps += 1
        for variable in range(len(values)):
            score = formula.score[variable]
            if score > 0 or (score == 0 and uniform(formula.rng) < 0.5):
                advance(formula, values, variable)
                idle_sweeps *= score == 0
        formula.effort += len(values)


@jit
def anneal(formula: Formula, values: Ints, hottest: float, coldest: float, effort: int) -> None:
    """Metropolis sweeps while the temperature falls evenly."""
    measure(formula, values, formula.strict)
    start = formula.effort
    while formula.effort - start < effort and formula.broken + formula.missed:
        temperature = hottest + (coldest - hottest) * (formula.effort - start) / effort
        for variable in range(len(values)):
            gain = formula.score[variable] / temperature
            if gain > 0 or (gain > -_HOPELESS and uniform(formula.rng) < 0.9 * math.exp(gain)):
                advance(formula, values, variable)
        formula.effort += len(values)


@jit
def walk(formula: Formula, values: Ints, noise: float, effort: int) -> None:
    """WalkSAT: mend a false clause by the flip that breaks least or, by `noise`, by any."""
    measure(formula, values, formula.strict)
    limit = formula.effort + effort
    while formula.effort < limit and formula.broken + formula.missed:
        clause = false_clause(formula)
        first = formula.first_literal[clause]
        length = formula.first_literal[clause + 1] - first
        offset, least, choice = below(formula.rng, length), -1, 0
        for index in range(length):
            literal, breaks = formula.literal[first + (index + offset) % length], 0
            for at in uses(formula, literal ^ 1, literal ^ 1):
                other = formula.use[at]
                breaks += formula.force[other] * (formula.true_count[other] == 1)
            if least < 0 or breaks < least:
                least, choice = breaks, literal
        if least and uniform(formula.rng) < noise:
            choice = formula.literal[first + offset]
        advance(formula, values, choice >> 1)


@jit.inline
def _better(formula: Formula, variable: int, choice: int) -> int:
    """The one of the higher score, or else the one that has rested longer."""
    if choice == _NOBODY or formula.score[variable] > formula.score[choice]:
        return variable
    rested = formula.flipped_at[variable] < formula.flipped_at[choice]
    return variable if rested and formula.score[variable] == formula.score[choice] else choice


@jit.inline
def _gainful(formula: Formula) -> int:
    """The best of a few variables whose flips gain, if there is any."""
    choice, sampled = _NOBODY, 0
    while sampled < min(_SAMPLES, formula.gainful_count):
        count = formula.gainful_count
        index = sampled if count <= _SAMPLES else sampled + below(formula.rng, count - sampled)
        variable = formula.gainful[index]
        if formula.score[variable] > 0:
            formula.gainful[index], formula.gainful[sampled] = formula.gainful[sampled], variable
            choice, sampled = _better(formula, variable, choice), sampled + 1
        else:
            formula.gainful[index], formula.listed[variable] = formula.gainful[count - 1], False
            formula.gainful_count -= 1
        formula.effort += 1
    return choice


@jit.inline
def _raise_false(formula: Formula, raised: int) -> int:
    """Add a step to each false clause, but to soft ones only while all hard ones hold."""
    first = 0 if formula.broken else formula.hard
    for index in range(first, first + (formula.broken or formula.missed)):
        clause = formula.false[index]
        if formula.force[clause] == formula.step[clause]:
            formula.raised[raised], raised = clause, raised + 1
        formula.force[clause] += formula.step[clause]
        credit_all(formula, clause, formula.step[clause])
    return raised


@jit.inline
def _lower_raised(formula: Formula, raised: int) -> int:
    """Take a step from each clause that has more than one, and return how many still do."""
    still = 0
    for index in range(raised):
        clause = formula.raised[index]
        step = formula.step[clause]
        formula.force[clause] -= step
        if formula.true_count[clause] == 0:
            credit_all(formula, clause, -step)
        elif formula.true_count[clause] == 1:
            credit(formula, formula.keeper[clause], step)
        if formula.force[clause] > step:
            formula.raised[still], still = clause, still + 1
    formula.effort += raised
    return still


@jit
def reweigh(formula: Formula, values: Ints, period: int, effort: int) -> None:
    """Descend, and where that ends make the false clauses heavier and mend one of them.

    After every `period` such ends, all grow lighter again. The next call has what this learns.
    """
    measure(formula, values, formula.learned)
    raised, ends, limit = 0, 0, formula.effort + effort
    for clause in range(len(formula.step)):
        if formula.force[clause] > formula.step[clause]:
            formula.raised[raised], raised = clause, raised + 1
    while formula.effort < limit and formula.broken + formula.missed:
        choice = _gainful(formula)
        if choice == _NOBODY:
            raised, ends = _raise_false(formula, raised), ends + 1
            if ends % period == 0:
                raised = _lower_raised(formula, raised)
            for at in literals(formula, false_clause(formula)):
                choice = _better(formula, formula.literal[at] >> 1, choice)
        advance(formula, values, choice)
    for clause in range(len(formula.step)):
        formula.learned[clause] = formula.force[clause]
