"""What the domains share: a solution is a list of integers, and an instance is its seed."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from random import Random
from typing import Any, ClassVar

from hyflex_py import Context, FunctionLLH, InputError, Kind, Problem, ProblemDomain, Verdict

Values = list[int]


class ListProblem(Problem[Values]):
    """`pool` names the heuristics. Each changes a list in place, and returns its work."""

    pool: ClassVar[Mapping[Kind, tuple[str, ...]]]

    @abstractmethod
    def __init__(self, rng: Random) -> None:
        """Draw an instance."""

    def heuristics(self) -> list[FunctionLLH[Values]]:
        return [
            FunctionLLH(name.replace("_", "-"), kind, partial(_call, getattr(self, name)))
            for kind, names in self.pool.items()
            for name in names
        ]

    def copy(self, solution: Values, spare: Values | None = None) -> Values:
        return solution.copy()

    def same(self, first: Values, second: Values) -> bool:
        return first == second

    def save(self, solution: Values) -> dict[str, Any]:
        return {"values": solution.copy()}

    def load(self, data: Mapping[str, Any]) -> Values:
        return list(data["values"])

    @abstractmethod
    def is_valid(self, solution: Values) -> bool:
        """Whether a list is a solution. Only the checker asks."""


def _call(
    method: Callable[[Values, Context], int], values: Values, context: Context
) -> tuple[Values, int]:
    return values, method(values, context) + len(values)


def linear_count(context: Context, least: int, most: int) -> int:
    """Return the count that the intensity asks for."""
    return least + round((most - least) * context.intensity)


class SeededDomain(ProblemDomain[int]):
    problem: ClassVar[type[ListProblem]]
    bench_budget: ClassVar = {"max_effort": 2_000_000}

    def read(self, path: Any) -> int:
        raise InputError("this domain reads no files")

    def example(self) -> int:
        return 0

    def bench_instance(self, rng: Random) -> int:
        return rng.getrandbits(32)

    def prepare(self, instance: int, pool: str, rng: Random) -> ListProblem:
        return self.problem(Random(instance))

    def check(self, instance: int, solution: Mapping[str, Any]) -> Verdict:
        problem, values = self.problem(Random(instance)), solution.get("values")
        if isinstance(values, list) and problem.is_valid(values):
            return Verdict(problem.cost(values))
        return Verdict(float("nan"), ["'values' is not a solution"])

    def fingerprint(self, instance: int) -> str:
        return f"{self.name}-{instance}"
