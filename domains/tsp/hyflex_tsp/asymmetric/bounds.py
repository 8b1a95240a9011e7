"""The assignment relaxation, in which each city gets a successor, in any number of cycles.

SciPy's solver cannot be stopped, and takes many seconds on some large matrices. This one stops
after a fixed amount of work, and its dual values then still give a bound.
"""

import math

import numpy as np

from hyflex_py.compiled import FloatGrid, Floats, Ints
from hyflex_tsp.asymmetric.state import jit

_MAX_ROUNDS = 30
# Arcs that one attempt at an assignment may read. No matrix of up to 750 cities needs more.
_MAX_READS = 150_000_000
_STRIDE = 4  # If that is too few, it starts again from the duals of every fourth city.
_NONE = -1


def assignment_bound(lengths: FloatGrid, max_reads: int = _MAX_READS) -> tuple[float, FloatGrid]:
    """Return a lower bound, and the reduced costs: each length less its row and column duals.

    Every tour pays each dual once, so the reduced costs rank tours as the lengths do, but they
    show far better which arcs are promising. Their diagonal is infinite.
    """
    lengths = lengths.copy()
    np.fill_diagonal(lengths, np.inf)
    successor = np.zeros(len(lengths), np.int32)
    if not _augment(lengths, successor, lengths.min(axis=0), max_reads):
        column_duals = _duals_from_sample(lengths, max_reads)
        lengths -= column_duals
        row_duals = lengths.min(axis=1)
        lengths -= row_duals[:, None]
        return math.fsum([*row_duals, *column_duals]), lengths
    assigned = lengths[np.arange(len(lengths)), successor]
    lengths -= assigned[:, None]
    column_duals = _highest_duals(lengths, successor)
    lengths += column_duals[successor, None]
    lengths -= column_duals
    return math.fsum(assigned), lengths


def _duals_from_sample(lengths: FloatGrid, max_reads: int) -> Floats:
    """Return column duals, starting from a sample's, which keep the augmenting paths short."""
    sample = lengths[::_STRIDE, ::_STRIDE].copy()
    column_duals: Floats = sample.min(axis=0)
    _augment(sample, np.zeros(len(sample), np.int32), column_duals, max_reads)
    row_duals = (sample - column_duals).min(axis=1)
    duals: Floats = (lengths[::_STRIDE] - row_duals[:, None]).min(axis=0)
    _augment(lengths, np.zeros(len(lengths), np.int32), duals, max_reads)
    return duals


@jit
def _augment(lengths: FloatGrid, successor: Ints, duals: Floats, reads: int) -> bool:
    """Assign by shortest augmenting paths (Jonker and Volgenant 1987), if `reads` suffice."""
    size = len(lengths)
    assigned, via = np.full(size, _NONE, np.int32), np.zeros(size, np.int32)
    distance, unreached = np.zeros(size), np.zeros(size, np.int32)
    successor[:] = _NONE
    for start in range(size):
        if reads < 0:
            return False
        for city in range(size):
            distance[city], unreached[city] = np.inf, city
        tail, offset, left = start, 0.0, size
        while True:
            row, nearest, least = lengths[tail], 0, np.inf
            for place in range(left):
                city = unreached[place]
                through = offset + row[city] - duals[city]
                if through < distance[city]:
                    distance[city], via[city] = through, tail
                if distance[city] < least or (distance[city] == least and assigned[city] == _NONE):
                    nearest, least = place, distance[city]
            reads, left, head = reads - left, left - 1, unreached[nearest]
            unreached[nearest], unreached[left] = unreached[left], head
            if assigned[head] == _NONE:
                break
            tail = assigned[head]
            offset = least - lengths[tail, head] + duals[head]
        for place in range(left, size):
            duals[unreached[place]] += distance[unreached[place]] - least
        while head != _NONE:
            tail = assigned[head] = via[head]
            successor[tail], head = head, successor[tail]
    return True


def _highest_duals(detours: FloatGrid, successor: Ints) -> Floats:
    """Return the highest column duals by Bellman-Ford. Those of an unfinished run serve too."""
    duals = np.zeros(len(detours))
    changed = np.ones(len(detours), np.bool_)
    for _ in range(_MAX_ROUNDS):
        before = duals.copy()
        for city in np.flatnonzero(changed[successor]).tolist():
            np.minimum(duals, before[successor[city]] + detours[city], out=duals)
        changed = duals < before
    return duals
