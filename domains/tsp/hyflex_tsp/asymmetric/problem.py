"""An asymmetric problem made ready for a run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_order
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, scaled
from hyflex_tsp.asymmetric.bounds import relax
from hyflex_tsp.asymmetric.local_search import improve
from hyflex_tsp.asymmetric.state import Roads, double_bridges, nearest_neighbour, reinsert
from hyflex_tsp.colocated import best_successors, places_in
from hyflex_tsp.model import Instance

_MOST_EFFORT = 2_000_000  # Of one call.
_SUCCESSORS = 16
_BURST_BREADTH = 10
# The effort of each unit that a heuristic counts.
_WEIGHTS = {"double-bridge": 0.7, "ruin-reinsert": 0.7, "3-opt": 0.6, "kick-burst": 0.55}


class DirectedProblem(PermutationProblem):
    """A solution's `values` are the cities in their order, from any one of them."""

    key = "tour"

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._lengths, size = np.array(instance.matrix), instance.size
        self.construction_effort = 3000 + size**2 // 5
        self._bound, reduced = relax(self._lengths)
        self._breadth = min(_SUCCESSORS, size - 1)
        successors = best_successors(reduced, places_in(self._lengths), self._breadth)
        np.fill_diagonal(reduced, 0.0)
        self.engine = Roads(
            length=reduced,
            successors=successors.astype(np.int32),
            noise=1e-14 * float(np.abs(reduced).max()) if (reduced % 1).any() else 0.0,
            position=np.zeros(size, np.int32),
            stack=np.zeros(size, np.int32),
            awake=np.zeros(size, np.bool_),
            buffer=np.zeros(size, np.int32),
            accepted=np.zeros(size, np.int32),
            best=np.zeros(size, np.int32),
            rng=Rng.seeded_from(rng),
        )

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("double-bridge", Kind.MUTATION, self._double_bridge),
            self.heuristic("ruin-reinsert", Kind.RUIN_RECREATE, self._ruin_reinsert),
            self.heuristic("3-opt", Kind.LOCAL_SEARCH, self._three_opt),
            self.heuristic("kick-burst", Kind.LOCAL_SEARCH, self._kick_burst),
            self.heuristic("order-crossover", Kind.CROSSOVER, self._order_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 1600 + 5.5 * len(self._lengths), _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        order = np.arange(len(self._lengths), dtype=np.int32)
        nearest_neighbour(self.engine, order)
        return ArraySolution(order, self.evaluate(order))

    def evaluate(self, values: Ints) -> float:
        self.engine.effort += len(values)
        legs = self._lengths[values[:-1], values[1:]].tolist()
        return math.fsum([*legs, self._lengths[values[-1], values[0]]])

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    def same(self, first: ArraySolution, second: ArraySolution) -> bool:
        return np.array_equal(_from(0, first.values), _from(0, second.values))

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {self.key: (_from(0, solution.values) + 1).tolist()}

    def _double_bridge(self, order: Ints, context: Context) -> None:
        double_bridges(self.engine, order, scaled(context.intensity, 1, 16))

    def _ruin_reinsert(self, order: Ints, context: Context) -> None:
        reinsert(self.engine, order, scaled(context.intensity, 5, 100))

    def _three_opt(self, order: Ints, context: Context) -> None:
        improve(self.engine, order, min(self._breadth, scaled(context.intensity, 2, 16)), 0, 0)

    def _kick_burst(self, order: Ints, context: Context) -> None:
        kicks = scaled(context.intensity, 50, 5000)
        improve(self.engine, order, min(self._breadth, _BURST_BREADTH), kicks, _MOST_EFFORT)

    def _order_crossover(self, order: Ints, context: Context) -> None:
        count = scaled(context.intensity, len(order) / 8, 0.8 * len(order))
        adopt_order(self.engine.rng, order, _from(order[0], context.partner.values), count)


def _from(city: int, order: Ints) -> Ints:
    start = int((order == city).argmax())
    return np.concatenate((order[start:], order[:start]))
