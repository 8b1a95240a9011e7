"""Validating and hashing the data of an instance."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import field, frozen

from hyflex_py.core.errors import InputError

_MAX_DECIMALS = 6


class Provenance(NamedTuple):
    """The SHA-256 hash of a benchmark file, and the fingerprint of the instance read from it."""

    file_hash: str
    fingerprint: str


@frozen
class TracedInstance:
    """Base of an instance class whose `provenance` is set if it was read from a benchmark file."""

    provenance: Provenance | None = field(default=None, kw_only=True, eq=False, repr=False)


def content_hash(*parts: object) -> str:
    """Return a hash of numbers, strings and tuples of them that is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def require_count(count: int, least: int, most: int, plural: str) -> None:
    """Raise `InputError` unless there are `least` to `most` of the things that `plural` names."""
    if not least <= count <= most:
        raise InputError(f"there must be {least} to {most} {plural}, not {count}")


def whole_rows(rows: Iterable[Iterable[float]], name: str) -> tuple[tuple[int, ...], ...]:
    """Return a matrix of whole numbers as tuples of `int`, or raise `InputError` with `name`."""
    try:
        given = tuple(map(tuple, rows))
        whole = tuple(tuple(map(int, row)) for row in given)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be rows of whole numbers") from error
    if whole != given:
        raise InputError(f"{name} must be rows of whole numbers")
    if len(set(map(len, whole))) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return whole


def amounts(values: Iterable[float], name: str) -> tuple[float, ...]:
    """Return the values as a tuple, with the whole ones as `int`.

    Raise `InputError` with `name` unless each is finite, at least 0, and has at most six decimals.
    """
    try:
        given = tuple(map(float, values))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be given in numbers") from error
    for value in given:
        if not 0 <= value < math.inf:
            raise InputError(f"{name} must be finite and at least 0, not {value:g}")
        if _decimals(value) > _MAX_DECIMALS:
            raise InputError(
                f"{name} must have at most {_MAX_DECIMALS} decimals, not {value!r}; round first"
            )
    return tuple(int(value) if value.is_integer() else value for value in given)


def in_whole_units(values: Sequence[float]) -> tuple[list[int], int]:
    """Scale `amounts` by the least power of ten that makes them all whole, so they add exactly.

    Return the scaled values and that power of ten: `[0.5, 2]` gives `([5, 20], 10)`.
    """
    scale = int(10 ** max(map(_decimals, values), default=0))
    exact = (value if type(value) is int else Decimal(repr(value)) for value in values)
    return [int(value * scale) for value in exact], scale


def _decimals(value: float) -> int:
    return 0 if value % 1 == 0 else -int(Decimal(repr(value)).as_tuple().exponent)
