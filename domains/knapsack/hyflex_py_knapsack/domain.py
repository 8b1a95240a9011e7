"""The 0-1 knapsack problem, as a plugin."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any, ClassVar

from attrs import evolve, frozen

from hyflex_py import Catalogue, InputError, Result, Table, parameter
from hyflex_py.domain_tools import EntryDomain, content_hash
from hyflex_py_knapsack import checker, reader, solutions
from hyflex_py_knapsack.model import Instance


@frozen
class Knapsack(EntryDomain[Instance]):
    """Knapsack: choose the items of most profit that fit a capacity."""

    name = "knapsack"
    model = Instance
    problem = "hyflex_py_knapsack.problem:KnapsackProblem"
    strategy: ClassVar = {"loop": "lean-gihh"}
    catalogue = Catalogue.beside(__file__)
    confidence = staticmethod(reader.confidence)
    known_by_head = claims_last = True
    suffixes = (".kp",)
    check = staticmethod(checker.check)
    export_formats = (".csv",)
    earlier_readings: ClassVar = ({"first_column": "profit"},)
    maximise = True

    first_column: str | None = parameter(
        None,
        "In a bare list of items, whether the profit or the weight comes first",
        choices=("profit", "weight"),
    )

    def read(self, path: Path) -> Instance:
        instance, _, row = reader.read(path, self.entry, self.first_column)
        optimum = row.number(0, "the optimum") if row else None
        stated = (optimum, self.fingerprint(instance)) if optimum else None
        return self.traced_to(path, evolve(instance, stated=stated))

    def adopt(self, instance: Any) -> Instance:
        if self.first_column is not None:
            raise InputError("--first-column says how to read a file, and no file was given")
        return super().adopt(instance)

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.profits, instance.weights, instance.capacity)

    def best_known(self, instance: Instance) -> float | None:
        optimum, as_read = instance.stated or (None, None)
        is_unchanged = as_read == self.fingerprint(instance)
        return super().best_known(instance) or (optimum if is_unchanged else None)

    def read_solution(self, instance: Instance, path: Path) -> dict[str, Any]:
        return reader.read_solution(instance, path, self.entry, self.first_column)

    def export(self, instance: Instance, result: Result, path: Path) -> None:
        solutions.write_csv(instance, result, path)

    def example(self) -> Instance:
        """300 items whose profits follow their weights closely, and room for about half."""
        rng = Random(1)
        weights = [rng.randint(1, 10**6) for _ in range(300)]
        profits = [weight + 10**5 + rng.randint(-2000, 2000) for weight in weights]
        return self.adopt(Instance(profits, weights, sum(weights) // 2))

    def describe(self, instance: Instance, solution: Mapping[str, Any]) -> Sequence[Table]:
        from hyflex_py_knapsack.bounds import Relaxation

        packed, relaxation = solution["packed"], Relaxation(instance)
        weight = float(checker.total(instance.weights, packed))
        columns = ("items", "packed", "weight", "capacity", "upper bound on the profit")
        bound = relaxation.most_profit() / relaxation.scale
        row = (len(instance.weights), len(packed), weight, instance.capacity, bound)
        return [Table("Knapsack", columns, [row])]
