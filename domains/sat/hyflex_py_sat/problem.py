"""The heuristic pool of maximum satisfiability."""

from random import Random

import numpy as np

from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArraySolution, SubsetProblem, llh, scaled
from hyflex_py_sat.engine.local_search import anneal, clause_weighting, descend, walksat
from hyflex_py_sat.engine.perturbation import choose_region, partition_crossover, reassign
from hyflex_py_sat.engine.state import load_solution
from hyflex_py_sat.model import Instance
from hyflex_py_sat.preprocessing import initial_state, unit_clause_bound

_MAX_EFFORT = 4_000_000  # Of one call, unless the formula is large.
_SLOWEST_RATE = 1.5e7  # The units that the engine counts in a second on the largest formulas.
_START_TEMPERATURE, _END_TEMPERATURE = 0.35, 0.12  # As shares of the mean weight.
# The best settings differ widely between formulas, so each call draws them from these ranges.
_NOISE = 0.05, 0.55
_SMOOTHING_PERIOD = 2, 100


class SatProblem(SubsetProblem):
    """A solution's `values` are 0 or 1 for each variable."""

    key = "true"
    call_overhead = 1000

    def __init__(self, instance: Instance, rng: Random) -> None:
        self.size = instance.variables
        self.engine = initial_state(instance, Rng.seeded_from(rng))
        soft = zip(instance.clauses, instance.weights, strict=True)
        self._empty_clause_cost = sum(weight for clause, weight in soft if not clause)
        self._bound = self._empty_clause_cost + unit_clause_bound(self.engine)
        self._penalty = sum(instance.weights) + 1  # For each false hard clause.
        length = self.size + len(self.engine.literal)
        self._max_effort = max(min(_MAX_EFFORT, 1000 * length), 10 * length)
        self.weight_scale = max(1.0, length / 150_000) ** 0.5  # A long formula outgrows the cache.
        self.construction_effort = 4000 + int(2 * length * self.weight_scale)

    def construct(self, rng: Random) -> ArraySolution:
        """Give each variable, in random order, its better value."""
        values = np.zeros(self.size, np.int32)
        self.engine.touched[:] = np.arange(self.size)
        reassign(self.engine, values, self.size)
        return self.solution_from(values)

    def evaluate(self, values: Ints) -> float:
        load_solution(self.engine, values, self.engine.static_weight)
        return self._take_best(values)

    def feasible(self, solution: ArraySolution) -> bool:
        return solution.cost < self._penalty

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    def _take_best(self, values: Ints) -> float:
        """Copy the engine's best assignment into `values`, and return its penalised cost."""
        values[:] = self.engine.best
        penalty = self._penalty * self.engine.best_hard_unsat
        return int(self._empty_clause_cost + self.engine.best_cost + penalty)

    def _effort_limit(self, context: Context) -> int:
        """Return the most effort for a call, which on a large formula must fit the time left."""
        return int(min(self._max_effort, max(_MAX_EFFORT, _SLOWEST_RATE * context.time_left())))

    def _scaled_effort(self, context: Context) -> int:
        limit = self._effort_limit(context)
        return scaled(context.intensity, limit / 100, limit)

    @llh("flip-region", Kind.MUTATION, weight=0.35)
    def _flip_region(self, values: Ints, context: Context) -> None:
        count = choose_region(self.engine, values, scaled(context.intensity, 2, self.size / 2))
        values[self.engine.touched[:count]] ^= 1

    @llh("reheat", Kind.MUTATION, weight=0.65, pool="full")
    def _reheat(self, values: Ints, context: Context) -> None:
        start = _START_TEMPERATURE * 2 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        unit, effort = self.engine.mean_cost, self._effort_limit(context)
        anneal(self.engine, values, start * unit, _END_TEMPERATURE * unit, effort)

    @llh("ruin-reassign", Kind.RUIN_RECREATE, weight=0.33)
    def _ruin_reassign(self, values: Ints, context: Context) -> None:
        count = choose_region(self.engine, values, scaled(context.intensity, 10, self.size))
        reassign(self.engine, values, count)

    @llh("flip-descent", Kind.LOCAL_SEARCH, weight=0.3)
    def _flip_descent(self, values: Ints, context: Context) -> float:
        descend(self.engine, values, scaled(context.intensity, 1, 32), self._effort_limit(context))
        return self._take_best(values)

    @llh("walk-burst", Kind.LOCAL_SEARCH, weight=0.65, pool="full")
    def _walksat(self, values: Ints, context: Context) -> float:
        walksat(self.engine, values, context.rng.uniform(*_NOISE), self._scaled_effort(context))
        return self._take_best(values)

    @llh("weighting-burst", Kind.LOCAL_SEARCH, weight=0.8, pool="full")
    def _clause_weighting(self, values: Ints, context: Context) -> float:
        period = scaled(context.rng.random(), *_SMOOTHING_PERIOD)
        clause_weighting(self.engine, values, period, self._scaled_effort(context))
        return self._take_best(values)

    @llh("partition-crossover", Kind.CROSSOVER, weight=0.33)
    def _partition_crossover(self, values: Ints, context: Context) -> None:
        partition_crossover(self.engine, values, context.partner.values, 0.5 * context.intensity)
