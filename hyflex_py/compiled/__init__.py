"""What compiled domains share: a safe Numba cache, cheap structs and random numbers.

Importing this imports Numba, so a domain does it only in the modules that a run needs.
"""

from hyflex_py.compiled import versions  # noqa: F401  # First, before any of Numba's internals.
from hyflex_py.compiled.compiler import Compiler
from hyflex_py.compiled.rng import Rng, below, shuffle, uniform
from hyflex_py.compiled.structs import (
    Bools,
    FloatGrid,
    Floats,
    IndexGrid,
    Indices,
    IntGrid,
    Ints,
    LongGrid,
    Longs,
    Struct,
)

__all__ = [
    "Bools",
    "Compiler",
    "FloatGrid",
    "Floats",
    "IndexGrid",
    "Indices",
    "IntGrid",
    "Ints",
    "LongGrid",
    "Longs",
    "Rng",
    "Struct",
    "below",
    "shuffle",
    "uniform",
]
