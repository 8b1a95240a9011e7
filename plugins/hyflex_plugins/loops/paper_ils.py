from attrs import define

from hyflex_plugins.loops.iterated_local_search import IteratedLocalSearch, descend
from hyflex_py import Kind, Search


@define
class PaperIls(IteratedLocalSearch):
    """The paper's loop: the acceptor judges each mutation, and the selector manages the descent.

    The selector picks local searches until all have failed on the same solution. Then heuristics
    of other kinds, drawn uniformly, are tried on it until the acceptor passes a result; one no
    worse is always kept. The local optimum that follows is not judged.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.4. `patience` is reconstructed.
    """

    name = "paper-ils"

    def run(self, search: Search) -> None:
        climbers = search.of_kind(Kind.LOCAL_SEARCH)
        perturbations = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE, Kind.CROSSOVER)
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        while True:
            descend(search, incumbent, climbers, self.patience)
            search.judged(True)
            while True:
                if perturbations:
                    search.apply(search.state.rng.choice(perturbations), incumbent, into=candidate)
                else:
                    candidate = search.construct()
                if (
                    search.accept(candidate.cost, incumbent.cost)
                    or candidate.cost <= incumbent.cost
                ):
                    break
            search.judged(True)
            search.perturbed()
            incumbent, candidate = candidate, incumbent
