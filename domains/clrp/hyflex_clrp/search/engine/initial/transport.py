"""A quick estimate of the travel that a set of depots needs.

Each unit of demand pays its share of a round trip, and depots keep within capacity: a transport
problem. Sinkhorn's iteration on a smoothed form gives each depot a toll, and the tolls give the
Lagrangian value of the exact form.
"""

from __future__ import annotations

import math

import numba

from hyflex_clrp.search.engine import jit
from hyflex_py.compiled import FloatGrid, Floats, Longs, Struct

ROUNDS = 40
OVER_RELAXATION = 1.7
TOLERANCE = 0.004
LEAST_APPEAL = 1e-100


class Transport(Struct):
    """Sample points that stand for the clients. Amounts are in vehicle loads."""

    trips: FloatGrid  # By depot and point.
    affinity: FloatGrid  # exp(-trips / smoothing), up to a factor for each point.
    smoothing: float
    loads: Floats
    capacity: Floats
    appeal: Floats  # By depot: exp(-toll / smoothing).
    tolls: Floats
    scratch: Floats


@numba.njit(fastmath=True)  # type: ignore[untyped-decorator]
def _dot(grid: FloatGrid, row: int, weights: Floats) -> float:
    total = 0.0
    for point in range(len(weights)):
        total += grid[row, point] * weights[point]
    return total


@jit.inner
def _balance(transport: Transport, depots: Longs) -> float:
    """One round of scaling. Returns the largest relative change that it asked for."""
    share, affinity = transport.scratch, transport.affinity
    for point in range(len(share)):
        share[point] = 0.0
    for depot in depots:
        appeal = transport.appeal[depot]
        for point in range(len(share)):
            share[point] += appeal * affinity[depot, point]
    for point in range(len(share)):
        share[point] = transport.loads[point] / share[point]
    largest = 0.0
    for depot in depots:
        appeal = transport.appeal[depot]
        ratio = transport.capacity[depot] / max(appeal * _dot(affinity, depot, share), LEAST_APPEAL)
        if ratio < 1.0 or appeal < 1.0:
            factor = min(ratio, 4.0) ** OVER_RELAXATION
            transport.appeal[depot] = min(max(appeal * factor, LEAST_APPEAL), 1.0)
            largest = max(largest, abs(ratio - 1.0))
    return largest


@jit
def estimate_travel(transport: Transport, depots: Longs) -> float:
    """The estimate for these depots. Leaves their tolls, and infinite ones for the rest."""
    for depot in range(len(transport.tolls)):
        transport.appeal[depot], transport.tolls[depot] = 1.0, math.inf
    for _ in range(ROUNDS):
        if _balance(transport, depots) < TOLERANCE:
            break
    cheapest, total = transport.scratch, 0.0
    for point in range(len(cheapest)):
        cheapest[point] = math.inf
    for depot in depots:
        toll = transport.tolls[depot] = -transport.smoothing * math.log(transport.appeal[depot])
        if toll > 0.0:
            total -= toll * transport.capacity[depot]
        for point in range(len(cheapest)):
            cheapest[point] = min(cheapest[point], transport.trips[depot, point] + toll)
    for point in range(len(cheapest)):
        total += transport.loads[point] * cheapest[point]
    return total
