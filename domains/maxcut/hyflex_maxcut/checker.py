"""Verifies a saved cut in plain Python, independently of the search."""

import math

from hyflex_maxcut.model import Instance
from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the weight of the edges that leave `{"side": [vertex, ...]}`, or its violations."""
    vertices = range(1, instance.vertices + 1)
    if faults := id_faults(solution, "side", vertices, "vertex", complete=False):
        return Verdict(math.nan, faults)
    side = set(solution["side"])
    cut = (weight for u, v, weight in instance.edges if (u in side) != (v in side))
    return Verdict(math.fsum(cut))
