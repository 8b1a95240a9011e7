"""Heads and tails of a schedule, its makespan, and NEH insertion."""

from typing import Self

import numpy as np

from hyflex_flowshop.engine.simd import LANES
from hyflex_py.compiled import Compiler, IntGrid, Ints, Rng, Struct
from hyflex_py.compiled.permutations import move

jit = Compiler(__file__)

INFINITY = 2**31 - 1


class FlowShopState(Struct):
    """An operation's head is its completion time, and its tail the time from its start to the end.

    In the `lane_` grids, each column belongs to the order with one job taken out.
    """

    times: IntGrid  # By job and machine.
    heads: IntGrid  # By position + 1 and machine.
    tails: IntGrid  # By position and machine.
    lane_sources: IntGrid  # One row: the position of the job that is taken out.
    lane_times: IntGrid  # That job's times, by machine.
    lane_heads: IntGrid  # By machine, for one position at a time.
    lane_tails: IntGrid  # By position and machine, flattened.
    lane_best: IntGrid  # Two rows: the least makespan, and the position that gives it.
    queue: Ints  # Positions, in the order in which the descent tries their jobs.
    cursor: int = 0  # The last entry of `queue` that was used.
    best: Ints  # The best and the accepted order of iterated greedy.
    accepted: Ints
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, times: IntGrid, rng: Rng) -> Self:
        jobs, machines = times.shape
        return cls(
            times=times,
            heads=np.zeros((jobs + 1, machines), np.int32),
            tails=np.zeros((jobs + 1, machines), np.int32),
            lane_sources=_lane_grid(1),
            lane_times=_lane_grid(machines),
            lane_heads=_lane_grid(machines),
            lane_tails=_lane_grid(jobs * machines),
            lane_best=_lane_grid(2),
            queue=np.arange(jobs, dtype=np.int32),
            best=np.zeros(jobs, np.int32),
            accepted=np.zeros(jobs, np.int32),
            rng=rng,
        )


def _lane_grid(rows: int) -> IntGrid:
    """Return a grid of zeros that is aligned so that each row fills one cache line."""
    block = np.zeros((rows + 1) * LANES, np.int32)
    start = -block.ctypes.data // block.itemsize % LANES
    return block[start : start + rows * LANES].reshape(rows, LANES)


@jit
def makespan(state: FlowShopState, order: Ints, count: int) -> int:
    """Compute the heads of the first `count` jobs, and return their makespan."""
    times, heads, end = state.times, state.heads, 0
    for position in range(count):
        job, end = np.uint32(order[position]), 0
        for machine in range(times.shape[1]):
            end = max(end, heads[position, machine]) + times[job, machine]
            heads[position + 1, machine] = end
    state.effort += count
    return end


@jit.inline
def _compute_tails(state: FlowShopState, order: Ints, count: int) -> None:
    times, tails, machines = state.times, state.tails, state.times.shape[1]
    for machine in range(machines):
        tails[count, machine] = 0
    for position in range(count - 1, -1, -1):
        job, row, later, tail = np.uint32(order[position]), np.uint32(position), position + 1, 0
        for step in range(machines):
            stage = np.uint32(machines - 1 - step)  # Unsigned indices need no test for wrap-around.
            tail = max(tail, tails[later, stage]) + times[job, stage]
            tails[row, stage] = tail


@jit.inline
def _delay(state: FlowShopState, order: Ints, count: int, target: int) -> int:
    """Return how much later the machines are free, in all, if job `count` moves to `target`."""
    times, heads = state.times, state.heads
    end = next_end = delay = 0
    for machine in range(times.shape[1]):
        end = max(end, heads[target, machine]) + times[order[count], machine]
        if target < count:
            next_end = max(next_end, end) + times[order[target], machine]
            delay += next_end - heads[target + 1, machine]
        else:
            delay += end - heads[target, machine]
    return delay


@jit
def neh_insert(state: FlowShopState, order: Ints, placed: int) -> int:
    """Insert each job after the first `placed` at its best position, and return the makespan.

    Taillard's acceleration (1990) evaluates all positions in one pass, and a tie goes to the least
    idle time (Fernandez-Viagas and Framinan 2014).
    """
    times, heads, tails, best_span = state.times, state.heads, state.tails, 0
    for count in range(placed, len(order)):
        makespan(state, order, count)
        _compute_tails(state, order, count)
        job = np.uint32(order[count])
        best_span, best_delay, best_target = INFINITY, 0, 0
        for target in range(count + 1):
            end = span = 0
            for machine in range(times.shape[1]):
                end = max(end, heads[target, machine]) + times[job, machine]
                span = max(span, end + tails[target, machine])
                if span > best_span:
                    break
            if span <= best_span:
                delay = _delay(state, order, count, target)
                if span < best_span or delay < best_delay:
                    best_span, best_delay, best_target = span, delay, target
        move(order, count, best_target)
        state.effort += 2 * count
    return best_span
