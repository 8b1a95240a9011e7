"""Searches of the insertion neighbourhood. Each changes `order` and returns its makespan."""

import math

import numpy as np

from hyflex_flowshop.engine.simd import LANES, Vector, add, broadcast, if_less, load, maximum, store
from hyflex_flowshop.engine.state import INFINITY, FlowShopState, jit, makespan, neh_insert
from hyflex_py.compiled import Ints, below, uniform
from hyflex_py.compiled.permutations import move

_SPAN, _TARGET = 0, 1  # The rows of `FlowShopState.lane_best`.


@jit.inline
def _time_at(state: FlowShopState, order: Ints, position: int, machine: int) -> Vector:
    """Return, for each lane's order, the processing time of the job at this position."""
    here = broadcast(state.times[np.uint32(order[position]), np.uint32(machine)])
    following = broadcast(state.times[np.uint32(order[position + 1]), np.uint32(machine)])
    return if_less(broadcast(position), load(state.lane_sources, 0), here, following)


@jit.inner
def _best_insertions(state: FlowShopState, order: Ints, count: int) -> None:
    """Find the best new position for the job of every lane at once, by Taillard's acceleration.

    Among equal makespans, the first position after a random one wins.
    """
    machines, zero, last = state.times.shape[1], broadcast(0), count - 1
    tails, heads, sources = state.lane_tails, state.lane_heads, load(state.lane_sources, 0)
    for machine in range(machines):
        store(tails, last * machines + machine, zero)
        store(heads, machine, zero)
    for position in range(last - 1, -1, -1):
        tail = zero
        for machine in range(machines - 1, -1, -1):
            row = position * machines + machine
            tail = maximum(tail, load(tails, row + machines))
            tail = add(tail, _time_at(state, order, position, machine))
            store(tails, row, tail)

    best_span, target, pivot = broadcast(INFINITY), sources, below(state.rng, count)
    for position in range(count):
        end = span = next_head = zero
        following = min(position, last - 1)  # No job follows the last position.
        for machine in range(machines):
            head = load(heads, machine)
            end = add(maximum(end, head), load(state.lane_times, machine))
            span = maximum(span, add(end, load(tails, position * machines + machine)))
            next_head = add(maximum(next_head, head), _time_at(state, order, following, machine))
            store(heads, machine, next_head)
        here, infinity = broadcast(position), broadcast(INFINITY)
        span = if_less(here, sources, span, if_less(sources, here, span, infinity))
        tie_broken = add(span, broadcast(-1 if position <= pivot else 0))
        target = if_less(tie_broken, best_span, here, target)
        best_span = if_less(span, best_span, span, best_span)
    store(state.lane_best, _SPAN, best_span)
    store(state.lane_best, _TARGET, target)
    state.effort += 3 * count


@jit.inline
def _fill_lanes(state: FlowShopState, order: Ints, count: int) -> None:
    """Give each lane the next job of the queue, which is shuffled as it is used."""
    queue, lane = state.queue, 0
    while lane < LANES:
        state.cursor = cursor = (state.cursor + 1) % len(queue)
        other = cursor + below(state.rng, len(queue) - cursor)
        queue[cursor], queue[other] = queue[other], queue[cursor]
        state.lane_sources[0, lane] = source = min(queue[cursor], count - 1)
        for machine in range(state.times.shape[1]):
            state.lane_times[machine, lane] = state.times[order[source], machine]
        lane += 1


@jit
def descend(state: FlowShopState, order: Ints, count: int, patience: int, max_effort: int) -> int:
    """Move jobs among the first `count`, until `patience` jobs in a row bring no improvement.

    Moves that keep the makespan are made too, the farthest first, in order to cross plateaus.
    """
    span, failures = makespan(state, order, count), 0
    while count > 1 and failures < patience and state.effort < max_effort:
        _fill_lanes(state, order, count)
        _best_insertions(state, order, count)
        spans, best, farthest = state.lane_best[_SPAN], 0, 0
        for lane in range(LANES):
            shift = abs(state.lane_best[_TARGET, lane] - state.lane_sources[0, lane])
            if spans[lane] < spans[best] or (spans[lane] == spans[best] and shift > farthest):
                best, farthest = lane, shift
        failures = 0 if spans[best] < span else failures + LANES
        if spans[best] <= span:
            span = spans[best]
            move(order, state.lane_sources[0, best], state.lane_best[_TARGET, best])
    return span


@jit
def ruin_reinsert(state: FlowShopState, order: Ints, removals: int, max_effort: int) -> int:
    """Remove random jobs, improve the rest, and reinsert them (Dubois-Lacoste et al. 2017)."""
    kept = max(len(order) - removals, 0)
    for count in range(len(order), kept, -1):
        move(order, below(state.rng, count), count - 1)
    descend(state, order, kept, kept, max_effort)
    return neh_insert(state, order, kept)


@jit.inner
def _copy(source: Ints, target: Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@jit
def iterated_greedy(
    state: FlowShopState, order: Ints, removals: int, temperature: float, max_effort: int
) -> int:
    """Alternate `ruin_reinsert` and `descend`, and keep the best order (Ruiz and Stützle 2007)."""
    size = len(order)
    best_span = accepted = makespan(state, order, size)
    _copy(order, state.best)
    _copy(order, state.accepted)
    while state.effort < max_effort:
        ruin_reinsert(state, order, removals, max_effort)
        span = descend(state, order, size, size, max_effort)
        if span <= best_span:
            best_span = span
            _copy(order, state.best)
        if span <= accepted or uniform(state.rng) < math.exp((accepted - span) / temperature):
            accepted = span
            _copy(order, state.accepted)
        else:
            _copy(state.accepted, order)
    _copy(state.best, order)
    return best_span
