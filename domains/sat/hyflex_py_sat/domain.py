"""The plugin that joins maximum satisfiability to the framework."""

from pathlib import Path
from random import Random
from typing import ClassVar

from hyflex_py import Catalogue, Table
from hyflex_py.domain_tools import ModelDomain, SavedSolution, content_hash
from hyflex_py_sat import checker, reader, solutions
from hyflex_py_sat.model import Instance


class Sat(ModelDomain[Instance]):
    """Satisfiability: set variables for the least weight of false clauses."""

    name = "sat"
    model = Instance
    problem = "hyflex_py_sat.problem:SatProblem"
    strategy: ClassVar = {"loop": "ils", "selector": "random", "acceptor": "metropolis"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    known_by_head = claims_last = True
    suffixes = (".cnf", ".wcnf")
    export_formats = (".sol",)

    confidence = staticmethod(reader.confidence)
    check = staticmethod(checker.check)
    read_solution = staticmethod(solutions.read)
    export = staticmethod(solutions.write)

    def read(self, path: Path) -> Instance:
        return self.traced_to(path, reader.read(path))

    def example(self) -> Instance:
        """Return 1,500 random clauses of three literals over 300 variables: too many to satisfy."""
        return Instance(300, _random_clauses(Random(1), 300, 1500))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 5 to 7 random clauses of three literals for each of 600 to 800 variables."""
        variables = rng.randint(600, 800)
        clauses = _random_clauses(rng, variables, round(variables * rng.uniform(5, 7)))
        return Instance(variables, clauses)

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.variables, instance.clauses, instance.weights, instance.hard)

    def describe(self, instance: Instance, solution: SavedSolution) -> list[Table]:
        false = len(checker.false_clauses(instance.clauses, solution))
        row = (instance.variables, len(instance.hard), len(instance.clauses), false)
        return [Table("Formula", ("variables", "hard clauses", "other clauses", "false"), [row])]


def _random_clauses(rng: Random, variables: int, count: int) -> list[list[int]]:
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(count))
    return [[variable * rng.choice((-1, 1)) for variable in triple] for triple in triples]
