"""The plugin that joins the travelling salesman problem to the framework."""

from pathlib import Path
from random import Random
from typing import ClassVar

from attrs import evolve, frozen

from hyflex_py import Catalogue, InputError, parameter
from hyflex_py.domain_tools import ModelDomain, content_hash, naming
from hyflex_tsp import checker, reader, solutions
from hyflex_tsp.model import Instance


@frozen
class Tsp(ModelDomain[Instance]):
    """Travelling salesman: the shortest round trip through all cities."""

    name = "tsp"
    model = Instance
    problem = "hyflex_tsp.problem:TspProblem"
    strategy: ClassVar = {"loop": "fair-share"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    known_by_head = True
    suffixes = (".tsp", ".atsp")
    export_formats = (".tour",)
    plot_formats = solutions.PLOT_FORMATS
    earlier_readings: ClassVar = ({"distance": "rounded"},)

    confidence = staticmethod(reader.confidence)
    check = staticmethod(checker.check)
    read_solution = staticmethod(solutions.read)
    check_output = staticmethod(solutions.check_output)
    export = staticmethod(solutions.write)
    draw = staticmethod(solutions.draw)

    distance: str | None = parameter(
        None,
        "Unrounded distances in place of the file's rule, or that rule even where it destroys them",
        choices=("euclidean", "rounded"),
    )

    def read(self, path: Path) -> Instance:
        instance = self.traced_to(path, reader.read(path))
        with naming(path):
            if self.distance is None:
                reader.require_meaningful_rounding(instance)
            return self.adopt(instance)

    def adopt(self, instance: Instance) -> Instance:
        super().adopt(instance)
        if self.distance != "euclidean":
            return instance
        if instance.metric in ("EXPLICIT", "GEO"):
            raise InputError(f"--distance needs points in a plane, but these are {instance.metric}")
        return evolve(instance, metric="EUCLIDEAN", scale=1)

    def example(self) -> Instance:
        """Return 200 random points in a square."""
        rng = Random(1)
        points = [(rng.randrange(10_000), rng.randrange(10_000)) for _ in range(200)]
        return self.adopt(Instance(points=points, metric="EUC_2D"))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 600 to 1,000 cities, which are uniform in a square or lie in clusters."""
        size, spread = rng.randint(600, 1000), rng.choice((0, 400))
        points = [(rng.uniform(0, 10_000), rng.uniform(0, 10_000)) for _ in range(size)]
        if spread:
            centres = rng.choices(points[: size // 20], k=size)
            points = [(rng.gauss(x, spread), rng.gauss(y, spread)) for x, y in centres]
        return Instance(points=[(round(x), round(y)) for x, y in points], metric="EUC_2D")

    def problem_of(self, instance: Instance) -> str:
        return "hyflex_tsp.asymmetric.problem:AtspProblem" if instance.asymmetric else self.problem

    def sample_for(self, instance: Instance, pool: str) -> Instance | None:
        if not instance.asymmetric:
            return None
        return Instance(matrix=[[(3 * i + j * j) % 7 for j in range(9)] for i in range(9)])

    def subdomain_of(self, instance: Instance) -> str:
        return "asymmetric" if instance.asymmetric else ""

    def fingerprint(self, instance: Instance) -> str:
        scale = () if instance.scale == 1 else (instance.scale,)
        return content_hash(instance.metric, instance.points, instance.matrix, *scale)
