"""A graph made ready for a run."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_maxcut.engine.local_search import anneal, descend, tabu_search
from hyflex_maxcut.engine.perturbation import choose_region, cross, regrow
from hyflex_maxcut.engine.state import Graph, measure
from hyflex_maxcut.model import Instance
from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, scaled

_MOST_EFFORT = 4_000_000  # Of one call.
# Temperatures, as shares of the usual gain of a flip in a random cut.
_HEAT = 0.4
_COLDEST = 0.08
_TENURE = 0.1  # The longest, as a share of the vertices.
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "flip-region": 0.6,
    "reheat": 0.35,
    "ruin-regrow": 0.5,
    "flip-descent": 0.32,
    "tabu-burst": 0.6,
    "partition-crossover": 0.5,
}


class MaxCutProblem(ArrayProblem):
    """A solution's `values` are 1 or -1 for each vertex, and its `cost` is minus the cut."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._size = size = instance.vertices
        edges = np.array(instance.edges, float).reshape(-1, 3)
        self.engine = graph = Graph.of(size, edges, Rng.seeded_from(rng))
        self._usual_gain = math.sqrt(float(np.square(graph.weight).sum()) / size)
        self._most_effort = min(_MOST_EFFORT, 4000 * size)
        self._step_effort = 20 + 3 * len(graph.head) / size
        self._slowdown = max(1.0, size / 30_000) ** 0.4  # A large graph does not fit the cache.
        self.construction_effort = 4000 + 5 * size + len(graph.head)

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("flip-region", Kind.MUTATION, self._flip_region),
            self.heuristic("reheat", Kind.MUTATION, self._reheat),
            self.heuristic("ruin-regrow", Kind.RUIN_RECREATE, self._ruin_regrow),
            self.heuristic("flip-descent", Kind.LOCAL_SEARCH, self._flip_descent),
            self.heuristic("tabu-burst", Kind.LOCAL_SEARCH, self._tabu_burst),
            self.heuristic("partition-crossover", Kind.CROSSOVER, self._partition_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 750, self._slowdown * _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        """Each vertex, in random order, takes its better side."""
        sides = np.zeros(self._size, np.int32)
        self.engine.trail[:] = np.arange(self._size)
        regrow(self.engine, sides, self._size)
        return ArraySolution(sides, self.evaluate(sides))

    def evaluate(self, values: Ints) -> float:
        return 0.0 - measure(self.engine, values)

    def same(self, first: ArraySolution, second: ArraySolution) -> bool:
        return abs(int(first.values @ second.values)) == self._size

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {"side": (np.flatnonzero(solution.values == solution.values[0]) + 1).tolist()}

    def load(self, data: Mapping[str, Any]) -> ArraySolution:
        sides = np.full(self._size, -1, np.int32)
        sides[np.array(data["side"], int) - 1] = 1
        return ArraySolution(sides, self.evaluate(sides))

    def _region(self, intensity: float) -> int:
        return choose_region(
            self.engine, scaled(intensity, max(2, self._size / 100), self._size / 2)
        )

    def _flip_region(self, sides: Ints, context: Context) -> None:
        sides[self.engine.trail[: self._region(context.intensity)]] *= -1

    def _ruin_regrow(self, sides: Ints, context: Context) -> None:
        regrow(self.engine, sides, self._region(context.intensity))

    def _reheat(self, sides: Ints, context: Context) -> None:
        # The best temperature differs between graphs, so it is drawn from a range.
        heat = _HEAT * 2 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        unit = self._usual_gain
        anneal(self.engine, sides, heat * unit, _COLDEST * unit, self._most_effort)

    def _flip_descent(self, sides: Ints, context: Context) -> None:
        descend(self.engine, sides, scaled(context.intensity, 1, 16), _MOST_EFFORT)

    def _tabu_burst(self, sides: Ints, context: Context) -> None:
        most = self._most_effort / self._step_effort / 2
        steps = scaled(context.intensity, most / 25, most)
        tenure = min(self._size, 4 + int(_TENURE * self._size))
        tabu_search(self.engine, sides.copy(), sides, steps, tenure)

    def _partition_crossover(self, sides: Ints, context: Context) -> None:
        cross(self.engine, sides, context.partner.values, 0.5 * context.intensity)
