"""Random numbers for compiled code: SplitMix64 (Steele, Lea and Flood 2014)."""

from __future__ import annotations

from random import Random
from typing import Self

import numpy as np

from hyflex_py.compiled.compiler import Compiler
from hyflex_py.compiled.structs import Ints, Struct

jit = Compiler(__file__)

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


class Rng(Struct):
    """A random number generator for compiled code."""

    state: int

    @classmethod
    def seeded_from(cls, rng: Random) -> Self:
        """Return a generator whose seed is drawn from the run's generator."""
        return cls(state=rng.getrandbits(63))


@jit.inline
def uniform(rng: Rng) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    bits = np.uint64(rng.state) + _STEP
    rng.state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@jit.inline
def below(rng: Rng, bound: int) -> int:
    """Draw a whole number from 0 up to, but not including, `bound`."""
    return int(uniform(rng) * bound)


@jit.inner
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    """Put the first `count` items in random order."""
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
