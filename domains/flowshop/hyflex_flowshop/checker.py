"""Verifies a saved job order in plain Python, independently of the search."""

import math

from hyflex_flowshop.model import Instance
from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the makespan of `{"order": [job, ...]}`, or its violations."""
    if faults := id_faults(solution, "order", range(1, len(instance.times) + 1), "job"):
        return Verdict(math.nan, faults)
    free_at = [0] * len(instance.times[0])
    for job in solution["order"]:
        ready = 0
        for machine, time in enumerate(instance.times[job - 1]):
            ready = free_at[machine] = max(ready, free_at[machine]) + time
    return Verdict(free_at[-1])
