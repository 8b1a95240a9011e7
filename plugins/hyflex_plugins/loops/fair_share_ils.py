import math

from attrs import define

from hyflex_plugins.acceptors.metropolis import Metropolis
from hyflex_plugins.loops._metropolis_ils import Shares
from hyflex_plugins.mechanics import descend_fully
from hyflex_py import Kind, Loop, Search, parameter


@define
class FairShareIls(Loop):
    """Fair-Share ILS: each perturbation gets effort in proportion to the new solutions it brings.

    The options are the mutations, the ruin-recreate heuristics, and constructing anew. One is
    drawn in proportion to (1 + its accepted new solutions) / its effort, untried ones first.
    Local searches follow in random order until all have failed on the same solution, and their
    effort is charged to the option. A result that differs from the incumbent is judged by
    `metropolis`. Crossovers are not used.

    The search restarts, forgetting shares and mean improvement, when it has gone without a new
    best of its own for more than w / progress iterations, where w is the longest such wait that
    ever ended in one. It does not restart with less budget left than the best solution took.

    Source: Adriaensen, Brys and Nowé (2014). Counted effort stands for their milliseconds. A
    construction counts none, so it is charged the mean effort of an evaluation.
    """

    name = "fair-share"
    aliases = ("fs-ils",)
    default_selector = None
    default_acceptor = None

    temperature: float = parameter(0.5, "In units of the mean improvement", at_least=0)
    restart: bool = parameter(True, "Whether to restart when stuck")

    def run(self, search: Search) -> None:
        state = search.state
        climbers = search.of_kind(Kind.LOCAL_SEARCH)
        options = (*search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE), None)
        acceptor, watch = Metropolis(self.temperature), _Watch()
        while True:
            incumbent = search.construct()
            search.judged(True)
            candidate = search.copy(incumbent)
            shares = Shares(len(options))
            acceptor.start(state)
            watch.begin(incumbent.cost, state.progress)
            while True:
                option = shares.draw(state.rng)
                effort_before = state.effort
                if (perturbation := options[option]) is None:
                    candidate = search.construct()
                    effort_before -= max(1, state.effort // state.evaluations)
                else:
                    search.apply(perturbation, search.copy(incumbent, candidate))
                descend_fully(search, candidate, climbers)
                moved = not search.same(candidate, incumbent) and acceptor.accept(
                    candidate.cost, incumbent.cost, state
                )
                search.judged(moved)
                shares.record(option, moved, state.effort - effort_before)
                if moved:
                    incumbent, candidate = candidate, incumbent
                if self.restart and watch.stuck(incumbent.cost, state.progress):
                    break


class _Watch:
    """Decides on restarts. An attempt is the search from one start to the next."""

    def __init__(self) -> None:
        self._longest_wait = 1
        # The lowest cost of any attempt, and the least share of the budget that reached it.
        self._record = (math.inf, 0.0)

    def begin(self, cost: float, progress: float) -> None:
        self._attempt_best, self._began, self._wait = cost, progress, 0

    def stuck(self, cost: float, progress: float) -> bool:
        if cost < self._attempt_best:
            self._record = min(self._record, (cost, progress - self._began))
            self._longest_wait = max(self._longest_wait, self._wait)
            self._attempt_best, self._wait = cost, 0
            return False
        self._wait += 1
        return self._wait * progress > self._longest_wait and 1.0 - progress >= self._record[1]
