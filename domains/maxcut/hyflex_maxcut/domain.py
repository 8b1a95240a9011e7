"""Maximum cut, as a plugin."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from hyflex_maxcut import checker, reader
from hyflex_maxcut.best_known import BEST_KNOWN
from hyflex_maxcut.model import Instance
from hyflex_py import InputError, Problem, ProblemDomain, Verdict
from hyflex_py.domain_tools import content_hash, peek_rows


class MaxCut(ProblemDomain[Instance]):
    """Maximum cut: split a graph's vertices in two for the most weight between them."""

    name = "maxcut"
    maximise = True

    @classmethod
    def recognises(cls, source: object) -> int:
        return 2 if isinstance(source, Instance) else reader.confidence(peek_rows(source))

    def read(self, path: Path) -> Instance:
        return reader.read(path)

    def adopt(self, instance: Any) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a hyflex_maxcut.Instance, not {type(instance).__name__}")
        return instance

    def example(self) -> Instance:
        """A random graph of 200 vertices and 1,000 edges, a third of them negative."""
        rng = Random(1)
        pairs = rng.sample(list(itertools.combinations(range(1, 201), 2)), 1000)
        return Instance(
            200, [(*pair, rng.choice((-1, 1, 1)) * rng.randint(1, 9)) for pair in pairs]
        )

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_maxcut.problem import MaxCutProblem

        return MaxCutProblem(instance, rng)

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        return checker.check(instance, solution)

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return {"loop": "ils", "selector": "random", "acceptor": "metropolis"}

    def fingerprint(self, instance: Instance) -> str:
        """The same however the edges are ordered or directed."""
        edges = sorted((min(one, other), max(one, other), w) for one, other, w in instance.edges)
        return content_hash(instance.vertices, edges)

    def best_known(self, instance: Instance) -> float | None:
        return BEST_KNOWN.get(self.fingerprint(instance)[:16])
