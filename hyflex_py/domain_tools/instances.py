"""Amounts with a few decimals, which must add up exactly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

from hyflex_py.core.errors import InputError

_MOST_DECIMALS = 6


def amounts(values: Iterable[float], name: str) -> tuple[float, ...]:
    """For an instance: numbers from 0 with at most six decimals, the whole ones as `int`."""
    try:
        given = tuple(map(float, values))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be given in numbers") from error
    for value in given:
        if not 0 <= value < math.inf:
            raise InputError(f"{name} must be finite and at least 0, not {value:g}")
        if _decimals(value) > _MOST_DECIMALS:
            raise InputError(
                f"{name} must have at most {_MOST_DECIMALS} decimals, not {value!r}; round first"
            )
    return tuple(int(value) if value.is_integer() else value for value in given)


def in_whole_units(values: Sequence[float]) -> tuple[list[int], int]:
    """`amounts` times the least power of ten that makes them all whole, and that power."""
    scale = int(10 ** max(map(_decimals, values), default=0))
    return [
        it * scale if type(it) is int else int(Decimal(repr(it)) * scale) for it in values
    ], scale


def _decimals(value: float) -> int:
    return 0 if value % 1 == 0 else -int(Decimal(repr(value)).as_tuple().exponent)
