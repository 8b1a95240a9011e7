"""The heuristic pool of the flow shop."""

from random import Random

import numpy as np

from hyflex_flowshop.engine.local_search import descend, iterated_greedy, ruin_reinsert
from hyflex_flowshop.engine.state import FlowShopState, makespan, neh_insert
from hyflex_flowshop.model import Instance
from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_order, random_moves, random_swaps
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, llh, scaled

_MAX_OPERATIONS = 10_000_000  # That one call schedules, which takes a few milliseconds.
_GREEDY_REMOVALS = 2
_GREEDY_TEMPERATURE = 0.015  # As a share of the mean processing time.


class FlowShopProblem(PermutationProblem):
    """A solution's `values` are the jobs in order, counted from 0."""

    key = "order"
    call_overhead: float = 800

    def __init__(self, instance: Instance, rng: Random) -> None:
        times = np.array(instance.times, np.int32)
        self.size, machines = times.shape
        self.engine = FlowShopState.of(times, Rng.seeded_from(rng))
        self.weight_scale = 7 + machines  # The engine counts jobs, not operations.
        self.construction_effort = 4000 + self.size**2 * (7 + machines) // 5
        self._max_effort = _MAX_OPERATIONS // max(machines, 10)
        self._temperature = _GREEDY_TEMPERATURE * float(times.mean())
        self._is_first_start = True

    def effort_tariff(self, heuristic: str) -> tuple[float, float] | None:
        is_added = all(own.name != heuristic for own in self.heuristics())
        return (self.call_overhead, 1.0) if is_added else super().effort_tariff(heuristic)

    def construct(self, rng: Random) -> ArraySolution:
        """Run NEH (Nawaz, Enscore and Ham 1983), with noisy priorities after the first call."""
        priority = self.engine.times.sum(axis=1).astype(float)
        if not self._is_first_start:
            priority *= [rng.uniform(0.7, 1.3) for _ in range(self.size)]
        self._is_first_start = False
        order = np.argsort(-priority, kind="stable").astype(np.int32)
        return ArraySolution(order, neh_insert(self.engine, order, 0))

    def evaluate(self, values: Ints) -> float:
        return makespan(self.engine, values, self.size)

    @llh("random-swap", Kind.MUTATION, weight=0.19)
    def _random_swap(self, order: Ints, context: Context) -> None:
        random_swaps(self.engine.rng, order, scaled(context.intensity, 1, 5))

    @llh("random-insert", Kind.MUTATION, weight=0.19)
    def _random_insert(self, order: Ints, context: Context) -> None:
        random_moves(self.engine.rng, order, scaled(context.intensity, 1, 8))

    @llh("ruin-reinsert", Kind.RUIN_RECREATE, weight=0.11)
    def _ruin_reinsert(self, order: Ints, context: Context) -> int:
        return ruin_reinsert(self.engine, order, scaled(context.intensity, 1, 16), self._max_effort)

    @llh("insertion-descent", Kind.LOCAL_SEARCH, weight=0.11)
    def _insertion_descent(self, order: Ints, context: Context) -> int:
        patience = scaled(context.intensity, self.size / 4, 4 * self.size)
        return descend(self.engine, order, self.size, patience, self._max_effort)

    @llh("iterated-greedy", Kind.LOCAL_SEARCH, weight=0.11, pool="full")
    def _iterated_greedy(self, order: Ints, context: Context) -> int:
        max_effort = min(2 * self._max_effort, 1000 * self.size**2)
        effort = scaled(context.intensity, max_effort / 25, max_effort)
        return iterated_greedy(self.engine, order, _GREEDY_REMOVALS, self._temperature, effort)

    @llh("order-crossover", Kind.CROSSOVER, weight=0.19)
    def _order_crossover(self, order: Ints, context: Context) -> None:
        count = scaled(context.intensity, max(2, self.size / 8), 0.8 * self.size)
        adopt_order(self.engine.rng, order, context.partner.values, count)
