"""The bins of a packing. Items are numbered by falling size, and `homes` gives each one's bin."""

from __future__ import annotations

from typing import Self

import numpy as np

from hyflex_py.compiled import Compiler, Floats, Ints, Longs, Rng, Struct

jit = Compiler(__file__)

NONE = -1
MOST_MOVED = 8  # Items of two bins whose every split is tried.
NOISES = 4096


class Bins(Struct):
    """There are as many bins as items. One is *open* if it is neither empty nor full."""

    size: Longs
    capacity: int
    peers: Ints  # How many items from this one on have its size.
    load: Longs
    first: Ints  # Each bin's items are a linked list.
    next: Ints
    open: Ints
    place: Ints  # In `open`, or `NONE`.
    open_count: int = 0
    items: Ints  # Scratch lists.
    onward: Ints
    trial: Ints
    chosen: Ints
    sums: Longs  # Of each subset of the items that may move.
    noise: Floats  # Gumbel draws: the greatest of scores plus these is a Boltzmann choice.
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, sizes: Longs, capacity: int, rng: Rng) -> Self:
        """From sizes in falling order."""
        count = len(sizes)
        lists = ("first", "next", "open", "place", "items", "onward", "trial", "chosen")
        chances = np.random.RandomState(0).permutation(NOISES) + 0.5
        return cls(
            size=sizes,
            capacity=capacity,
            peers=(np.searchsorted(-sizes, -sizes, "right") - np.arange(count)).astype(np.int32),
            load=np.zeros(count, np.int64),
            sums=np.zeros(1 << MOST_MOVED, np.int64),
            noise=-np.log(-np.log(chances / NOISES)),
            rng=rng,
            **{name: np.zeros(count + 1, np.int32) for name in lists},  # type: ignore[arg-type]
        )


@jit.inline
def put(bins: Bins, homes: Ints, item: int, home: int) -> None:
    homes[item], bins.next[item], bins.first[home] = home, bins.first[home], item
    bins.load[home] += bins.size[item]


@jit.inner
def file_bin(bins: Bins, home: int) -> None:
    """Enter a bin in `open`, or take it out, as its load requires."""
    is_open, place = 0 < bins.load[home] < bins.capacity, bins.place[home]
    if is_open and place == NONE:
        bins.open[bins.open_count], bins.place[home] = home, bins.open_count
        bins.open_count += 1
    elif not is_open and place != NONE:
        bins.open_count -= 1
        last = bins.open[bins.open_count]
        bins.open[place], bins.place[last] = last, place
        bins.place[home] = NONE


@jit.inner
def take_up(bins: Bins, homes: Ints) -> None:
    """Fill in the lists and loads. An item whose home is `NONE` is left out."""
    bins.open_count = 0
    for home in range(len(homes)):
        bins.load[home], bins.first[home], bins.place[home] = 0, NONE, NONE
    for item in range(len(homes)):
        if homes[item] != NONE:
            put(bins, homes, item, homes[item])
    for home in range(len(homes)):
        if bins.load[home]:
            file_bin(bins, home)
    bins.effort += 2 * len(homes)


@jit
def measure(bins: Bins, homes: Ints) -> float:
    """The cost. It numbers the bins by their first items, so that equal packings look equal."""
    number, used, waste = bins.place, 0, 0.0
    for home in range(len(homes)):
        number[home], bins.load[home] = NONE, 0
    for item in range(len(homes)):
        if number[homes[item]] == NONE:
            number[homes[item]], used = used, used + 1
        homes[item] = number[homes[item]]
        bins.load[homes[item]] += bins.size[item]
    for home in range(used):
        waste += bins.capacity**2 - bins.load[home] ** 2
    bins.effort += len(homes)
    return waste / used / bins.capacity**2


@jit.inner
def largest_within(bins: Bins, room: int) -> int:
    """The first item of at most this size, or the number of items."""
    low, high = 0, len(bins.size)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if bins.size[middle] > room else (low, middle)
    bins.effort += 4
    return low
