"""The heuristic pool of the asymmetric travelling salesman problem."""

import math
from random import Random
from typing import Any

import numpy as np

from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_order
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, llh, scaled, scratch_arrays
from hyflex_tsp.asymmetric.bounds import assignment_bound
from hyflex_tsp.asymmetric.local_search import improve
from hyflex_tsp.asymmetric.perturbation import double_bridges, nearest_neighbour, ruin_reinsert
from hyflex_tsp.asymmetric.state import AtspState
from hyflex_tsp.colocated import best_successors, places_in
from hyflex_tsp.model import Instance

_MAX_EFFORT = 2_000_000  # Of one call.
_MAX_CANDIDATES = 16
_ITERATED_BREADTH = 10  # The candidates that iterated 3-opt tries.


class AtspProblem(PermutationProblem):
    """A solution's `values` are the cities in their order, starting from any one of them."""

    key = "tour"

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._lengths, size = np.array(instance.matrix), instance.size
        self.call_overhead, self.construction_effort = 1600 + 5.5 * size, 3000 + size**2 // 5
        self._bound, reduced = assignment_bound(self._lengths)
        self._breadth = min(_MAX_CANDIDATES, size - 1)
        candidates = best_successors(reduced, places_in(self._lengths), self._breadth)
        np.fill_diagonal(reduced, 0.0)
        self.engine = AtspState(
            length=reduced,
            candidates=candidates.astype(np.int32),
            epsilon=1e-14 * float(np.abs(reduced).max()) if (reduced % 1).any() else 0.0,
            rng=Rng.seeded_from(rng),
            **scratch_arrays(size, "position", "stack", "active", "buffer", "accepted", "best"),
        )

    def construct(self, rng: Random) -> ArraySolution:
        order = np.arange(len(self._lengths), dtype=np.int32)
        nearest_neighbour(self.engine, order)
        return self.solution_from(order)

    def evaluate(self, values: Ints) -> float:
        self.engine.effort += len(values)
        arcs = self._lengths[values[:-1], values[1:]].tolist()
        return math.fsum([*arcs, self._lengths[values[-1], values[0]]])

    def proves_optimal(self, solution: ArraySolution) -> bool:
        return solution.cost <= self._bound

    def same(self, first: ArraySolution, second: ArraySolution) -> bool:
        return np.array_equal(_rotated(first.values, 0), _rotated(second.values, 0))

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {self.key: (_rotated(solution.values, 0) + 1).tolist()}

    @llh("double-bridge", Kind.MUTATION, weight=0.7)
    def _double_bridge(self, order: Ints, context: Context) -> None:
        double_bridges(self.engine, order, scaled(context.intensity, 1, 16))

    @llh("ruin-reinsert", Kind.RUIN_RECREATE, weight=0.7)
    def _ruin_reinsert(self, order: Ints, context: Context) -> None:
        ruin_reinsert(self.engine, order, scaled(context.intensity, 5, 100))

    @llh("3-opt", Kind.LOCAL_SEARCH, weight=0.6)
    def _three_opt(self, order: Ints, context: Context) -> None:
        improve(self.engine, order, min(self._breadth, scaled(context.intensity, 2, 16)), 0, 0)

    @llh("kick-burst", Kind.LOCAL_SEARCH, weight=0.55, pool="full")
    def _iterated_three_opt(self, order: Ints, context: Context) -> None:
        kicks = scaled(context.intensity, 50, 5000)
        improve(self.engine, order, min(self._breadth, _ITERATED_BREADTH), kicks, _MAX_EFFORT)

    @llh("order-crossover", Kind.CROSSOVER)
    def _order_crossover(self, order: Ints, context: Context) -> None:
        count = scaled(context.intensity, len(order) / 8, 0.8 * len(order))
        adopt_order(self.engine.rng, order, _rotated(context.partner.values, order[0]), count)


def _rotated(order: Ints, first_city: int) -> Ints:
    start = int((order == first_city).argmax())
    return np.concatenate((order[start:], order[:start]))
