"""The formula, and each variable's score: the weight that its flip makes true, less what it breaks.

A variable's value is 0 or 1. The literal with code 2v + x is true if variable v has the value x.
"""

import numpy as np

from hyflex_py.compiled import Bools, Compiler, Ints, Longs, Rng, Struct, below

jit = Compiler(__file__)


class SatState(Struct):
    """The first `hard_count` clauses are hard. The objective adds `cost`, and scores `weight`."""

    first_literal: Ints  # By clause: where its literals begin in `literal`.
    literal: Ints
    first_occurrence: Ints  # By literal: where its clauses begin in `occurrence`.
    occurrence: Ints
    hard_count: int
    cost: Longs  # By clause, and 0 for a hard one.
    mean_cost: float

    weight: Longs  # A working copy of one of the next two.
    static_weight: Longs  # The costs, with hard clauses above all.
    learned_weight: Longs  # Multiples of `increment`, larger for clauses that were often false.
    increment: Longs  # The costs in a common unit, with hard clauses a little heavier.

    true_count: Ints  # By clause.
    critical: Ints  # The XOR of a clause's true variables, which is the only one if it has one.
    unsat: Ints  # The false hard clauses and, from index `hard_count`, the false soft ones.
    unsat_index: Ints
    hard_unsat: int = 0  # How many clauses are false.
    soft_unsat: int = 0
    unsat_cost: int = 0
    raised: Ints  # The clauses whose weight is above one increment.
    visited: Bools

    score: Longs  # By variable.
    flipped_at: Longs
    flips: int = 0
    improving: Ints  # Every variable with a positive score, and some that had one.
    improving_count: int = 0
    is_listed: Bools  # In `improving`.
    marked: Bools
    touched: Ints  # The variables that the running heuristic has flipped or reached.

    best: Ints
    best_hard_unsat: int = 0
    best_cost: int = 0
    unsaved: int = 0  # Flips since `best` was last updated.

    rng: Rng
    effort: int = 0


@jit.inline
def literals(state: SatState, clause: int) -> range:
    """Return a clause's indices in `literal`. Unsigned indices need no test for wrap-around."""
    first = state.first_literal
    return range(np.uint32(first[np.uint32(clause)]), np.uint32(first[np.uint32(clause + 1)]))


@jit.inline
def occurrences(state: SatState, first_literal: int, last_literal: int) -> range:
    """Return the indices in `occurrence` of a range of literals, and count them as effort."""
    first = state.first_occurrence
    start, end = first[np.uint32(first_literal)], first[np.uint32(last_literal + 1)]
    state.effort += end - start
    return range(np.uint32(start), np.uint32(end))


@jit.inline
def random_unsat(state: SatState) -> int:
    """Return a random false clause, and a hard one if any is false."""
    if state.hard_unsat:
        return int(state.unsat[below(state.rng, state.hard_unsat)])
    return int(state.unsat[state.hard_count + below(state.rng, state.soft_unsat)])


@jit.inline
def add_score(state: SatState, variable: int, amount: int) -> None:
    """Change a variable's score, and list the variable as improving if it now is."""
    index = np.uint32(variable)
    state.score[index] += amount
    if state.score[index] > 0 and not state.is_listed[index]:
        state.is_listed[index] = True
        state.improving[state.improving_count] = variable
        state.improving_count += 1


@jit.inner
def add_scores(state: SatState, clause: int, amount: int) -> None:
    """Change the score of each variable in a clause."""
    for index in literals(state, clause):
        add_score(state, state.literal[index] >> 1, amount)
        state.effort += 1


@jit.inner
def _break_clause(state: SatState, clause: int) -> None:
    if clause < state.hard_count:
        index, state.hard_unsat = state.hard_unsat, state.hard_unsat + 1
    else:
        index, state.soft_unsat = state.hard_count + state.soft_unsat, state.soft_unsat + 1
    state.unsat[index], state.unsat_index[clause] = clause, index
    state.unsat_cost += state.cost[clause]
    add_scores(state, clause, state.weight[clause])


@jit.inline
def _make_clause(state: SatState, clause: int) -> None:
    if clause < state.hard_count:
        state.hard_unsat -= 1
        last = state.unsat[state.hard_unsat]
    else:
        state.soft_unsat -= 1
        last = state.unsat[state.hard_count + state.soft_unsat]
    index = state.unsat_index[clause]
    state.unsat[index], state.unsat_index[last] = last, index
    state.unsat_cost -= state.cost[clause]
    add_scores(state, clause, -state.weight[clause])


@jit
def load_solution(state: SatState, values: Ints, weight: Longs) -> None:
    """Compute the counts and scores of an assignment under these weights, and make it `best`."""
    state.hard_unsat = state.soft_unsat = state.unsat_cost = 0
    state.improving_count = state.unsaved = 0
    for variable in range(len(values)):
        state.score[variable], state.is_listed[variable] = 0, False
        state.best[variable] = values[variable]
    for clause in range(len(weight)):
        count, critical = 0, 0
        for index in literals(state, clause):
            literal = state.literal[index]
            is_true = values[np.uint32(literal >> 1)] == literal & 1
            count, critical = count + is_true, critical ^ is_true * (literal >> 1)
        state.true_count[clause], state.critical[clause] = count, critical
        state.weight[clause] = weight[clause]
        state.score[np.uint32(critical * (count == 1))] -= weight[clause] * (count == 1)
        if count == 0:
            _break_clause(state, clause)
    state.best_hard_unsat, state.best_cost = state.hard_unsat, state.unsat_cost
    state.effort += len(values) + len(state.literal)


@jit.inner
def flip(state: SatState, values: Ints, variable: int) -> None:
    """Flip a variable, and update the counts and scores."""
    values[variable] ^= 1
    true_literal, score = 2 * variable + values[variable], state.score[variable]
    for index in occurrences(state, true_literal, true_literal):
        clause = np.uint32(state.occurrence[index])
        if state.true_count[clause] == 0:
            _make_clause(state, int(clause))
        elif state.true_count[clause] == 1:
            add_score(state, state.critical[clause], state.weight[clause])
        state.true_count[clause] += 1
        state.critical[clause] ^= variable
    for index in occurrences(state, true_literal ^ 1, true_literal ^ 1):
        clause = np.uint32(state.occurrence[index])
        state.true_count[clause] -= 1
        state.critical[clause] ^= variable
        if state.true_count[clause] == 0:
            _break_clause(state, int(clause))
        elif state.true_count[clause] == 1:
            state.score[np.uint32(state.critical[clause])] -= state.weight[clause]
    state.score[variable] = 0
    add_score(state, variable, -score)
    state.flips += 1
    state.flipped_at[variable] = state.flips
    state.effort += 5


@jit.inner
def flip_and_record(state: SatState, values: Ints, variable: int) -> None:
    """Flip a variable, and update `best` if the new assignment is at least as good."""
    flip(state, values, variable)
    size = len(values)
    if state.unsaved < size:
        state.touched[state.unsaved] = variable
    state.unsaved += 1
    if (state.hard_unsat, state.unsat_cost) <= (state.best_hard_unsat, state.best_cost):
        for index in range(min(state.unsaved, size)):
            changed = state.touched[index] if state.unsaved <= size else index
            state.best[changed] = values[changed]
        state.best_hard_unsat, state.best_cost = state.hard_unsat, state.unsat_cost
        state.unsaved = 0
