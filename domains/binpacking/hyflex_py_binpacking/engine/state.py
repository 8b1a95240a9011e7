"""The bins of a packing. Items are numbered by decreasing size, and `bin_of` gives their bins."""

from typing import Self

import numpy as np

from hyflex_py.compiled import Compiler, Floats, Ints, Longs, Rng, Struct, below
from hyflex_py.domain_tools import scratch_arrays

jit = Compiler(__file__)

NONE = -1
MAX_REPACKED = 8  # Items of two bins of which every split is tried.
GUMBEL_DRAWS = 4096


class PackingState(Struct):
    """There are as many bins as items. A bin is *open* if it is neither empty nor full."""

    size: Longs
    capacity: int
    same_size: Ints  # How many items, from this one on, have its size.
    load: Longs
    first: Ints  # With `next`, the items of each bin as a linked list.
    next: Ints
    open: Ints
    open_index: Ints  # A bin's index in `open`, or `NONE`.
    open_count: int = 0
    items: Ints  # Four scratch lists.
    skip: Ints
    trial: Ints
    chosen: Ints
    subset_sums: Longs
    gumbel: Floats  # The highest of the scores plus these draws is a Boltzmann choice.
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, sizes: Longs, capacity: int, rng: Rng) -> Self:
        """Build the state from sizes in decreasing order."""
        count = len(sizes)
        same_size = np.searchsorted(-sizes, -sizes, "right") - np.arange(count)
        probabilities = (np.random.RandomState(0).permutation(GUMBEL_DRAWS) + 0.5) / GUMBEL_DRAWS
        return cls(
            size=sizes,
            capacity=capacity,
            same_size=same_size.astype(np.int32),
            load=np.zeros(count, np.int64),
            subset_sums=np.zeros(1 << MAX_REPACKED, np.int64),
            gumbel=-np.log(-np.log(probabilities)),
            rng=rng,
            **scratch_arrays(count + 1, "first", "next", "open", "open_index"),
            **scratch_arrays(count + 1, "items", "skip", "trial", "chosen"),
        )


@jit.inline
def pack(state: PackingState, bin_of: Ints, item: int, bin_id: int) -> None:
    bin_of[item], state.next[item], state.first[bin_id] = bin_id, state.first[bin_id], item
    state.load[bin_id] += state.size[item]


@jit.inner
def update_open(state: PackingState, bin_id: int) -> None:
    """Add a bin to the list of open bins, or remove it, as its load requires."""
    is_open, index = 0 < state.load[bin_id] < state.capacity, state.open_index[bin_id]
    if is_open and index == NONE:
        state.open[state.open_count], state.open_index[bin_id] = bin_id, state.open_count
        state.open_count += 1
    elif not is_open and index != NONE:
        state.open_count -= 1
        last = state.open[state.open_count]
        state.open[index], state.open_index[last] = last, index
        state.open_index[bin_id] = NONE


@jit.inline
def random_open(state: PackingState) -> int:
    return int(state.open[below(state.rng, state.open_count)])


@jit.inner
def load_solution(state: PackingState, bin_of: Ints) -> None:
    """Compute the lists and loads of a packing. An item whose bin is `NONE` is left out."""
    state.open_count = 0
    for bin_id in range(len(bin_of)):
        state.load[bin_id], state.first[bin_id], state.open_index[bin_id] = 0, NONE, NONE
    for item in range(len(bin_of)):
        if bin_of[item] != NONE:
            pack(state, bin_of, item, bin_of[item])
    for bin_id in range(len(bin_of)):
        if state.load[bin_id]:
            update_open(state, bin_id)
    state.effort += 2 * len(bin_of)


@jit
def evaluate(state: PackingState, bin_of: Ints) -> float:
    """Return the cost. Renumber the bins by their first items, so equal packings look equal."""
    new_id, used, waste = state.open_index, 0, 0.0
    for bin_id in range(len(bin_of)):
        new_id[bin_id], state.load[bin_id] = NONE, 0
    for item in range(len(bin_of)):
        if new_id[bin_of[item]] == NONE:
            new_id[bin_of[item]], used = used, used + 1
        bin_of[item] = new_id[bin_of[item]]
        state.load[bin_of[item]] += state.size[item]
    for bin_id in range(used):
        waste += state.capacity**2 - state.load[bin_id] ** 2
    state.effort += len(bin_of)
    return waste / used / state.capacity**2
