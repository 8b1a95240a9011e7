"""The arcs, and the changes to a tour that reverse none of them."""

from __future__ import annotations

from hyflex_py.compiled import (
    Bools,
    Compiler,
    FloatGrid,
    IntGrid,
    Ints,
    Rng,
    Struct,
    below,
    shuffle,
    uniform,
)

jit = Compiler(__file__)


class Roads(Struct):
    """A city is *awake* until a search has found no move that begins at it."""

    length: FloatGrid  # Reduced by the prices of the assignment relaxation.
    successors: IntGrid  # Each city's most promising, the best first.
    noise: float  # A gain up to this may be a rounding error.
    position: Ints
    stack: Ints  # The cities that are awake.
    stacked: int = 0
    awake: Bools
    buffer: Ints
    accepted: Ints  # Two tours that a burst keeps.
    best: Ints
    rng: Rng
    effort: int = 0


@jit.inline
def wake(roads: Roads, city: int) -> None:
    if not roads.awake[city]:
        roads.awake[city], roads.stack[roads.stacked] = True, city
        roads.stacked += 1


@jit.inline
def around(order: Ints, position: int) -> int:
    """A position from one round before to one round after, brought into the tour."""
    return position + len(order) * ((position < 0) - (position >= len(order)))


@jit.inner
def take_up(roads: Roads, order: Ints, source: Ints) -> None:
    """Make the tour a copy of `source`, which may be itself."""
    for position in range(len(order)):
        order[position] = source[position]
        roads.position[order[position]] = position
    roads.effort += len(order) // 4


@jit.inner
def exchange(roads: Roads, order: Ints, start: int, first: int, second: int) -> float:
    """Exchange two paths of these many cities that follow position `start`. Returns the gain."""
    size, length = len(order), roads.length
    cuts = start, around(order, start + first), around(order, start + first + second)
    gain = 0.0
    for index in range(3):
        city, following = order[cuts[index]], order[around(order, cuts[index] + 1)]
        gain += length[city, following] - length[city, order[around(order, cuts[index - 2] + 1)]]
        wake(roads, city)
        wake(roads, order[around(order, cuts[index] - 1)])
        wake(roads, following)
    third = size - first - second
    if first > max(second, third):  # Any two of the three paths give the same cycle.
        start, first, second = cuts[1], second, third
    elif second > third:
        start, first, second = cuts[2], third, first
    for index in range(first + second):
        roads.buffer[index] = order[around(order, start + 1 + index)]
    for index in range(first + second):
        position = around(order, start + 1 + index)
        order[position] = roads.buffer[index + first if index < second else index - second]
        roads.position[order[position]] = position
    roads.effort += 10 + first + second
    return gain


@jit.inner
def kick(roads: Roads, order: Ints) -> float:
    """A double bridge: three paths, often short ones, take the opposite order. Returns the gain."""
    size, rng = len(order), roads.rng
    if size == 3:
        return exchange(roads, order, 0, 1, 1)
    longest = max(1, int(((size - 1) // 3) ** (0.3 + 0.7 * uniform(rng))))
    first, second = 1 + below(rng, longest), 1 + below(rng, longest)
    third, city = 1 + below(rng, longest), below(rng, size)
    gain = exchange(roads, order, roads.position[city], first, second + third)
    return gain + exchange(roads, order, roads.position[city], second, third)


@jit
def double_bridges(roads: Roads, order: Ints, count: int) -> None:
    take_up(roads, order, order)
    for _ in range(count):
        kick(roads, order)


@jit
def nearest_neighbour(roads: Roads, order: Ints) -> None:
    """Put the cities in the order of a greedy walk from a random one."""
    shuffle(roads.rng, order, len(order))
    for position in range(1, len(order)):
        row, nearest = roads.length[order[position - 1]], position
        for other in range(position, len(order)):
            nearest = other if row[order[other]] < row[order[nearest]] else nearest
        order[position], order[nearest] = order[nearest], order[position]


@jit
def reinsert(roads: Roads, order: Ints, count: int) -> None:
    """Remove the cities of a walk over short arcs, and insert each where that is cheapest."""
    size, length, removed = len(order), roads.length, roads.accepted
    roads.buffer[:] = 0
    city, taken = below(roads.rng, size), 0
    for _ in range(4 * count):
        if not roads.buffer[city] and taken < min(count, size - 2):
            roads.buffer[city], removed[taken], taken = 1, city, taken + 1
        city = roads.successors[city, below(roads.rng, roads.successors.shape[1])]
    kept = 0
    for position in range(size):
        if not roads.buffer[order[position]]:
            order[kept], kept = order[position], kept + 1
    shuffle(roads.rng, removed, taken)
    for index in range(taken):
        city, best, least, before = removed[index], 0, 0.0, order[kept - 1]
        for position in range(kept):
            after = order[position]
            detour = length[before, city] + length[city, after] - length[before, after]
            if position == 0 or detour < least:
                best, least = position, detour
            before = after
        for position in range(kept, best, -1):
            order[position] = order[position - 1]
        order[best], kept = city, kept + 1
    roads.effort += size * taken
