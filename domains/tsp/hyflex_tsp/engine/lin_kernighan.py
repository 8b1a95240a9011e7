"""A variable-depth move: Lin and Kernighan's (1973), in steps of three edges (Helsgaun 2000).

Cities are numbered t1 to t6 as in those papers. A step removes the edges t1-t2, t3-t4 and t5-t6,
adds t2-t3 and t4-t5, and closes the tour with t6-t1, which the next step removes again.
"""

from __future__ import annotations

import math

from hyflex_tsp.engine.distances import distance, jit, links, neighbour
from hyflex_tsp.engine.state import Tour, Workshop, beside, exchange, steps, wake

MAX_DEPTH = 25
EXCHANGES_A_STEP = 3


@jit.inner
def _try(shop: Workshop, tour: Tour, one: int, its_next: int, other: int) -> None:
    """An `exchange` that is noted, so that it can be undone."""
    link = shop.chain[shop.chain_size]
    link[0], link[1], link[2] = one, its_next, other
    link[3] = beside(tour, other, 1 if beside(tour, one, 1) == its_next else -1)
    shop.chain_size += 1
    exchange(shop, tour, one, its_next, other)


@jit.inline
def _was_added(shop: Workshop, one: int, other: int) -> bool:
    for index in range(shop.chain_size):
        its_next, last = shop.chain[index, 1], shop.chain[index, 3]
        if (its_next == one and last == other) or (its_next == other and last == one):
            return True
    return False


@jit.inner
def _make_step(
    shop: Workshop, tour: Tour, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int
) -> None:
    ahead = 1 if beside(tour, t1, 1) == t2 else -1
    if t4 != beside(tour, t3, ahead):
        _try(shop, tour, t1, t2, t4)
        _try(shop, tour, t1, t4, t6)
    elif t6 != beside(tour, t5, ahead):
        _try(shop, tour, t1, t2, t6)
        _try(shop, tour, t2, t5, t3)
    else:
        _try(shop, tour, t1, t2, t5)
        _try(shop, tour, t2, t6, t3)
        _try(shop, tour, t1, t5, t6)


@jit.inner
def _step(shop: Workshop, tour: Tour, t1: int, t2: int, credit: float) -> tuple[int, float]:
    """Make the first step that shortens the tour, or else the one that leaves the most credit.

    `credit` is the length removed less the length added, without the closing edge. Returns the
    city that now closes the tour, or -1 if no step was made, and the new credit.
    """
    cities, ahead = shop.cities, 1 if beside(tour, t1, 1) == t2 else -1
    most, best = -math.inf, (-1, -1, -1, -1)
    for first_link in links(cities, t2):
        t3, after_one = neighbour(cities, first_link), credit - cities.link_length[first_link]
        if after_one <= shop.noise:
            break
        if t3 == t1 or t3 == beside(tour, t2, ahead):
            continue
        reach = steps(tour, t2, t3, ahead)
        for side in (-ahead, ahead):
            t4, closes = beside(tour, t3, side), side != ahead
            if t4 == t1 or _was_added(shop, t3, t4):
                continue
            opened = after_one + distance(cities, t3, t4)
            if closes and opened - distance(cities, t4, t1) > shop.noise:
                _try(shop, tour, t1, t2, t4)
                return t4, opened
            for second_link in links(cities, t4):
                t5, after_two = (
                    neighbour(cities, second_link),
                    opened - cities.link_length[second_link],
                )
                if after_two <= shop.noise:
                    break
                shop.effort += 2
                inside = steps(tour, t2, t5, ahead) <= reach
                if t5 in (t1, t3) or t5 == beside(tour, t4, side) or not (closes or inside):
                    continue
                for turn in range(1 if closes or t5 == t2 else 2):
                    t6 = beside(tour, t5, ahead if inside and turn == 0 else -ahead)
                    left = after_two + distance(cities, t5, t6)
                    if left - distance(cities, t6, t1) > shop.noise:
                        _make_step(shop, tour, t1, t2, t3, t4, t5, t6)
                        return t6, left
                    if left > most and not _was_added(shop, t5, t6):
                        most, best = left, (t3, t4, t5, t6)
    if (
        best[0] < 0
        or shop.steps_left == 0
        or most <= cities.link_length[cities.first_link[best[3]]]
    ):
        return -1, 0.0
    _make_step(shop, tour, t1, t2, best[0], best[1], best[2], best[3])
    return best[3], most


@jit.inner
def variable_depth(shop: Workshop, tour: Tour, t1: int, depth: int) -> None:
    """Chain up to `depth` steps from a city. They are kept only if they shorten the tour."""
    for direction in (1, -1):
        t2 = beside(tour, t1, direction)
        credit, shop.chain_size, shop.steps_left = distance(shop.cities, t1, t2), 0, depth
        while t2 >= 0:
            shop.steps_left -= 1
            t2, credit = _step(shop, tour, t1, t2, credit)
            gain = credit - distance(shop.cities, t1, t2) if t2 >= 0 else 0.0
            if gain > shop.noise:
                tour.length -= gain
                for index in range(shop.chain_size):
                    for corner in range(4):
                        wake(shop, tour, shop.chain[index, corner])
                return
        for index in range(shop.chain_size - 1, -1, -1):
            link = shop.chain[index]
            exchange(shop, tour, link[0], link[2], link[1])
