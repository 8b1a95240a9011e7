"""Mutations and the crossover. Each changes the tour in a few places near each other."""

from __future__ import annotations

from hyflex_py.compiled import below
from hyflex_tsp.engine.distances import jit, neighbour
from hyflex_tsp.engine.state import Tour, Workshop, beside, city_at, commit

_WALK = 30  # Steps between the corners of a double bridge.


@jit.inner
def _wander(shop: Workshop, city: int, count: int) -> int:
    """Where a random walk over the neighbour lists ends."""
    first_link = shop.cities.first_link
    for _ in range(count):
        link = first_link[city] + below(shop.rng, first_link[city + 1] - first_link[city])
        city = neighbour(shop.cities, link)
    shop.effort += count
    return city


@jit
def double_bridge(shop: Workshop, tour: Tour, count: int) -> None:
    """Cut the tour at four nearby cities, and turn the paths A B C D into A D C B."""
    size, cuts = len(tour.order), shop.chosen
    for _ in range(count if size >= 4 else 0):
        city, found = below(shop.rng, size), 0
        while found < 4:
            cut = tour.position[city]
            while _holds(shop, found, cut):
                cut = (cut + 1) % size
            slot, found = found, found + 1
            while slot > 0 and cuts[slot - 1] > cut:
                cuts[slot], slot = cuts[slot - 1], slot - 1
            cuts[slot], city = cut, _wander(shop, city, _WALK)
        a_end, b_start = city_at(tour, cuts[0]), city_at(tour, cuts[0] + 1)
        b_end, c_start = city_at(tour, cuts[1]), city_at(tour, cuts[1] + 1)
        c_end, d_start = city_at(tour, cuts[2]), city_at(tour, cuts[2] + 1)
        d_end = city_at(tour, cuts[3])
        commit(shop, tour, a_end, b_start, d_end)
        commit(shop, tour, a_end, d_end, d_start)
        commit(shop, tour, d_end, c_end, c_start)
        commit(shop, tour, c_end, b_end, b_start)


@jit.inline
def _holds(shop: Workshop, count: int, value: int) -> bool:
    """Whether a value is among the first `count` of `chosen`."""
    index = 0
    while index < count and shop.chosen[index] != value:
        index += 1
    return index < count


@jit
def random_reversals(shop: Workshop, tour: Tour, count: int) -> None:
    """Along a random walk, join cities to nearby ones by reversing the path between."""
    city = below(shop.rng, len(tour.order))
    for _ in range(count):
        other = _wander(shop, city, 3)
        if other != city:
            commit(shop, tour, city, beside(tour, city, 1), other)
        city = _wander(shop, other, 3)


@jit
def adopt_edges(shop: Workshop, tour: Tour, partner: Tour, count: int) -> None:
    """Follow the partner from a random city, and take the first `count` edges that are new.

    Each comes in by one reversal, as in the inver-over operator (Tao and Michalewicz 1998).
    """
    size = len(tour.order)
    start, previous = below(shop.rng, size), -1
    for offset in range(size):
        city, wanted = city_at(partner, start + offset - 1), city_at(partner, start + offset)
        ahead = -1 if beside(tour, city, 1) == previous else 1
        if wanted != beside(tour, city, 1) and wanted != beside(tour, city, -1):
            commit(shop, tour, city, beside(tour, city, ahead), wanted)
            count -= 1
            if count == 0:
                break
        previous = city
    shop.effort += size // 4
