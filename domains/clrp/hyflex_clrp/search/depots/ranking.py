"""Searches among sets of depots by an estimate of their cost."""

from __future__ import annotations

import bisect
from collections import Counter
from random import Random

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.depots.demand_sample import Demand
from hyflex_clrp.search.depots.lagrangian import Relaxation
from hyflex_clrp.search.engine.initial.transport import Transport, estimate_travel

DepotSet = frozenset[int]

# The transport problem is smoothed over this share of the typical trip.
SMOOTHING = 0.15
# Sets proposed for each depot on the first and on later starts, and the most work for a start.
FIRST_PROPOSALS, LATER_PROPOSALS, MOST_WORK = 40, 5, 6_000_000
BREEDING_SETS = 100
# Steps of the relaxation in all, and the most work for those of one start.
RELAXATIONS, MOST_RELAXING = 150, 1_000_000
# Each start weighs travel against opening costs by a factor in this range, as routes differ.
TRAVEL_WEIGHTS = (0.7, 1.1)
SHORTLIST = 300
# Each try adds this share to a set's estimate, so that others get their turn.
FATIGUE, START_FATIGUE = 0.003, 0.005


class DepotSets:
    """The sets estimated so far, in order, and how often each was tried."""

    def __init__(self, demand: Demand, rng: Random) -> None:
        self._demand, self._rng = demand, rng
        self._opening: list[float] = demand.net.opening_cost.tolist()
        self._count = count = len(self._opening)
        trips, first = demand.trips, demand.greedy_depots()
        self.typical_trip = float(trips[sorted(first)].min(axis=0).mean())
        smoothing = SMOOTHING * max(self.typical_trip, demand.net.spacing)
        self._transport = Transport(
            trips=trips,
            affinity=np.exp(-np.minimum((trips - trips.min(axis=0)) / smoothing, 200.0)),
            smoothing=smoothing,
            loads=demand.loads,
            capacity=demand.capacity,
            appeal=np.ones(count),
            tolls=np.zeros(count),
            scratch=np.zeros(trips.shape[1]),
        )
        self._travel: dict[DepotSet, float] = {}
        self._estimates: dict[DepotSet, float] = {}
        self._ranked: list[DepotSet] = []
        self._near: dict[int, list[int]] = {}
        self._tries: Counter[DepotSet] = Counter()
        self._starts = 0
        self._relaxation, self._relaxations_left = Relaxation(demand), min(8 * count, RELAXATIONS)
        self.estimate(first)

    def estimate(self, depots: DepotSet) -> float:
        """Opening costs and travel, apart from what is the same for every set."""
        if depots not in self._estimates:
            self._travel[depots] = estimate_travel(self._transport, np.array(sorted(depots)))
            opening = sum(self._opening[depot] for depot in depots)
            self._estimates[depots] = opening + self._travel[depots]
            bisect.insort(self._ranked, depots, key=self._estimates.__getitem__)
            del self._ranked[SHORTLIST:]
        return self._estimates[depots]

    def tolls(self, depots: DepotSet) -> NDArray[np.float64]:
        """What a full load should pay at each depot to keep it from overfilling."""
        estimate_travel(self._transport, np.array(sorted(depots)))
        return self._transport.tolls

    def next_start(self) -> DepotSet:
        """Search on a little, and take the best set, allowing for how often each was tried."""
        proposals = self._count * (LATER_PROPOSALS if self._starts else FIRST_PROPOSALS)
        self._relax()
        self._explore(proposals)
        bias = self._rng.uniform(*TRAVEL_WEIGHTS) - 1.0 if self._starts else 0.0
        self._starts += 1
        best = self._estimates[self._ranked[0]]

        def score(depots: DepotSet) -> float:
            estimate = self._estimates[depots] + bias * self._travel[depots]
            return estimate + START_FATIGUE * best * self._tries[depots]

        return self._take(min(self._ranked, key=score))

    def _relax(self) -> None:
        steps = min(self._relaxations_left, max(1, MOST_RELAXING // self._demand.trips.size))
        self._relaxations_left -= steps
        for _ in range(steps):
            depots = self._relaxation.propose(self._estimates[self._ranked[0]])
            self.estimate(self.vary(depots, 0, 0))
        for _ in range(min(self._count // 2, MOST_RELAXING // self._demand.trips.size)):
            self.estimate(self.vary(self._relaxation.variant(self._rng), 0, 0))

    def _explore(self, proposals: int) -> None:
        """Estimate so many variations of the best sets."""
        work = len(self._ranked[0]) * len(self._demand.loads)
        for _ in range(min(proposals, MOST_WORK // work + 1)):
            rank = int(min(len(self._ranked) + 1, BREEDING_SETS) ** self._rng.random()) - 1
            closing, opening = self._rng.choice(((1, 1), (1, 1), (1, 0), (0, 1), (2, 1), (2, 2)))
            self.estimate(self.vary(self._ranked[rank], closing, opening))

    def vary(self, depots: DepotSet, closing: int, opening: int) -> DepotSet:
        """Close and open so many depots, near each other, and open more until the demand fits."""
        rng, kept = self._rng, set(depots)
        closed = rng.sample(sorted(depots), min(closing, len(depots)))
        kept.difference_update(closed)
        while opening > 0 or not self._demand.fits(kept):
            around = self._by_nearness(rng.choice(closed)) if closed else range(self._count)
            others = [depot for depot in around if depot not in depots and depot not in kept]
            if not others:
                return frozenset(kept) if self._demand.fits(kept) else depots
            rank = (len(others) + 1) ** rng.random() - 1 if closed else rng.randrange(len(others))
            kept.add(others[int(rank)])
            opening -= 1
        return frozenset(kept)

    def promising(self, candidates: list[DepotSet], current: DepotSet) -> DepotSet | None:
        """The best candidate but the current set, allowing for how often each was tried."""
        others = [depots for depots in candidates if depots != current]
        if not others:
            return None
        return self._take(
            min(others, key=lambda it: self.estimate(it) * (1.0 + FATIGUE * self._tries[it]))
        )

    def shortlist(self) -> list[DepotSet]:
        """The sets with the lowest estimates."""
        return self._ranked

    def _take(self, depots: DepotSet) -> DepotSet:
        self._tries[depots] += 1
        return depots

    def _by_nearness(self, depot: int) -> list[int]:
        """Depots by how alike their trips to the clients are."""
        if depot not in self._near:
            trips = self._demand.trips
            gaps = np.abs(trips - trips[depot]).sum(axis=1)
            self._near[depot] = gaps.argsort(kind="stable").tolist()
        return self._near[depot]
