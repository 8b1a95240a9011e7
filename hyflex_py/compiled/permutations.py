"""Moves on a permutation of 0 to n - 1, made in place. Only compiled code can call `move`."""

from __future__ import annotations

import numpy as np

from hyflex_py.compiled.compiler import Compiler
from hyflex_py.compiled.rng import Rng, below, uniform
from hyflex_py.compiled.structs import Ints

__all__ = ["adopt_order", "adopt_positions", "move", "random_moves", "random_swaps"]

jit = Compiler(__file__)


@jit.inner
def move(order: Ints, source: int, target: int) -> None:
    """Move the item at position `source` to position `target`, shifting those between."""
    item = order[source]
    for position in range(source, target):
        order[position] = order[position + 1]
    for position in range(source, target, -1):
        order[position] = order[position - 1]
    order[target] = item


@jit.inline
def _two_positions(rng: Rng, size: int) -> tuple[int, int]:
    """Draw two positions, which differ unless `size` is 1."""
    first = below(rng, size)
    return first, (first + 1 + below(rng, size - 1)) % size


@jit
def random_swaps(rng: Rng, order: Ints, count: int) -> None:
    """Exchange two random items, `count` times."""
    for _ in range(count):
        first, second = _two_positions(rng, len(order))
        order[first], order[second] = order[second], order[first]


@jit
def random_moves(rng: Rng, order: Ints, count: int) -> None:
    """Move a random item to a random position, `count` times."""
    for _ in range(count):
        source, target = _two_positions(rng, len(order))
        move(order, source, target)


@jit
def adopt_positions(rng: Rng, order: Ints, partner: Ints, share: float) -> None:
    """Swap each item, with probability `share`, to the position that it has in `partner`."""
    for position in range(len(order)):
        if order[position] != partner[position] and uniform(rng) < share:
            source = 0
            while order[source] != partner[position]:
                source += 1
            order[position], order[source] = order[source], order[position]


@jit
def adopt_order(rng: Rng, order: Ints, partner: Ints, count: int) -> None:
    """Put a random segment of `count` items, or all if fewer, in the order of `partner`."""
    size = len(order)
    count = min(count, size)
    position = below(rng, size - count + 1)
    chosen = np.empty(size, np.bool_)
    for index in range(size):
        chosen[order[index]] = position <= index < position + count
    for item in partner:
        if chosen[item]:
            order[position] = item
            position += 1
