"""Searches whose move repacks a pair of bins: it splits their items between them anew."""

import numpy as np

from hyflex_py.compiled import Ints, below, shuffle, uniform
from hyflex_py_binpacking.engine.state import (
    GUMBEL_DRAWS,
    MAX_REPACKED,
    NONE,
    PackingState,
    jit,
    load_solution,
    pack,
    random_open,
    update_open,
)

_TIE_BREAK = 1e-14  # A temperature that only breaks ties.
_UNIFORM = 1e6  # A temperature at which all splits are equally likely.


@jit.inner
def _second_bin(state: PackingState, bin_of: Ints, bin_id: int) -> int:
    """Draw an open bin, any bin, or the bin of an item that would fill part of this one well."""
    draw = uniform(state.rng)
    if draw < 0.25:
        return random_open(state)
    if draw < 0.5:
        return int(bin_of[below(state.rng, len(bin_of))])
    room, item = state.capacity, state.first[bin_id]
    while item != NONE:
        room -= state.size[item] * (uniform(state.rng) < 0.65)
        item = state.next[item]
    item, high = 0, len(bin_of)
    while item < high:  # Bisect for the largest item that fits.
        middle = (item + high) >> 1
        item, high = (middle + 1, high) if state.size[middle] > room else (item, middle)
    state.effort += 4
    if item < len(bin_of) and draw < 0.6:
        item += state.same_size[item]
    if item == len(bin_of):
        return bin_id
    return int(bin_of[item + below(state.rng, state.same_size[item])])


@jit.inner
def _repack(state: PackingState, bin_of: Ints, temperature: float, bonus: float) -> bool:
    """Choose among all splits of the items of an open bin and a second. Say if that improves.

    A split scores the sum of (load / capacity)² over both bins, plus `bonus` if it fills one. At
    temperature 0, the split that is chosen is never worse than the present one.
    """
    first = random_open(state)
    second = _second_bin(state, bin_of, first)
    state.effort += 10
    if second == first:
        return False
    capacity, items, sums, count = state.capacity, state.items, state.subset_sums, 0
    for item in (state.first[first], state.first[second]):
        while item != NONE:
            items[count], count, item = item, count + 1, state.next[item]
    movable, total = min(count, MAX_REPACKED), state.load[first] + state.load[second]
    if movable < count:
        shuffle(state.rng, items, count)
    sums[0] = 0
    for index in range(movable, count):
        sums[0] += state.size[items[index]] * (bin_of[items[index]] == first)
    free = movable - (movable == count)  # By symmetry, one item may be fixed in the second bin.
    for index in range(free):
        size, half = state.size[items[index]], 1 << index
        for subset in range(half):
            sums[np.uint32(half + subset)] = sums[np.uint32(subset)] + size

    old_gap, max_gap = abs(state.load[first] - state.load[second]), 2 * capacity - total
    min_gap, noise = (0, temperature) if temperature else (old_gap, _TIE_BREAK)
    best, best_score, offset = NONE, -np.inf, below(state.rng, GUMBEL_DRAWS - len(sums))
    unit = 0.5 / capacity**2
    for subset in range(1 << free):
        gap = abs(2 * sums[np.uint32(subset)] - total)  # Between the two loads.
        if min_gap <= gap <= max_gap:
            score = gap**2 * unit + bonus * (gap == max_gap) + noise * state.gumbel[offset + subset]
            if score > best_score:
                best, best_score = subset, score
    state.effort += 3 * count + (1 << free) // 2

    state.first[first] = state.first[second] = NONE
    state.load[first] = state.load[second] = 0
    for index in range(count):
        item = items[index]
        in_first = (best >> index) & 1 == 1 if index < movable else bin_of[item] == first
        pack(state, bin_of, item, first if in_first else second)
    update_open(state, first)
    update_open(state, second)
    return bool(abs(state.load[first] - state.load[second]) > old_gap)


@jit
def descend(state: PackingState, bin_of: Ints, patience: int, effort: int) -> None:
    """Repack, never for the worse, until `patience` attempts for each open bin gain nothing."""
    load_solution(state, bin_of)
    failures, effort_limit = 0, state.effort + effort
    while failures < patience * state.open_count and state.effort < effort_limit:
        failures = 0 if _repack(state, bin_of, 0.0, 0.0) else failures + 1


@jit
def random_repacks(state: PackingState, bin_of: Ints, count: int) -> None:
    """Repack `count` pairs of bins, each by a random one of its feasible splits."""
    load_solution(state, bin_of)
    for _ in range(count):
        if state.open_count:
            _repack(state, bin_of, _UNIFORM, 0.0)


@jit
def anneal(state: PackingState, bin_of: Ints, hottest: float, bonus: float, effort: int) -> None:
    """Repack while the temperature falls quadratically to 0, or until only one bin is open."""
    load_solution(state, bin_of)
    effort_limit = state.effort + effort
    while state.open_count > 1 and state.effort < effort_limit:
        _repack(state, bin_of, hottest * ((effort_limit - state.effort) / effort) ** 2, bonus)
