from attrs import define

from hyflex_plugins.descents import SelectorDescent
from hyflex_plugins.loops.iterated_local_search import (
    PERTURBING_KINDS,
    IteratedLocalSearch,
    accepts,
)
from hyflex_py import Search


@define
class PaperIls(IteratedLocalSearch):
    """The iterated local search of Zhao et al., whose acceptor judges each perturbation.

    The selector chooses local searches until all have failed on the same solution, with `patience`
    as in `ils`. Perturbations, drawn uniformly, are then tried on that solution until one is
    accepted or is no worse. The next descent starts from there, and its result is not judged.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.4. `patience` is our reconstruction.
    """

    name = "paper-ils"

    def run(self, search: Search) -> None:
        descent = SelectorDescent(search, self.patience)
        perturbations = search.of_kind(*PERTURBING_KINDS)
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        while True:
            descent.descend(incumbent)
            search.judged(True)
            while True:
                if perturbations:
                    search.apply(search.state.rng.choice(perturbations), incumbent, into=candidate)
                else:
                    candidate = search.construct()
                if accepts(search, candidate, incumbent):
                    break
            search.judged(True)
            search.perturbed()
            incumbent, candidate = candidate, incumbent
