"""A problem whose distances are rounded after scaling."""

from __future__ import annotations

from random import Random

from attrs import evolve

from hyflex_tsp.engine.state import Tour
from hyflex_tsp.model import Instance
from hyflex_tsp.problem import TspProblem


class ScaledProblem(TspProblem):
    """The engine works on the scaled points, and only the cost is in the instance's own unit."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        super().__init__(evolve(instance, points=instance.scaled_points, scale=1), rng)
        self._scale = instance.scale

    def cost(self, solution: Tour) -> float:
        return solution.length / self._scale
