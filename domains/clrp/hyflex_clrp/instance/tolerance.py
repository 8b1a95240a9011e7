"""How far a load, a length or a time may exceed its limit.

Floats that are summed in another order give another sum, so an exact comparison would let the
search and the checker disagree.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import frozen

from hyflex_clrp.instance.fields import Floats, InstanceFields

RELATIVE_TOLERANCE = 1e-9
# The tolerance of a large limit is capped, so that it hides no digit that a planner writes. The
# cap grows where floats cannot keep that digit through a long sum, but never to a whole unit.
_USUAL_CAP, _RELATIVE_FLOAT_ERROR, _HIGHEST_CAP = 1e-4, 1e-13, 0.5
# Times from this value on are timestamps, such as Unix time, so work does not start at 0.
_MIN_TIMESTAMP = 1e9


def tolerance_of(limits: Any) -> Any:
    """Return the tolerance of a limit, or of each limit in an array."""
    cap = np.minimum(np.maximum(_RELATIVE_FLOAT_ERROR * limits, _USUAL_CAP), _HIGHEST_CAP)
    return np.minimum(RELATIVE_TOLERANCE * limits, cap)


def exceeds(values: Any, limits: Any) -> Any:
    """Return whether a value is above its limit by more than the tolerance."""
    return values > limits + tolerance_of(limits)


@frozen(eq=False)
class TimeTolerances:
    """The tolerances of times, which are the same if all windows are shifted by a constant.

    Attributes:
        origin: The time at which work starts. Subtract it before adding any times.
        window_tolerance: For each site, the tolerance of the end of its window.
        float_error: The error that storing the windows as floats may cause in a route's duration.
    """

    origin: float
    window_tolerance: Floats
    float_error: float

    @classmethod
    def of(cls, instance: InstanceFields) -> TimeTolerances:
        windows = instance.window_array
        stated = windows[(windows > 0) & (windows < math.inf)]
        origin = windows[: instance.num_depots, 0].min()
        if not origin and stated.size and stated.min() >= _MIN_TIMESTAMP:
            origin = stated.min()
        opens, closes = windows.T
        # Floats hold whole times exactly, and other times only to their last bit.
        last_bit = math.ulp(1.0) if (stated % 1).any() else 0.0
        errors = last_bit * np.where(closes < math.inf, closes, 0.0)
        margins = np.maximum(tolerance_of(np.maximum(closes - origin, 1.0)), 2 * errors)
        return cls(float(origin), margins, 2 * last_bit * float(opens.max()))

    def duration_tolerance(self, limits: Any) -> Any:
        """Return the tolerance of a limit on a route's duration, which includes waiting."""
        return np.maximum(tolerance_of(limits), self.float_error)
