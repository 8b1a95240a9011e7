"""Searches of the one-flip neighbourhood. Each changes `sides` in place."""

import math

import numpy as np

from hyflex_maxcut.engine.state import MaxCutState, arcs, flip, jit, load_solution
from hyflex_py.compiled import Ints, below, uniform

_NONE = -1
_TABU = -math.inf  # A tabu vertex's entry in the gain tree.
_CUTOFF = 8.0  # A flip that loses this many times the temperature is rejected without a draw.


@jit
def descend(state: MaxCutState, sides: Ints, patience: int, effort: int) -> None:
    """Make improving flips and half of the neutral ones, until `patience` sweeps gain nothing."""
    load_solution(state, sides)
    idle_sweeps, effort_limit = 0, state.effort + effort
    while idle_sweeps < patience and state.effort < effort_limit:
        idle_sweeps += 1
        for vertex in range(len(sides)):
            gain = state.gain[vertex]
            if gain > state.epsilon:
                idle_sweeps = 0
            if gain > state.epsilon or (gain == 0 and uniform(state.rng) < 0.5):
                flip(state, sides, vertex)
        state.effort += len(sides)


@jit
def anneal(state: MaxCutState, sides: Ints, hottest: float, coldest: float, effort: int) -> None:
    """Make Metropolis sweeps while the temperature falls linearly."""
    load_solution(state, sides)
    start = state.effort
    while state.effort - start < effort:
        temperature = hottest + (coldest - hottest) * (state.effort - start) / effort
        for vertex in range(len(sides)):
            gain = state.gain[vertex]
            if gain > -_CUTOFF * temperature:
                draw = np.uint32(below(state.rng, len(state.log_uniform)))
                if gain >= temperature * state.log_uniform[draw]:
                    flip(state, sides, vertex)
        state.effort += len(sides)


@jit.inner
def _update_tree(state: MaxCutState, vertex: int, gain: float) -> None:
    """Set a vertex's leaf in the gain tree, and the maxima above it."""
    tree, node, root = state.gain_tree, np.uint64(len(state.gain) + vertex), np.uint64(1)
    while node >= root and tree[node] != gain:
        tree[node] = gain
        gain = max(gain, tree[node ^ np.uint64(1)])
        node >>= np.uint64(1)


@jit.inline
def _best_vertex(state: MaxCutState) -> int:
    """Return a vertex of the highest gain that is not tabu, breaking ties at random."""
    tree, size, node = state.gain_tree, len(state.gain), 1
    random_bits = below(state.rng, 1 << 30)
    while node < size:
        child = 2 * node + (random_bits & 1)
        node, random_bits = child ^ (tree[child] != tree[node]), random_bits >> 1
    return node - size


@jit
def tabu_search(state: MaxCutState, sides: Ints, best: Ints, steps: int, max_tenure: int) -> None:
    """Repeat the best flip that is not tabu. `best`, a copy of `sides`, receives the best cut."""
    load_solution(state, sides)
    size, gain, tree, expiries = len(sides), state.gain, state.gain_tree, state.expiries
    for node in range(2 * size - 1, 0, -1):
        tree[node] = gain[node - size] if node >= size else max(tree[2 * node], tree[2 * node + 1])
    for slot in range(len(expiries)):
        expiries[slot] = _NONE
    mask, gain_on_best, unsaved, touched = len(expiries) - 1, 0.0, 0, state.touched
    for step in range(steps):
        released, expiries[step & mask] = expiries[step & mask], _NONE
        if released != _NONE:
            _update_tree(state, released, gain[released])
        if tree[1] == _TABU:
            continue
        vertex = _best_vertex(state)
        gain_on_best += gain[vertex]
        flip(state, sides, vertex)
        _update_tree(state, vertex, _TABU)
        for arc in arcs(state, vertex):
            other = state.head[arc]
            if tree[size + other] != _TABU:
                _update_tree(state, other, gain[other])
        expiry = step + 3 + below(state.rng, max_tenure)
        while expiries[expiry & mask] != _NONE:
            expiry += 1
        expiries[expiry & mask] = vertex

        touched[unsaved % size], unsaved = vertex, unsaved + 1
        if gain_on_best >= 0:  # Copy only the vertices flipped since the last best, if few.
            for index in range(min(unsaved, size)):
                changed = touched[index] if unsaved <= size else index
                best[changed] = sides[changed]
            gain_on_best, unsaved = 0.0, 0
    state.effort += steps * (20 + 2 * len(state.head) // size)
