"""The plugin that joins maximum cut to the framework."""

import itertools
from pathlib import Path
from random import Random
from typing import ClassVar

from hyflex_maxcut import checker, reader
from hyflex_maxcut.model import Instance
from hyflex_py import Catalogue
from hyflex_py.domain_tools import ModelDomain, content_hash


class MaxCut(ModelDomain[Instance]):
    """Maximum cut: split a graph's vertices in two for the most weight between them."""

    name = "maxcut"
    model = Instance
    problem = "hyflex_maxcut.problem:MaxCutProblem"
    strategy: ClassVar = {"loop": "ils", "selector": "random", "acceptor": "metropolis"}
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    maximise = known_by_head = True

    confidence = staticmethod(reader.confidence)
    check = staticmethod(checker.check)

    def read(self, path: Path) -> Instance:
        return self.traced_to(path, reader.read(path))

    def example(self) -> Instance:
        """Return a random graph of 200 vertices and 1,000 edges, a third of them negative."""
        rng = Random(1)
        pairs = rng.sample(list(itertools.combinations(range(1, 201), 2)), 1000)
        edges = [(u, v, rng.choice((-1, 1, 1)) * rng.randint(1, 9)) for u, v in pairs]
        return Instance(200, edges)

    def bench_instance(self, rng: Random) -> Instance:
        """Return a random graph of 800 to 1,200 vertices, with a mean degree of 4 to 8."""
        size, signs = rng.randint(800, 1200), rng.choice(((1,), (-1, 1)))
        pairs = (rng.sample(range(1, size + 1), 2) for _ in range(round(size * rng.uniform(2, 4))))
        return Instance(size, [(u, v, rng.choice(signs) * rng.randint(1, 9)) for u, v in pairs])

    def fingerprint(self, instance: Instance) -> str:
        """Return a hash that does not depend on the order or the direction of the edges."""
        edges = sorted((min(u, v), max(u, v), weight) for u, v, weight in instance.edges)
        return content_hash(instance.vertices, edges)
