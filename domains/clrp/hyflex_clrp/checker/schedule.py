"""Computes when a route arrives at each site, starts service, and leaves."""

import math
from itertools import pairwise
from typing import NamedTuple

from hyflex_clrp.instance.model import Instance


class Visit(NamedTuple):
    """The times at one site. A vehicle may wait between its arrival and the start of service."""

    arrival: float
    start: float
    departure: float


def schedule(instance: Instance, sites: list[int]) -> list[Visit]:
    """Return the visits of a route that sets out just late enough to wait as little as it can."""
    return schedules(instance, sites, 0.0)[1]


def schedules(
    instance: Instance, sites: list[int], origin: float
) -> tuple[list[Visit], list[Visit]]:
    """Return the earliest visits and those of `schedule`, with times counted from `origin`."""
    windows = (instance.window_array[sites] - origin).tolist()
    service = [*instance.service_array[sites[:-1]].tolist(), 0.0]
    drives = [0.0, *(instance.arc_time(*arc) for arc in pairwise(sites))]

    def setting_out_at(now: float) -> list[Visit]:
        visits = []
        for drive, (opens, _), stay in zip(drives, windows, service, strict=True):
            start = max(now + drive, opens)
            visits.append(Visit(now + drive, start, start + stay))
            now = start + stay
        return visits

    earliest = setting_out_at(windows[0][0])
    # Find the first departure that needs no waiting, and the last that adds no lateness.
    no_wait, latest, elapsed = -math.inf, math.inf, 0.0
    for visit, drive, (opens, closes), stay in zip(earliest, drives, windows, service, strict=True):
        elapsed += drive
        no_wait = max(no_wait, opens - elapsed)
        latest = min(latest, max(closes, visit.start) - elapsed)
        elapsed += stay
    return earliest, setting_out_at(min(no_wait, latest))
