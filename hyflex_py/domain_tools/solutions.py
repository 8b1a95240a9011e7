"""The cost that a solution file claims for itself."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from hyflex_py.domain_tools.rows import Row

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_NOISE = 1e-9


def cost_claim(stated: Row | None, *costs: float) -> dict[str, float]:
    """For `read_solution`: the entry "stated_cost", if a file's own cost is wrong.

    `stated` holds the one word that gives the cost. It is right if it is one of `costs`, to as
    many decimals as it shows. `hyflex check` reports a wrong one as a violation.
    """
    if stated is None:
        return {}
    stated.expect(1, "the cost")
    value, word = stated.number(0, "the cost"), stated.words[0]
    exponent = int(Decimal(word).as_tuple().exponent) if _PLAIN_NUMBER.fullmatch(word) else 0
    # Decimals may have been cut off, where a whole number has been rounded.
    margin = 10.0**exponent * (0.99 if exponent < 0 else 0.5)
    for cost in costs:
        noise = _NOISE * abs(cost) if cost % 1 else 0.0
        if not math.isfinite(cost) or abs(value - cost) <= max(margin, noise):
            return {}
    return {"stated_cost": value}
