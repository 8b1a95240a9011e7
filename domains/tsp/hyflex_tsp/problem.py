"""The heuristic pool of the symmetric travelling salesman problem."""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, FunctionLLH, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import EngineProblem, SavedSolution, llh, scaled, scratch_arrays
from hyflex_tsp.candidates import candidate_graph
from hyflex_tsp.engine.construction import nearest_neighbour, ruin_reinsert
from hyflex_tsp.engine.lin_kernighan import FLIPS_PER_STEP, MAX_DEPTH
from hyflex_tsp.engine.local_search import improve
from hyflex_tsp.engine.perturbation import adopt_edges, double_bridge, random_reversals
from hyflex_tsp.engine.state import (
    LIN_KERNIGHAN,
    OR_OPT,
    TWO_OPT,
    Tour,
    TspState,
    copy_tour,
    evaluate,
)
from hyflex_tsp.model import Instance

_MAX_EFFORT = 2_000_000  # Of one call.
_CHAINED_DEPTH = 6  # Of the moves of chained Lin-Kernighan.


class TspProblem(EngineProblem[Tour]):
    """The engine works on the scaled points, and only `cost` is in the instance's own unit."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        self.size = size = instance.size
        self._scale, graph = instance.scale, candidate_graph(instance)
        self.call_overhead = 800 + size / 20
        self.construction_effort = 4000 + size * min(30 + size // 100, 130)
        self.engine = TspState(
            graph=graph,
            rng=Rng.seeded_from(rng),
            epsilon=1e-12 * float(np.abs(graph.edge_length).max()),
            backup=Tour.of(np.arange(size, dtype=np.int32)),
            flips=np.zeros((MAX_DEPTH * FLIPS_PER_STEP, 4), np.int32),
            **scratch_arrays(size, "stack", "stacked", "chosen", "marked", "before", "after"),
        )

    def construct(self, rng: Random) -> Tour:
        tour = Tour.of(np.arange(self.size, dtype=np.int32))
        nearest_neighbour(self.engine, tour)
        evaluate(self.engine, tour)
        return tour

    def cost(self, solution: Tour) -> float:
        return solution.length / self._scale

    def copy(self, solution: Tour, spare: Tour | None = None) -> Tour:
        if spare is None:
            return solution.copy()
        copy_tour(solution, spare)
        return spare

    def same(self, first: Tour, second: Tour) -> bool:
        return np.array_equal(_canonical(first), _canonical(second))

    def save(self, solution: Tour) -> dict[str, Any]:
        return {"tour": (_canonical(solution) + 1).tolist()}

    def load(self, data: SavedSolution) -> Tour:
        tour = Tour.of(np.array(data["tour"], np.int32) - 1)
        evaluate(self.engine, tour)
        return tour

    def heuristic(self, name: str, kind: Kind, change: Callable[[Tour, Context], Any]) -> LLH[Tour]:
        def apply(tour: Tour, context: Context) -> tuple[Tour, int]:
            self.engine.effort, old_length = 0, tour.length
            change(tour, context)
            if tour.length != old_length or kind is Kind.RUIN_RECREATE:
                evaluate(self.engine, tour)
            return tour, self.engine.effort

        return FunctionLLH(name, kind, apply)

    @llh("double-bridge", Kind.MUTATION, weight=1.3)
    def _double_bridge(self, tour: Tour, context: Context) -> None:
        double_bridge(self.engine, tour, scaled(context.intensity, 1, 16))

    @llh("random-reversal", Kind.MUTATION, weight=1.3)
    def _random_reversal(self, tour: Tour, context: Context) -> None:
        random_reversals(self.engine, tour, scaled(context.intensity, 2, 50))

    @llh("ruin-reinsert", Kind.RUIN_RECREATE, weight=1.3)
    def _ruin_reinsert(self, tour: Tour, context: Context) -> None:
        ruin_reinsert(self.engine, tour, scaled(context.intensity, 5, 200))

    @llh("2-opt", Kind.LOCAL_SEARCH, weight=1.2)
    def _two_opt(self, tour: Tour, context: Context) -> None:
        improve(self.engine, tour, TWO_OPT, scaled(context.intensity, 3, 10), 0, _MAX_EFFORT)

    @llh("or-opt", Kind.LOCAL_SEARCH, weight=1.4)
    def _or_opt(self, tour: Tour, context: Context) -> None:
        improve(self.engine, tour, OR_OPT, scaled(context.intensity, 1, 9), 0, _MAX_EFFORT)

    @llh("variable-depth", Kind.LOCAL_SEARCH, weight=1.3, pool="full")
    def _lin_kernighan(self, tour: Tour, context: Context) -> None:
        depth = scaled(context.intensity, 1, MAX_DEPTH)
        improve(self.engine, tour, LIN_KERNIGHAN, depth, 0, _MAX_EFFORT)

    @llh("kick-burst", Kind.LOCAL_SEARCH, weight=1.1, pool="full")
    def _chained_lin_kernighan(self, tour: Tour, context: Context) -> None:
        kicks = scaled(context.intensity, 5, 500)
        improve(self.engine, tour, LIN_KERNIGHAN, _CHAINED_DEPTH, kicks, _MAX_EFFORT)

    @llh("edge-crossover", Kind.CROSSOVER, weight=2.0)
    def _edge_crossover(self, tour: Tour, context: Context) -> None:
        adopt_edges(self.engine, tour, context.partner, scaled(context.intensity, 2, 100))


def _canonical(tour: Tour) -> Ints:
    """Return the cities from city 0 towards the lower of its two neighbours."""
    order, start = tour.order, tour.position[0]
    if order[(start + 1) % len(order)] > order[start - 1]:
        order, start = order[::-1], len(order) - 1 - start
    return np.concatenate((order[start:], order[:start]))
