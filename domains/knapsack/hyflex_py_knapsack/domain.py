"""The plugin that joins the 0-1 knapsack problem to the framework."""

from pathlib import Path
from random import Random
from typing import Any, ClassVar

from attrs import evolve, frozen

from hyflex_py import Catalogue, InputError, Table, parameter
from hyflex_py.domain_tools import EntryDomain, SavedSolution, content_hash
from hyflex_py_knapsack import checker, reader, solutions
from hyflex_py_knapsack.model import Instance


@frozen
class Knapsack(EntryDomain[Instance]):
    """Knapsack: choose the items of most profit that fit a capacity."""

    name = "knapsack"
    model = Instance
    problem = "hyflex_py_knapsack.problem:KnapsackProblem"
    strategy: ClassVar = {"loop": "lean-gihh"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    maximise = known_by_head = claims_last = True
    suffixes = (".kp",)
    export_formats = (".csv",)
    earlier_readings: ClassVar = ({"first_column": "profit"},)

    confidence = staticmethod(reader.confidence)
    check = staticmethod(checker.check)
    export = staticmethod(solutions.write)

    first_column: str | None = parameter(
        None,
        "In a bare list of items, whether the profit or the weight comes first",
        choices=("profit", "weight"),
    )

    def read(self, path: Path) -> Instance:
        instance, optimum = reader.read(path, self.entry, self.first_column)
        stated = (optimum, self.fingerprint(instance)) if optimum else None
        return self.traced_to(path, evolve(instance, stated=stated))

    def read_solution(self, instance: Instance, path: Path) -> SavedSolution:
        return solutions.read(instance, path, self.entry, self.first_column)

    def adopt(self, instance: Any) -> Instance:
        if self.first_column is not None:
            raise InputError("--first-column says how to read a file, and no file was given")
        return super().adopt(instance)

    def example(self) -> Instance:
        """Return 300 items whose profits follow their weights closely, with room for about half."""
        return self.adopt(_correlated(Random(1), 300, 2000))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 1,000 to 2,000 items whose profits follow their weights closely."""
        return _correlated(rng, rng.randint(1000, 2000), 200)

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.profits, instance.weights, instance.capacity)

    def best_known(self, instance: Instance) -> float | None:
        optimum, as_read = instance.stated or (None, None)
        is_unchanged = as_read == self.fingerprint(instance)
        return super().best_known(instance) or (optimum if is_unchanged else None)

    def describe(self, instance: Instance, solution: SavedSolution) -> list[Table]:
        from hyflex_py_knapsack.bounds import Relaxation

        packed, bound = solution["packed"], Relaxation(instance).upper_bound()
        weight = float(checker.exact_sum(instance.weights, packed))
        columns = ("items", "packed", "weight", "capacity", "upper bound on the profit")
        row = (len(instance.weights), len(packed), weight, instance.capacity, bound)
        return [Table("Knapsack", columns, [row])]


def _correlated(rng: Random, items: int, noise: int) -> Instance:
    weights = [rng.randint(1, 10**6) for _ in range(items)]
    profits = [weight + 10**5 + rng.randint(-noise, noise) for weight in weights]
    return Instance(profits, weights, sum(weights) // 2)
