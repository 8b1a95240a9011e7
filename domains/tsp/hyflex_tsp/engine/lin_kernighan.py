"""The move of Lin and Kernighan (1973), with sequential 3-opt moves as steps (Helsgaun 2000).

Cities are numbered t1 to t6 as in those papers. A step removes the edges t1-t2, t3-t4 and t5-t6,
adds t2-t3 and t4-t5, and closes the tour with t6-t1, which the next step removes again.
"""

import math

from hyflex_tsp.engine.distances import candidates, distance, jit, neighbour
from hyflex_tsp.engine.state import Tour, TspState, activate, adjacent, direction_of, flip, hops

MAX_DEPTH = 25
FLIPS_PER_STEP = 3
_A, _B, _C, _D = range(4)  # The columns of `TspState.flips`, named as in `flip`.


@jit.inner
def _logged_flip(state: TspState, tour: Tour, a: int, b: int, c: int) -> None:
    """Make a `flip`, and log it so that it can be undone."""
    log = state.flips[state.flip_count]
    log[_A], log[_B], log[_C], log[_D] = a, b, c, adjacent(tour, c, direction_of(tour, a, b))
    state.flip_count += 1
    flip(state, tour, a, b, c)


@jit.inline
def _was_added(state: TspState, city: int, other: int) -> bool:
    for index in range(state.flip_count):
        b, d = state.flips[index, _B], state.flips[index, _D]
        if (b == city and d == other) or (b == other and d == city):
            return True
    return False


@jit.inner
def _three_opt_move(
    state: TspState, tour: Tour, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int
) -> None:
    ahead = direction_of(tour, t1, t2)
    if t4 != adjacent(tour, t3, ahead):
        _logged_flip(state, tour, t1, t2, t4)
        _logged_flip(state, tour, t1, t4, t6)
    elif t6 != adjacent(tour, t5, ahead):
        _logged_flip(state, tour, t1, t2, t6)
        _logged_flip(state, tour, t2, t5, t3)
    else:
        _logged_flip(state, tour, t1, t2, t5)
        _logged_flip(state, tour, t2, t6, t3)
        _logged_flip(state, tour, t1, t5, t6)


@jit.inner
def _step(state: TspState, tour: Tour, t1: int, t2: int, g0: float) -> tuple[int, float]:
    """Make the first step that shortens the tour, or else the one of the highest partial gain.

    A partial gain, g0 to g4, is the length removed less the length added, without the closing
    edge. Return the city that now closes the tour, or -1 if no step was made, and that gain.
    """
    graph, ahead = state.graph, direction_of(tour, t1, t2)
    best_gain, best = -math.inf, (-1, -1, -1, -1)
    for first_edge in candidates(graph, t2):
        t3, g1 = neighbour(graph, first_edge), g0 - graph.edge_length[first_edge]
        if g1 <= state.epsilon:
            break
        if t3 == t1 or t3 == adjacent(tour, t2, ahead):
            continue
        hops_to_t3 = hops(tour, t2, t3, ahead)
        for side in (-ahead, ahead):
            t4, closes = adjacent(tour, t3, side), side != ahead
            if t4 == t1 or _was_added(state, t3, t4):
                continue
            g2 = g1 + distance(graph, t3, t4)
            if closes and g2 - distance(graph, t4, t1) > state.epsilon:
                _logged_flip(state, tour, t1, t2, t4)
                return t4, g2
            for second_edge in candidates(graph, t4):
                t5, g3 = neighbour(graph, second_edge), g2 - graph.edge_length[second_edge]
                if g3 <= state.epsilon:
                    break
                state.effort += 2
                between = hops(tour, t2, t5, ahead) <= hops_to_t3
                if t5 in (t1, t3) or t5 == adjacent(tour, t4, side) or not (closes or between):
                    continue
                for turn in range(1 if closes or t5 == t2 else 2):
                    t6 = adjacent(tour, t5, ahead if between and turn == 0 else -ahead)
                    g4 = g3 + distance(graph, t5, t6)
                    if g4 - distance(graph, t6, t1) > state.epsilon:
                        _three_opt_move(state, tour, t1, t2, t3, t4, t5, t6)
                        return t6, g4
                    if g4 > best_gain and not _was_added(state, t5, t6):
                        best_gain, best = g4, (t3, t4, t5, t6)
    t3, t4, t5, t6 = best
    if t3 < 0 or state.steps_left == 0 or best_gain <= graph.edge_length[graph.first_edge[t6]]:
        return -1, 0.0
    _three_opt_move(state, tour, t1, t2, t3, t4, t5, t6)
    return t6, best_gain


@jit.inner
def lin_kernighan(state: TspState, tour: Tour, t1: int, depth: int) -> None:
    """Chain up to `depth` steps from a city, and undo them unless they shorten the tour."""
    for direction in (1, -1):
        t2 = adjacent(tour, t1, direction)
        partial_gain, state.flip_count, state.steps_left = distance(state.graph, t1, t2), 0, depth
        while t2 >= 0:
            state.steps_left -= 1
            t2, partial_gain = _step(state, tour, t1, t2, partial_gain)
            gain = partial_gain - distance(state.graph, t1, t2) if t2 >= 0 else 0.0
            if gain > state.epsilon:
                tour.length -= gain
                for index in range(state.flip_count):
                    for column in range(4):
                        activate(state, tour, state.flips[index, column])
                return
        for index in range(state.flip_count - 1, -1, -1):
            log = state.flips[index]
            flip(state, tour, log[_A], log[_C], log[_B])
