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
        return _on_grid(Random(1), 5, 6)

    def bench_instance(self, rng: Random) -> Instance:
        """Return random one-way flows between the 42 to 64 cells of a grid."""
        return _on_grid(rng, rng.randint(6, 8), rng.randint(7, 8))


def _on_grid(rng: Random, rows: int, columns: int) -> Instance:
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    flows = [[0 if i == j else max(0, rng.randint(-9, 9)) for j in cells] for i in cells]
    distances = [[abs(x1 - x2) + abs(y1 - y2) for x2, y2 in cells] for x1, y1 in cells]
    return Instance(flows, distances)
