"""Searches by single flips. Each changes `sides` in place."""

from __future__ import annotations

import math

import numpy as np

from hyflex_maxcut.engine.state import NOBODY, Graph, arcs, flip, jit, measure
from hyflex_py.compiled import Ints, below, uniform

_TABU = -math.inf
_HOPELESS = 8.0  # A flip this many temperatures downhill is refused without a draw.


@jit
def descend(graph: Graph, sides: Ints, patience: int, effort: int) -> None:
    """Flip whatever gains, and half of what loses nothing, until `patience` sweeps gain nothing."""
    measure(graph, sides)
    idle_sweeps, effort_limit = 0, graph.effort + effort
    while idle_sweeps < patience and graph.effort < effort_limit:
        idle_sweeps += 1
        for vertex in range(len(sides)):
            gain = graph.gain[vertex]
            if gain > graph.noise:
                idle_sweeps = 0
            if gain > graph.noise or (gain == 0 and uniform(graph.rng) < 0.5):
                flip(graph, sides, vertex)
        graph.effort += len(sides)


@jit
def anneal(graph: Graph, sides: Ints, hottest: float, coldest: float, effort: int) -> None:
    """Metropolis sweeps while the temperature falls evenly."""
    measure(graph, sides)
    start = graph.effort
    while graph.effort - start < effort:
        temperature = hottest + (coldest - hottest) * (graph.effort - start) / effort
        for vertex in range(len(sides)):
            gain = graph.gain[vertex]
            if gain > -_HOPELESS * temperature and gain >= temperature * _log_draw(graph):
                flip(graph, sides, vertex)
        graph.effort += len(sides)


@jit.inline
def _log_draw(graph: Graph) -> float:
    return float(graph.log_draws[np.uint32(below(graph.rng, len(graph.log_draws)))])


@jit.inner
def _enter(graph: Graph, vertex: int, score: float) -> None:
    """Set a vertex's score in the tournament."""
    tree, node = graph.tournament, np.uint64(len(graph.gain) + vertex)
    one = np.uint64(1)
    while node >= one and tree[node] != score:
        tree[node] = score
        score = max(score, tree[node ^ one])
        node >>= one


@jit.inline
def _winner(graph: Graph) -> int:
    """A vertex of the highest score, with ties settled by chance."""
    tree, size, node = graph.tournament, len(graph.gain), 1
    coins = below(graph.rng, 1 << 30)
    while node < size:
        child = 2 * node + (coins & 1)
        node, coins = child ^ (tree[child] != tree[node]), coins >> 1
    return node - size


@jit
def tabu_search(graph: Graph, sides: Ints, best: Ints, steps: int, longest_tenure: int) -> None:
    """Make the best flip that undoes no recent one. `best`, a copy of `sides`, keeps the best."""
    measure(graph, sides)
    size, tree, releases, trail = len(sides), graph.tournament, graph.releases, graph.trail
    for node in range(2 * size - 1, 0, -1):
        tree[node] = (
            graph.gain[node - size] if node >= size else max(tree[2 * node], tree[2 * node + 1])
        )
    for slot in range(len(releases)):
        releases[slot] = NOBODY
    ring, lead, unsaved = len(releases) - 1, 0.0, 0
    for step in range(steps):
        released, releases[step & ring] = releases[step & ring], NOBODY
        if released != NOBODY:
            _enter(graph, released, graph.gain[released])
        if tree[1] == _TABU:
            continue
        vertex = _winner(graph)
        lead += graph.gain[vertex]
        flip(graph, sides, vertex)
        _enter(graph, vertex, _TABU)
        for arc in arcs(graph, vertex):
            other = graph.head[arc]
            if tree[size + other] != _TABU:
                _enter(graph, other, graph.gain[other])
        release = step + 3 + below(graph.rng, longest_tenure)
        while releases[release & ring] != NOBODY:
            release += 1
        releases[release & ring] = vertex

        trail[unsaved % size], unsaved = vertex, unsaved + 1
        if lead >= 0:
            for index in range(min(unsaved, size)):
                changed = trail[index] if unsaved <= size else index
                best[changed] = sides[changed]
            lead, unsaved = 0.0, 0
    graph.effort += steps * (20 + 2 * len(graph.head) // size)
