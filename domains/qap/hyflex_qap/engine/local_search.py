"""Searches of the swap neighbourhood. Each changes `solution` in place and returns its cost."""

import math

import numpy as np

from hyflex_py.compiled import Ints, below, uniform
from hyflex_qap.engine.state import (
    ENTRIES_PER_MOVE,
    QapState,
    delta,
    jit,
    load_solution,
    store_solution,
    swap,
)

_STAGES = 40  # The number of temperatures in one annealing.
_CUTOFF = 12.0  # A swap that costs this many times the temperature is rejected without a draw.


@jit
def descend(state: QapState, solution: Ints, max_swaps: int) -> float:
    """Give each facility in turn its best swap, until none improves or `max_swaps` are made."""
    load_solution(state, solution)
    size = len(solution)
    first, unchanged = below(state.rng, size), 0
    while unchanged < size and max_swaps > 0:
        best_change, partner = 0.0, -1
        for second in range(size):
            change = delta(state, first, second)
            if change < best_change:
                best_change, partner = change, second
        unchanged += 1
        if partner >= 0:
            swap(state, first, partner)
            unchanged, max_swaps = 0, max_swaps - 1
        first = (first + 1) % size
        state.effort += size
    return store_solution(state, solution)


@jit.inner
def _recompute_deltas(state: QapState, facility: int) -> None:
    for other in range(len(state.location)):
        state.deltas[min(facility, other), max(facility, other)] = delta(state, facility, other)


@jit.inner
def _update_deltas(state: QapState, first: int, second: int) -> None:
    """Correct the delta table after two facilities have been swapped (Taillard 1991)."""
    location, flows, distances = state.location, state.flows, state.distances
    flow_diff, distance_diff, size = state.flow_diff, state.distance_diff, len(location)
    for layer in range(0, len(flows), size):
        here, there = layer + location[first], layer + location[second]
        for facility in range(size):
            place = np.uint32(location[facility])
            flow_diff[facility] = flows[layer + first, facility] - flows[layer + second, facility]
            distance_diff[facility] = distances[there, place] - distances[here, place]
        for i in range(size):
            flow, distance = flow_diff[i], distance_diff[i]
            for j in range(np.uint32(i + 1), np.uint32(size)):
                state.deltas[i, j] += (flow - flow_diff[j]) * (distance - distance_diff[j])
    _recompute_deltas(state, first)
    _recompute_deltas(state, second)


@jit.inline
def _best_admissible(state: QapState, step: int, aspiration: float) -> tuple[int, int]:
    """Return the best swap that is not tabu, or whose change in cost is below `aspiration`."""
    location, deltas, tabu_until = state.location, state.deltas, state.tabu_until
    size, best_change, first, second = len(location), math.inf, 0, 0
    for i in range(size - 1):
        better = 0  # Counting vectorises, and most rows have no better swap.
        for j in range(np.uint32(i + 1), np.uint32(size)):
            better += deltas[i, j] < best_change
        if better == 0:
            continue
        for j in range(i + 1, size):
            change = deltas[i, np.uint32(j)]
            if change < best_change and (
                change < aspiration
                or tabu_until[i, location[j]] <= step
                or tabu_until[j, location[i]] <= step
            ):
                best_change, first, second = change, i, j
    return first, second


@jit
def robust_tabu_search(state: QapState, solution: Ints, steps: int, max_tenure: int) -> float:
    """Keep the best of `steps` swaps (Taillard 1991). It is tabu to move both facilities back."""
    best_cost, size = load_solution(state, solution), len(solution)
    for facility in range(size):
        _recompute_deltas(state, facility)
        for place in range(size):
            state.tabu_until[facility, place] = 0
    for step in range(steps):
        first, second = _best_admissible(state, step, best_cost - state.cost)
        for facility in (first, second):
            tenure = 2 + below(state.rng, max_tenure)
            state.tabu_until[facility, state.location[facility]] = step + tenure
        swap(state, first, second)
        _update_deltas(state, first, second)
        if state.cost <= best_cost:
            best_cost = store_solution(state, solution)
    state.effort += size * size + steps * (2 * size + size * size // ENTRIES_PER_MOVE)
    return best_cost


@jit
def anneal(state: QapState, solution: Ints, start: float, cooling: float, effort: int) -> float:
    """Anneal from `start` times a swap's mean change in cost, cooling by `cooling` in all."""
    load_solution(state, solution)
    size, rng, total_change = len(solution), state.rng, 0.0
    for _ in range(4 * size):
        total_change += abs(delta(state, below(rng, size), below(rng, size)))
    temperature, first = start * (total_change / (4 * size)), below(rng, size)
    for _ in range(_STAGES):
        stage_end = state.effort + effort // _STAGES
        while state.effort <= stage_end:
            first = (first + 1) % size
            for second in range(first):
                change = delta(state, first, second)
                if change < _CUTOFF * temperature and (
                    change < 0 or (change > 0 and uniform(rng) < math.exp(-change / temperature))
                ):
                    swap(state, first, second)
            state.effort += 1 + first
        temperature *= cooling ** (1 / _STAGES)
    return store_solution(state, solution)
