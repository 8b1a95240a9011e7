"""Proves, where little work does, that whole amounts cannot be shared out among holders."""

from __future__ import annotations

from typing import Any

import numpy as np

_MOST_STEPS = 50_000
_MOST_ITEMS = 200


def cannot_pack(amounts: Any, capacities: Any) -> bool:
    """False if they can, and also if that is too hard to tell."""
    sizes = np.sort(amounts[amounts > 0])[::-1]
    if not sizes.size or sizes.sum() <= np.maximum(capacities - sizes[0], 0).sum():
        return False
    return _too_many(sizes, capacities) or (
        sizes.size <= _MOST_ITEMS and _every_way_fails(sizes.tolist(), capacities.tolist())
    )


def _too_many(sizes: Any, capacities: Any) -> bool:
    """Whether, of the largest so many, the holders cannot take that number between them."""
    sums = np.concatenate([[0.0], np.cumsum(sizes)])
    counts, held = np.arange(len(sums)), np.zeros(len(sums))
    for capacity in capacities + 1e-12 * sums[-1]:
        held += counts - np.searchsorted(sums, sums - capacity)
    return bool((held < counts).any())


def _every_way_fails(sizes: list[float], capacities: list[float]) -> bool:
    seen, waiting = set(), [(0, tuple(sorted(capacities)))]
    for _ in range(_MOST_STEPS // len(capacities)):
        if not waiting:
            return True
        placed, rooms = waiting.pop()
        if placed == len(sizes):
            return False
        if sum(room for room in rooms if room >= sizes[-1]) < sum(sizes[placed:]):
            continue
        for at in reversed(range(len(rooms))):
            if rooms[at] >= sizes[placed]:
                left = (*rooms[:at], rooms[at] - sizes[placed], *rooms[at + 1 :])
                if (state := (placed + 1, tuple(sorted(left)))) not in seen:
                    seen.add(state)
                    waiting.append(state)
    return False
