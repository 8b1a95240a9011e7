"""Quadratic assignment, as a plugin."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from hyflex_py import InputError, Problem, ProblemDomain, Verdict
from hyflex_py.domain_tools import content_hash, peek_rows
from hyflex_qap import checker, reader
from hyflex_qap.best_known import BEST_KNOWN
from hyflex_qap.model import Instance


class Qap(ProblemDomain[Instance]):
    """Quadratic assignment: place facilities for the least sum of flow times distance."""

    name = "qap"

    @classmethod
    def recognises(cls, source: object) -> int:
        return 2 if isinstance(source, Instance) else reader.confidence(peek_rows(source))

    def read(self, path: Path) -> Instance:
        return reader.read(path)

    def adopt(self, instance: Any) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a hyflex_qap.Instance, not {type(instance).__name__}")
        return instance

    def example(self) -> Instance:
        """Random one-way flows between the 30 rooms of a 5 by 6 grid."""
        rng = Random(1)
        rooms = [(row, column) for row in range(5) for column in range(6)]
        flows = [[0 if to == at else max(0, rng.randint(-9, 9)) for to in rooms] for at in rooms]
        distances = [[abs(at[0] - to[0]) + abs(at[1] - to[1]) for to in rooms] for at in rooms]
        return Instance(flows, distances)

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_qap.problem import QapProblem

        return QapProblem(instance, rng)

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        return checker.check(instance, solution)

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return {"loop": "ils", "selector": "random", "acceptor": "am"}

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.flows, instance.distances)

    def best_known(self, instance: Instance) -> float | None:
        return BEST_KNOWN.get(self.fingerprint(instance)[:16])
