"""A formula made ready for a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, scaled
from hyflex_py_sat.engine.local_search import anneal, descend, reweigh, walk
from hyflex_py_sat.engine.perturbation import choose_region, cross, reassign
from hyflex_py_sat.engine.state import measure
from hyflex_py_sat.model import Instance
from hyflex_py_sat.preprocessing import formula_of, unavoidable

_MOST_EFFORT = 4_000_000  # Of one call, unless the formula is large.
_SLOWEST_RATE = 1.5e7  # Counted in a second, on the largest formulas.
# Temperatures, as shares of the mean weight.
_HEAT = 0.35
_COLDEST = 0.12
# What suits a formula varies widely, so each call draws these from their ranges.
_NOISE = 0.05, 0.55
_PERIODS = 2, 100
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "flip-region": 0.35,
    "reheat": 0.65,
    "ruin-reassign": 0.33,
    "flip-descent": 0.3,
    "walk-burst": 0.65,
    "weighting-burst": 0.8,
    "partition-crossover": 0.33,
}


class SatProblem(ArrayProblem):
    """A solution's `values` are 0 or 1 for each variable."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._size = instance.variables
        self.engine = formula = formula_of(instance, Rng.seeded_from(rng))
        pairs = zip(instance.clauses, instance.weights, strict=True)
        self._always_lost = sum(weight for clause, weight in pairs if not clause)
        self._bound = self._always_lost + unavoidable(formula)
        self._penalty = sum(instance.weights) + 1  # For a false hard clause.
        reading = self._size + len(formula.literal)
        self._most_effort = max(min(_MOST_EFFORT, 1000 * reading), 10 * reading)
        self._slowdown = max(1.0, reading / 150_000) ** 0.5  # Large formulas do not fit the cache.
        self.construction_effort = 4000 + int(2 * reading * self._slowdown)

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("flip-region", Kind.MUTATION, self._flip_region),
            self.heuristic("reheat", Kind.MUTATION, self._reheat),
            self.heuristic("ruin-reassign", Kind.RUIN_RECREATE, self._ruin_reassign),
            self.heuristic("flip-descent", Kind.LOCAL_SEARCH, self._flip_descent),
            self.heuristic("walk-burst", Kind.LOCAL_SEARCH, self._walk_burst),
            self.heuristic("weighting-burst", Kind.LOCAL_SEARCH, self._weighting_burst),
            self.heuristic("partition-crossover", Kind.CROSSOVER, self._partition_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 1000, self._slowdown * _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        """Each variable, in random order, takes its better value."""
        values = np.zeros(self._size, np.int32)
        self.engine.trail[:] = np.arange(self._size)
        reassign(self.engine, values, self._size)
        return ArraySolution(values, self.evaluate(values))

    def evaluate(self, values: Ints) -> float:
        measure(self.engine, values, self.engine.strict)
        return self._take_best(values)

    def feasible(self, solution: ArraySolution) -> bool:
        return solution.cost < self._penalty

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {"true": (np.flatnonzero(solution.values) + 1).tolist()}

    def load(self, data: Mapping[str, Any]) -> ArraySolution:
        values = np.zeros(self._size, np.int32)
        values[np.array(data["true"], int) - 1] = 1
        return ArraySolution(values, self.evaluate(values))

    def _take_best(self, values: Ints) -> float:
        formula = self.engine
        values[:] = formula.best
        return int(self._always_lost + formula.best_lost + self._penalty * formula.best_broken)

    def _longest(self, context: Context) -> int:
        """The most effort of a call. On a large formula it must fit the time that is left."""
        in_time = max(_MOST_EFFORT, _SLOWEST_RATE * context.time_left())
        return int(min(self._most_effort, in_time))

    def _burst(self, context: Context) -> int:
        longest = self._longest(context)
        return scaled(context.intensity, longest / 100, longest)

    def _flip_region(self, values: Ints, context: Context) -> None:
        count = choose_region(self.engine, values, scaled(context.intensity, 2, self._size / 2))
        values[self.engine.trail[:count]] ^= 1

    def _ruin_reassign(self, values: Ints, context: Context) -> None:
        count = choose_region(self.engine, values, scaled(context.intensity, 10, self._size))
        reassign(self.engine, values, count)

    def _reheat(self, values: Ints, context: Context) -> None:
        heat = _HEAT * 2 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        unit = self.engine.mean_weight
        anneal(self.engine, values, heat * unit, _COLDEST * unit, self._longest(context))

    def _flip_descent(self, values: Ints, context: Context) -> float:
        descend(self.engine, values, scaled(context.intensity, 1, 32), self._longest(context))
        return self._take_best(values)

    def _walk_burst(self, values: Ints, context: Context) -> float:
        walk(self.engine, values, context.rng.uniform(*_NOISE), self._burst(context))
        return self._take_best(values)

    def _weighting_burst(self, values: Ints, context: Context) -> float:
        period = scaled(context.rng.random(), *_PERIODS)
        reweigh(self.engine, values, period, self._burst(context))
        return self._take_best(values)

    def _partition_crossover(self, values: Ints, context: Context) -> None:
        cross(self.engine, values, context.partner.values, 0.5 * context.intensity)
