"""A travelling salesman problem made ready for a run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, FunctionLLH, Kind, Problem
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import scaled
from hyflex_tsp.candidates import cities_of
from hyflex_tsp.engine.construction import nearest_neighbour, reinsert_region
from hyflex_tsp.engine.lin_kernighan import EXCHANGES_A_STEP, MAX_DEPTH
from hyflex_tsp.engine.local_search import improve
from hyflex_tsp.engine.perturbation import adopt_edges, double_bridge, random_reversals
from hyflex_tsp.engine.state import (
    OR_OPT,
    TWO_OPT,
    VARIABLE_DEPTH,
    Tour,
    Workshop,
    copy_tour,
    measure,
)
from hyflex_tsp.model import Instance

_MOST_EFFORT = 2_000_000  # Of one call.
_BURST_DEPTH = 6
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "double-bridge": 1.3,
    "random-reversal": 1.3,
    "ruin-reinsert": 1.3,
    "2-opt": 1.2,
    "or-opt": 1.4,
    "variable-depth": 1.3,
    "kick-burst": 1.1,
    "edge-crossover": 2.0,
}


def _tour_of(order: Ints) -> Tour:
    awake = np.full(len(order), TWO_OPT | OR_OPT | VARIABLE_DEPTH, np.int32)
    return Tour(order=order, position=np.argsort(order).astype(np.int32), awake=awake, length=0.0)


class TspProblem(Problem[Tour]):
    """A heuristic from elsewhere can use `save` and `load` to get at a tour."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._size = size = instance.size
        self.construction_effort = 4000 + size * min(30 + size // 100, 130)
        cities = cities_of(instance)
        self._shop = Workshop(
            cities=cities,
            rng=Rng.seeded_from(rng),
            noise=1e-12 * float(np.abs(cities.link_length).max()),
            backup=_tour_of(np.arange(size, dtype=np.int32)),
            stack=np.zeros(size, np.int32),
            stacked=np.zeros(size, np.bool_),
            chain=np.zeros((MAX_DEPTH * EXCHANGES_A_STEP, 4), np.int32),
            chosen=np.zeros(size, np.int32),
            marked=np.zeros(size, np.bool_),
            before=np.zeros(size, np.int32),
            after=np.zeros(size, np.int32),
        )

    def heuristics(self) -> Sequence[LLH[Tour]]:
        return [
            self._heuristic("double-bridge", Kind.MUTATION, self._double_bridge),
            self._heuristic("random-reversal", Kind.MUTATION, self._random_reversal),
            self._heuristic("ruin-reinsert", Kind.RUIN_RECREATE, self._ruin_reinsert),
            self._heuristic("2-opt", Kind.LOCAL_SEARCH, self._two_opt),
            self._heuristic("or-opt", Kind.LOCAL_SEARCH, self._or_opt),
            self._heuristic("variable-depth", Kind.LOCAL_SEARCH, self._variable_depth),
            self._heuristic("kick-burst", Kind.LOCAL_SEARCH, self._kick_burst),
            self._heuristic("edge-crossover", Kind.CROSSOVER, self._edge_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 800 + self._size / 20, _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> Tour:
        tour = _tour_of(np.arange(self._size, dtype=np.int32))
        nearest_neighbour(self._shop, tour)
        measure(self._shop, tour)
        return tour

    def cost(self, solution: Tour) -> float:
        return solution.length

    def copy(self, solution: Tour, spare: Tour | None = None) -> Tour:
        if spare is None:
            return solution.copy()
        copy_tour(solution, spare)
        return spare

    def same(self, first: Tour, second: Tour) -> bool:
        return np.array_equal(_from_first_city(first), _from_first_city(second))

    def save(self, solution: Tour) -> dict[str, Any]:
        return {"tour": (_from_first_city(solution) + 1).tolist()}

    def load(self, data: Mapping[str, Any]) -> Tour:
        tour = _tour_of(np.array([city - 1 for city in data["tour"]], np.int32))
        measure(self._shop, tour)
        return tour

    def _heuristic(
        self, name: str, kind: Kind, change: Callable[[Tour, Context], None]
    ) -> LLH[Tour]:
        def apply(tour: Tour, context: Context) -> tuple[Tour, int]:
            self._shop.effort, before = 0, tour.length
            change(tour, context)
            if tour.length != before or kind is Kind.RUIN_RECREATE:
                measure(self._shop, tour)
            return tour, self._shop.effort

        return FunctionLLH(name, kind, apply)

    def _double_bridge(self, tour: Tour, context: Context) -> None:
        double_bridge(self._shop, tour, scaled(context.intensity, 1, 16))

    def _random_reversal(self, tour: Tour, context: Context) -> None:
        random_reversals(self._shop, tour, scaled(context.intensity, 2, 50))

    def _ruin_reinsert(self, tour: Tour, context: Context) -> None:
        reinsert_region(self._shop, tour, scaled(context.intensity, 5, 200))

    def _two_opt(self, tour: Tour, context: Context) -> None:
        improve(self._shop, tour, TWO_OPT, scaled(context.intensity, 3, 10), 0, _MOST_EFFORT)

    def _or_opt(self, tour: Tour, context: Context) -> None:
        improve(self._shop, tour, OR_OPT, scaled(context.intensity, 1, 9), 0, _MOST_EFFORT)

    def _variable_depth(self, tour: Tour, context: Context) -> None:
        depth = scaled(context.intensity, 1, MAX_DEPTH)
        improve(self._shop, tour, VARIABLE_DEPTH, depth, 0, _MOST_EFFORT)

    def _kick_burst(self, tour: Tour, context: Context) -> None:
        kicks = scaled(context.intensity, 5, 500)
        improve(self._shop, tour, VARIABLE_DEPTH, _BURST_DEPTH, kicks, _MOST_EFFORT)

    def _edge_crossover(self, tour: Tour, context: Context) -> None:
        adopt_edges(self._shop, tour, context.partner, scaled(context.intensity, 2, 100))


def _from_first_city(tour: Tour) -> Ints:
    """The one way to write a cycle: from city 0 towards the lower of its two neighbours."""
    order: Ints = np.roll(tour.order, -int(tour.position[0]))
    return order if order[1] < order[-1] else np.roll(order[::-1], 1)
