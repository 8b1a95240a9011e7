"""Insertion descent, ruin and recreate, and iterated greedy."""

from __future__ import annotations

import math

import numpy as np

from hyflex_flowshop.engine.simd import WIDTH, Lanes, add, if_less, larger, load, spread, store
from hyflex_flowshop.engine.state import NEVER, Shop, insert_rest, jit, makespan
from hyflex_py.compiled import Ints, below, uniform
from hyflex_py.compiled.permutations import move

_SPAN, _TARGET = 0, 1  # The rows of `Shop.lane_best`.


@jit.inline
def _times_at(shop: Shop, order: Ints, position: int, machine: int) -> Lanes:
    """In each lane's order, the time that the job at this position takes on the machine."""
    here = spread(shop.times[np.uint32(order[position]), np.uint32(machine)])
    following = spread(shop.times[np.uint32(order[position + 1]), np.uint32(machine)])
    return if_less(spread(position), load(shop.lane_sources, 0), here, following)


@jit.inner
def _price_moves(shop: Shop, order: Ints, count: int) -> None:
    """Taillard's acceleration for the jobs of all lanes at once: find each one's best move.

    Among equal makespans the first position after a random one wins.
    """
    machines, zero, last = shop.times.shape[1], spread(0), count - 1
    tails, heads, sources = shop.lane_tails, shop.lane_heads, load(shop.lane_sources, 0)
    for machine in range(machines):
        store(tails, last * machines + machine, zero)
        store(heads, machine, zero)
    for position in range(last - 1, -1, -1):
        tail = zero
        for machine in range(machines - 1, -1, -1):
            row = position * machines + machine
            tail = larger(tail, load(tails, row + machines))
            tail = add(tail, _times_at(shop, order, position, machine))
            store(tails, row, tail)

    least, target, pivot = spread(NEVER), sources, below(shop.rng, count)
    for position in range(count):
        end = span = next_head = zero
        next_position = min(position, last - 1)  # No job follows the last position.
        for machine in range(machines):
            head = load(heads, machine)
            end = add(larger(end, head), load(shop.lane_times, machine))
            span = larger(span, add(end, load(tails, position * machines + machine)))
            next_head = add(larger(next_head, head), _times_at(shop, order, next_position, machine))
            store(heads, machine, next_head)
        here, never = spread(position), spread(NEVER)
        span = if_less(here, sources, span, if_less(sources, here, span, never))
        rival = add(span, spread(-1 if position <= pivot else 0))
        target = if_less(rival, least, here, target)
        least = if_less(span, least, span, least)
    store(shop.lane_best, _SPAN, least)
    store(shop.lane_best, _TARGET, target)
    shop.effort += 3 * count


@jit.inline
def _draw_jobs(shop: Shop, order: Ints, count: int) -> None:
    """Give each lane the next job of the queue, which is shuffled as it is used."""
    queue, lane = shop.queue, 0
    while lane < WIDTH:
        shop.cursor = cursor = (shop.cursor + 1) % len(queue)
        other = cursor + below(shop.rng, len(queue) - cursor)
        queue[cursor], queue[other] = queue[other], queue[cursor]
        source = min(queue[cursor], count - 1)
        shop.lane_sources[0, lane] = source
        for machine in range(shop.times.shape[1]):
            shop.lane_times[machine, lane] = shop.times[order[source], machine]
        lane += 1


@jit
def descend(shop: Shop, order: Ints, count: int, patience: int, effort_limit: int) -> int:
    """Move jobs among the first `count` until `patience` in a row gain nothing.

    Moves that keep the makespan are made too, to cross plateaus. Returns the makespan.
    """
    span, failures = makespan(shop, order, count), 0
    while count > 1 and failures < patience and shop.effort < effort_limit:
        _draw_jobs(shop, order, count)
        _price_moves(shop, order, count)
        spans, best, farthest = shop.lane_best[_SPAN], 0, 0
        for lane in range(WIDTH):
            reach = abs(shop.lane_best[_TARGET, lane] - shop.lane_sources[0, lane])
            if spans[lane] < spans[best] or (spans[lane] == spans[best] and reach > farthest):
                best, farthest = lane, reach
        failures = 0 if spans[best] < span else failures + WIDTH
        if spans[best] <= span:
            span = spans[best]
            move(order, shop.lane_sources[0, best], shop.lane_best[_TARGET, best])
    return span


@jit
def rebuild(shop: Shop, order: Ints, removals: int, effort_limit: int) -> int:
    """Take out random jobs, improve the rest, and insert them again. Returns the makespan.

    Improving the partial order follows Dubois-Lacoste, Pagnozzi and Stützle (2017).
    """
    size = len(order)
    kept = max(size - removals, 0)
    for count in range(size, kept, -1):
        move(order, below(shop.rng, count), count - 1)
    descend(shop, order, kept, kept, effort_limit)
    return insert_rest(shop, order, kept)


@jit.inner
def _copy(source: Ints, target: Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@jit
def iterated_greedy(
    shop: Shop, order: Ints, removals: int, temperature: float, effort_limit: int
) -> int:
    """Rebuild and descend over and over (Ruiz and Stützle 2007); keep and price the best order."""
    size = len(order)
    least = current = makespan(shop, order, size)
    _copy(order, shop.best)
    _copy(order, shop.current)
    while shop.effort < effort_limit:
        rebuild(shop, order, removals, effort_limit)
        span = descend(shop, order, size, size, effort_limit)
        if span <= least:
            least = span
            _copy(order, shop.best)
        if span <= current or uniform(shop.rng) < math.exp((current - span) / temperature):
            current = span
            _copy(order, shop.current)
        else:
            _copy(shop.current, order)
    _copy(shop.best, order)
    return least
