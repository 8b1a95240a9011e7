"""The double bridge, the nearest-neighbour tour, and ruin and recreate by cheapest insertion."""

from hyflex_py.compiled import Ints, below, shuffle, uniform
from hyflex_py.compiled.permutations import move
from hyflex_tsp.asymmetric.state import AtspState, copy_tour, jit, swap_segments


@jit.inner
def double_bridge(state: AtspState, order: Ints) -> float:
    """Put three successive segments, often short ones, in the opposite order. Return the gain."""
    size, rng = len(order), state.rng
    if size == 3:
        return swap_segments(state, order, 0, 1, 1)
    longest = max(1, int(((size - 1) // 3) ** (0.3 + 0.7 * uniform(rng))))
    first, second = 1 + below(rng, longest), 1 + below(rng, longest)
    third, city = 1 + below(rng, longest), below(rng, size)
    gain = swap_segments(state, order, state.position[city], first, second + third)
    return gain + swap_segments(state, order, state.position[city], second, third)


@jit
def double_bridges(state: AtspState, order: Ints, count: int) -> None:
    copy_tour(state, order, order)
    for _ in range(count):
        double_bridge(state, order)


@jit
def nearest_neighbour(state: AtspState, order: Ints) -> None:
    """Reorder a tour so that it goes from a random city always to the nearest unvisited one."""
    shuffle(state.rng, order, len(order))
    for position in range(1, len(order)):
        row, nearest = state.length[order[position - 1]], position
        for other in range(position, len(order)):
            nearest = other if row[order[other]] < row[order[nearest]] else nearest
        order[position], order[nearest] = order[nearest], order[position]


@jit
def ruin_reinsert(state: AtspState, order: Ints, limit: int) -> None:
    """Remove the cities of a walk along candidate arcs, and insert each at its cheapest place."""
    size, length, removed, is_removed = len(order), state.length, state.accepted, state.buffer
    is_removed[:] = 0
    city, count, kept = below(state.rng, size), 0, 0
    for _ in range(4 * limit):
        if not is_removed[city] and count < min(limit, size - 2):
            is_removed[city], removed[count], count = 1, city, count + 1
        city = state.candidates[city, below(state.rng, state.candidates.shape[1])]
    for position in range(size):
        if not is_removed[order[position]]:
            order[kept], kept = order[position], kept + 1
    shuffle(state.rng, removed, count)
    for index in range(count):
        city, best, cheapest, before = removed[index], 0, 0.0, order[kept - 1]
        for position in range(kept):
            after = order[position]
            detour = length[before, city] + length[city, after] - length[before, after]
            if position == 0 or detour < cheapest:
                best, cheapest = position, detour
            before = after
        order[kept] = city
        move(order, kept, best)
        kept += 1
    state.effort += size * count
