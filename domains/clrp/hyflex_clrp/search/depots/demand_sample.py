"""The demand aggregated into a few hundred points, and a greedy choice of depots for it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from random import Random

import numpy as np

from hyflex_clrp.search.engine.initial.transport import list_trips
from hyflex_clrp.search.engine.network import Network
from hyflex_py.compiled import Floats

DepotSet = frozenset[int]

MIN_POINTS, POINTS_PER_DEPOT, MAX_POINTS = 300, 4, 1000
# The randomised greedy choice multiplies each depot's cost by a factor up to this far from 1.
GREEDY_NOISE = 0.3


class DemandSample:
    """Runs of consecutive, and therefore near, clients. Each run stands at its middle client.

    Attributes:
        trips: The cost of the round trip between each depot and each point.
        loads: Each point's deliveries in vehicle loads, or its pickups if those are more in all.
        capacity: Each depot's capacity in vehicle loads.
    """

    def __init__(self, net: Network) -> None:
        self.net = net
        count = min(max(MIN_POINTS, POINTS_PER_DEPOT * net.num_depots), MAX_POINTS, net.num_clients)
        bounds = np.arange(count + 1) * net.num_clients // count
        amounts = max(net.delivery, net.pickup, key=np.sum)
        self.loads = np.add.reduceat(amounts, bounds[:-1]) / net.vehicle_capacity
        self.capacity = net.depot_capacity / net.vehicle_capacity
        self.trips = np.empty((net.num_depots, count))
        list_trips(net, (bounds[:-1] + bounds[1:]) // 2, self.trips)
        self._capacities: list[float] = net.depot_capacity.tolist()

    def fits(self, depots: Iterable[int]) -> bool:
        """Return whether there is at least one depot, and together they hold all the demand."""
        capacities = [self._capacities[depot] for depot in depots]
        return bool(capacities) and math.fsum(capacities) >= self.net.total_load

    def greedy_depots(self, rng: Random | None = None) -> DepotSet:
        """Keep opening the depot that is cheapest per unit of unserved demand, until all fits."""
        order = self.trips.argsort(axis=1, kind="stable")
        trips = np.take_along_axis(self.trips, order, axis=1)
        count, unserved = len(trips), self.loads.copy()
        noise = [1.0 + rng.uniform(-GREEDY_NOISE, GREEDY_NOISE) if rng else 1.0 for _ in trips]

        def evaluate(depot: int) -> tuple[float, Floats]:
            loads = unserved[order[depot]]
            served = np.clip(self.capacity[depot] - (loads.cumsum() - loads), 0.0, loads)
            cost = self.net.opening_cost[depot] + (served * trips[depot]).sum()
            return noise[depot] * float(cost) / max(float(served.sum()), 1e-12), served

        # A depot's unit cost only rises as others open, so the evaluation can be lazy.
        unit_costs = np.array([evaluate(depot)[0] for depot in range(count)])
        chosen: list[int] = []
        while len(chosen) < count and not self.fits(chosen):
            depot = int(unit_costs.argmin())
            unit_costs[depot], served = evaluate(depot)
            if unit_costs[depot] <= unit_costs.min():
                chosen.append(depot)
                unit_costs[depot] = math.inf
                unserved[order[depot]] -= served
        return frozenset(chosen)
