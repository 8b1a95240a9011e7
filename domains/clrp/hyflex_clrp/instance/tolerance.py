"""How far a load, a length or a time may pass its limit, as sums in another order differ."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import frozen

from hyflex_clrp.instance.fields import LOAD_TOLERANCE, InstanceFields

# However large a limit is, no digit that a planner writes may vanish in its tolerance, unless
# floats cannot keep that digit through a long sum. A whole unit never does.
_LARGEST, _FLOAT_ERROR, _HALF_UNIT = 1e-4, 1e-13, 0.5
# A time from here on is read off a calendar, as Unix time is, and no route sets out at 0 for it.
_CALENDAR = 1e9


def tolerance_of(limits: Any) -> Any:
    """The tolerance of a limit, or of each in an array."""
    most = np.minimum(np.maximum(_FLOAT_ERROR * limits, _LARGEST), _HALF_UNIT)
    return np.minimum(LOAD_TOLERANCE * limits, most)


def exceeds(values: Any, limits: Any) -> Any:
    """Whether a value is above its limit by more than the tolerance."""
    return values > limits + tolerance_of(limits)


@frozen(eq=False)
class TimeTolerances:
    """Counts time from the start of work, so that it matters not what the clock reads then.

    Attributes:
        origin: The reading at which work starts. Subtract it before adding any times.
        window_allowance: For each site, the tolerance of the end of its window.
        reading_error: How far the readings, as floats, may put a route's duration out.
    """

    origin: float
    window_tolerance: Any
    reading_error: float

    @classmethod
    def of(cls, instance: InstanceFields) -> TimeTolerances:
        windows = instance.window_array
        stated = windows[(windows > 0) & (windows < math.inf)]
        origin = windows[: instance.num_depots, 0].min()
        if not origin and stated.size and stated.min() >= _CALENDAR:
            origin = stated.min()
        opens, closes = windows.T
        # Floats hold whole readings exactly, and others only to their last bit.
        last_bit = math.ulp(1.0) if (stated % 1).any() else 0.0
        errors = last_bit * np.where(closes < math.inf, closes, 0.0)
        margins = np.maximum(tolerance_of(np.maximum(closes - origin, 1.0)), 2 * errors)
        return cls(float(origin), margins, 2 * last_bit * float(opens.max()))

    def duration_tolerance(self, limits: Any) -> Any:
        """The tolerance of a limit on a route's duration, which includes waits for windows."""
        return np.maximum(tolerance_of(limits), self.reading_error)
