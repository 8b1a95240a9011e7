"""Local searches over the cities that are awake."""

from __future__ import annotations

import numpy as np

from hyflex_tsp.engine.distances import distance, jit, links, neighbour
from hyflex_tsp.engine.lin_kernighan import variable_depth
from hyflex_tsp.engine.perturbation import double_bridge
from hyflex_tsp.engine.state import (
    ENTRIES_A_MOVE,
    OR_OPT,
    TWO_OPT,
    Tour,
    Workshop,
    beside,
    commit,
    copy_tour,
    steps,
)


@jit.inner
def _two_opt(shop: Workshop, tour: Tour, city: int, breadth: int) -> None:
    """Join a city to one of its `breadth` nearest, if that shortens the tour."""
    cities = shop.cities
    for direction in (1, -1):
        following = beside(tour, city, direction)
        removed = distance(cities, city, following)
        for link in links(cities, city):
            other, gain = neighbour(cities, link), removed - cities.link_length[link]
            if gain <= 0 or link - cities.first_link[city] >= breadth:
                break
            shop.effort += 1
            last = beside(tour, other, direction)
            gain += distance(cities, other, last) - distance(cities, following, last)
            if last != city and gain > shop.noise:
                commit(shop, tour, city, following, other)
                return


@jit.inner
def _or_opt(shop: Workshop, tour: Tour, first: int, longest: int) -> None:
    """Move a path of up to `longest` cities next to a neighbour of its first, if that gains."""
    cities = shop.cities
    for ahead in (1, -1):
        last = before = beside(tour, first, -ahead)
        for count in range(1, min(longest, len(tour.order) - 3) + 1):
            last = beside(tour, last, ahead)
            after = beside(tour, last, ahead)
            saved = distance(cities, before, first) + distance(cities, last, after)
            saved -= distance(cities, before, after)
            for link in links(cities, first):
                host, gain = neighbour(cities, link), saved - cities.link_length[link]
                if gain <= 0:
                    break
                shop.effort += 2
                for side in (ahead, -ahead):
                    other = beside(tour, host, side)
                    near, far = (host, other) if side == ahead else (other, host)
                    if steps(tour, before, near, ahead) <= count or far == before:
                        continue
                    if (
                        gain + distance(cities, host, other) - distance(cities, last, other)
                        > shop.noise
                    ):
                        commit(shop, tour, before, first, near)
                        commit(shop, tour, before, near, after)
                        if host == near:
                            commit(shop, tour, near, last, first)
                        return


@jit.inner
def _stack_awake(shop: Workshop, tour: Tour, search: int) -> None:
    shop.stack_size = 0
    for position in range(len(tour.order)):
        city = np.uint32(tour.order[position])
        shop.stacked[city] = tour.awake[city] & search != 0
        if shop.stacked[city]:
            shop.stack[shop.stack_size] = city
            shop.stack_size += 1
    shop.effort += len(tour.order) // 8


@jit.inner
def _settle(shop: Workshop, tour: Tour, search: int, reach: int, effort_limit: int) -> None:
    while shop.stack_size > 0 and shop.effort < effort_limit:
        shop.stack_size -= 1
        city = shop.stack[shop.stack_size]
        shop.stacked[city] = False
        shop.effort += 4
        tour.awake[city] &= ~search
        if search == TWO_OPT:
            _two_opt(shop, tour, city, reach)
        elif search == OR_OPT:
            _or_opt(shop, tour, city, reach)
        else:
            variable_depth(shop, tour, city, reach)


@jit
def improve(
    shop: Workshop, tour: Tour, search: int, reach: int, kicks: int, effort_limit: int
) -> None:
    """Descend with one kind of move, whose breadth, length or depth is `reach`.

    Then, `kicks` times, make a double bridge, descend again, and go back if the tour is longer
    (Martin, Otto and Felten 1991). Cities not reached within the limit stay awake.
    """
    _stack_awake(shop, tour, search)
    for kick in range(kicks + 1):
        if kick > 0:
            copy_tour(tour, shop.backup)
            shop.effort += len(tour.order) // ENTRIES_A_MOVE
            double_bridge(shop, tour, 1)
        _settle(shop, tour, search, reach, effort_limit)
        if kick > 0 and tour.length > shop.backup.length + shop.noise:
            copy_tour(shop.backup, tour)
        if shop.effort >= effort_limit:
            return
