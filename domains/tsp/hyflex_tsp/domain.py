"""The symmetric travelling salesman problem, as a plugin."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from attrs import evolve, frozen

from hyflex_py import InputError, Problem, ProblemDomain, Result, Verdict, parameter
from hyflex_py.domain_tools import content_hash, naming, peek_rows
from hyflex_tsp import checker, output, reader
from hyflex_tsp.best_known import BEST_KNOWN
from hyflex_tsp.model import Instance


@frozen
class Tsp(ProblemDomain[Instance]):
    """Travelling salesman: the shortest round trip through all cities."""

    name = "tsp"
    export_formats = output.EXPORT_FORMATS
    plot_formats = output.PLOT_FORMATS

    distance: str | None = parameter(
        None, "Unrounded distances, in place of the file's rule", choices=("euclidean",)
    )

    @classmethod
    def recognises(cls, source: object) -> int:
        return 2 if isinstance(source, Instance) else reader.confidence(peek_rows(source))

    def read(self, path: Path) -> Instance:
        instance = reader.read(path)
        with naming(path):
            return self.adopt(instance)

    def adopt(self, instance: Any) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a hyflex_tsp.Instance, not {type(instance).__name__}")
        if self.distance is None:
            return instance
        if instance.metric in ("EXPLICIT", "GEO"):
            raise InputError(f"--distance needs points in a plane, but these are {instance.metric}")
        return evolve(instance, metric="EUCLIDEAN")

    def example(self) -> Instance:
        """200 random points in a square."""
        rng = Random(1)
        points = [(rng.randrange(10_000), rng.randrange(10_000)) for _ in range(200)]
        return self.adopt(Instance(points=points, metric="EUC_2D"))

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_tsp.problem import TspProblem

        return TspProblem(instance, rng)

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        return checker.check(instance, solution)

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return {"loop": "fair-share"}

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.metric, instance.points, instance.matrix)

    def best_known(self, instance: Instance) -> float | None:
        return BEST_KNOWN.get(self.fingerprint(instance)[:16])

    def check_output(self, instance: Instance, path: Path) -> None:
        output.check_output(instance, path)

    def export(self, instance: Instance, result: Result, path: Path) -> None:
        output.export(result, path)

    def draw(self, instance: Instance, result: Result, path: Path) -> None:
        output.draw(instance, result, path)
