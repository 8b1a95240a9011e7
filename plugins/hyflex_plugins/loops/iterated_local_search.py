from attrs import define

from hyflex_plugins.descents import DescentRule, SelectorDescent
from hyflex_plugins.islands import Island
from hyflex_py import Kind, Loop, Search, Slot, parameter

PATIENCE_HELP = "Choices of a failed local search before only the others are offered"
PERTURBING_KINDS = (Kind.MUTATION, Kind.RUIN_RECREATE, Kind.CROSSOVER)


@define
class IteratedLocalSearch(Loop):
    """Iterated local search: the selector leads the descent, and the acceptor judges its result.

    Each iteration perturbs the incumbent with a heuristic that is drawn uniformly from all but the
    local searches. A crossover's second parent is the best solution. The selector then chooses
    local searches until all have failed on the same solution. Once it has made `patience` choices
    that had already failed, it is offered only the others. The local optimum becomes the incumbent
    if the acceptor accepts it, or if it is no worse.

    Source: `paper-ils`, but with acceptance after the descent, as is usual in the literature.
    """

    name = "ils"
    selects_among = (Kind.LOCAL_SEARCH,)
    cooperates_by = ("islands",)

    patience: int = parameter(7, PATIENCE_HELP, at_least=0)

    def run(self, search: Search) -> None:
        iterate(search, search.construct(), SelectorDescent(search, self.patience))


def iterate(search: Search, candidate: Slot, descent: DescentRule) -> None:
    """Run iterated local search from `candidate` until the budget is spent."""
    perturbations = search.of_kind(*PERTURBING_KINDS)
    descent.descend(candidate)
    search.judged(True)
    incumbent, island = search.copy(candidate), Island(search)
    while True:
        if search.islands > 1 and (immigrant := island.better_than(incumbent)):
            incumbent = immigrant
            search.copy(incumbent, candidate)
        if perturbations:
            search.apply(search.state.rng.choice(perturbations), candidate)
        else:
            candidate = search.construct()
        search.perturbed()
        descent.descend(candidate)
        if accepts(search, candidate, incumbent):
            search.judged(True)
            search.copy(candidate, incumbent)
        else:
            search.copy(incumbent, candidate)


def accepts(search: Search, candidate: Slot, incumbent: Slot) -> bool:
    """Ask the acceptor, but overrule it if it rejects a candidate that is no worse."""
    return search.accept(candidate.cost, incumbent.cost) or candidate.cost <= incumbent.cost
