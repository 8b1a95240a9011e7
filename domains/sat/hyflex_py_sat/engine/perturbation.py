"""Ruin, recreate and crossover, which change groups of variables that share clauses."""

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_sat.engine.state import (
    SatState,
    flip,
    jit,
    literals,
    load_solution,
    occurrences,
    random_unsat,
)

_UNASSIGNED = 2


@jit.inner
def _breadth_first(state: SatState, seed: int, limit: int) -> int:
    """Mark up to `limit` unmarked variables around `seed`, list them in `touched`, and count."""
    touched, marked = state.touched, state.marked
    touched[0], marked[seed], done, count = seed, True, 0, 1
    while done < count < limit:
        for occurrence in occurrences(state, 2 * touched[done], 2 * touched[done] + 1):
            clause = state.occurrence[occurrence]
            if state.visited[clause]:
                continue
            state.visited[clause] = True
            for index in literals(state, clause):
                other = state.literal[index] >> 1
                if not marked[other] and count < limit:
                    touched[count], marked[other], count = other, True, count + 1
        done += 1
    return count


@jit
def choose_region(state: SatState, values: Ints, limit: int) -> int:
    """List in `touched` up to `limit` variables around a false clause, and return their number."""
    load_solution(state, values, state.static_weight)
    state.marked[:] = False
    state.visited[:] = False
    seed = below(state.rng, len(values))
    if state.hard_unsat + state.soft_unsat:
        clause = random_unsat(state)
        first, end = state.first_literal[clause], state.first_literal[clause + 1]
        seed = state.literal[first + below(state.rng, end - first)] >> 1
    return _breadth_first(state, seed, limit)


@jit
def reassign(state: SatState, values: Ints, count: int) -> None:
    """Clear the first `count` variables of `touched`, and give each greedily its better value.

    As in Johnson's algorithm, a clause that is not yet true counts double for each literal that
    has become false.
    """
    touched, true_count, open_count = state.touched, state.true_count, state.critical
    for position in range(count):
        values[touched[position]] = _UNASSIGNED
    for clause in range(len(open_count)):
        true_count[clause] = open_count[clause] = 0
        for index in literals(state, clause):
            value = values[state.literal[index] >> 1]
            true_count[clause] += value == state.literal[index] & 1
            open_count[clause] += value == _UNASSIGNED
    state.effort += len(state.literal)
    for remaining in range(count, 0, -1):
        drawn = below(state.rng, remaining)
        variable, touched[drawn] = touched[drawn], touched[remaining - 1]
        balance = 0.0
        for value in range(2):
            for index in occurrences(state, 2 * variable + value, 2 * variable + value):
                clause, sign = state.occurrence[index], 2 * value - 1
                if true_count[clause] == 0:
                    balance += sign * state.static_weight[clause] * 0.5 ** open_count[clause]
                open_count[clause] -= 1
        values[variable] = balance > 0 or (balance == 0 and uniform(state.rng) < 0.5)
        true_literal = 2 * variable + values[variable]
        for index in occurrences(state, true_literal, true_literal):
            true_count[state.occurrence[index]] += 1


@jit
def partition_crossover(state: SatState, values: Ints, partner: Ints, share: float) -> None:
    """Take from the partner each connected component in which it differs, if that improves.

    No clause joins two such components, so their gains are independent. A component that does not
    improve the assignment is taken with probability `share`.
    """
    load_solution(state, values, state.static_weight)
    state.visited[:] = False
    for variable in range(len(values)):
        state.marked[variable] = values[variable] == partner[variable]
    for seed in range(len(values)):
        if state.marked[seed]:
            continue
        count = _breadth_first(state, seed, len(values))
        before = state.hard_unsat, state.unsat_cost
        for index in range(count):
            flip(state, values, state.touched[index])
        if (state.hard_unsat, state.unsat_cost) >= before and uniform(state.rng) >= share:
            for index in range(count):
                flip(state, values, state.touched[index])
