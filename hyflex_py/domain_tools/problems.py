"""Problems whose solution is one array."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from attrs import define

from hyflex_py.core.contracts.domain import LLH, Context, FunctionLLH, Kind, Problem


def scaled(intensity: float, least: float, most: float) -> int:
    """A count that grows geometrically from `least`, at intensity 0, to `most`, at 1."""
    return max(1, round(least * math.pow(max(most / least, 1.0), intensity)))


@define(eq=False)
class ArraySolution:
    """A solution that is one NumPy array, with the cost to minimise."""

    values: Any
    cost: float


class ArrayProblem(Problem[ArraySolution]):
    """A problem whose solutions are `ArraySolution`s.

    Attributes:
        engine: The state of its compiled code, whose `effort` counts the work.
    """

    engine: Any

    @abstractmethod
    def evaluate(self, values: Any) -> float:
        """The cost of an array. A heuristic that changes `values` must set `cost` to it."""

    def take_effort(self) -> int:
        """The work counted since the last call."""
        effort, self.engine.effort = self.engine.effort, 0
        return int(effort)

    def heuristic(
        self, name: str, kind: Kind, change: Callable[[Any, Context], float | None]
    ) -> LLH[ArraySolution]:
        """An `LLH` from a function that changes the array, and returns its cost if it knows it."""

        def apply(solution: ArraySolution, context: Context) -> tuple[ArraySolution, int]:
            self.take_effort()
            cost = change(solution.values, context)
            solution.cost = self.evaluate(solution.values) if cost is None else cost
            return solution, self.take_effort()

        return FunctionLLH(name, kind, apply)

    def cost(self, solution: ArraySolution) -> float:
        return solution.cost

    def copy(self, solution: ArraySolution, spare: ArraySolution | None = None) -> ArraySolution:
        return ArraySolution(solution.values.copy(), solution.cost)

    def same(self, first: ArraySolution, second: ArraySolution) -> bool:
        return bool(first.values.tobytes() == second.values.tobytes())


class PermutationProblem(ArrayProblem):
    """An `ArrayProblem` of an order. It counts from 0, and is saved under `key`, from 1."""

    key: ClassVar[str]

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {self.key: (solution.values + 1).tolist()}

    def load(self, data: Mapping[str, Any]) -> ArraySolution:
        import numpy as np

        values = np.array(data[self.key], np.int32) - 1
        return ArraySolution(values, self.evaluate(values))
