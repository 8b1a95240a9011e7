"""When two costs are the same, whatever their unit, size or type."""

from __future__ import annotations

import contextlib
import math
import numbers
import sys
from decimal import Decimal
from typing import Any

# A change in cost below this share of it is rounding noise, and counts as none.
NOISE = 1e-12
# Up to here a float holds every whole number.
MAX_EXACT_INTEGER = 2**53
# Strategies divide and average costs, so even a whole one must fit a float.
LARGEST_COST = sys.float_info.max
# Beyond this, two sums of fractions may be whole by chance, and differ by rounding alone.
_LARGEST_SURELY_WHOLE = 2**48
# A cost that was kept up step by step may be off by a share of itself, or by a little drift.
_AGREEMENT, _DRIFT = 1e-9, 1e-6
_PRECISION = {"float16": 1e-2, "float32": 1e-5}


def plain_cost(value: Any) -> Any:
    """A Python `int` or `float` from any number. NumPy's own can wrap round, and are no JSON.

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
    """Whether two costs differ by no more than rounding. Whole numbers compare exactly."""
    if first == second:
        return True
    if type(first) is type(second) is int:
        return False
    return abs(first - second) <= NOISE * abs(second) and not _whole(
        first, second, MAX_EXACT_INTEGER
    )


def costs_agree(checked: Any, claimed: Any, scale: float = 0.0) -> bool:
    """Whether two computations of one cost differ by no more than rounding.

    `scale` is a cost from earlier in the run. It sizes the drift that a cost near 0 may have.
    """
    kinds = (str(getattr(it, "dtype", "")) for it in (checked, claimed))
    precision = max(_PRECISION.get(kind, _AGREEMENT) for kind in kinds)
    checked, claimed = plain_cost(checked), plain_cost(claimed)
    counted = type(checked) is type(claimed) is int
    if counted or (precision == _AGREEMENT and _whole(checked, claimed, _LARGEST_SURELY_WHOLE)):
        return bool(checked == claimed)
    drift = _DRIFT * min(1.0, max(abs(scale), abs(claimed)))
    return math.isclose(checked, claimed, rel_tol=precision, abs_tol=drift)


def _whole(first: float, second: float, largest: int) -> bool:
    return abs(second) <= largest and first % 1 == 0 and second % 1 == 0
