"""The heuristic pool of quadratic assignment."""

from random import Random

import numpy as np

from hyflex_py import Context, Kind
from hyflex_py.compiled import Ints, Rng
from hyflex_py.compiled.permutations import adopt_positions, random_swaps
from hyflex_py.domain_tools import ArraySolution, PermutationProblem, llh, scaled
from hyflex_qap.engine.local_search import anneal, descend, robust_tabu_search
from hyflex_qap.engine.perturbation import reassign
from hyflex_qap.engine.state import QapState, load_solution
from hyflex_qap.model import Instance

_MAX_EFFORT = 8_000_000  # Of one call.
_START_TEMPERATURE, _END_TEMPERATURE = 0.06, 0.004  # As shares of a swap's mean change in cost.
_MAX_TENURE = 0.25  # As a share of the number of facilities.


class QapProblem(PermutationProblem):
    """A solution's `values` are the location of each facility, counted from 0."""

    key = "locations"
    call_overhead = 1000

    def __init__(self, instance: Instance, rng: Random) -> None:
        self.size = len(instance.flows)
        flows, distances = np.array(instance.flows, float), np.array(instance.distances, float)
        self.engine = QapState.of(flows, distances, Rng.seeded_from(rng))
        self.construction_effort = 4000 + self.size**3 // 30

    def construct(self, rng: Random) -> ArraySolution:
        return self.load({"locations": rng.sample(range(1, self.size + 1), self.size)})

    def evaluate(self, values: Ints) -> float:
        return load_solution(self.engine, values)

    @llh("random-swap", Kind.MUTATION, weight=0.26)
    def _random_swap(self, locations: Ints, context: Context) -> None:
        swaps = scaled(context.intensity, max(1, self.size / 20), self.size)
        random_swaps(self.engine.rng, locations, swaps)

    @llh("reheat", Kind.MUTATION, weight=0.22, pool="full")
    def _reheat(self, locations: Ints, context: Context) -> float:
        # The best temperature differs between instances, so it is drawn from a range.
        start = _START_TEMPERATURE * 4 ** (context.intensity - 0.5 + context.rng.uniform(-0.5, 0.5))
        effort = min(_MAX_EFFORT, 1000 * self.size**2) // 2
        return anneal(self.engine, locations, start, _END_TEMPERATURE / start, effort)

    @llh("ruin-reassign", Kind.RUIN_RECREATE, weight=0.26)
    def _ruin_reassign(self, locations: Ints, context: Context) -> float:
        count = min(self.size, scaled(context.intensity, max(3, self.size / 10), self.size))
        facilities = np.array(context.rng.sample(range(self.size), count), np.int32)
        return reassign(self.engine, locations, facilities)

    @llh("swap-descent", Kind.LOCAL_SEARCH, weight=0.24)
    def _swap_descent(self, locations: Ints, context: Context) -> float:
        swaps = scaled(context.intensity, 10, min(2000, 50 * _MAX_EFFORT / self.size**2))
        return descend(self.engine, locations, swaps)

    @llh("tabu-burst", Kind.LOCAL_SEARCH, weight=0.5, pool="full")
    def _tabu_search(self, locations: Ints, context: Context) -> float:
        max_steps = min(20 * self.size, 4 * _MAX_EFFORT / self.size**2)
        steps = scaled(context.intensity, max_steps / 25, max_steps)
        max_tenure = max(8, int(_MAX_TENURE * self.size))
        return robust_tabu_search(self.engine, locations, steps, max_tenure)

    @llh("path-crossover", Kind.CROSSOVER, weight=0.26)
    def _path_crossover(self, locations: Ints, context: Context) -> None:
        share = 0.1 + 0.6 * context.intensity
        adopt_positions(self.engine.rng, locations, context.partner.values, share)
