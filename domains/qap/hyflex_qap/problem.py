"""A quadratic assignment problem made ready for a run."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_positions, random_swaps
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, scaled
from hyflex_qap.engine.local_search import anneal, descend, reassign, tabu_search
from hyflex_qap.engine.state import Layout, arrange
from hyflex_qap.model import Instance

_MOST_EFFORT = 8_000_000  # Of one call.
# Where annealing begins and ends, as shares of the mean change of a swap.
_HEAT = 0.06
_COLDEST = 0.004
_TENURE = 0.25  # The longest, as a share of the size.
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "random-swap": 0.26,
    "reheat": 0.22,
    "ruin-reassign": 0.26,
    "swap-descent": 0.24,
    "tabu-burst": 0.5,
    "path-crossover": 0.26,
}


class QapProblem(PermutationProblem):
    """A solution's `values` are the location of each facility, counted from 0."""

    key = "locations"

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._size = len(instance.flows)
        self._rng = Rng.seeded_from(rng)
        flows, distances = np.array(instance.flows, float), np.array(instance.distances, float)
        self.engine = Layout.of(flows, distances, self._rng)
        self._most_effort = min(_MOST_EFFORT, 1000 * self._size**2)
        self.construction_effort = 4000 + self._size**3 // 30

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("random-swap", Kind.MUTATION, self._random_swap),
            self.heuristic("reheat", Kind.MUTATION, self._reheat),
            self.heuristic("ruin-reassign", Kind.RUIN_RECREATE, self._ruin_reassign),
            self.heuristic("swap-descent", Kind.LOCAL_SEARCH, self._swap_descent),
            self.heuristic("tabu-burst", Kind.LOCAL_SEARCH, self._tabu_burst),
            self.heuristic("path-crossover", Kind.CROSSOVER, self._path_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 1000, _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        return self.load({"locations": rng.sample(range(1, self._size + 1), self._size)})

    def evaluate(self, values: Ints) -> float:
        return arrange(self.engine, values)

    def _random_swap(self, locations: Ints, context: Context) -> None:
        swaps = scaled(context.intensity, max(1, self._size / 20), self._size)
        random_swaps(self._rng, locations, swaps)

    def _reheat(self, locations: Ints, context: Context) -> float:
        # The best temperature differs between instances, so it is drawn from a range.
        heat = _HEAT * 4 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        return anneal(self.engine, locations, heat, _COLDEST / heat, self._most_effort // 2)

    def _ruin_reassign(self, locations: Ints, context: Context) -> float:
        count = min(self._size, scaled(context.intensity, max(3, self._size / 10), self._size))
        chosen = np.array(context.rng.sample(range(self._size), count), np.int32)
        return reassign(self.engine, locations, chosen)

    def _swap_descent(self, locations: Ints, context: Context) -> float:
        swaps = scaled(context.intensity, 10, min(2000, 50 * _MOST_EFFORT / self._size**2))
        return descend(self.engine, locations, swaps)

    def _tabu_burst(self, locations: Ints, context: Context) -> float:
        most = min(20 * self._size, 4 * _MOST_EFFORT / self._size**2)
        steps = scaled(context.intensity, most / 25, most)
        return tabu_search(self.engine, locations, steps, max(8, int(_TENURE * self._size)))

    def _path_crossover(self, locations: Ints, context: Context) -> None:
        share = 0.1 + 0.6 * context.intensity
        adopt_positions(self._rng, locations, context.partner.values, share)
