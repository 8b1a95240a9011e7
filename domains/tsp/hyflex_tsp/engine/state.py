"""A tour as an array with its inverse, and the 2-opt move from which all others are made."""

from typing import Self

import numpy as np

from hyflex_py.compiled import Bools, IntGrid, Ints, Rng, Struct
from hyflex_tsp.engine.distances import Graph, distance, jit

# The bits of `Tour.active`: the neighbourhoods in which a city has yet to be examined.
TWO_OPT, OR_OPT, LIN_KERNIGHAN = 1, 2, 4
ALL_ACTIVE = TWO_OPT | OR_OPT | LIN_KERNIGHAN


class Tour(Struct):
    """A solution. Its cities are counted from 0."""

    order: Ints
    position: Ints  # By city.
    active: Ints  # By city: the complement of its don't-look bits.
    length: float = 0.0

    @classmethod
    def of(cls, order: Ints) -> Self:
        """Return a tour in which every city is active. Its length is left to `evaluate`."""
        active = np.full(len(order), ALL_ACTIVE, np.int32)
        return cls(order=order, position=np.argsort(order).astype(np.int32), active=active)


class TspState(Struct):
    """The graph, and the scratch space of a run."""

    graph: Graph
    epsilon: float  # A gain up to this may be a rounding error.
    backup: Tour
    stack: Ints  # The active cities of the running search.
    stack_size: int = 0
    stacked: Bools
    flips: IntGrid  # The four cities of each flip of the running Lin-Kernighan move.
    flip_count: int = 0
    steps_left: int = 0  # Of that move.
    chosen: Ints
    marked: Bools
    before: Ints  # With `after`, the tour as a linked list.
    after: Ints
    rng: Rng
    effort: int = 0


@jit.inline
def city_at(tour: Tour, position: int) -> int:
    """Return the city at a position, which may be up to one lap out of range."""
    size = len(tour.order)
    position += size if position < 0 else -size if position >= size else 0
    return np.int64(tour.order[np.uint32(position)])  # type: ignore[return-value]


@jit.inline
def adjacent(tour: Tour, city: int, direction: int) -> int:
    """Return a city's successor for direction 1, and its predecessor for -1."""
    return city_at(tour, tour.position[np.uint32(city)] + direction)


@jit.inline
def direction_of(tour: Tour, city: int, next_city: int) -> int:
    """Return the direction that leads from a city to an adjacent one."""
    return 1 if adjacent(tour, city, 1) == next_city else -1


@jit.inline
def hops(tour: Tour, start: int, end: int, direction: int) -> int:
    """Return the number of edges from one city to another, in this direction."""
    count: int = (tour.position[np.uint32(end)] - tour.position[np.uint32(start)]) * direction
    return count + len(tour.order) if count < 0 else count


@jit.inner
def flip(state: TspState, tour: Tour, a: int, b: int, c: int) -> None:
    """Replace the edges a-b and c-d by a-c and b-d, where d follows c as b follows a.

    This reverses the path from b to c, or the rest if that is shorter. The same call with b and c
    exchanged undoes it. The caller updates the tour's length.
    """
    order, position, size = tour.order, tour.position, len(tour.order)
    first, last = (b, c) if adjacent(tour, a, 1) == b else (c, b)
    count = hops(tour, first, last, 1) + 1
    left, right = position[first], position[last]
    if 2 * count > size:
        left, right, count = right + 1, left - 1, size - count
    state.effort += 1 + count // 8
    swaps = count // 2
    while swaps > 0:
        left, right = left % size, right % size
        run = min(swaps, size - left, right + 1)  # As far as neither end wraps around.
        for offset in range(run):
            low, high = np.uint32(left + offset), np.uint32(right - offset)
            low_city, high_city = np.uint32(order[low]), np.uint32(order[high])
            order[low], order[high] = high_city, low_city
            position[high_city], position[low_city] = low, high
        left, right, swaps = left + run, right - run, swaps - run


@jit.inner
def activate(state: TspState, tour: Tour, city: int) -> None:
    """Clear a city's don't-look bits, so that every local search examines it again."""
    tour.active[city] = ALL_ACTIVE
    if not state.stacked[city]:
        state.stacked[city], state.stack[state.stack_size] = True, city
        state.stack_size += 1


@jit.inner
def two_opt_move(state: TspState, tour: Tour, a: int, b: int, c: int) -> None:
    """Make a `flip`, update the tour's length, and activate the four cities."""
    graph, d = state.graph, adjacent(tour, c, direction_of(tour, a, b))
    tour.length += distance(graph, a, c) + distance(graph, b, d)
    tour.length -= distance(graph, a, b) + distance(graph, c, d)
    flip(state, tour, a, b, c)
    for city in (a, b, c, d):
        activate(state, tour, city)


@jit
def evaluate(state: TspState, tour: Tour) -> None:
    """Compute the tour's length afresh, which drops the rounding errors that updates gather."""
    total = 0.0
    for position in range(len(tour.order)):
        total += distance(state.graph, city_at(tour, position - 1), city_at(tour, position))
    tour.length = total
    state.effort += len(tour.order) // 2


@jit
def copy_tour(source: Tour, target: Tour) -> None:
    for index in range(len(source.order)):
        target.order[index] = source.order[index]
        target.position[index] = source.position[index]
        target.active[index] = source.active[index]
    target.length = source.length
