"""The permutation flow shop, as a plugin."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from attrs import frozen

from hyflex_flowshop import checker, reader
from hyflex_flowshop.best_known import BEST_KNOWN
from hyflex_flowshop.model import Instance
from hyflex_py import InputError, Problem, ProblemDomain, Verdict, parameter
from hyflex_py.domain_tools import content_hash, peek_rows


@frozen
class FlowShop(ProblemDomain[Instance]):
    """Permutation flow shop: order the jobs for the least makespan."""

    name = "flowshop"

    entry: str | None = parameter(None, "Which instance of a file that holds several")

    @classmethod
    def recognises(cls, source: object) -> int:
        return 2 if isinstance(source, Instance) else reader.confidence(peek_rows(source))

    def read(self, path: Path) -> Instance:
        return reader.read(path, self.entry)

    def adopt(self, instance: Any) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a hyflex_flowshop.Instance, not {type(instance).__name__}")
        if self.entry is not None:
            raise InputError("--entry chooses from a file, and no file was given")
        return instance

    def example(self) -> Instance:
        rng = Random(1)
        return self.adopt(Instance([[rng.randint(1, 99) for _ in range(10)] for _ in range(40)]))

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_flowshop.problem import FlowShopProblem

        return FlowShopProblem(instance, rng)

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        return checker.check(instance, solution)

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return {"loop": "ils", "selector": "random", "acceptor": "record-to-record:deviation=0.003"}

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.times)

    def best_known(self, instance: Instance) -> float | None:
        return BEST_KNOWN.get(self.fingerprint(instance)[:16])
