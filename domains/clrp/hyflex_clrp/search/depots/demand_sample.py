"""A sample of the demand, by which depots are compared without building routes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from random import Random

import numpy as np

from hyflex_clrp.search.engine.initial.assignment import list_trips
from hyflex_clrp.search.engine.network import Network

POINTS, POINTS_PER_DEPOT, MOST_POINTS = 300, 4, 1000
# The greedy choice of depots weighs each one's cost by a random factor up to this far from 1.
GREEDY_NOISE = 0.3


class Demand:
    """Runs of clients along the layout's curve, each standing at its middle client.

    Attributes:
        trips: The round trip between each depot and each point.
        loads: Each point's demand in vehicle loads: deliveries, or pickups if those are more.
        capacity: Each depot's, in vehicle loads.
    """

    def __init__(self, net: Network) -> None:
        self.net = net
        points = min(max(POINTS, POINTS_PER_DEPOT * net.num_depots), MOST_POINTS, net.num_clients)
        bounds = np.arange(points + 1) * net.num_clients // points
        amounts = max(net.delivery, net.pickup, key=np.sum)
        self.loads = np.add.reduceat(amounts, bounds[:-1]) / net.vehicle_capacity
        self.capacity = net.depot_capacity / net.vehicle_capacity
        self.trips = np.empty((net.num_depots, points))
        list_trips(net, (bounds[:-1] + bounds[1:]) // 2, self.trips)
        self._capacities: list[float] = net.depot_capacity.tolist()

    def fits(self, depots: Iterable[int]) -> bool:
        """Whether there are depots, and together they can hold all the demand."""
        capacities = [self._capacities[depot] for depot in depots]
        return bool(capacities) and math.fsum(capacities) >= self.net.total_load

    def greedy_depots(self, rng: Random | None = None) -> frozenset[int]:
        """Open the depot that serves a unit of the remaining demand cheapest, until all fits."""
        order = self.trips.argsort(axis=1, kind="stable")
        trips = np.take_along_axis(self.trips, order, axis=1)
        count, unserved = len(trips), self.loads.copy()
        noise = [1.0 + rng.uniform(-GREEDY_NOISE, GREEDY_NOISE) if rng else 1.0 for _ in trips]

        def offer(depot: int) -> tuple[float, np.ndarray]:
            loads = unserved[order[depot]]
            served = np.clip(self.capacity[depot] - (loads.cumsum() - loads), 0.0, loads)
            cost = self.net.opening_cost[depot] + (served * trips[depot]).sum()
            return noise[depot] * float(cost) / max(float(served.sum()), 1e-12), served

        # A depot's unit cost only rises as others open, so most need no second look.
        unit_costs = np.array([offer(depot)[0] for depot in range(count)])
        chosen: list[int] = []
        while len(chosen) < count and not self.fits(chosen):
            depot = int(unit_costs.argmin())
            unit_costs[depot], served = offer(depot)
            if unit_costs[depot] <= unit_costs.min():
                chosen.append(depot)
                unit_costs[depot] = math.inf
                unserved[order[depot]] -= served
        return frozenset(chosen)
