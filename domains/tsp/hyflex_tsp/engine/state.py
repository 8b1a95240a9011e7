"""A tour as an array with its inverse, changed only by exchanging two edges."""

from __future__ import annotations

import numpy as np

from hyflex_py.compiled import Bools, IntGrid, Ints, Rng, Struct
from hyflex_tsp.engine.distances import Cities, distance, jit

# The bits of `Tour.awake`: which local searches have yet to look at a city.
TWO_OPT, OR_OPT, VARIABLE_DEPTH = 1, 2, 4
ALL_SEARCHES = TWO_OPT | OR_OPT | VARIABLE_DEPTH

# Array entries that are copied or scanned in the time that pricing one move takes.
ENTRIES_A_MOVE = 32


class Tour(Struct):
    """Cities count from 0."""

    order: Ints
    position: Ints  # By city.
    awake: Ints  # By city: the opposite of don't-look bits.
    length: float


class Workshop(Struct):
    """Scratch space of a run."""

    cities: Cities
    rng: Rng
    noise: float  # A gain up to this may be a rounding error.
    backup: Tour
    stack: Ints  # Cities that the running search has yet to look at.
    stacked: Bools
    chain: IntGrid  # The exchanges of the running variable-depth move.
    chosen: Ints
    marked: Bools
    before: Ints  # With `after`, the tour as a linked list.
    after: Ints
    stack_size: int = 0
    chain_size: int = 0
    steps_left: int = 0  # Of the running variable-depth move.
    effort: int = 0


@jit.inline
def city_at(tour: Tour, position: int) -> int:
    """The position may be one lap out either way."""
    size = len(tour.order)
    position += size if position < 0 else -size if position >= size else 0
    return np.int64(tour.order[np.uint32(position)])  # type: ignore[return-value]


@jit.inline
def beside(tour: Tour, city: int, direction: int) -> int:
    """The next city for direction 1, the previous for -1."""
    return city_at(tour, tour.position[np.uint32(city)] + direction)


@jit.inline
def steps(tour: Tour, start: int, end: int, direction: int) -> int:
    """How many edges lead from one city to another in this direction."""
    count: int = (tour.position[np.uint32(end)] - tour.position[np.uint32(start)]) * direction
    return count + len(tour.order) if count < 0 else count


@jit.inner
def exchange(shop: Workshop, tour: Tour, one: int, its_next: int, other: int) -> None:
    """Join `one` to `other`, and `its_next` to the city that follows `other` the same way round.

    This reverses the path from `its_next` to `other`, or the rest if that is shorter. The same
    call with the last two arguments swapped undoes it. `length` is left to the caller.
    """
    order, position, size = tour.order, tour.position, len(tour.order)
    first, last = (its_next, other) if beside(tour, one, 1) == its_next else (other, its_next)
    count = steps(tour, first, last, 1) + 1
    left, right = position[first], position[last]
    if 2 * count > size:
        left, right, count = right + 1, left - 1, size - count
    shop.effort += 1 + count // 8
    swaps = count // 2
    while swaps > 0:
        left, right = left % size, right % size
        run = min(swaps, size - left, right + 1)  # As far as neither end wraps around.
        for offset in range(run):
            low, high = np.uint32(left + offset), np.uint32(right - offset)
            rising, falling = np.uint32(order[low]), np.uint32(order[high])
            order[low], order[high] = falling, rising
            position[falling], position[rising] = low, high
        left, right, swaps = left + run, right - run, swaps - run


@jit.inner
def wake(shop: Workshop, tour: Tour, city: int) -> None:
    """Have every local search look at a city again."""
    tour.awake[city] = ALL_SEARCHES
    if not shop.stacked[city]:
        shop.stacked[city], shop.stack[shop.stack_size] = True, city
        shop.stack_size += 1


@jit.inner
def commit(shop: Workshop, tour: Tour, one: int, its_next: int, other: int) -> None:
    """An `exchange` that also keeps `length` true and wakes the four cities."""
    cities = shop.cities
    last = beside(tour, other, 1 if beside(tour, one, 1) == its_next else -1)
    tour.length += distance(cities, one, other) + distance(cities, its_next, last)
    tour.length -= distance(cities, one, its_next) + distance(cities, other, last)
    exchange(shop, tour, one, its_next, other)
    for city in (one, its_next, other, last):
        wake(shop, tour, city)


@jit
def measure(shop: Workshop, tour: Tour) -> None:
    """Set `length` afresh, which drops the rounding errors that updates gather."""
    total = 0.0
    for position in range(len(tour.order)):
        total += distance(shop.cities, city_at(tour, position - 1), city_at(tour, position))
    tour.length = total
    shop.effort += len(tour.order) // 2


@jit
def copy_tour(source: Tour, target: Tour) -> None:
    for index in range(len(source.order)):
        target.order[index] = source.order[index]
        target.position[index] = source.position[index]
        target.awake[index] = source.awake[index]
    target.length = source.length
