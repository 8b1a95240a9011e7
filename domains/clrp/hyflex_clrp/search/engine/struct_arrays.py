"""Allocates the arrays of a struct from the annotations of its fields."""

from __future__ import annotations

import functools
import inspect
from typing import Any, TypeVar

import numpy as np

from hyflex_py.compiled import Bools, FloatGrid, Floats, Indices, Longs, Struct

S = TypeVar("S", bound=Struct)
_DTYPES: dict[Any, str] = {Bools: "?", Indices: "u4", Longs: "i8", Floats: "f8", FloatGrid: "f8"}


@functools.cache
def array_fields(struct: type[Struct]) -> dict[str, str]:
    """Return the NumPy type of each array that this class itself declares."""
    hints = inspect.get_annotations(struct, eval_str=True)
    return {name: _DTYPES[hint] for name, hint in hints.items() if hint in _DTYPES}


def with_zeros(struct: type[S], length: int, **fields: Any) -> S:
    """Return a struct with the given fields, and with `length` zeros in each other array."""
    arrays = array_fields(struct)  # type: ignore[arg-type]
    return struct(**{name: np.zeros(length, dtype) for name, dtype in arrays.items()} | fields)
