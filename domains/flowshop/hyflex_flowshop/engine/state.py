"""The shop's data and scratch space, makespans, and insertion of one job."""

from __future__ import annotations

from typing import Self

import numpy as np

from hyflex_flowshop.engine.simd import WIDTH
from hyflex_py.compiled import Compiler, IntGrid, Ints, Rng, Struct
from hyflex_py.compiled.permutations import move

jit = Compiler(__file__)

NEVER = 2**31 - 1


class Shop(Struct):
    """A head is when an operation ends, a tail the time from its start to the makespan."""

    times: IntGrid  # By job and machine.
    heads: IntGrid  # By position + 1 and machine.
    tails: IntGrid  # By position and machine.
    # Each column of a lane grid belongs to the order without one job.
    lane_sources: IntGrid  # One row: the position of that job.
    lane_times: IntGrid  # Its times, by machine.
    lane_heads: IntGrid  # By machine, for one position at a time.
    lane_tails: IntGrid  # By position and machine, flattened.
    lane_best: IntGrid  # Two rows: the least makespan, and the position that gives it.
    queue: Ints  # Positions, in the order in which their jobs are tried.
    best: Ints
    current: Ints
    rng: Rng
    cursor: int = 0  # The last entry of `queue` that was used.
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
            current=np.zeros(jobs, np.int32),
            rng=rng,
        )


def _lane_grid(rows: int) -> IntGrid:
    """Zeros whose rows each fill one cache line."""
    block = np.zeros((rows + 1) * WIDTH, np.int32)
    start = -block.ctypes.data // block.itemsize % WIDTH
    return block[start : start + rows * WIDTH].reshape(rows, WIDTH)


@jit
def makespan(shop: Shop, order: Ints, count: int) -> int:
    """The makespan of the first `count` jobs. Fills in their heads."""
    times, heads = shop.times, shop.heads
    end = 0
    for position in range(count):
        job, end = np.uint32(order[position]), 0
        for machine in range(times.shape[1]):
            end = max(end, heads[position, machine]) + times[job, machine]
            heads[position + 1, machine] = end
    shop.effort += count
    return end


@jit.inline
def _fill_tails(shop: Shop, order: Ints, count: int) -> None:
    times, tails = shop.times, shop.tails
    machines = times.shape[1]
    for machine in range(machines):
        tails[count, machine] = 0
    for position in range(count - 1, -1, -1):
        job, row, later, tail = np.uint32(order[position]), np.uint32(position), position + 1, 0
        for step in range(machines):
            stage = np.uint32(machines - 1 - step)  # Unsigned indices need no wrap-around.
            tail = max(tail, tails[later, stage]) + times[job, stage]
            tails[row, stage] = tail


@jit.inline
def _delay(shop: Shop, order: Ints, count: int, target: int) -> int:
    """How much later the machines are free if the job at `count` goes to `target`."""
    times, heads = shop.times, shop.heads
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
def insert_rest(shop: Shop, order: Ints, placed: int) -> int:
    """Insert each job after the first `placed` where it gives the least makespan; return it.

    All positions are priced in one pass (Taillard 1990), and a tie goes to the least idle time
    (Fernandez-Viagas and Framinan 2014).
    """
    times, heads, tails = shop.times, shop.heads, shop.tails
    least = 0
    for count in range(placed, len(order)):
        makespan(shop, order, count)
        _fill_tails(shop, order, count)
        job = np.uint32(order[count])
        least, least_delay, best_target = NEVER, 0, 0
        for target in range(count + 1):
            end = span = 0
            for machine in range(times.shape[1]):
                end = max(end, heads[target, machine]) + times[job, machine]
                span = max(span, end + tails[target, machine])
                if span > least:
                    break
            if span <= least:
                delay = _delay(shop, order, count, target)
                if span < least or delay < least_delay:
                    least, least_delay, best_target = span, delay, target
        move(order, count, best_target)
        shop.effort += 2 * count
    return least
