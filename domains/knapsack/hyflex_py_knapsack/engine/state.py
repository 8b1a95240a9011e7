"""The items, and the greedy changes to a choice of them. `packed` holds 0 or 1 for each."""

from __future__ import annotations

from hyflex_py.compiled import (
    Bools,
    Compiler,
    Floats,
    Ints,
    LongGrid,
    Longs,
    Rng,
    Struct,
    uniform,
)

jit = Compiler(__file__)


class Sack(Struct):
    """An item's *surplus* is its profit less its weight at `rate`. Near 0, it is in doubt."""

    profit: Longs
    weight: Longs
    capacity: int
    rate: float
    surplus: Floats
    by_ratio: Ints  # The best first.
    by_weight: Ints  # The lightest first.
    by_doubt: Ints  # The most doubtful first.
    room: int = 0
    chosen: Ints
    marked: Bools
    states: LongGrid  # Scratch for `solve_core`.
    merged: LongGrid
    rng: Rng
    effort: int = 0


@jit
def measure(sack: Sack, packed: Ints) -> int:
    """The profit. Sets `room`, and clears the marks."""
    profit, room = 0, sack.capacity
    for item in range(len(packed)):
        profit += sack.profit[item] * packed[item]
        room -= sack.weight[item] * packed[item]
        sack.marked[item] = False
    sack.room = room
    sack.effort += len(packed) // 2
    return profit


@jit.inline
def toggle(sack: Sack, packed: Ints, item: int) -> None:
    sack.room += sack.weight[item] * (2 * packed[item] - 1)
    packed[item] ^= 1


@jit.inner
def choose(sack: Sack, count: int, most: int) -> int:
    """Mark random items, the doubtful far more often, and add them to the `count` in `chosen`."""
    for _ in range(8 * most):
        if count == most:
            break
        item = sack.by_doubt[int((len(sack.marked) + 1.0) ** uniform(sack.rng) - 1)]
        if not sack.marked[item]:
            sack.chosen[count], sack.marked[item], count = item, True, count + 1
        sack.effort += 4
    return count


@jit.inner
def _shed(sack: Sack, packed: Ints) -> None:
    """Unpack the worst items until the rest fit, and marked ones only if that is not enough."""
    for marked in (False, True):
        for rank in range(len(packed) - 1, -1, -1):
            if sack.room >= 0:
                return
            item = sack.by_ratio[rank]
            if packed[item] and sack.marked[item] == marked:
                toggle(sack, packed, item)
            sack.effort += 1


@jit.inner
def _fill(sack: Sack, packed: Ints) -> None:
    """Pack the best items that fit, and the marked ones last."""
    for marked in (False, True):
        for item in sack.by_ratio:
            if sack.weight[item] <= sack.room and not packed[item] and sack.marked[item] == marked:
                toggle(sack, packed, item)
    sack.effort += len(packed)


@jit
def random_flips(sack: Sack, packed: Ints, count: int) -> None:
    """Pack or unpack some items, and shed others if they do not fit."""
    measure(sack, packed)
    for index in range(choose(sack, 0, count)):
        toggle(sack, packed, sack.chosen[index])
    _shed(sack, packed)


@jit
def refill(sack: Sack, packed: Ints, count: int) -> None:
    """Unpack some items, and fill the room greedily, with other items first."""
    measure(sack, packed)
    for index in range(choose(sack, 0, count)):
        if packed[sack.chosen[index]]:
            toggle(sack, packed, sack.chosen[index])
    _fill(sack, packed)


@jit
def cross(sack: Sack, packed: Ints, partner: Ints, share: float) -> None:
    """Follow the partner on each item with probability `share`, then shed and fill."""
    measure(sack, packed)
    for item in range(len(packed)):
        if packed[item] != partner[item] and uniform(sack.rng) < share:
            toggle(sack, packed, item)
            sack.marked[item] = True
    _shed(sack, packed)
    _fill(sack, packed)
