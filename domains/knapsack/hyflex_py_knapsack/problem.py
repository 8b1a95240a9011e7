"""Items made ready for a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, scaled
from hyflex_py_knapsack.bounds import Relaxation
from hyflex_py_knapsack.engine.local_search import MOST_CORE, solve_core, swap_descent
from hyflex_py_knapsack.engine.state import Sack, cross, measure, random_flips, refill
from hyflex_py_knapsack.model import Instance

_MOST_STATES = 50_000
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "random-flip": 0.2,
    "ruin-refill": 0.2,
    "swap-descent": 0.4,
    "solve-core": 0.65,
    "uniform-crossover": 0.2,
}


class KnapsackProblem(ArrayProblem):
    """A solution's `values` are 1 for each packed item, and its `cost` is minus the profit."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        relaxation = Relaxation(instance)
        self._size = size = len(instance.profits)
        self._scale, self._bound = relaxation.scale, -relaxation.most_profit() / relaxation.scale
        self._starts, self.construction_effort = 0, 2000 + size // 2
        surplus = relaxation.profit - relaxation.rate * relaxation.weight
        surplus[relaxation.weight > relaxation.capacity] = -np.inf
        self.engine = Sack(
            profit=relaxation.profit,
            weight=relaxation.weight,
            capacity=relaxation.capacity,
            rate=relaxation.rate,
            surplus=surplus,
            by_ratio=np.argsort(-relaxation.ratio, kind="stable").astype(np.int32),
            by_weight=np.argsort(relaxation.weight, kind="stable").astype(np.int32),
            by_doubt=np.argsort(np.abs(surplus), kind="stable").astype(np.int32),
            chosen=np.zeros(size, np.int32),
            marked=np.zeros(size, np.bool_),
            states=np.zeros((2 * _MOST_STATES, 3), np.int64),
            merged=np.zeros((2 * _MOST_STATES, 3), np.int64),
            rng=Rng.seeded_from(rng),
        )

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("random-flip", Kind.MUTATION, self._random_flip),
            self.heuristic("ruin-refill", Kind.RUIN_RECREATE, self._ruin_refill),
            self.heuristic("swap-descent", Kind.LOCAL_SEARCH, self._swap_descent),
            self.heuristic("solve-core", Kind.LOCAL_SEARCH, self._solve_core),
            self.heuristic("uniform-crossover", Kind.CROSSOVER, self._uniform_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 800, _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        """Greedy by profit for weight. Later starts put some doubtful items last."""
        packed = np.zeros(self._size, np.int32)
        refill(self.engine, packed, min(10 * self._starts, 100))
        self._starts += 1
        return ArraySolution(packed, self.evaluate(packed))

    def evaluate(self, values: Ints) -> float:
        return -measure(self.engine, values) / self._scale

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {"packed": (np.flatnonzero(solution.values) + 1).tolist()}

    def load(self, data: Mapping[str, Any]) -> ArraySolution:
        packed = np.zeros(self._size, np.int32)
        packed[np.array(data["packed"], int) - 1] = 1
        return ArraySolution(packed, self.evaluate(packed))

    def _random_flip(self, packed: Ints, context: Context) -> None:
        random_flips(self.engine, packed, scaled(context.intensity, 1, 30))

    def _ruin_refill(self, packed: Ints, context: Context) -> None:
        refill(self.engine, packed, scaled(context.intensity, 2, 60))

    def _swap_descent(self, packed: Ints, context: Context) -> None:
        swap_descent(self.engine, packed, scaled(context.intensity, 1, 50))

    def _solve_core(self, packed: Ints, context: Context) -> None:
        states = scaled(context.intensity, 500, _MOST_STATES)
        solve_core(self.engine, packed, scaled(context.intensity, 16, MOST_CORE), states)

    def _uniform_crossover(self, packed: Ints, context: Context) -> None:
        cross(self.engine, packed, context.partner.values, 0.1 + 0.6 * context.intensity)
