"""Judges a saved assignment, in plain Python and without the engine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hyflex_py import Verdict
from hyflex_py.domain_tools import id_faults
from hyflex_qap.model import Instance


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """The cost of `{"locations": [location of facility 1, ...]}`, or why it is no assignment."""
    if faults := id_faults(solution, "locations", range(1, len(instance.flows) + 1), "location"):
        return Verdict(math.nan, faults)
    locations = solution["locations"]
    return Verdict(
        sum(
            flow * instance.distances[origin - 1][destination - 1]
            for origin, flows in zip(locations, instance.flows, strict=True)
            for destination, flow in zip(locations, flows, strict=True)
        )
    )
