"""Ruin, recreate and crossover, which change connected groups of vertices."""

from hyflex_maxcut.engine.state import MaxCutState, arcs, jit
from hyflex_py.compiled import Ints, below, uniform


@jit.inner
def _breadth_first(state: MaxCutState, seed: int, limit: int) -> int:
    """Mark up to `limit` unmarked vertices around `seed`, list them in `touched`, and count."""
    touched, marked = state.touched, state.marked
    touched[0], marked[seed], done, count = seed, True, 0, 1
    while done < count < limit:
        for arc in arcs(state, touched[done]):
            other = state.head[arc]
            if not marked[other] and count < limit:
                touched[count], marked[other], count = other, True, count + 1
            state.effort += 1
        done += 1
    return count


@jit
def choose_region(state: MaxCutState, limit: int) -> int:
    """List in `touched` up to `limit` vertices around a random one, and return their number."""
    size = len(state.marked)
    for vertex in range(size):
        state.marked[vertex] = False
    return _breadth_first(state, below(state.rng, size), min(limit, size))


@jit
def reassign(state: MaxCutState, sides: Ints, count: int) -> None:
    """Clear the first `count` vertices of `touched`, and give each greedily its better side."""
    touched = state.touched
    for index in range(count):
        sides[touched[index]] = 0
    for remaining in range(count, 0, -1):
        index = below(state.rng, remaining)
        vertex, touched[index] = touched[index], touched[remaining - 1]
        balance = 0.0
        for arc in arcs(state, vertex):
            balance += state.weight[arc] * sides[state.head[arc]]
            state.effort += 1
        sides[vertex] = -1 if balance > 0 or (balance == 0 and uniform(state.rng) < 0.5) else 1


@jit
def partition_crossover(state: MaxCutState, sides: Ints, partner: Ints, share: float) -> None:
    """Take from the partner each connected component in which it differs, if that improves.

    No edge joins two such components, so their gains are independent. A component that does not
    improve the cut is taken with probability `share`.
    """
    size, touched, overlap = len(sides), state.touched, 0
    for vertex in range(size):
        overlap += sides[vertex] * partner[vertex]
    mirror = 1 if overlap >= 0 else -1  # A cut is the same with its sides exchanged.
    for vertex in range(size):
        state.marked[vertex] = sides[vertex] == mirror * partner[vertex]
    for seed in range(size):
        if state.marked[seed]:
            continue
        count, gain = _breadth_first(state, seed, size), 0.0
        for index in range(count):
            vertex = touched[index]
            for arc in arcs(state, vertex):
                other = state.head[arc]
                if sides[other] == mirror * partner[other]:
                    gain += state.weight[arc] * sides[vertex] * sides[other]
        if gain > 0 or uniform(state.rng) < share:
            for index in range(count):
                sides[touched[index]] *= -1
