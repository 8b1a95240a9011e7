"""Building a tour, and rebuilding part of one."""

from __future__ import annotations

import math

from hyflex_py.compiled import below
from hyflex_tsp.engine.distances import distance, jit, links, neighbour
from hyflex_tsp.engine.state import ALL_SEARCHES, Tour, Workshop, beside, city_at

# With more cities left to visit, a start does not compare them all, which takes quadratic time.
_MOST_SCANNED = 10_000


@jit.inner
def _nearest_by_links(shop: Workshop, tour: Tour, city: int, visited: int) -> int:
    """The nearest unvisited city among the first that a breadth-first search meets, or -1."""
    chosen, marked = shop.chosen, shop.marked
    chosen[0], marked[city] = city, True
    found, index, enough, nearest, least = 1, 0, len(marked), -1, math.inf
    while index < min(found, enough):
        for link in links(shop.cities, chosen[index]):
            other = neighbour(shop.cities, link)
            if marked[other]:
                continue
            chosen[found], marked[other], found = other, True, found + 1
            if tour.position[other] > visited:
                enough, length = min(enough, 2 * found), distance(shop.cities, city, other)
                if length < least:
                    nearest, least = other, length
        index += 1
    for index in range(found):
        marked[chosen[index]] = False
    return nearest


@jit
def nearest_neighbour(shop: Workshop, tour: Tour) -> None:
    """Reorder a tour so that it goes from a random city always to the nearest not yet visited."""
    cities, order, position, size = shop.cities, tour.order, tour.position, len(tour.order)
    city = below(shop.rng, size)
    for visited in range(size):
        order[position[city]], position[order[visited]] = order[visited], position[city]
        order[visited], position[city] = city, visited
        nearest, least = -1, math.inf
        for link in links(cities, city):
            if position[cities.neighbour[link]] > visited:
                nearest = neighbour(cities, link)
                break
        if nearest < 0 and size - visited > _MOST_SCANNED:
            nearest = _nearest_by_links(shop, tour, city, visited)
        if nearest < 0:
            for later in range(visited + 1, size):
                length = distance(cities, city, city_at(tour, later))
                if length < least:
                    nearest, least = city_at(tour, later), length
        city = nearest


@jit.inner
def _choose_region(shop: Workshop, count: int) -> int:
    """Mark and list in `chosen` at most `count` cities around a random one; return how many."""
    chosen, marked = shop.chosen, shop.marked
    chosen[0], found, index = below(shop.rng, len(marked)), 1, 0
    marked[chosen[0]] = True
    while index < found:
        for link in links(shop.cities, chosen[index]):
            other = neighbour(shop.cities, link)
            if found < count and not marked[other]:
                chosen[found], marked[other], found = other, True, found + 1
        index += 1
    return found


@jit.inner
def _insert(shop: Workshop, tour: Tour, city: int, fallback: int) -> None:
    """Link a city in where it costs least: beside a neighbour, or else beside `fallback`."""
    cities, before, after = shop.cities, shop.before, shop.after
    least, best, end = math.inf, fallback, cities.first_link[city + 1]
    for link in range(cities.first_link[city], end + 1):
        host = neighbour(cities, link) if link < end else fallback
        if shop.marked[host]:
            continue
        for behind in (False, True):
            left = before[host] if behind else host
            right = after[left]
            added = distance(cities, left, city) + distance(cities, city, right)
            added -= distance(cities, left, right)
            if added < least:
                least, best = added, left
        shop.effort += 4
    following = after[best]
    after[best], before[city], after[city], before[following] = city, best, following, city
    shop.marked[city] = False
    tour.awake[best] = tour.awake[city] = tour.awake[following] = ALL_SEARCHES


@jit
def reinsert_region(shop: Workshop, tour: Tour, count: int) -> None:
    """Take out nearby cities, and insert each at its cheapest place. `length` is left stale."""
    size, before, after, chosen = len(tour.order), shop.before, shop.after, shop.chosen
    for city in range(size):
        before[city], after[city] = beside(tour, city, -1), beside(tour, city, 1)
    count = _choose_region(shop, min(count, size - 2))
    for index in range(count):
        left, right = before[chosen[index]], after[chosen[index]]
        after[left], before[right] = right, left
        tour.awake[left] = tour.awake[right] = ALL_SEARCHES
    city = 0
    for remaining in range(count, 0, -1):
        index = below(shop.rng, remaining)
        city, chosen[index] = chosen[index], chosen[remaining - 1]
        predecessor = before[city]
        while shop.marked[predecessor]:
            predecessor = before[predecessor]
        _insert(shop, tour, city, predecessor)
    for position in range(size):
        tour.order[position], tour.position[city] = city, position
        city = after[city]
    shop.effort += size // 2
