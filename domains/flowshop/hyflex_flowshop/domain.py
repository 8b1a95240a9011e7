"""The plugin that joins the permutation flow shop to the framework."""

from pathlib import Path
from random import Random
from typing import ClassVar

from attrs import frozen

from hyflex_flowshop import checker, reader
from hyflex_flowshop.model import Instance
from hyflex_py import Catalogue
from hyflex_py.domain_tools import EntryDomain


@frozen
class FlowShop(EntryDomain[Instance]):
    """Permutation flow shop: order the jobs for the least makespan."""

    name = "flowshop"
    model = Instance
    problem = "hyflex_flowshop.problem:FlowShopProblem"
    strategy: ClassVar = {
        "loop": "ils",
        "selector": "random",
        "acceptor": "record-to-record:deviation=0.003",
    }
    pools = ("full", "basic")
    bench_budget: ClassVar = {"max_effort": 15_000_000}
    catalogue = Catalogue.beside(__file__)
    suffixes = (".fsp",)

    confidence = staticmethod(reader.confidence)
    needs_all_rows = staticmethod(reader.could_begin)
    check = staticmethod(checker.check)

    def read(self, path: Path) -> Instance:
        return self.traced_to(path, reader.read(path, self.entry))

    def example(self) -> Instance:
        """Return 40 jobs on 10 machines, with random times from 1 to 99."""
        return self.adopt(_with_random_times(Random(1), 40, 10))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 60 to 90 jobs on 20 to 30 machines, with random times from 1 to 99."""
        return _with_random_times(rng, rng.randint(60, 90), rng.randint(20, 30))


def _with_random_times(rng: Random, jobs: int, machines: int) -> Instance:
    return Instance([[rng.randint(1, 99) for _ in range(machines)] for _ in range(jobs)])
