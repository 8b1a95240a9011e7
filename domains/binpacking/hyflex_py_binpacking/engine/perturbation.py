"""Ruin, recreate and crossover, which empty whole bins and pack their items again."""

from hyflex_py.compiled import Ints, below, uniform
from hyflex_py_binpacking.engine.state import (
    NONE,
    PackingState,
    jit,
    load_solution,
    pack,
    random_open,
)


@jit.inner
def _next_unpacked(state: PackingState, index: int) -> int:
    """Return the first index of `items`, from this one on, whose item is not packed yet."""
    skip = state.skip  # Pointers past the packed items, shortened by path halving.
    while skip[index] != index:
        skip[index] = skip[skip[index]]
        index = skip[index]
    return index


@jit.inner
def _largest_fitting(state: PackingState, low: int, count: int, room: int) -> int:
    """Return the index of the largest unpacked item from `low` on that fits, or else `count`."""
    high = count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if state.size[state.items[middle]] > room else (low, middle)
    state.effort += 8
    return _next_unpacked(state, low)


@jit.inner
def _fullest_bin(state: PackingState, start: int, count: int, attempts: int) -> int:
    """List in `chosen` the indices of items to join the one at `start`, and return their number.

    Each attempt takes the largest items that fit, and all but the first begin with a random one.
    """
    least_room, chosen = state.capacity + 1, 0
    for attempt in range(attempts):
        room, length = state.capacity - state.size[state.items[start]], 0
        index = _largest_fitting(state, start + 1, count, room)
        if attempt:
            index = _next_unpacked(state, index + below(state.rng, count - index))
        while index < count:
            state.trial[length], length = index, length + 1
            room -= state.size[state.items[index]]
            index = _largest_fitting(state, index + 1, count, room)
        if room < least_room:
            least_room, chosen = room, length
            for position in range(length):
                state.chosen[position] = state.trial[position]
        if not least_room:
            break
    return chosen


@jit
def refill(state: PackingState, bin_of: Ints, attempts: int) -> None:
    """Put the unpacked items into new bins, building each around the largest item that is left."""
    load_solution(state, bin_of)
    count = bin_id = 0
    for item in range(len(bin_of)):
        if bin_of[item] == NONE:
            state.items[count], state.skip[count], count = item, count, count + 1
    state.skip[count] = count
    for start in range(count):
        if state.skip[start] != start:
            continue
        while state.load[bin_id]:
            bin_id += 1
        pack(state, bin_of, state.items[start], bin_id)
        for position in range(_fullest_bin(state, start, count, attempts)):
            pack(state, bin_of, state.items[state.chosen[position]], bin_id)
            state.skip[state.chosen[position]] += 1


@jit.inner
def _empty(state: PackingState, bin_of: Ints, bin_id: int) -> None:
    item = state.first[bin_id]
    while item != NONE:
        bin_of[item], item = NONE, state.next[item]


@jit
def ruin(state: PackingState, bin_of: Ints, count: int) -> None:
    """Empty up to `count` bins. Every other one is the lighter of two random open bins."""
    load_solution(state, bin_of)
    for turn in range(count):
        bin_id = bin_of[below(state.rng, len(bin_of))]
        if turn % 2 == 0 and state.open_count:
            bin_id, other = random_open(state), random_open(state)
            bin_id = other if state.load[other] < state.load[bin_id] else bin_id
        if bin_id != NONE:
            _empty(state, bin_of, bin_id)


@jit
def adopt_bins(state: PackingState, bin_of: Ints, partner: Ints, share: float) -> None:
    """Take each of the partner's bins with probability `share`, and empty those that lose items."""
    load_solution(state, bin_of)
    size, is_taken, new_id, free = len(bin_of), state.trial, state.skip, 0
    for bin_id in range(size):
        is_taken[bin_id], new_id[bin_id] = uniform(state.rng) < share, NONE
    for item in range(size):
        if is_taken[partner[item]] and bin_of[item] != NONE:
            state.load[bin_of[item]] = 0
            _empty(state, bin_of, bin_of[item])
    for item in range(size):
        if is_taken[partner[item]]:
            if new_id[partner[item]] == NONE:
                while state.load[free]:
                    free += 1
                new_id[partner[item]], free = free, free + 1
            bin_of[item] = new_id[partner[item]]
