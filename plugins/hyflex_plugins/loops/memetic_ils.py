from collections.abc import Callable
from typing import ClassVar

from attrs import define

from hyflex_plugins.annealing import recommended_annealers
from hyflex_plugins.loops.iterated_local_search import PATIENCE, descend, iterate
from hyflex_plugins.loops.memetic import (
    FEWEST_STEPS_TO_BREED,
    Memetic,
    size_up,
    usual,
)
from hyflex_py import Kind, Loop, Search, Slot, parameter


@define
class MemeticIls(Memetic):
    """`ils` on the population of `memetic`, whose founders it anneals likewise.

    A crossover or a mutation, drawn uniformly, changes a copy of a member. The selector picks
    local searches until all have failed, and the acceptor judges that local optimum against the
    member; one no worse always passes. A child that passes competes for a place as in `memetic`.

    Without a limit on time or effort it is `ils`, as a count of evaluations would charge no more
    for annealing than for one move. So it is if the budget is too small to breed, after one
    annealing if the domain recommends a heuristic for that.
    """

    name = "memetic-ils"
    selects_among: ClassVar[tuple[Kind, ...]] = (Kind.LOCAL_SEARCH,)
    default_selector: ClassVar[str | None] = Loop.default_selector
    default_acceptor: ClassVar[str | None] = Loop.default_acceptor

    patience: int = parameter(7, PATIENCE, at_least=0)

    def run(self, search: Search) -> None:
        state, first = search.state, search.construct()
        steps = size_up(search, first) if state.time_limit or state.max_effort else 0.0
        if usual(search, steps) >= FEWEST_STEPS_TO_BREED:
            self._evolve(search, self._found(search, first, steps))
        elif steps and recommended_annealers(search):
            iterate(search, self._found(search, first, steps)[0], self.patience)
        else:
            iterate(search, first, self.patience)

    def _breed(
        self, search: Search, members: list[Slot], child: Slot, admit: Callable[[], bool]
    ) -> None:
        parent, partner, candidates = self._match(search, members)
        if candidates:
            heuristic = search.state.rng.choice(candidates)
            search.apply(heuristic, parent, partner=partner, into=child)
        else:
            search.copy(search.construct(), child)
        search.perturbed()
        descend(search, child, search.of_kind(Kind.LOCAL_SEARCH), self.patience)
        if search.accept(child.cost, parent.cost) or child.cost <= parent.cost:
            admit()
