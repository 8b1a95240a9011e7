"""The heuristic pool of bin packing."""

from random import Random
from typing import Any

import numpy as np

from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.domain_tools import ArrayProblem, ArraySolution, SavedSolution, llh, scaled
from hyflex_py_binpacking.engine.local_search import anneal, descend, random_repacks
from hyflex_py_binpacking.engine.perturbation import adopt_bins, refill, ruin
from hyflex_py_binpacking.engine.state import NONE, PackingState, evaluate
from hyflex_py_binpacking.model import Instance

_MAX_EFFORT = 4_000_000  # Of one call.
_ATTEMPTS = 1, 64  # At filling each new bin. Each call draws a number from this range.
# Temperatures and the bonus for a full bin, in units of (load / capacity)².
_COLDEST, _HOTTEST = 0.001, 0.05
_WALK_TEMPERATURE, _WALK_BONUS = 0.1, 2.0


class BinPackingProblem(ArrayProblem):
    """A solution's `values` are the bin of each item, with the items sorted by decreasing size."""

    call_overhead = 1700

    def __init__(self, instance: Instance, rng: Random) -> None:
        sizes, capacity = instance.as_integers()
        self._items = items = np.argsort(-np.array(sizes), kind="stable")
        self.engine = PackingState.of(np.array(sizes)[items], capacity, Rng.seeded_from(rng))
        self.weight_scale = max(1.0, len(sizes) / 30_000) ** 0.4  # Many bins outgrow the cache.
        self.construction_effort = 2000 + 20 * len(sizes)
        self._max_effort = min(_MAX_EFFORT, 20_000 * len(sizes))

    def construct(self, rng: Random) -> ArraySolution:
        bin_of = np.full(len(self._items), NONE, np.int32)
        self._refill(bin_of, rng)
        return self.solution_from(bin_of)

    def evaluate(self, values: Ints) -> float:
        return evaluate(self.engine, values)

    def proves_optimal(self, solution: ArraySolution) -> bool:
        """No packing beats one in which all bins but one are full."""
        loads = np.bincount(solution.values, self.engine.size)
        return bool(np.count_nonzero(loads < self.engine.capacity) <= 1)

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        bins: dict[int, list[int]] = {}
        for item, bin_id in enumerate(solution.values[np.argsort(self._items)].tolist(), 1):
            bins.setdefault(bin_id, []).append(item)
        return {"bins": list(bins.values())}

    def load(self, data: SavedSolution) -> ArraySolution:
        bin_of = np.zeros(len(self._items), np.int32)
        for bin_id, items in enumerate(data["bins"]):
            bin_of[np.array(items) - 1] = bin_id
        return self.solution_from(bin_of[self._items])

    def _refill(self, bin_of: Ints, rng: Random) -> None:
        refill(self.engine, bin_of, scaled(rng.random(), *_ATTEMPTS))

    @llh("random-repack", Kind.MUTATION, weight=0.45, pool="basic")
    def _random_repack(self, bin_of: Ints, context: Context) -> None:
        random_repacks(self.engine, bin_of, scaled(context.intensity, 2, 200))

    @llh("reheat", Kind.MUTATION, weight=0.45, pool="full")
    def _reheat(self, bin_of: Ints, context: Context) -> None:
        level = (context.intensity + context.rng.random()) / 2
        temperature = _COLDEST * (_HOTTEST / _COLDEST) ** level
        anneal(self.engine, bin_of, temperature, 0.0, self._max_effort)

    @llh("fill-walk", Kind.MUTATION, weight=0.4, pool="full")
    def _fill_walk(self, bin_of: Ints, context: Context) -> None:
        effort = scaled(context.intensity, self._max_effort / 1000, self._max_effort)
        anneal(self.engine, bin_of, _WALK_TEMPERATURE, _WALK_BONUS, effort)

    @llh("ruin-refill", Kind.RUIN_RECREATE, weight=0.3)
    def _ruin_refill(self, bin_of: Ints, context: Context) -> None:
        ruin(self.engine, bin_of, scaled(context.intensity, 2, 50))
        self._refill(bin_of, context.rng)

    @llh("repack-descent", Kind.LOCAL_SEARCH, weight=0.45)
    def _repack_descent(self, bin_of: Ints, context: Context) -> None:
        descend(self.engine, bin_of, scaled(context.intensity, 2, 2000), self._max_effort)

    @llh("bin-crossover", Kind.CROSSOVER, weight=0.4)
    def _bin_crossover(self, bin_of: Ints, context: Context) -> None:
        share = scaled(context.intensity, 2, 50) / (context.partner.values.max() + 1)
        adopt_bins(self.engine, bin_of, context.partner.values, share)
        self._refill(bin_of, context.rng)
