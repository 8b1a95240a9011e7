"""Searches among sets of depots, and ranks them by an estimate of their cost."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Callable
from random import Random

import numpy as np

from hyflex_clrp.search.depots.demand_sample import DemandSample, DepotSet
from hyflex_clrp.search.depots.lagrangian import LagrangianRelaxation
from hyflex_clrp.search.engine.initial.transport import Transport, estimate_travel
from hyflex_py.compiled import Floats

# The transportation problem is smoothed over this share of a typical round trip.
SMOOTHING = 0.15
# The variations for each depot before the first and each later start, and a bound on their work.
FIRST_VARIATIONS, LATER_VARIATIONS, MAX_VARIATION_WORK = 40, 5, 6_000_000
# A variation closes and opens one of these numbers of depots, in one of this many best sets.
VARIATIONS, SETS_VARIED = ((1, 1), (1, 1), (1, 0), (0, 1), (2, 1), (2, 2)), 100
# The subgradient steps of a whole run, and a bound on the work of those before one start.
STEPS_PER_DEPOT, MAX_STEPS, MAX_RELAXATION_WORK = 8, 150, 1_000_000
# Each later start weighs travel against opening costs by a random factor in this range.
TRAVEL_WEIGHTS = (0.7, 1.1)
SHORTLIST_SIZE = 300
# Each use of a set, in a move or in a start, adds this share to its estimate for later choices.
MOVE_PENALTY, START_PENALTY = 0.003, 0.005


class DepotRanking:
    """The sets of depots that were estimated so far, and how often each was used.

    Attributes:
        shortlist: The sets with the lowest estimates, the best first.
        typical_trip: The mean cost of a round trip from the greedy choice of depots.
    """

    def __init__(self, demand: DemandSample, rng: Random) -> None:
        self._demand, self._rng = demand, rng
        self._opening: list[float] = demand.net.opening_cost.tolist()
        self._num_depots = count = len(self._opening)
        trips, greedy = demand.trips, demand.greedy_depots()
        self.typical_trip = float(trips[sorted(greedy)].min(axis=0).mean())
        smoothing = SMOOTHING * max(self.typical_trip, demand.net.spacing)
        self._transport = Transport(
            trips=trips,
            kernel=np.exp(-np.minimum((trips - trips.min(axis=0)) / smoothing, 200.0)),
            smoothing=smoothing,
            loads=demand.loads,
            scratch=np.zeros(trips.shape[1]),
            capacity=demand.capacity,
            scaling=np.ones(count),
            prices=np.zeros(count),
        )
        self.shortlist: list[DepotSet] = []
        self._travel: dict[DepotSet, float] = {}
        self._estimates: dict[DepotSet, float] = {}
        self._similar: dict[int, list[int]] = {}
        self._uses: Counter[DepotSet] = Counter()
        self._relaxation = LagrangianRelaxation(demand)
        self._steps_left = min(STEPS_PER_DEPOT * count, MAX_STEPS)
        self.estimate(greedy)

    def estimate(self, depots: DepotSet) -> float:
        """Return the opening and travel costs, leaving out what is the same for every set."""
        if depots not in self._estimates:
            self._travel[depots] = estimate_travel(self._transport, np.array(sorted(depots)))
            opening = sum(self._opening[depot] for depot in depots)
            self._estimates[depots] = opening + self._travel[depots]
            bisect.insort(self.shortlist, depots, key=self._estimates.__getitem__)
            del self.shortlist[SHORTLIST_SIZE:]
        return self._estimates[depots]

    def prices(self, depots: DepotSet) -> Floats:
        """Return the dual price of a vehicle load at each depot. It is infinite outside the set."""
        estimate_travel(self._transport, np.array(sorted(depots)))
        return self._transport.prices

    def choose_for_start(self, first: bool) -> DepotSet:
        """Search a little further, and return the best set, allowing for earlier uses."""
        self._search_by_relaxation()
        self._search_by_variation(FIRST_VARIATIONS if first else LATER_VARIATIONS)
        bias = 0.0 if first else self._rng.uniform(*TRAVEL_WEIGHTS) - 1.0
        best = self._estimates[self.shortlist[0]]

        def score(depots: DepotSet) -> float:
            estimate = self._estimates[depots] + bias * self._travel[depots]
            return estimate + START_PENALTY * best * self._uses[depots]

        return self._use_best(self.shortlist, score)

    def choose_for_move(self, candidates: list[DepotSet], current: DepotSet) -> DepotSet | None:
        """Return the best candidate other than the current set, allowing for earlier uses."""

        def score(depots: DepotSet) -> float:
            return self.estimate(depots) * (1.0 + MOVE_PENALTY * self._uses[depots])

        others = [depots for depots in candidates if depots != current]
        return self._use_best(others, score) if others else None

    def vary(self, depots: DepotSet, closing: int, opening: int) -> DepotSet:
        """Close some depots and open some near them. Then open more until the demand fits."""
        rng, kept = self._rng, set(depots)
        closed = rng.sample(sorted(depots), min(closing, len(depots)))
        kept.difference_update(closed)
        while opening > 0 or not self._demand.fits(kept):
            ordered = self._similar_to(rng.choice(closed)) if closed else range(self._num_depots)
            others = [depot for depot in ordered if depot not in depots and depot not in kept]
            if not others:
                return frozenset(kept) if self._demand.fits(kept) else depots
            rank = (len(others) + 1) ** rng.random() - 1 if closed else rng.randrange(len(others))
            kept.add(others[int(rank)])
            opening -= 1
        return frozenset(kept)

    def _use_best(self, candidates: list[DepotSet], score: Callable[[DepotSet], float]) -> DepotSet:
        depots = min(candidates, key=score)
        self._uses[depots] += 1
        return depots

    def _search_by_relaxation(self) -> None:
        affordable = MAX_RELAXATION_WORK // self._demand.trips.size
        steps = min(self._steps_left, max(1, affordable))
        self._steps_left -= steps
        for _ in range(steps):
            depots = self._relaxation.propose(self._estimates[self.shortlist[0]])
            self.estimate(self.vary(depots, 0, 0))
        for _ in range(min(self._num_depots // 2, affordable)):
            self.estimate(self.vary(self._relaxation.propose_with_noise(self._rng), 0, 0))

    def _search_by_variation(self, per_depot: int) -> None:
        work = len(self.shortlist[0]) * len(self._demand.loads)
        for _ in range(min(per_depot * self._num_depots, MAX_VARIATION_WORK // work + 1)):
            rank = int(min(len(self.shortlist) + 1, SETS_VARIED) ** self._rng.random()) - 1
            self.estimate(self.vary(self.shortlist[rank], *self._rng.choice(VARIATIONS)))

    def _similar_to(self, depot: int) -> list[int]:
        """Return all the depots, ordered by how much their trips resemble those of this one."""
        if depot not in self._similar:
            differences = np.abs(self._demand.trips - self._demand.trips[depot]).sum(axis=1)
            self._similar[depot] = differences.argsort(kind="stable").tolist()
        return self._similar[depot]
