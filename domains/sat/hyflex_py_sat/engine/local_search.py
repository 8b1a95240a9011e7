"""Searches of the one-flip neighbourhood. Each leaves its best assignment in `state.best`."""

import math

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_sat.engine.state import (
    SatState,
    add_score,
    add_scores,
    flip_and_record,
    jit,
    literals,
    load_solution,
    occurrences,
    random_unsat,
)

_SAMPLES = 16  # Clause weighting flips the best of this many improving variables.
_CUTOFF = 8.0  # A flip that costs this many times the temperature is rejected without a draw.
_NONE = -1


@jit
def descend(state: SatState, values: Ints, patience: int, effort: int) -> None:
    """Make improving flips and half of the neutral ones, until `patience` sweeps gain nothing."""
    load_solution(state, values, state.static_weight)
    idle_sweeps, effort_limit = 0, state.effort + effort
    while idle_sweeps < patience and state.effort < effort_limit:
        idle_sweeps += 1
        for variable in range(len(values)):
            score = state.score[variable]
            if score > 0 or (score == 0 and uniform(state.rng) < 0.5):
                flip_and_record(state, values, variable)
                idle_sweeps *= score == 0
        state.effort += len(values)


@jit
def anneal(state: SatState, values: Ints, hottest: float, coldest: float, effort: int) -> None:
    """Make Metropolis sweeps while the temperature falls linearly."""
    load_solution(state, values, state.static_weight)
    start = state.effort
    while state.effort - start < effort and state.hard_unsat + state.soft_unsat:
        temperature = hottest + (coldest - hottest) * (state.effort - start) / effort
        for variable in range(len(values)):
            gain = state.score[variable] / temperature
            if gain > 0 or (gain > -_CUTOFF and uniform(state.rng) < 0.9 * math.exp(gain)):
                flip_and_record(state, values, variable)
        state.effort += len(values)


@jit
def walksat(state: SatState, values: Ints, noise: float, effort: int) -> None:
    """Satisfy false clauses by the flip that breaks least or, at the rate `noise`, by any flip."""
    load_solution(state, values, state.static_weight)
    effort_limit = state.effort + effort
    while state.effort < effort_limit and state.hard_unsat + state.soft_unsat:
        clause = random_unsat(state)
        first = state.first_literal[clause]
        length = state.first_literal[clause + 1] - first
        offset, least_break, choice = below(state.rng, length), -1, 0
        for position in range(length):
            literal, break_weight = state.literal[first + (position + offset) % length], 0
            for index in occurrences(state, literal ^ 1, literal ^ 1):
                other = state.occurrence[index]
                break_weight += state.weight[other] * (state.true_count[other] == 1)
            if least_break < 0 or break_weight < least_break:
                least_break, choice = break_weight, literal
        if least_break and uniform(state.rng) < noise:
            choice = state.literal[first + offset]
        flip_and_record(state, values, choice >> 1)


@jit.inline
def _better(state: SatState, variable: int, choice: int) -> int:
    """Return the variable of the higher score or, in a tie, the one flipped longer ago."""
    if choice == _NONE or state.score[variable] > state.score[choice]:
        return variable
    is_older = state.flipped_at[variable] < state.flipped_at[choice]
    return variable if is_older and state.score[variable] == state.score[choice] else choice


@jit.inline
def _best_of_sample(state: SatState) -> int:
    """Return the best of a sample of improving variables, or `_NONE` if none improves."""
    improving, choice, sampled = state.improving, _NONE, 0
    while sampled < min(_SAMPLES, state.improving_count):
        count = state.improving_count
        index = sampled if count <= _SAMPLES else sampled + below(state.rng, count - sampled)
        variable = improving[index]
        if state.score[variable] > 0:
            improving[index], improving[sampled] = improving[sampled], variable
            choice, sampled = _better(state, variable, choice), sampled + 1
        else:
            improving[index], state.is_listed[variable] = improving[count - 1], False
            state.improving_count -= 1
        state.effort += 1
    return choice


@jit.inline
def _raise_weights(state: SatState, raised: int) -> int:
    """Increment the false hard clauses or, if none, the false soft ones. Count `raised` anew."""
    first = 0 if state.hard_unsat else state.hard_count
    for index in range(first, first + (state.hard_unsat or state.soft_unsat)):
        clause = state.unsat[index]
        if state.weight[clause] == state.increment[clause]:
            state.raised[raised], raised = clause, raised + 1
        state.weight[clause] += state.increment[clause]
        add_scores(state, clause, state.increment[clause])
    return raised


@jit.inline
def _smooth_weights(state: SatState, raised: int) -> int:
    """Take one increment from each raised clause, and return how many are still raised."""
    kept = 0
    for index in range(raised):
        clause = state.raised[index]
        increment = state.increment[clause]
        state.weight[clause] -= increment
        if state.true_count[clause] == 0:
            add_scores(state, clause, -increment)
        elif state.true_count[clause] == 1:
            add_score(state, state.critical[clause], increment)
        if state.weight[clause] > increment:
            state.raised[kept], kept = clause, kept + 1
    state.effort += raised
    return kept


@jit
def clause_weighting(state: SatState, values: Ints, period: int, effort: int) -> None:
    """Descend; at each local optimum, raise the weights of the false clauses and satisfy one.

    The weights are smoothed after every `period` local optima, and carry over to the next call.
    """
    load_solution(state, values, state.learned_weight)
    raised, optima, effort_limit = 0, 0, state.effort + effort
    for clause in range(len(state.weight)):
        if state.weight[clause] > state.increment[clause]:
            state.raised[raised], raised = clause, raised + 1
    while state.effort < effort_limit and state.hard_unsat + state.soft_unsat:
        choice = _best_of_sample(state)
        if choice == _NONE:
            raised, optima = _raise_weights(state, raised), optima + 1
            if optima % period == 0:
                raised = _smooth_weights(state, raised)
            for index in literals(state, random_unsat(state)):
                choice = _better(state, state.literal[index] >> 1, choice)
        flip_and_record(state, values, choice)
    for clause in range(len(state.weight)):
        state.learned_weight[clause] = state.weight[clause]
