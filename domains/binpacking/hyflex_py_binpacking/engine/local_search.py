"""Searches that deal out the items of two bins again."""

from __future__ import annotations

import numpy as np

from hyflex_py.compiled import Ints, below, shuffle, uniform
from hyflex_py_binpacking.engine.state import (
    MOST_MOVED,
    NOISES,
    NONE,
    Bins,
    file_bin,
    jit,
    largest_within,
    put,
    take_up,
)

_TIE_BREAK = 1e-14  # A temperature that only settles ties.


@jit.inner
def _partner(bins: Bins, homes: Ints, home: int) -> int:
    """Another open bin, any bin, or that of an item that would fill part of this one well."""
    draw = uniform(bins.rng)
    if draw < 0.25:
        return int(bins.open[below(bins.rng, bins.open_count)])
    if draw < 0.5:
        return int(homes[below(bins.rng, len(homes))])
    room, item = bins.capacity, bins.first[home]
    while item != NONE:
        room -= bins.size[item] * (uniform(bins.rng) < 0.65)
        item = bins.next[item]
    item = largest_within(bins, room)
    if item < len(homes) and draw < 0.6:
        item += bins.peers[item]
    if item == len(homes):
        return home
    return int(homes[item + below(bins.rng, bins.peers[item])])


@jit.inner
def _repack(bins: Bins, homes: Ints, home: int, heat: float, bonus: float) -> bool:
    """Choose among all the splits of a bin's items and its partner's. True if that gains.

    A split scores the squares of the two bins' fill, and `bonus` for each full one. At no heat,
    it is never a worse one.
    """
    other, capacity, items, sums = _partner(bins, homes, home), bins.capacity, bins.items, bins.sums
    bins.effort += 10
    if other == home:
        return False
    count = 0
    for each in (home, other):
        item = bins.first[each]
        while item != NONE:
            items[count], count, item = item, count + 1, bins.next[item]
    moved, total = min(count, MOST_MOVED), bins.load[home] + bins.load[other]
    if moved < count:
        shuffle(bins.rng, items, count)
    sums[0] = 0
    for index in range(moved, count):
        sums[0] += bins.size[items[index]] * (homes[items[index]] == home)
    free = moved - (moved == count)  # One item may stay out of `home`, as the bins are alike.
    for index in range(free):
        size, half = bins.size[items[index]], 1 << index
        for subset in range(half):
            sums[np.uint32(half + subset)] = sums[np.uint32(subset)] + size

    before = abs(bins.load[home] - bins.load[other])
    least, noise_scale = (0, heat) if heat else (before, _TIE_BREAK)
    best, best_score, offset = NONE, -np.inf, below(bins.rng, NOISES - len(sums))
    per_square = 0.5 / capacity**2
    for subset in range(1 << free):
        spread = abs(2 * sums[np.uint32(subset)] - total)
        if least <= spread <= 2 * capacity - total:
            full = spread == 2 * capacity - total
            score = (
                spread**2 * per_square + bonus * full + noise_scale * bins.noise[offset + subset]
            )
            if score > best_score:
                best, best_score = subset, score
    bins.effort += 3 * count + (1 << free) // 2

    bins.first[home] = bins.first[other] = NONE
    bins.load[home] = bins.load[other] = 0
    for index in range(count):
        item = items[index]
        stays = (best >> index) & 1 == 1 if index < moved else homes[item] == home
        put(bins, homes, item, home if stays else other)
    file_bin(bins, home)
    file_bin(bins, other)
    return bool(abs(bins.load[home] - bins.load[other]) > before)


@jit
def descend(bins: Bins, homes: Ints, patience: int, effort: int) -> None:
    """Repack pairs, never for the worse, until `patience` tries for each open bin gain nothing."""
    take_up(bins, homes)
    idle, limit = 0, bins.effort + effort
    while idle < patience * bins.open_count and bins.effort < limit:
        home = bins.open[below(bins.rng, bins.open_count)]
        idle = 0 if _repack(bins, homes, home, 0.0, 0.0) else idle + 1


@jit
def anneal(bins: Bins, homes: Ints, hottest: float, bonus: float, effort: int) -> None:
    """Repack pairs while the temperature falls to 0, or until one bin alone is open."""
    take_up(bins, homes)
    limit = bins.effort + effort
    while bins.open_count > 1 and bins.effort < limit:
        home = bins.open[below(bins.rng, bins.open_count)]
        _repack(bins, homes, home, hottest * ((limit - bins.effort) / effort) ** 2, bonus)
