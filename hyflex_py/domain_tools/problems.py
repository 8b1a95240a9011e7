"""Base classes for a `Problem` whose heuristics are thin methods around compiled code."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

from attrs import define

from hyflex_py.core.contracts.domain import (
    FULL_POOL,
    LLH,
    Context,
    FunctionLLH,
    Kind,
    Problem,
    SolutionT,
)
from hyflex_py.domain_tools.solutions import SavedSolution

MethodT = TypeVar("MethodT", bound=Callable[..., Any])


def scaled(intensity: float, least: float, most: float) -> int:
    """Return a count that grows geometrically from `least`, at intensity 0, to `most`, at 1."""
    return max(1, round(least * math.pow(max(most / least, 1.0), intensity)))


def scratch_arrays(length: int, *fields: str) -> dict[str, Any]:
    """Return an array of zeros for each named field of a `Struct`, which converts their types."""
    import numpy as np

    return {name: np.zeros(length, np.int32) for name in fields}


class _Declaration(NamedTuple):
    name: str
    kind: Kind
    weight: float
    pool: str | None


def llh(
    name: str, kind: Kind, weight: float = 1.0, pool: str | None = None
) -> Callable[[MethodT], MethodT]:
    """Declare a method of an `EngineProblem` as a low-level heuristic of this name and kind.

    The method changes a solution in place; see `heuristic` for its arguments. `weight` is the
    effort, in units of about 10 ns, that is charged for each unit that the engine counts.
    The heuristic is in all of the domain's pools, unless `pool` names the only one that has it.
    """

    def declare(method: MethodT) -> MethodT:
        vars(method)["llh"] = _Declaration(name, kind, weight, pool)
        return method

    return declare


class EngineProblem(Problem[SolutionT]):
    """A problem whose heuristics are its `llh` methods, in the order of their definition.

    Attributes:
        engine: The state of the compiled code. Its field `effort` counts the work done.
        call_overhead: The effort of a call that counts nothing. If None, there is no tariff.
        weight_scale: A factor on all weights, for an instance on which a unit takes longer.
        pool_name: The run's pool, which `ModelDomain.prepare` sets.
    """

    engine: Any
    call_overhead: float | None = None
    weight_scale: float = 1.0
    pool_name: str = FULL_POOL
    _llh_methods: ClassVar[dict[str, _Declaration]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = {key: method.llh for key, method in vars(cls).items() if hasattr(method, "llh")}
        cls._llh_methods = cls._llh_methods | own

    @abstractmethod
    def heuristic(
        self, name: str, kind: Kind, change: Callable[[Any, Context], Any]
    ) -> LLH[SolutionT]:
        """Return an `LLH` that calls `change`, updates the cost and reports the work counted."""

    def heuristics(self) -> Sequence[LLH[SolutionT]]:
        return [
            self.heuristic(declared.name, declared.kind, getattr(self, method))
            for method, declared in self._llh_methods.items()
            if declared.pool in (None, self.pool_name)
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float] | None:
        if self.call_overhead is None:
            return None
        weights = {declared.name: declared.weight for declared in self._llh_methods.values()}
        return self.call_overhead, self.weight_scale * weights.get(heuristic, 1.0)

    def take_effort(self) -> int:
        """Return the work counted since the last call, and reset the count."""
        effort, self.engine.effort = self.engine.effort, 0
        return int(effort)


@define(eq=False)
class ArraySolution:
    """A solution that is one NumPy array, `values`, with the `cost` to minimise."""

    values: Any
    cost: float


class ArrayProblem(EngineProblem[ArraySolution]):
    """A problem whose solutions are `ArraySolution`s. A subclass defines `evaluate`."""

    @abstractmethod
    def evaluate(self, values: Any) -> float:
        """Return the cost of an array. Code that changes a solution's `values` must set `cost`."""

    def solution_from(self, values: Any) -> ArraySolution:
        """Return the solution that consists of this array and its cost."""
        return ArraySolution(values, self.evaluate(values))

    def heuristic(
        self, name: str, kind: Kind, change: Callable[[Any, Context], float | None]
    ) -> LLH[ArraySolution]:
        """Return an `LLH` made from `change(values, context)`, which changes the array in place.

        `change` returns the new cost if it knows it. If it returns None, `evaluate` is called.
        """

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
    """An `ArrayProblem` over permutations of 0 to n - 1, saved under `key` and counted from 1."""

    key: ClassVar[str]

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {self.key: (solution.values + 1).tolist()}

    def load(self, data: SavedSolution) -> ArraySolution:
        import numpy as np

        return self.solution_from(np.array(data[self.key], np.int32) - 1)


class SubsetProblem(ArrayProblem):
    """An `ArrayProblem` over `size` bits. The bits that are 1 are saved under `key`, from 1."""

    key: ClassVar[str]
    size: int

    def save(self, solution: ArraySolution) -> dict[str, Any]:
        return {self.key: (solution.values.nonzero()[0] + 1).tolist()}

    def load(self, data: SavedSolution) -> ArraySolution:
        import numpy as np

        values = np.zeros(self.size, np.int32)
        values[np.array(data[self.key], int) - 1] = 1
        return self.solution_from(values)
