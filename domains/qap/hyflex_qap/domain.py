"""The plugin that joins quadratic assignment to the framework."""

from pathlib import Path
from random import Random
from typing import ClassVar

from hyflex_py import Catalogue
from hyflex_py.domain_tools import ModelDomain
from hyflex_qap import checker, reader, solutions
from hyflex_qap.model import Instance


class Qap(ModelDomain[Instance]):
    """Quadratic assignment: place facilities for the least sum of flow times distance."""

    name = "qap"
    model = Instance
    problem = "hyflex_qap.problem:QapProblem"
    strategy: ClassVar = {"loop": "ils", "selector": "random", "acceptor": "am"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    suffixes = (".qap",)
    export_formats = (".sln",)

    confidence = staticmethod(reader.confidence)
    needs_all_rows = staticmethod(reader.could_begin)
    check = staticmethod(checker.check)
    read_solution = staticmethod(solutions.read)
    export = staticmethod(solutions.write)

    def read(self, path: Path) -> Instance:
        return self.traced_to(path, reader.read(path))

    def example(self) -> Instance:
        """Return random one-way flows between the 30 cells of a 5 by 6 grid."""
        rng = Random(1)
        cells = [(row, column) for row in range(5) for column in range(6)]
        flows = [[0 if i == j else max(0, rng.randint(-9, 9)) for j in cells] for i in cells]
        distances = [[abs(x1 - x2) + abs(y1 - y2) for x2, y2 in cells] for x1, y1 in cells]
        return Instance(flows, distances)

    def bench_instance(self, rng: Random) -> Instance:
        """Return 60 to 80 facilities, with flows and distances that are uniform from 0 to 99."""
        size, values = rng.randint(60, 80), range(100)
        flows, distances = ([rng.choices(values, k=size) for _ in range(size)] for _ in range(2))
        return Instance(flows, distances)
