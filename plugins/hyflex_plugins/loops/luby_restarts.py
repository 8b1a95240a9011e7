import itertools
from collections.abc import Iterator

from attrs import define

from hyflex_py import Loop, Search, parameter


@define
class LubyRestarts(Loop):
    """Applies heuristics in chains, and goes back when a chain brings no gain.

    Chain i may be as long as `unit` times term i of Luby's sequence: 1, 1, 2, 1, 1, 2, 4, 1, …
    Every move within it is kept. It ends as soon as it beats the solution that it began with, and
    that result begins the next chain. Intensities are drawn uniformly, and a crossover's partner
    is the best solution.

    Source: Chuang and Smith (2017), whose choice is uniform. The lengths, the early end and the
    intensities are reconstructed.
    """

    name = "luby"
    default_selector = "random"
    default_acceptor = None

    unit: int = parameter(1, "The length of the shortest chains", at_least=1)

    def run(self, search: Search) -> None:
        state = search.state
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        for term in luby_sequence():
            search.copy(incumbent, candidate)
            search.perturbed()
            for _ in range(self.unit * term):
                heuristic = search.select(state.heuristics)
                search.learn(search.apply(heuristic, candidate, state.rng.random()))
                if candidate.cost < incumbent.cost:
                    break
            search.judged(gained := candidate.cost < incumbent.cost)
            if gained:
                incumbent, candidate = candidate, incumbent


def luby_sequence() -> Iterator[int]:
    """Run n doubles from 1 up to the highest power of two that divides n."""
    for run in itertools.count(1):
        yield from (2**power for power in range((run & -run).bit_length()))
