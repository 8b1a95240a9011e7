"""Verifies a saved tour in plain Python, independently of the search."""

import math

from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults
from hyflex_tsp.model import Instance
from hyflex_tsplib import distance


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the length of `{"tour": [city, ...]}`, or its violations."""
    if faults := id_faults(solution, "tour", range(1, instance.size + 1), "city"):
        return Verdict(math.nan, faults)
    tour = solution["tour"]
    edges = [(tour[position - 1] - 1, city - 1) for position, city in enumerate(tour)]
    if instance.metric == "EXPLICIT":
        return Verdict(math.fsum(instance.matrix[i][j] for i, j in edges))
    points = instance.scaled_points
    lengths = (distance(instance.metric, points[i], points[j]) for i, j in edges)
    return Verdict(math.fsum(lengths) / instance.scale)
