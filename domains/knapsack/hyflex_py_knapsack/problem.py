"""The heuristic pool of the knapsack problem."""

from random import Random

import numpy as np

from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArraySolution, SubsetProblem, llh, scaled
from hyflex_py_knapsack.bounds import Relaxation
from hyflex_py_knapsack.engine.local_search import MAX_CORE, descend, solve_core
from hyflex_py_knapsack.engine.perturbation import random_flips, refill, uniform_crossover
from hyflex_py_knapsack.engine.state import KnapsackState, load_solution
from hyflex_py_knapsack.model import Instance

_MAX_LABELS = 50_000  # Of the dynamic program.


class KnapsackProblem(SubsetProblem):
    """A solution's `values` are 1 for each packed item, and its `cost` is minus the profit."""

    key = "packed"
    call_overhead = 800

    def __init__(self, instance: Instance, rng: Random) -> None:
        relaxation = Relaxation(instance)
        self.size = size = len(instance.profits)
        self.construction_effort = 2000 + size // 2
        self._scale, self._bound, self._starts = relaxation.scale, -relaxation.upper_bound(), 0
        reduced_profit = relaxation.profit - relaxation.break_ratio * relaxation.weight
        reduced_profit[relaxation.weight > relaxation.capacity] = -np.inf
        self.engine = KnapsackState(
            profit=relaxation.profit,
            weight=relaxation.weight,
            capacity=relaxation.capacity,
            break_ratio=relaxation.break_ratio,
            reduced_profit=reduced_profit,
            by_ratio=np.argsort(-relaxation.ratios(), kind="stable").astype(np.int32),
            by_weight=np.argsort(relaxation.weight, kind="stable").astype(np.int32),
            core_first=np.argsort(np.abs(reduced_profit), kind="stable").astype(np.int32),
            chosen=np.zeros(size, np.int32),
            marked=np.zeros(size, np.bool_),
            labels=np.zeros((2 * _MAX_LABELS, 3), np.int64),
            next_labels=np.zeros((2 * _MAX_LABELS, 3), np.int64),
            rng=Rng.seeded_from(rng),
        )

    def construct(self, rng: Random) -> ArraySolution:
        """Pack greedily by profit per weight. Later starts leave some core items until last."""
        packed = np.zeros(self.size, np.int32)
        refill(self.engine, packed, min(10 * self._starts, 100))
        self._starts += 1
        return self.solution_from(packed)

    def evaluate(self, values: Ints) -> float:
        return -load_solution(self.engine, values) / self._scale

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    @llh("random-flip", Kind.MUTATION, weight=0.2)
    def _random_flip(self, packed: Ints, context: Context) -> None:
        random_flips(self.engine, packed, scaled(context.intensity, 1, 30))

    @llh("ruin-refill", Kind.RUIN_RECREATE, weight=0.2)
    def _ruin_refill(self, packed: Ints, context: Context) -> None:
        refill(self.engine, packed, scaled(context.intensity, 2, 60))

    @llh("swap-descent", Kind.LOCAL_SEARCH, weight=0.4)
    def _swap_descent(self, packed: Ints, context: Context) -> None:
        descend(self.engine, packed, scaled(context.intensity, 1, 50))

    @llh("solve-core", Kind.LOCAL_SEARCH, weight=0.65, pool="full")
    def _solve_core(self, packed: Ints, context: Context) -> None:
        max_labels = scaled(context.intensity, 500, _MAX_LABELS)
        solve_core(self.engine, packed, scaled(context.intensity, 16, MAX_CORE), max_labels)

    @llh("uniform-crossover", Kind.CROSSOVER, weight=0.2)
    def _uniform_crossover(self, packed: Ints, context: Context) -> None:
        share = 0.1 + 0.6 * context.intensity
        uniform_crossover(self.engine, packed, context.partner.values, share)
