"""Judges a saved cut, in plain Python and without the engine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hyflex_maxcut.model import Instance
from hyflex_py import Verdict
from hyflex_py.domain_tools import id_faults


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """The weight of the edges that leave `{"side": [vertex, ...]}`, or why it is no side."""
    vertices = range(1, instance.vertices + 1)
    if faults := id_faults(solution, "side", vertices, "vertex", complete=False):
        return Verdict(math.nan, faults)
    side = set(solution["side"])
    return Verdict(
        math.fsum(
            weight for one, other, weight in instance.edges if (one in side) != (other in side)
        )
    )
