"""The formula, and what flipping each variable gains.

A variable's value is 0 or 1. Literal 2v + x holds when variable v has the value x.
"""

from __future__ import annotations

import numpy as np

from hyflex_py.compiled import Bools, Compiler, Ints, Longs, Rng, Struct, below

jit = Compiler(__file__)

UNIT = 16  # The `step` of a soft clause of the mean weight.


class Formula(Struct):
    """The first `hard` clauses are hard. Costs count `weight`, and scores count `force`."""

    first_literal: Ints
    literal: Ints
    first_use: Ints
    use: Ints  # The clauses that have each literal.
    hard: int
    weight: Longs  # 0 for a hard clause.
    mean_weight: float

    # Three choices of force, and the one in use.
    strict: Longs  # The weights, with hard clauses above all.
    step: Longs  # The weights in one unit, with hard clauses a little heavier.
    learned: Longs  # Whole steps, more for clauses that have often been false.
    force: Longs

    true_count: Ints
    keeper: Ints  # The exclusive or of a clause's true variables, so the one if there is one.
    false: Ints  # The false hard clauses, and from index `hard` the false soft ones.
    place: Ints  # In `false`.
    raised: Ints  # The clauses whose force is above one step.
    seen: Bools
    broken: int = 0  # How many hard clauses are false.
    missed: int = 0  # And how many soft ones.
    lost: int = 0  # Their weight.

    score: Longs
    flipped_at: Longs
    flips: int = 0
    gainful: Ints  # Every variable of a positive score, and some that had one.
    gainful_count: int = 0
    listed: Bools  # In `gainful`.
    marked: Bools

    trail: Ints  # Variables flipped or reached.
    unsaved: int = 0
    best: Ints
    best_broken: int = 0
    best_lost: int = 0

    rng: Rng
    effort: int = 0


@jit.inline
def literals(formula: Formula, clause: int) -> range:
    """Unsigned, as such indices need no wrap-around."""
    first = formula.first_literal
    return range(np.uint32(first[np.uint32(clause)]), np.uint32(first[np.uint32(clause + 1)]))


@jit.inline
def uses(formula: Formula, first_literal: int, last_literal: int) -> range:
    first = formula.first_use
    start, end = first[np.uint32(first_literal)], first[np.uint32(last_literal + 1)]
    formula.effort += end - start
    return range(np.uint32(start), np.uint32(end))


@jit.inline
def false_clause(formula: Formula) -> int:
    """A random one, and a hard one if there is any."""
    if formula.broken:
        return int(formula.false[below(formula.rng, formula.broken)])
    return int(formula.false[formula.hard + below(formula.rng, formula.missed)])


@jit.inline
def credit(formula: Formula, variable: int, amount: int) -> None:
    """Raise a variable's score."""
    index = np.uint32(variable)
    formula.score[index] += amount
    if formula.score[index] > 0 and not formula.listed[index]:
        formula.listed[index] = True
        formula.gainful[formula.gainful_count] = variable
        formula.gainful_count += 1


@jit.inner
def credit_all(formula: Formula, clause: int, amount: int) -> None:
    """Change the score of each variable in a clause."""
    for at in literals(formula, clause):
        credit(formula, formula.literal[at] >> 1, amount)
        formula.effort += 1


@jit.inner
def _falsify(formula: Formula, clause: int) -> None:
    if clause < formula.hard:
        place, formula.broken = formula.broken, formula.broken + 1
    else:
        place, formula.missed = formula.hard + formula.missed, formula.missed + 1
    formula.false[place], formula.place[clause] = clause, place
    formula.lost += formula.weight[clause]
    credit_all(formula, clause, formula.force[clause])


@jit.inline
def _satisfy(formula: Formula, clause: int) -> None:
    if clause < formula.hard:
        formula.broken -= 1
        last = formula.false[formula.broken]
    else:
        formula.missed -= 1
        last = formula.false[formula.hard + formula.missed]
    formula.false[formula.place[clause]], formula.place[last] = last, formula.place[clause]
    formula.lost -= formula.weight[clause]
    credit_all(formula, clause, -formula.force[clause])


@jit
def measure(formula: Formula, values: Ints, force: Longs) -> None:
    """Take up an assignment, as the best so far too, and score its flips by this force."""
    formula.broken = formula.missed = formula.lost = formula.gainful_count = formula.unsaved = 0
    for variable in range(len(values)):
        formula.score[variable], formula.listed[variable] = 0, False
        formula.best[variable] = values[variable]
    for clause in range(len(force)):
        count, keeper = 0, 0
        for at in literals(formula, clause):
            literal = formula.literal[at]
            holds = values[np.uint32(literal >> 1)] == literal & 1
            count, keeper = count + holds, keeper ^ holds * (literal >> 1)
        formula.true_count[clause], formula.keeper[clause] = count, keeper
        formula.force[clause] = force[clause]
        formula.score[np.uint32(keeper * (count == 1))] -= force[clause] * (count == 1)
        if count == 0:
            _falsify(formula, clause)
    formula.best_broken, formula.best_lost = formula.broken, formula.lost
    formula.effort += len(values) + len(formula.literal)


@jit.inner
def flip(formula: Formula, values: Ints, variable: int) -> None:
    """Change a variable, keeping the counts and scores true."""
    values[variable] ^= 1
    holding, score = 2 * variable + values[variable], formula.score[variable]
    for at in uses(formula, holding, holding):
        clause = np.uint32(formula.use[at])
        if formula.true_count[clause] == 0:
            _satisfy(formula, int(clause))
        elif formula.true_count[clause] == 1:
            credit(formula, formula.keeper[clause], formula.force[clause])
        formula.true_count[clause] += 1
        formula.keeper[clause] ^= variable
    for at in uses(formula, holding ^ 1, holding ^ 1):
        clause = np.uint32(formula.use[at])
        formula.true_count[clause] -= 1
        formula.keeper[clause] ^= variable
        if formula.true_count[clause] == 0:
            _falsify(formula, int(clause))
        elif formula.true_count[clause] == 1:
            formula.score[np.uint32(formula.keeper[clause])] -= formula.force[clause]
    formula.score[variable] = 0
    credit(formula, variable, -score)
    formula.flips += 1
    formula.flipped_at[variable] = formula.flips
    formula.effort += 5


@jit.inner
def advance(formula: Formula, values: Ints, variable: int) -> None:
    """Flip, and keep in `best` the last assignment that none before it has beaten."""
    flip(formula, values, variable)
    size = len(values)
    if formula.unsaved < size:
        formula.trail[formula.unsaved] = variable
    formula.unsaved += 1
    if (formula.broken, formula.lost) <= (formula.best_broken, formula.best_lost):
        for index in range(min(formula.unsaved, size)):
            changed = formula.trail[index] if formula.unsaved <= size else index
            formula.best[changed] = values[changed]
        formula.best_broken, formula.best_lost, formula.unsaved = formula.broken, formula.lost, 0
