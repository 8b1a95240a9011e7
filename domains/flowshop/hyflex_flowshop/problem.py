"""A flow shop made ready for a run."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from hyflex_flowshop.engine.local_search import descend, iterated_greedy, rebuild
from hyflex_flowshop.engine.state import Shop, insert_rest, makespan
from hyflex_flowshop.model import Instance
from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_order, random_moves, random_swaps
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, scaled

# A call stops after about this many operations were scheduled, which takes a few milliseconds.
_OPERATIONS_A_CALL = 10_000_000
_BURST_REMOVALS = 2
_BURST_TEMPERATURE = 0.015  # As a share of the mean processing time.
# The effort of each unit that a heuristic counts, for each machine.
_WEIGHTS = {
    "random-swap": 0.19,
    "random-insert": 0.19,
    "ruin-reinsert": 0.11,
    "insertion-descent": 0.11,
    "iterated-greedy": 0.11,
    "order-crossover": 0.19,
}


class FlowShopProblem(PermutationProblem):
    """A solution's `values` are the jobs in order, counted from 0."""

    key = "order"

    def __init__(self, instance: Instance, rng: Random) -> None:
        times = np.array(instance.times, np.int32)
        self._jobs, machines = times.shape
        self._rng = Rng.seeded_from(rng)
        self.engine = Shop.of(times, self._rng)
        self._effort_limit = _OPERATIONS_A_CALL // max(machines, 10)
        self._temperature = _BURST_TEMPERATURE * float(times.mean())
        self._constructed = False
        self.construction_effort = 4000 + self._jobs**2 * (7 + machines) // 5

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("random-swap", Kind.MUTATION, self._random_swap),
            self.heuristic("random-insert", Kind.MUTATION, self._random_insert),
            self.heuristic("ruin-reinsert", Kind.RUIN_RECREATE, self._ruin_reinsert),
            self.heuristic("insertion-descent", Kind.LOCAL_SEARCH, self._insertion_descent),
            self.heuristic("iterated-greedy", Kind.LOCAL_SEARCH, self._iterated_greedy),
            self.heuristic("order-crossover", Kind.CROSSOVER, self._order_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        if heuristic not in _WEIGHTS:
            return 800, 1.0
        return 800, _WEIGHTS[heuristic] * (7 + self.engine.times.shape[1])

    def construct(self, rng: Random) -> ArraySolution:
        """NEH (Nawaz, Enscore and Ham 1983). After the first call its priorities are noisy."""
        priority = self.engine.times.sum(axis=1).astype(float)
        if self._constructed:
            priority *= [rng.uniform(0.7, 1.3) for _ in range(self._jobs)]
        self._constructed = True
        order = np.argsort(-priority, kind="stable").astype(np.int32)
        return ArraySolution(order, insert_rest(self.engine, order, 0))

    def evaluate(self, values: Ints) -> float:
        return makespan(self.engine, values, self._jobs)

    def _random_swap(self, order: Ints, context: Context) -> None:
        random_swaps(self._rng, order, scaled(context.intensity, 1, 5))

    def _random_insert(self, order: Ints, context: Context) -> None:
        random_moves(self._rng, order, scaled(context.intensity, 1, 8))

    def _ruin_reinsert(self, order: Ints, context: Context) -> int:
        return rebuild(self.engine, order, scaled(context.intensity, 1, 16), self._effort_limit)

    def _insertion_descent(self, order: Ints, context: Context) -> int:
        patience = scaled(context.intensity, self._jobs / 4, 4 * self._jobs)
        return descend(self.engine, order, self._jobs, patience, self._effort_limit)

    def _iterated_greedy(self, order: Ints, context: Context) -> int:
        most = min(2 * self._effort_limit, 1000 * self._jobs**2)
        effort = scaled(context.intensity, most / 25, most)
        return iterated_greedy(self.engine, order, _BURST_REMOVALS, self._temperature, effort)

    def _order_crossover(self, order: Ints, context: Context) -> None:
        count = scaled(context.intensity, max(2, self._jobs / 8), 0.8 * self._jobs)
        adopt_order(self._rng, order, context.partner.values, count)
