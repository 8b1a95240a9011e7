"""Changes to groups of variables that share clauses."""

from __future__ import annotations

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_sat.engine.state import Formula, false_clause, flip, jit, literals, measure, uses

_OPEN = 2  # The value of a variable that has none.


@jit.inner
def _grow(formula: Formula, seed: int, most: int) -> int:
    """Mark unmarked variables outward from `seed`, list them in `trail`, and return how many."""
    trail, marked = formula.trail, formula.marked
    trail[0], marked[seed], done, count = seed, True, 0, 1
    while done < count < most:
        for use in uses(formula, 2 * trail[done], 2 * trail[done] + 1):
            clause = formula.use[use]
            if formula.seen[clause]:
                continue
            formula.seen[clause] = True
            for at in literals(formula, clause):
                other = formula.literal[at] >> 1
                if not marked[other] and count < most:
                    trail[count], marked[other], count = other, True, count + 1
        done += 1
    return count


@jit
def choose_region(formula: Formula, values: Ints, most: int) -> int:
    """List in `trail` at most so many variables around a false clause, and return how many."""
    measure(formula, values, formula.strict)
    formula.marked[:] = False
    formula.seen[:] = False
    seed = below(formula.rng, len(values))
    if formula.broken + formula.missed:
        clause = false_clause(formula)
        first, end = formula.first_literal[clause], formula.first_literal[clause + 1]
        seed = formula.literal[first + below(formula.rng, end - first)] >> 1
    return _grow(formula, seed, most)


@jit
def reassign(formula: Formula, values: Ints, count: int) -> None:
    """Clear the first `count` variables of `trail`, and give each in turn its better value.

    As in Johnson's algorithm, a clause that does not hold yet counts double for each literal
    that it has lost.
    """
    trail, open_count = formula.trail, formula.keeper
    for index in range(count):
        values[trail[index]] = _OPEN
    for clause in range(len(open_count)):
        formula.true_count[clause] = open_count[clause] = 0
        for at in literals(formula, clause):
            value = values[formula.literal[at] >> 1]
            formula.true_count[clause] += value == formula.literal[at] & 1
            open_count[clause] += value == _OPEN
    formula.effort += len(formula.literal)
    for left in range(count, 0, -1):
        index = below(formula.rng, left)
        variable, trail[index] = trail[index], trail[left - 1]
        pull = 0.0
        for value in range(2):
            for use in uses(formula, 2 * variable + value, 2 * variable + value):
                clause = formula.use[use]
                if formula.true_count[clause] == 0:
                    pull += (2 * value - 1) * formula.strict[clause] * 0.5 ** open_count[clause]
                open_count[clause] -= 1
        values[variable] = pull > 0 or (pull == 0 and uniform(formula.rng) < 0.5)
        holding = 2 * variable + values[variable]
        for use in uses(formula, holding, holding):
            formula.true_count[formula.use[use]] += 1


@jit
def cross(formula: Formula, values: Ints, partner: Ints, share: float) -> None:
    """Take from the partner each connected group in which it differs, if that gains.

    No clause joins two such groups, so their gains are independent. A group that gains nothing is
    taken with probability `share`.
    """
    measure(formula, values, formula.strict)
    formula.seen[:] = False
    for variable in range(len(values)):
        formula.marked[variable] = values[variable] == partner[variable]
    for seed in range(len(values)):
        if formula.marked[seed]:
            continue
        count, before = _grow(formula, seed, len(values)), (formula.broken, formula.lost)
        for index in range(count):
            flip(formula, values, formula.trail[index])
        if (formula.broken, formula.lost) >= before and uniform(formula.rng) >= share:
            for index in range(count):
                flip(formula, values, formula.trail[index])
