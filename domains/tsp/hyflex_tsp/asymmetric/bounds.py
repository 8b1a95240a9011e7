"""The relaxation in which each city gets a successor, in any number of cycles.

SciPy's solver cannot be stopped, and takes many seconds on some large matrices. This one stops
after a fixed amount of work, and its prices then still give a bound.
"""

from __future__ import annotations

import math

import numpy as np

from hyflex_py.compiled import FloatGrid, Floats, Ints
from hyflex_tsp.asymmetric.state import jit

_MOST_ROUNDS = 30
# Arcs that one attempt at an assignment may read. No matrix of up to 750 cities needs more.
_MOST_READS = 150_000_000
# If that is too few, it starts again from the prices of one city in so many.
_STRIDE = 4
_NOBODY = -1


def relax(lengths: FloatGrid, most_reads: int = _MOST_READS) -> tuple[float, FloatGrid]:
    """A lower bound, and each arc's length less the prices of leaving and reaching its ends.

    Every tour pays each price once, so these reduced lengths rank tours as the true ones do. They
    say far better which arcs are promising. The diagonal is infinite.
    """
    lengths = lengths.copy()
    np.fill_diagonal(lengths, np.inf)
    successor = np.zeros(len(lengths), np.int32)
    if not _augment(lengths, successor, lengths.min(axis=0), most_reads):
        reaching = _prices_from_sample(lengths, most_reads)
        lengths -= reaching
        leaving = lengths.min(axis=1)
        lengths -= leaving[:, None]
        return math.fsum([*leaving, *reaching]), lengths
    assigned = lengths[np.arange(len(lengths)), successor]
    lengths -= assigned[:, None]
    reaching = _highest_prices(lengths, successor)
    lengths += reaching[successor, None]
    lengths -= reaching
    return math.fsum(assigned), lengths


def _prices_from_sample(lengths: FloatGrid, most_reads: int) -> Floats:
    """The prices of reaching each city. A sample's are near enough to keep the paths short."""
    sample = lengths[::_STRIDE, ::_STRIDE].copy()
    reaching: Floats = sample.min(axis=0)
    _augment(sample, np.zeros(len(sample), np.int32), reaching, most_reads)
    leaving = (sample - reaching).min(axis=1)
    prices: Floats = (lengths[::_STRIDE] - leaving[:, None]).min(axis=0)
    _augment(lengths, np.zeros(len(lengths), np.int32), prices, most_reads)
    return prices


@jit
def _augment(lengths: FloatGrid, successor: Ints, reaching: Floats, reads: int) -> bool:
    """Assign by shortest augmenting paths (Jonker and Volgenant 1987). False if it gave up."""
    size = len(lengths)
    predecessor, via = np.full(size, _NOBODY, np.int32), np.zeros(size, np.int32)
    distance, unreached = np.zeros(size), np.zeros(size, np.int32)
    successor[:] = _NOBODY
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
                through = offset + row[city] - reaching[city]
                if through < distance[city]:
                    distance[city], via[city] = through, tail
                if distance[city] < least or (
                    distance[city] == least and predecessor[city] == _NOBODY
                ):
                    nearest, least = place, distance[city]
            reads, left, head = reads - left, left - 1, unreached[nearest]
            unreached[nearest], unreached[left] = unreached[left], head
            if predecessor[head] == _NOBODY:
                break
            tail = predecessor[head]
            offset = least - lengths[tail, head] + reaching[head]
        for place in range(left, size):
            reaching[unreached[place]] += distance[unreached[place]] - least
        while head != _NOBODY:
            tail = predecessor[head] = via[head]
            successor[tail], head = head, successor[tail]
    return True


def _highest_prices(detours: FloatGrid, successor: Ints) -> Floats:
    """Bellman and Ford's method. Prices short of its end serve too."""
    reaching = np.zeros(len(detours))
    changed = np.ones(len(detours), np.bool_)
    for _ in range(_MOST_ROUNDS):
        before = reaching.copy()
        for city in np.flatnonzero(changed[successor]).tolist():
            np.minimum(reaching, before[successor[city]] + detours[city], out=reaching)
        changed = reaching < before
    return reaching
