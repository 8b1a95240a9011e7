"""2-opt, Or-opt and Lin-Kernighan descents over the active cities, and their chained form."""

import numpy as np

from hyflex_tsp.engine.distances import candidates, distance, jit, neighbour
from hyflex_tsp.engine.lin_kernighan import lin_kernighan
from hyflex_tsp.engine.perturbation import double_bridge
from hyflex_tsp.engine.state import (
    OR_OPT,
    TWO_OPT,
    Tour,
    TspState,
    adjacent,
    copy_tour,
    hops,
    two_opt_move,
)

_ENTRIES_PER_MOVE = 32  # Array entries that are copied while one move is evaluated.


@jit.inner
def _two_opt(state: TspState, tour: Tour, a: int, breadth: int) -> None:
    """Join a city to one of its first `breadth` candidates, if that shortens the tour."""
    graph = state.graph
    for direction in (1, -1):
        b = adjacent(tour, a, direction)
        removed = distance(graph, a, b)
        for edge in candidates(graph, a):
            c, gain = neighbour(graph, edge), removed - graph.edge_length[edge]
            if gain <= 0 or edge - graph.first_edge[a] >= breadth:
                break
            state.effort += 1
            d = adjacent(tour, c, direction)
            gain += distance(graph, c, d) - distance(graph, b, d)
            if d != a and gain > state.epsilon:
                two_opt_move(state, tour, a, b, c)
                return


@jit.inner
def _or_opt(state: TspState, tour: Tour, first: int, max_length: int) -> None:
    """Move a segment that begins at `first` next to a candidate, if that shortens the tour."""
    graph = state.graph
    for ahead in (1, -1):
        last = before = adjacent(tour, first, -ahead)
        for length in range(1, min(max_length, len(tour.order) - 3) + 1):
            last = adjacent(tour, last, ahead)
            after = adjacent(tour, last, ahead)
            saved = distance(graph, before, first) + distance(graph, last, after)
            saved -= distance(graph, before, after)
            for edge in candidates(graph, first):
                c, gain = neighbour(graph, edge), saved - graph.edge_length[edge]
                if gain <= 0:
                    break
                state.effort += 2
                for side in (ahead, -ahead):
                    d = adjacent(tour, c, side)
                    near, far = (c, d) if side == ahead else (d, c)
                    if hops(tour, before, near, ahead) <= length or far == before:
                        continue
                    if gain + distance(graph, c, d) - distance(graph, last, d) > state.epsilon:
                        two_opt_move(state, tour, before, first, near)
                        two_opt_move(state, tour, before, near, after)
                        if c == near:
                            two_opt_move(state, tour, near, last, first)
                        return


@jit.inner
def _stack_active(state: TspState, tour: Tour, move: int) -> None:
    state.stack_size = 0
    for position in range(len(tour.order)):
        city = np.uint32(tour.order[position])
        state.stacked[city] = tour.active[city] & move != 0
        if state.stacked[city]:
            state.stack[state.stack_size] = city
            state.stack_size += 1
    state.effort += len(tour.order) // 8


@jit.inner
def _descend(state: TspState, tour: Tour, move: int, reach: int, effort: int) -> None:
    while state.stack_size > 0 and state.effort < effort:
        state.stack_size -= 1
        city = state.stack[state.stack_size]
        state.stacked[city] = False
        state.effort += 4
        tour.active[city] &= ~move
        if move == TWO_OPT:
            _two_opt(state, tour, city, reach)
        elif move == OR_OPT:
            _or_opt(state, tour, city, reach)
        else:
            lin_kernighan(state, tour, city, reach)


@jit
def improve(state: TspState, tour: Tour, move: int, reach: int, kicks: int, effort: int) -> None:
    """Descend with one kind of `move`, whose breadth, segment length or depth is `reach`.

    Then, `kicks` times, make a double bridge, descend again, and go back if the tour is longer
    (Martin, Otto and Felten 1991). Cities that are not examined within `effort` stay active.
    """
    _stack_active(state, tour, move)
    for kick in range(kicks + 1):
        if kick > 0:
            copy_tour(tour, state.backup)
            state.effort += len(tour.order) // _ENTRIES_PER_MOVE
            double_bridge(state, tour, 1)
        _descend(state, tour, move, reach, effort)
        if kick > 0 and tour.length > state.backup.length + state.epsilon:
            copy_tour(state.backup, tour)
        if state.effort >= effort:
            return
