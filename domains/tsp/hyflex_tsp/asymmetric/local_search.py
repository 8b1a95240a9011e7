"""The local searches. Their move exchanges two paths, and is the only 3-opt that reverses none."""

from __future__ import annotations

from hyflex_py.compiled import Ints, uniform
from hyflex_tsp.asymmetric.state import Roads, around, exchange, jit, kick, take_up, wake


@jit.inner
def _improve_at(roads: Roads, order: Ints, city: int, breadth: int) -> float:
    """Make the best move that gives this city a nearer successor, and return its gain."""
    length, start = roads.length, roads.position[city]
    following = order[around(order, start + 1)]
    best_gain, best_first, best_second = roads.noise, 0, 0
    for rank in range(breadth):
        head = roads.successors[city, rank]
        lead = length[city, following] - length[city, head]
        if lead <= 0:
            break
        first = around(order, roads.position[head] - start - 1)
        tail = order[around(order, start + first)]
        for next_rank in range(breadth):
            rest = roads.successors[tail, next_rank]
            gain = lead + length[tail, head] - length[tail, rest]
            roads.effort += 2
            if gain <= 0:
                break
            both = around(order, roads.position[rest] - start - 1)
            if both > first:
                last = order[around(order, start + both)]
                gain += length[last, rest] - length[last, following]
                if gain > best_gain:
                    best_gain, best_first, best_second = gain, first, both - first
    roads.effort += 3
    return exchange(roads, order, start, best_first, best_second) if best_first else 0.0


@jit.inner
def _descend(roads: Roads, order: Ints, breadth: int) -> float:
    gain = 0.0
    while roads.stacked:
        roads.stacked -= 1
        city = roads.stack[roads.stacked]
        roads.awake[city] = False
        gain += _improve_at(roads, order, city, breadth)
    return gain


@jit
def improve(roads: Roads, order: Ints, breadth: int, kicks: int, effort: int) -> None:
    """Descend. Then kick and descend again, going on from slightly longer tours too."""
    limit, size = roads.effort + effort, len(order)
    take_up(roads, order, order)
    for city in range(size):
        wake(roads, city)
    _descend(roads, order, breadth)
    take_up(roads, roads.best, order)
    take_up(roads, roads.accepted, order)
    excess = tolerance = 0.0  # Over the best tour's length.
    for position in range(size):
        tolerance += abs(roads.length[order[position - 1], order[position]])
    tolerance *= 4 * uniform(roads.rng) / size
    for _ in range(kicks):
        if roads.effort > limit:
            break
        loss = -kick(roads, order) - _descend(roads, order, breadth)
        if loss > tolerance * uniform(roads.rng):
            take_up(roads, order, roads.accepted)
            continue
        take_up(roads, roads.accepted, order)
        excess += loss
        if excess <= -roads.noise:
            take_up(roads, roads.best, order)
            excess = 0.0
    take_up(roads, order, roads.best)
