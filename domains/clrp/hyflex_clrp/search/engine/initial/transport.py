"""A quick estimate of the travel that a set of depots needs.

Each unit of demand pays its share of a round trip, and the depots keep within their capacities.
That is a transportation problem. Sinkhorn's iteration on its entropy-smoothed form gives each depot
a dual price, and the estimate is the Lagrangian bound of the exact form at those prices.
"""

from __future__ import annotations

import math

import numba

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, depot_trip
from hyflex_py.compiled import FloatGrid, Floats, Longs, Struct

MAX_ITERATIONS, TOLERANCE = 40, 0.004
OVER_RELAXATION, MAX_RATIO = 1.7, 4.0
MIN_SCALING = 1e-100


class Transport(Struct):
    """A transportation problem between depots and sample points, in units of vehicle loads."""

    trips: FloatGrid  # The cost of a round trip, by depot and point.
    kernel: FloatGrid  # exp(-trips / smoothing), up to a factor for each point.
    smoothing: float
    loads: Floats  # By point.
    scratch: Floats
    capacity: Floats  # By depot.
    scaling: Floats  # exp(-price / smoothing).
    prices: Floats


@jit
def list_trips(net: Network, clients: Longs, trips: FloatGrid) -> None:
    """Fill in the cost of the round trip between each depot and each of these clients."""
    for depot in range(net.num_depots):
        for index in range(len(clients)):
            trips[depot, index] = depot_trip(net, depot, clients[index])


@numba.njit(fastmath=True)  # type: ignore[untyped-decorator]
def _dot(grid: FloatGrid, row: int, weights: Floats) -> float:
    total = 0.0
    for point in range(len(weights)):
        total += grid[row, point] * weights[point]
    return total


@jit.inner
def _sinkhorn_step(transport: Transport, depots: Longs) -> float:
    """Rescale the points and then the depots. Return the largest relative error of a depot."""
    share, kernel = transport.scratch, transport.kernel
    for point in range(len(share)):
        share[point] = 0.0
    for depot in depots:
        scaling = transport.scaling[depot]
        for point in range(len(share)):
            share[point] += scaling * kernel[depot, point]
    for point in range(len(share)):
        share[point] = transport.loads[point] / share[point]
    error = 0.0
    for depot in depots:
        scaling = transport.scaling[depot]
        ratio = transport.capacity[depot] / max(scaling * _dot(kernel, depot, share), MIN_SCALING)
        if ratio < 1.0 or scaling < 1.0:
            factor = min(ratio, MAX_RATIO) ** OVER_RELAXATION
            transport.scaling[depot] = min(max(scaling * factor, MIN_SCALING), 1.0)
            error = max(error, abs(ratio - 1.0))
    return error


@jit
def estimate_travel(transport: Transport, depots: Longs) -> float:
    """Return the estimate for these depots, and set their prices. Other prices are infinite."""
    for depot in range(len(transport.prices)):
        transport.scaling[depot], transport.prices[depot] = 1.0, math.inf
    for _ in range(MAX_ITERATIONS):
        if _sinkhorn_step(transport, depots) < TOLERANCE:
            break
    cheapest, total = transport.scratch, 0.0
    for point in range(len(cheapest)):
        cheapest[point] = math.inf
    for depot in depots:
        price = transport.prices[depot] = -transport.smoothing * math.log(transport.scaling[depot])
        if price > 0.0:
            total -= price * transport.capacity[depot]
        for point in range(len(cheapest)):
            cheapest[point] = min(cheapest[point], transport.trips[depot, point] + price)
    for point in range(len(cheapest)):
        total += transport.loads[point] * cheapest[point]
    return total
