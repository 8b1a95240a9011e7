"""Mutations and the crossover. Each changes the tour in a few places that are near each other."""

from hyflex_py.compiled import below
from hyflex_tsp.engine.distances import jit, neighbour
from hyflex_tsp.engine.state import Tour, TspState, adjacent, city_at, two_opt_move

_WALK_LENGTH = 30  # Steps between the cuts of a double bridge.


@jit.inner
def _random_walk(state: TspState, city: int, steps: int) -> int:
    """Return the city where a random walk along candidate edges ends."""
    first_edge = state.graph.first_edge
    for _ in range(steps):
        edge = first_edge[city] + below(state.rng, first_edge[city + 1] - first_edge[city])
        city = neighbour(state.graph, edge)
    state.effort += steps
    return city


@jit.inline
def _is_chosen(state: TspState, count: int, value: int) -> bool:
    """Say whether a value is among the first `count` of `chosen`."""
    index = 0
    while index < count and state.chosen[index] != value:
        index += 1
    return index < count


@jit
def double_bridge(state: TspState, tour: Tour, count: int) -> None:
    """Cut the tour at four nearby cities, and turn the paths A B C D into A D C B."""
    size, cuts = len(tour.order), state.chosen
    for _ in range(count if size >= 4 else 0):
        city, found = below(state.rng, size), 0
        while found < 4:
            cut = tour.position[city]
            while _is_chosen(state, found, cut):
                cut = (cut + 1) % size
            slot, found = found, found + 1
            while slot > 0 and cuts[slot - 1] > cut:  # Keep the cuts sorted.
                cuts[slot], slot = cuts[slot - 1], slot - 1
            cuts[slot], city = cut, _random_walk(state, city, _WALK_LENGTH)
        a_end, b_start = city_at(tour, cuts[0]), city_at(tour, cuts[0] + 1)
        b_end, c_start = city_at(tour, cuts[1]), city_at(tour, cuts[1] + 1)
        c_end, d_start = city_at(tour, cuts[2]), city_at(tour, cuts[2] + 1)
        d_end = city_at(tour, cuts[3])
        two_opt_move(state, tour, a_end, b_start, d_end)
        two_opt_move(state, tour, a_end, d_end, d_start)
        two_opt_move(state, tour, d_end, c_end, c_start)
        two_opt_move(state, tour, c_end, b_end, b_start)


@jit
def random_reversals(state: TspState, tour: Tour, count: int) -> None:
    """Along a random walk, join cities to nearby ones by reversing the path between them."""
    city = below(state.rng, len(tour.order))
    for _ in range(count):
        other = _random_walk(state, city, 3)
        if other != city:
            two_opt_move(state, tour, city, adjacent(tour, city, 1), other)
        city = _random_walk(state, other, 3)


@jit
def adopt_edges(state: TspState, tour: Tour, partner: Tour, count: int) -> None:
    """Follow the partner from a random city, and take the first `count` edges that are new.

    Each comes in by one reversal, as in the inver-over operator (Tao and Michalewicz 1998).
    """
    size = len(tour.order)
    start, previous = below(state.rng, size), -1
    for offset in range(size):
        city, wanted = city_at(partner, start + offset - 1), city_at(partner, start + offset)
        ahead = -1 if adjacent(tour, city, 1) == previous else 1
        if wanted != adjacent(tour, city, 1) and wanted != adjacent(tour, city, -1):
            two_opt_move(state, tour, city, adjacent(tour, city, ahead), wanted)
            count -= 1
            if count == 0:
                break
        previous = city
    state.effort += size // 4
