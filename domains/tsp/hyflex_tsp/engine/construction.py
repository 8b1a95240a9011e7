"""The nearest-neighbour tour, and ruin and recreate by cheapest insertion."""

import math

from hyflex_py.compiled import below
from hyflex_tsp.engine.distances import candidates, distance, jit, neighbour
from hyflex_tsp.engine.state import ALL_ACTIVE, Tour, TspState, adjacent, city_at

_MAX_SCANNED = 10_000  # To scan more unvisited cities than this for the nearest takes too long.


@jit.inner
def _nearest_by_search(state: TspState, tour: Tour, city: int, visited: int) -> int:
    """Return the nearest unvisited city among the first that breadth-first search meets, or -1."""
    graph, chosen, marked = state.graph, state.chosen, state.marked
    chosen[0], marked[city] = city, True
    count, done, limit, nearest, shortest = 1, 0, len(marked), -1, math.inf
    while done < min(count, limit):
        for edge in candidates(graph, chosen[done]):
            other = neighbour(graph, edge)
            if marked[other]:
                continue
            chosen[count], marked[other], count = other, True, count + 1
            if tour.position[other] > visited:
                limit, length = min(limit, 2 * count), distance(graph, city, other)
                if length < shortest:
                    nearest, shortest = other, length
        done += 1
    for index in range(count):
        marked[chosen[index]] = False
    return nearest


@jit
def nearest_neighbour(state: TspState, tour: Tour) -> None:
    """Reorder a tour so that it goes from a random city always to the nearest unvisited one."""
    graph, order, position, size = state.graph, tour.order, tour.position, len(tour.order)
    city = below(state.rng, size)
    for visited in range(size):
        order[position[city]], position[order[visited]] = order[visited], position[city]
        order[visited], position[city] = city, visited
        nearest, shortest = -1, math.inf
        for edge in candidates(graph, city):
            if position[graph.neighbour[edge]] > visited:
                nearest = neighbour(graph, edge)
                break
        if nearest < 0 and size - visited > _MAX_SCANNED:
            nearest = _nearest_by_search(state, tour, city, visited)
        if nearest < 0:
            for later in range(visited + 1, size):
                length = distance(graph, city, city_at(tour, later))
                if length < shortest:
                    nearest, shortest = city_at(tour, later), length
        city = nearest


@jit.inner
def _choose_region(state: TspState, limit: int) -> int:
    """Mark up to `limit` cities around a random one, list them in `chosen`, and count them."""
    chosen, marked = state.chosen, state.marked
    chosen[0], count, done = below(state.rng, len(marked)), 1, 0
    marked[chosen[0]] = True
    while done < count:
        for edge in candidates(state.graph, chosen[done]):
            other = neighbour(state.graph, edge)
            if count < limit and not marked[other]:
                chosen[count], marked[other], count = other, True, count + 1
        done += 1
    return count


@jit.inner
def _insert(state: TspState, tour: Tour, city: int, fallback: int) -> None:
    """Link a city into the list where it costs least, beside a candidate or beside `fallback`."""
    graph, before, after = state.graph, state.before, state.after
    cheapest, best, end = math.inf, fallback, graph.first_edge[city + 1]
    for edge in range(graph.first_edge[city], end + 1):
        other = neighbour(graph, edge) if edge < end else fallback
        if state.marked[other]:
            continue
        for in_front in (False, True):
            left = before[other] if in_front else other
            detour = distance(graph, left, city) + distance(graph, city, after[left])
            detour -= distance(graph, left, after[left])
            if detour < cheapest:
                cheapest, best = detour, left
        state.effort += 4
    following = after[best]
    after[best], before[city], after[city], before[following] = city, best, following, city
    state.marked[city] = False
    tour.active[best] = tour.active[city] = tour.active[following] = ALL_ACTIVE


@jit
def ruin_reinsert(state: TspState, tour: Tour, count: int) -> None:
    """Remove nearby cities, and insert each at its cheapest place. The length is left stale."""
    size, before, after, chosen = len(tour.order), state.before, state.after, state.chosen
    for city in range(size):
        before[city], after[city] = adjacent(tour, city, -1), adjacent(tour, city, 1)
    count = _choose_region(state, min(count, size - 2))
    for index in range(count):
        left, right = before[chosen[index]], after[chosen[index]]
        after[left], before[right] = right, left
        tour.active[left] = tour.active[right] = ALL_ACTIVE
    city = 0
    for remaining in range(count, 0, -1):
        index = below(state.rng, remaining)
        city, chosen[index] = chosen[index], chosen[remaining - 1]
        predecessor = before[city]
        while state.marked[predecessor]:
            predecessor = before[predecessor]
        _insert(state, tour, city, predecessor)
    for position in range(size):
        tour.order[position], tour.position[city] = city, position
        city = after[city]
    state.effort += size // 2
