"""Proposes sets of depots by Lagrangian relaxation of capacitated facility location.

The constraints that each point is served are relaxed. Each depot then takes the points whose
multipliers pay it best, and a knapsack picks depots that hold the total demand. The multipliers
follow the subgradient. This finds sets that differ from the best known in many depots, as when one
large depot replaces several small ones.
"""

from __future__ import annotations

from random import Random

import numpy as np

from hyflex_clrp.search.depots.demand_sample import DemandSample, DepotSet
from hyflex_py.compiled import Floats

KNAPSACK_LEVELS = 1000
INITIAL_STEP, STEP_DECAY = 1.5, 0.97
# A noisy proposal changes each opening cost by up to this share.
OPENING_NOISE = 0.15


class LagrangianRelaxation:
    def __init__(self, demand: DemandSample) -> None:
        self._demand, self._step = demand, INITIAL_STEP
        self._reduced_costs = opening = demand.net.opening_cost
        held = np.maximum(np.minimum(demand.capacity, demand.loads.sum()), 1e-9)
        self._multipliers = (demand.trips + (opening / held)[:, None]).min(axis=0)

    def propose(self, upper_bound: float) -> DepotSet:
        """Make one subgradient step. Return its set, which may fall just short of the demand."""
        demand = self._demand
        margins = demand.trips - self._multipliers
        order = margins.argsort(axis=1, kind="stable")
        margins, loads = np.take_along_axis(margins, order, axis=1), demand.loads[order]
        room = demand.capacity[:, None] - (loads.cumsum(axis=1) - loads)
        served = np.clip(room, 0.0, loads) * (margins < 0.0)
        costs = self._reduced_costs = demand.net.opening_cost + (served * margins).sum(axis=1)
        chosen = _cheapest_cover(costs, demand)

        lower_bound = (self._multipliers * demand.loads).sum() + costs[chosen].sum()
        covered = np.bincount(order[chosen].ravel(), served[chosen].ravel(), len(demand.loads))
        subgradient = (demand.loads - covered) / np.maximum(demand.loads, 1e-12)
        if squared_norm := (demand.loads * subgradient * subgradient).sum():
            gap = max(upper_bound - lower_bound, 1e-3 * abs(upper_bound))
            self._multipliers += self._step * gap / squared_norm * subgradient
        self._step *= STEP_DECAY
        return frozenset(chosen)

    def propose_with_noise(self, rng: Random) -> DepotSet:
        """Solve the last knapsack again with slightly different opening costs."""
        opening, spread = self._demand.net.opening_cost, OPENING_NOISE * rng.random()
        noise = opening * [rng.uniform(-spread, spread) for _ in opening]
        return frozenset(_cheapest_cover(self._reduced_costs + noise, self._demand))


def _cheapest_cover(costs: Floats, demand: DemandSample) -> list[int]:
    """Return the cheapest depots whose capacities, rounded up a little, cover the demand."""
    chosen: list[int] = np.flatnonzero(costs <= 0.0).tolist()
    missing = demand.loads.sum() - demand.capacity[chosen].sum()
    if missing <= 1e-9 * demand.loads.sum():
        return chosen
    sizes = np.ceil(np.minimum(demand.capacity / missing, 1.0) * KNAPSACK_LEVELS).astype(int)
    cheapest = np.full(KNAPSACK_LEVELS + 1, np.inf)
    cheapest[0], decisions = 0.0, []
    for depot in np.flatnonzero(costs > 0.0).tolist():
        taking = np.concatenate([np.zeros(sizes[depot]), cheapest])[: len(cheapest)] + costs[depot]
        decisions.append((depot, taking < cheapest))
        cheapest = np.minimum(cheapest, taking)
    level = KNAPSACK_LEVELS
    for depot, taken in reversed(decisions):
        if taken[level]:
            chosen.append(depot)
            level = max(0, level - sizes[depot])
    return chosen
