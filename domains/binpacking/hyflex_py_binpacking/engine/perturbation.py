"""Changes that empty whole bins, and pack their items again."""

from __future__ import annotations

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_binpacking.engine.state import NONE, Bins, jit, put, take_up


@jit.inner
def _next_loose(bins: Bins, index: int) -> int:
    """The first place in `items`, from this one on, whose item is not packed yet."""
    onward = bins.onward
    while onward[index] != index:
        onward[index] = onward[onward[index]]
        index = onward[index]
    return index


@jit.inner
def _fitting(bins: Bins, low: int, count: int, room: int) -> int:
    """The place of the largest loose item, from `low` on, that fits. `count` if there is none."""
    high = count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if bins.size[bins.items[middle]] > room else (low, middle)
    bins.effort += 8
    return _next_loose(bins, low)


@jit.inner
def _fullest_bin(bins: Bins, start: int, count: int, tries: int) -> int:
    """List in `chosen` the places of items to join the one at `start`, and return how many.

    Each try takes the largest items that fit, and all but the first begin with a random one.
    """
    least_room, chosen = bins.capacity + 1, 0
    for attempt in range(tries):
        room, length = bins.capacity - bins.size[bins.items[start]], 0
        index = _fitting(bins, start + 1, count, room)
        if attempt:
            index = _next_loose(bins, index + below(bins.rng, count - index))
        while index < count:
            bins.trial[length], length = index, length + 1
            room -= bins.size[bins.items[index]]
            index = _fitting(bins, index + 1, count, room)
        if room < least_room:
            least_room, chosen = room, length
            for at in range(length):
                bins.chosen[at] = bins.trial[at]
        if not least_room:
            break
    return chosen


@jit
def refill(bins: Bins, homes: Ints, tries: int) -> None:
    """Pack the homeless items into new bins, each around the largest item that is left."""
    take_up(bins, homes)
    count = home = 0
    for item in range(len(homes)):
        if homes[item] == NONE:
            bins.items[count], bins.onward[count], count = item, count, count + 1
    bins.onward[count] = count
    for start in range(count):
        if bins.onward[start] != start:
            continue
        while bins.load[home]:
            home += 1
        put(bins, homes, bins.items[start], home)
        for at in range(_fullest_bin(bins, start, count, tries)):
            put(bins, homes, bins.items[bins.chosen[at]], home)
            bins.onward[bins.chosen[at]] += 1


@jit.inner
def _empty(bins: Bins, homes: Ints, home: int) -> None:
    item = bins.first[home]
    while item != NONE:
        homes[item], item = NONE, bins.next[item]


@jit
def ruin(bins: Bins, homes: Ints, count: int) -> None:
    """Empty up to `count` bins. Half are open ones, with a leaning to the light."""
    take_up(bins, homes)
    for turn in range(count):
        home = homes[below(bins.rng, len(homes))]
        if turn % 2 == 0 and bins.open_count:
            home = bins.open[below(bins.rng, bins.open_count)]
            rival = bins.open[below(bins.rng, bins.open_count)]
            home = rival if bins.load[rival] < bins.load[home] else home
        if home != NONE:
            _empty(bins, homes, home)


@jit
def cross(bins: Bins, homes: Ints, partner: Ints, share: float) -> None:
    """Take each of the partner's bins with probability `share`, and empty those that it robs."""
    take_up(bins, homes)
    size, taken, free = len(homes), bins.trial, 0
    for home in range(size):
        taken[home] = uniform(bins.rng) < share
        bins.onward[home] = NONE
    for item in range(size):
        if taken[partner[item]] and homes[item] != NONE:
            bins.load[homes[item]] = 0
            _empty(bins, homes, homes[item])
    for item in range(size):
        if taken[partner[item]]:
            if bins.onward[partner[item]] == NONE:
                while bins.load[free]:
                    free += 1
                bins.onward[partner[item]], free = free, free + 1
            homes[item] = bins.onward[partner[item]]
