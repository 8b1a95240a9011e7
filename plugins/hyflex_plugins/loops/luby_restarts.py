import itertools
from collections.abc import Iterator

from attrs import define

from hyflex_py import Loop, Search, parameter


@define
class LubyRestarts(Loop):
    """Chains of heuristics with lengths from the Luby sequence, undone unless they improve.

    Chain i has at most `unit` · tᵢ steps, where t is the Luby sequence 1, 1, 2, 1, 1, 2, 4, 1, …
    The selector chooses the heuristics, and every step within a chain is kept. A chain ends as soon
    as it beats the solution that it started from, and the next chain starts from its result. If it
    never does, the next chain starts from the same solution. Intensities are drawn uniformly, and a
    crossover's second parent is the best solution.

    Source: Chuang and Smith (2017), who select uniformly. The lengths, the early end of a chain and
    the intensities are our reconstruction.
    """

    name = "luby"
    default_selector = "random"
    default_acceptor = None

    unit: int = parameter(1, "Length of the shortest chains", at_least=1)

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
            search.judged(improved := candidate.cost < incumbent.cost)
            if improved:
                incumbent, candidate = candidate, incumbent


def luby_sequence() -> Iterator[int]:
    """Yield for n = 1, 2, … the powers of two from 1 up to the highest one that divides n."""
    for n in itertools.count(1):
        yield from (2**power for power in range((n & -n).bit_length()))
