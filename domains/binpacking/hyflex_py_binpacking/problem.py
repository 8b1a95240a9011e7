"""Items made ready for a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from hyflex_py import LLH, Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, scaled
from hyflex_py_binpacking.engine.local_search import anneal, descend
from hyflex_py_binpacking.engine.perturbation import cross, refill, ruin
from hyflex_py_binpacking.engine.state import NONE, Bins, measure
from hyflex_py_binpacking.model import Instance

_MOST_EFFORT = 4_000_000  # Of one call.
_TRIES = 1, 64  # For each new bin. Each call draws a number from this range.
# Temperatures and the bonus for a full bin, in squares of a bin's fill.
_HEATS = 0.001, 0.05
_WALK_HEAT = 0.1
_WALK_BONUS = 2.0
# The effort of each unit that a heuristic counts.
_WEIGHTS = {
    "reheat": 0.45,
    "fill-walk": 0.4,
    "ruin-refill": 0.3,
    "repack-descent": 0.45,
    "bin-crossover": 0.4,
}


class BinPackingProblem(ArrayProblem):
    """A solution's `values` are the bins of the items, with the largest item first."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        sizes, capacity = instance.whole()
        self._items = np.argsort(-np.array(sizes), kind="stable")
        self.engine = Bins.of(np.array(sizes)[self._items], capacity, Rng.seeded_from(rng))
        self._most_effort = min(_MOST_EFFORT, 20_000 * len(sizes))
        self._slowdown = max(1.0, len(sizes) / 30_000) ** 0.4  # Many bins do not fit the cache.
        self.construction_effort = 2000 + 20 * len(sizes)

    def heuristics(self) -> Sequence[LLH[ArraySolution]]:
        return [
            self.heuristic("reheat", Kind.MUTATION, self._reheat),
            self.heuristic("fill-walk", Kind.MUTATION, self._fill_walk),
            self.heuristic("ruin-refill", Kind.RUIN_RECREATE, self._ruin_refill),
            self.heuristic("repack-descent", Kind.LOCAL_SEARCH, self._repack_descent),
            self.heuristic("bin-crossover", Kind.CROSSOVER, self._bin_crossover),
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return 1700, self._slowdown * _WEIGHTS.get(heuristic, 1.0)

    def construct(self, rng: Random) -> ArraySolution:
        homes = np.full(len(self._items), NONE, np.int32)
        self._refill(homes, rng)
        return ArraySolution(homes, self.evaluate(homes))

    def evaluate(self, values: Ints) -> float:
        return measure(self.engine, values)

    def proves_optimal(self, solution: ArraySolution) -> bool:
        """No packing beats one in which all bins but one are full."""
        loads = np.bincount(solution.values, self.engine.size)
        return bool(np.count_nonzero(loads < self.engine.capacity) <= 1)

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        bins: dict[int, list[int]] = {}
        for item, home in enumerate(solution.values[np.argsort(self._items)].tolist(), 1):
            bins.setdefault(home, []).append(item)
        return {"bins": list(bins.values())}

    def load(self, data: Mapping[str, Any]) -> ArraySolution:
        by_item = np.zeros(len(self._items), np.int32)
        for home, items in enumerate(data["bins"]):
            by_item[np.array(items) - 1] = home
        homes = by_item[self._items]
        return ArraySolution(homes, self.evaluate(homes))

    def _refill(self, homes: Ints, rng: Random) -> None:
        refill(self.engine, homes, scaled(rng.random(), *_TRIES))

    def _reheat(self, homes: Ints, context: Context) -> None:
        coldest, hottest = _HEATS
        level = (context.intensity + context.rng.random()) / 2
        heat = coldest * (hottest / coldest) ** level
        anneal(self.engine, homes, heat, 0.0, self._most_effort)

    def _fill_walk(self, homes: Ints, context: Context) -> None:
        effort = scaled(context.intensity, self._most_effort / 1000, self._most_effort)
        anneal(self.engine, homes, _WALK_HEAT, _WALK_BONUS, effort)

    def _ruin_refill(self, homes: Ints, context: Context) -> None:
        ruin(self.engine, homes, scaled(context.intensity, 2, 50))
        self._refill(homes, context.rng)

    def _repack_descent(self, homes: Ints, context: Context) -> None:
        descend(self.engine, homes, scaled(context.intensity, 2, 2000), self._most_effort)

    def _bin_crossover(self, homes: Ints, context: Context) -> None:
        share = scaled(context.intensity, 2, 50) / (context.partner.values.max() + 1)
        cross(self.engine, homes, context.partner.values, share)
        self._refill(homes, context.rng)
