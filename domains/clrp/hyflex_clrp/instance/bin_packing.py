"""Proves, where little work suffices, that items do not fit into bins of given capacities."""

import numpy as np

from hyflex_clrp.instance.fields import Floats

_MAX_STEPS = 50_000
_MAX_ITEMS_TO_ENUMERATE = 200


def cannot_pack(amounts: Floats, capacities: Floats) -> bool:
    """Return True if no packing exists, and False if one does or if that is too hard to tell."""
    sizes = np.sort(amounts[amounts > 0])[::-1]
    if not sizes.size or sizes.sum() <= np.maximum(capacities - sizes[0], 0).sum():
        return False
    return _fails_by_counting(sizes, capacities) or (
        sizes.size <= _MAX_ITEMS_TO_ENUMERATE
        and _fails_by_enumeration(sizes.tolist(), capacities.tolist())
    )


def _fails_by_counting(sizes: Floats, capacities: Floats) -> bool:
    """Return whether, for some k, all bins together hold fewer than k of the k largest items."""
    sums = np.concatenate([[0.0], np.cumsum(sizes)])
    counts, held = np.arange(len(sums)), np.zeros(len(sums))
    for capacity in capacities + 1e-12 * sums[-1]:
        held += counts - np.searchsorted(sums, sums - capacity)
    return bool((held < counts).any())


def _fails_by_enumeration(sizes: list[float], capacities: list[float]) -> bool:
    """Search depth-first. A state is the number of items placed, and the room left in each bin."""
    seen, stack = set(), [(0, tuple(sorted(capacities)))]
    for _ in range(_MAX_STEPS // len(capacities)):
        if not stack:
            return True
        placed, rooms = stack.pop()
        if placed == len(sizes):
            return False
        if sum(room for room in rooms if room >= sizes[-1]) < sum(sizes[placed:]):
            continue
        for index in reversed(range(len(rooms))):
            if rooms[index] >= sizes[placed]:
                left = (*rooms[:index], rooms[index] - sizes[placed], *rooms[index + 1 :])
                if (state := (placed + 1, tuple(sorted(left)))) not in seen:
                    seen.add(state)
                    stack.append(state)
    return False
