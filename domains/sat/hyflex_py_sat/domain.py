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
        rng = Random(1)
        triples = (rng.sample(range(1, 301), 3) for _ in range(1500))
        clauses = [[variable * rng.choice((-1, 1)) for variable in triple] for triple in triples]
        return Instance(300, clauses)

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.variables, instance.clauses, instance.weights, instance.hard)

    def describe(self, instance: Instance, solution: SavedSolution) -> list[Table]:
        false = len(checker.false_clauses(instance.clauses, solution))
        row = (instance.variables, len(instance.hard), len(instance.clauses), false)
        return [Table("Formula", ("variables", "hard clauses", "other clauses", "false"), [row])]
