from attrs import define

from hyflex_plugins.islands import Island
from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter

PATIENCE = "Picks of climbers that have already failed before only the rest are offered"


@define
class IteratedLocalSearch(Loop):
    """The selector manages the hill climbers, and the acceptor judges where they end.

    The selector picks local searches until all have failed on the same solution. The acceptor
    then judges that local optimum against the incumbent; one no worse is always kept. A
    heuristic of another kind, drawn uniformly, perturbs the survivor. A crossover's partner is
    the best solution.

    Source: `paper-ils`, with the place of judging of the usual iterated local search.
    """

    name = "ils"
    selects_among = (Kind.LOCAL_SEARCH,)
    cooperates_by = ("islands",)

    patience: int = parameter(7, PATIENCE, at_least=0)

    def run(self, search: Search) -> None:
        iterate(search, search.construct(), self.patience)


def iterate(search: Search, candidate: Slot, patience: int) -> None:
    """Run `ils` from this solution."""
    climbers = search.of_kind(Kind.LOCAL_SEARCH)
    perturbations = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE, Kind.CROSSOVER)
    descend(search, candidate, climbers, patience)
    search.judged(True)
    incumbent, island = search.copy(candidate), Island(search)
    while True:
        if search.islands > 1 and (arrival := island.better_than(incumbent)):
            incumbent = arrival
            search.copy(incumbent, candidate)
        if perturbations:
            search.apply(search.state.rng.choice(perturbations), candidate)
        else:
            candidate = search.construct()
        search.perturbed()
        descend(search, candidate, climbers, patience)
        if search.accept(candidate.cost, incumbent.cost) or candidate.cost <= incumbent.cost:
            search.judged(True)
            search.copy(candidate, incumbent)
        else:
            search.copy(incumbent, candidate)


def descend(search: Search, slot: Slot, climbers: tuple[Heuristic, ...], patience: int) -> None:
    """Let the selector pick climbers until all have failed on the same solution."""
    failed: set[Heuristic] = set()
    repeats = 0
    while len(failed) < len(climbers):
        offered = climbers
        if repeats >= patience:
            offered = tuple(climber for climber in climbers if climber not in failed)
        climber = search.select(offered)
        step = search.apply(climber, slot)
        search.learn(step)
        if step.after < step.before:
            failed.clear()
            repeats = 0
        elif climber in failed:
            repeats += 1
        else:
            failed.add(climber)
