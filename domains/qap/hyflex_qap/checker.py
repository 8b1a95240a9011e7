"""Verifies a saved assignment in plain Python, independently of the search."""

import math

from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults
from hyflex_qap.model import Instance


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the cost of `{"locations": [location of facility 1, ...]}`, or its violations."""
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
