"""Converts and compares costs, whatever their unit, size or type."""

from __future__ import annotations

import contextlib
import math
import numbers
import sys
from decimal import Decimal
from typing import Any

# A relative change in cost below this is rounding noise, and counts as no change.
NOISE = 1e-12
# A float represents every integer up to this one exactly.
MAX_EXACT_INTEGER = 2**53
# Strategies divide and average costs, so even an integer cost must fit a float.
MAX_COST = sys.float_info.max
# Above this, two sums of fractions may be integers by chance, and differ only by rounding.
_MAX_CERTAIN_INTEGER = 2**48
# A cost that was updated incrementally may have this relative error, or this absolute one.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-9, 1e-6
_RELATIVE_ERROR_BY_DTYPE = {"float16": 1e-2, "float32": 1e-5}


def plain_cost(value: Any) -> Any:
    """Convert any number to a Python `int` or `float`. NumPy's types overflow, and are not JSON.

    A `Fraction` or a `Decimal` becomes whichever of the two keeps more of its digits.
    """
    if isinstance(value, str | bytes):
        raise TypeError(f"a cost must be a number, not {value!r}")
    if isinstance(value, numbers.Integral):
        return int(value)
    number = float(value)
    exact = isinstance(value, numbers.Rational | Decimal)
    return round(value) if exact and MAX_EXACT_INTEGER <= abs(number) < math.inf else number


def exceeds_float(number: object) -> bool:
    """Whether this is an `int` so large that a float might round it."""
    return isinstance(number, int) and abs(number) > MAX_EXACT_INTEGER


def parse_cost(value: str | float) -> float:
    """Convert text or a number to a float, but keep an integer that a float might round.

    Raises `ValueError` if the text is no number.
    """
    with contextlib.suppress(ValueError):
        if exceeds_float(integer := int(str(value))):
            return integer
    return float(value)


def same_cost(first: float, second: float) -> bool:
    """Whether two costs differ by at most one part in 10¹². Integers are compared exactly."""
    if first == second:
        return True
    if type(first) is type(second) is int:
        return False
    close = abs(first - second) <= NOISE * abs(second)
    return close and not _integers(first, second, MAX_EXACT_INTEGER)


def costs_agree(checked: Any, claimed: Any, scale: float = 0.0) -> bool:
    """Whether two computations of one cost differ by no more than accumulated rounding errors.

    `scale` is a cost from earlier in the run, which sizes the error that a cost near 0 may have.
    """
    dtypes = (str(getattr(cost, "dtype", "")) for cost in (checked, claimed))
    relative = max(_RELATIVE_ERROR_BY_DTYPE.get(dtype, _RELATIVE_ERROR) for dtype in dtypes)
    checked, claimed = plain_cost(checked), plain_cost(claimed)
    integral = relative == _RELATIVE_ERROR and _integers(checked, claimed, _MAX_CERTAIN_INTEGER)
    if integral or type(checked) is type(claimed) is int:
        return bool(checked == claimed)
    absolute = _ABSOLUTE_ERROR * min(1.0, max(abs(scale), abs(claimed)))
    return math.isclose(checked, claimed, rel_tol=relative, abs_tol=absolute)


def _integers(first: float, second: float, limit: int) -> bool:
    return abs(second) <= limit and first % 1 == 0 and second % 1 == 0
