"""Proposes sets of depots by Lagrangian relaxation of capacitated facility location.

Each point of demand offers a reward for being served. Each depot then takes the points that pay
it best, and a knapsack picks depots that hold the total. Rewards follow the subgradient. This
finds sets that differ from the best in many depots, as when a large one replaces several small.
"""

from __future__ import annotations

from random import Random

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.depots.demand_sample import Demand

KNAPSACK_LEVELS = 1000
FIRST_STEP, STEP_DECAY = 1.5, 0.97
# A variant changes each opening cost by up to this share.
VARIANT_NOISE = 0.15


class Relaxation:
    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self._step = FIRST_STEP
        self._costs = demand.net.opening_cost
        held = np.maximum(np.minimum(demand.capacity, demand.loads.sum()), 1e-9)
        self._rewards = (demand.trips + (demand.net.opening_cost / held)[:, None]).min(axis=0)

    def propose(self, best_estimate: float) -> frozenset[int]:
        """The next set, which may fall just short of the demand."""
        demand = self._demand
        margins = demand.trips - self._rewards
        order = margins.argsort(axis=1, kind="stable")
        margins, loads = np.take_along_axis(margins, order, axis=1), demand.loads[order]
        room = demand.capacity[:, None] - (loads.cumsum(axis=1) - loads)
        served = np.clip(room, 0.0, loads) * (margins < 0.0)
        costs = self._costs = demand.net.opening_cost + (served * margins).sum(axis=1)
        chosen = cheapest_cover(costs, demand.capacity, float(demand.loads.sum()))

        bound = (self._rewards * demand.loads).sum() + costs[chosen].sum()
        covered = np.bincount(order[chosen].ravel(), served[chosen].ravel(), len(demand.loads))
        slope = (demand.loads - covered) / np.maximum(demand.loads, 1e-12)
        if steepness := (demand.loads * slope * slope).sum():
            gap = max(best_estimate - bound, 1e-3 * abs(best_estimate))
            self._rewards += self._step * gap / steepness * slope
        self._step *= STEP_DECAY
        return frozenset(chosen)

    def variant(self, rng: Random) -> frozenset[int]:
        """The last knapsack's answer under slightly different opening costs."""
        demand, spread = self._demand, VARIANT_NOISE * rng.random()
        noise = demand.net.opening_cost * [rng.uniform(-spread, spread) for _ in self._costs]
        return frozenset(cheapest_cover(self._costs + noise, demand.capacity, demand.loads.sum()))


def cheapest_cover(
    costs: NDArray[np.float64], sizes: NDArray[np.float64], needed: float
) -> list[int]:
    """The items of least total cost whose sizes, rounded up a little, reach what is needed."""
    chosen: list[int] = np.flatnonzero(costs <= 0.0).tolist()
    missing = needed - sizes[chosen].sum()
    if missing <= 1e-9 * needed:
        return chosen
    steps = np.ceil(np.minimum(sizes / missing, 1.0) * KNAPSACK_LEVELS).astype(int).tolist()
    cheapest = np.full(KNAPSACK_LEVELS + 1, np.inf)
    cheapest[0], takes = 0.0, []
    for item in np.flatnonzero(costs > 0.0).tolist():
        with_item = np.concatenate([np.zeros(steps[item]), cheapest])[: len(cheapest)] + costs[item]
        takes.append((item, with_item < cheapest))
        cheapest = np.minimum(cheapest, with_item)
    level = KNAPSACK_LEVELS
    for item, taken in reversed(takes):
        if taken[level]:
            chosen.append(item)
            level = max(0, level - steps[item])
    return chosen
