"""Changes to connected groups of vertices."""

from __future__ import annotations

from hyflex_maxcut.engine.state import Graph, arcs, jit
from hyflex_py.compiled import Ints, below, uniform


@jit.inner
def _grow(graph: Graph, seed: int, start: int, end: int) -> int:
    """Mark unmarked vertices outward from `seed`, listing them in `trail` from `start`.

    Stops at `end` or when no more can be reached, and returns where the list ends.
    """
    trail, marked = graph.trail, graph.marked
    trail[start], marked[seed], count = seed, True, start + 1
    while start < count < end:
        for arc in arcs(graph, trail[start]):
            other = graph.head[arc]
            if not marked[other] and count < end:
                trail[count], marked[other], count = other, True, count + 1
            graph.effort += 1
        start += 1
    return count


@jit
def choose_region(graph: Graph, count: int) -> int:
    """List in `trail` at most `count` vertices around a random one, and return how many."""
    size = len(graph.marked)
    for vertex in range(size):
        graph.marked[vertex] = False
    return _grow(graph, below(graph.rng, size), 0, min(count, size))


@jit
def regrow(graph: Graph, sides: Ints, count: int) -> None:
    """Clear the first `count` vertices of `trail`, and give each in turn its better side."""
    trail = graph.trail
    for index in range(count):
        sides[trail[index]] = 0
    for left in range(count, 0, -1):
        index = below(graph.rng, left)
        vertex, trail[index] = trail[index], trail[left - 1]
        pull = 0.0
        for arc in arcs(graph, vertex):
            pull += graph.weight[arc] * sides[graph.head[arc]]
            graph.effort += 1
        sides[vertex] = -1 if pull > 0 or (pull == 0 and uniform(graph.rng) < 0.5) else 1


@jit
def cross(graph: Graph, sides: Ints, partner: Ints, share: float) -> None:
    """Take from the partner each connected group in which it differs, if that gains.

    No edge joins two such groups, so their gains are independent. A group that gains nothing is
    taken with probability `share`.
    """
    size, trail, overlap = len(sides), graph.trail, 0
    for vertex in range(size):
        overlap += sides[vertex] * partner[vertex]
    mirror = 1 if overlap >= 0 else -1  # A cut is the same with its sides exchanged.
    for vertex in range(size):
        graph.marked[vertex] = sides[vertex] == mirror * partner[vertex]
    for seed in range(size):
        if graph.marked[seed]:
            continue
        count, gain = _grow(graph, seed, 0, size), 0.0
        for index in range(count):
            vertex = trail[index]
            for arc in arcs(graph, vertex):
                other = graph.head[arc]
                if sides[other] == mirror * partner[other]:
                    gain += graph.weight[arc] * sides[vertex] * sides[other]
        if gain > 0 or uniform(graph.rng) < share:
            for index in range(count):
                sides[trail[index]] *= -1
