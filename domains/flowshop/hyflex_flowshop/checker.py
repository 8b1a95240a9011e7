"""Judges a saved job order, in plain Python and without the engine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hyflex_flowshop.model import Instance
from hyflex_py import Verdict
from hyflex_py.domain_tools import id_faults


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """The makespan of `{"order": [job, ...]}`, or why it is no order of all jobs."""
    if faults := id_faults(solution, "order", range(1, len(instance.times) + 1), "job"):
        return Verdict(math.nan, faults)
    free_at = [0] * len(instance.times[0])
    for job in solution["order"]:
        ready = 0
        for machine, time in enumerate(instance.times[job - 1]):
            ready = free_at[machine] = max(ready, free_at[machine]) + time
    return Verdict(free_at[-1])
