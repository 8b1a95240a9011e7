"""The heuristic pool of maximum cut."""

import math
from random import Random
from typing import Any

import numpy as np

from hyflex_maxcut.engine.local_search import anneal, descend, tabu_search
from hyflex_maxcut.engine.perturbation import choose_region, partition_crossover, reassign
from hyflex_maxcut.engine.state import MaxCutState, load_solution
from hyflex_maxcut.model import Instance
from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, SavedSolution, llh, scaled

_MAX_EFFORT = 4_000_000  # Of one call.
_START_TEMPERATURE, _END_TEMPERATURE = 0.4, 0.08  # As shares of a typical gain in a random cut.
_MAX_TENURE = 0.1  # As a share of the number of vertices.


class MaxCutProblem(ArrayProblem):
    """A solution's `values` are 1 or -1 for each vertex, and its `cost` is minus the cut."""

    call_overhead = 750

    def __init__(self, instance: Instance, rng: Random) -> None:
        self.size = size = instance.vertices
        edges = np.array(instance.edges, float).reshape(-1, 3)
        self.engine = state = MaxCutState.of(size, edges, Rng.seeded_from(rng))
        self.weight_scale = max(1.0, size / 30_000) ** 0.4  # A large graph outgrows the cache.
        self.construction_effort = 4000 + 5 * size + len(state.head)
        self._typical_gain = math.sqrt(float(np.square(state.weight).sum()) / size)
        self._max_effort = min(_MAX_EFFORT, 4000 * size)

    def construct(self, rng: Random) -> ArraySolution:
        """Give each vertex, in random order, its better side."""
        sides = np.zeros(self.size, np.int32)
        self.engine.touched[:] = np.arange(self.size)
        reassign(self.engine, sides, self.size)
        return self.solution_from(sides)

    def evaluate(self, values: Ints) -> float:
        return 0.0 - load_solution(self.engine, values)

    def same(self, first: ArraySolution, second: ArraySolution) -> bool:
        return abs(int(first.values @ second.values)) == self.size

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {"side": (np.flatnonzero(solution.values == solution.values[0]) + 1).tolist()}

    def load(self, data: SavedSolution) -> ArraySolution:
        sides = np.full(self.size, -1, np.int32)
        sides[np.array(data["side"], int) - 1] = 1
        return self.solution_from(sides)

    def _choose_region(self, intensity: float) -> int:
        return choose_region(self.engine, scaled(intensity, max(2, self.size / 100), self.size / 2))

    @llh("flip-region", Kind.MUTATION, weight=0.6)
    def _flip_region(self, sides: Ints, context: Context) -> None:
        sides[self.engine.touched[: self._choose_region(context.intensity)]] *= -1

    @llh("reheat", Kind.MUTATION, weight=0.35, pool="full")
    def _reheat(self, sides: Ints, context: Context) -> None:
        # The best temperature differs between graphs, so it is drawn from a range.
        start = _START_TEMPERATURE * 2 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        unit = self._typical_gain
        anneal(self.engine, sides, start * unit, _END_TEMPERATURE * unit, self._max_effort)

    @llh("ruin-regrow", Kind.RUIN_RECREATE, weight=0.5)
    def _ruin_reassign(self, sides: Ints, context: Context) -> None:
        reassign(self.engine, sides, self._choose_region(context.intensity))

    @llh("flip-descent", Kind.LOCAL_SEARCH, weight=0.32)
    def _flip_descent(self, sides: Ints, context: Context) -> None:
        descend(self.engine, sides, scaled(context.intensity, 1, 16), _MAX_EFFORT)

    @llh("tabu-burst", Kind.LOCAL_SEARCH, weight=0.6, pool="full")
    def _tabu_search(self, sides: Ints, context: Context) -> None:
        max_steps = self._max_effort / (20 + 3 * len(self.engine.head) / self.size) / 2
        steps = scaled(context.intensity, max_steps / 25, max_steps)
        max_tenure = min(self.size, 4 + int(_MAX_TENURE * self.size))
        tabu_search(self.engine, sides.copy(), sides, steps, max_tenure)

    @llh("partition-crossover", Kind.CROSSOVER, weight=0.5)
    def _partition_crossover(self, sides: Ints, context: Context) -> None:
        partition_crossover(self.engine, sides, context.partner.values, 0.5 * context.intensity)
