"""The plugin that joins bin packing to the framework."""

from pathlib import Path
from random import Random
from typing import ClassVar

from attrs import frozen

from hyflex_py import Catalogue, Table
from hyflex_py.domain_tools import EntryDomain, SavedSolution
from hyflex_py_binpacking import checker, reader, solutions
from hyflex_py_binpacking.model import Instance


@frozen
class BinPacking(EntryDomain[Instance]):
    """Bin packing: put items into few bins, each as full as possible."""

    name = "binpacking"
    model = Instance
    problem = "hyflex_py_binpacking.problem:BinPackingProblem"
    strategy: ClassVar = {"loop": "ea-ils"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    known_by_head = claims_last = True
    suffixes = (".bpp", ".vbp")
    export_formats = (".sol",)

    confidence = staticmethod(reader.confidence)
    check = staticmethod(checker.check)
    read_solution = staticmethod(solutions.read)
    export = staticmethod(solutions.write)

    def read(self, path: Path) -> Instance:
        return self.traced_to(path, reader.read(path, self.entry))

    def example(self) -> Instance:
        """Return 200 items that each fill 20% to 60% of a bin."""
        rng = Random(1)
        return self.adopt(Instance([rng.randint(2000, 6000) for _ in range(200)], 10_000))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 360 to 600 items that fill their bins exactly in threes, as Falkenauer's do."""
        sizes, capacity = list[int](), 10_000
        for _ in range(rng.randint(120, 200)):
            first = rng.randint(3800, 4900)
            second = rng.randint(2500, (capacity - first) // 2)
            sizes += (first, second, capacity - first - second)
        return Instance(rng.sample(sizes, len(sizes)), capacity)

    def describe(self, instance: Instance, solution: SavedSolution) -> list[Table]:
        loads = list(map(float, checker.exact_loads(instance, solution["bins"])))
        columns = ("bins", "lower bound", "full bins", "capacity", "lightest load")
        full = loads.count(instance.capacity)
        row = (len(loads), instance.lower_bound(), full, instance.capacity, min(loads))
        return [Table(f"Packing of {len(instance.sizes):,} items", columns, [row])]
