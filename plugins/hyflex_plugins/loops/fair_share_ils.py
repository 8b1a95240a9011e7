import math

from attrs import define

from hyflex_plugins.descents import RandomOrderDescent
from hyflex_plugins.loops._metropolis_ils import FairShares, MetropolisIls
from hyflex_py import Kind, Loop, Search, parameter


@define
class FairShareIls(Loop):
    """Fair-Share ILS: each perturbation gets effort in proportion to the new solutions it yields.

    The options are the mutations, the ruin-recreate heuristics, and constructing a new solution.
    Each iteration draws one in proportion to (1 + its accepted new solutions) / its effort, with
    untried options first. Local searches follow in random order until all have failed, and their
    effort is charged to the option. If the result differs from the incumbent, the acceptor
    `metropolis` judges it at the given `temperature`. Crossovers are not used.

    If `restart` is true, the search restarts and forgets what it has learned once it has gone more
    than w / progress iterations without improving on its best cost since the last restart. Here w
    is the longest wait that has ever ended in such an improvement. It does not restart if less of
    the budget is left than the best solution took to find.

    Source: Adriaensen, Brys and Nowé (2014). Counted effort replaces their milliseconds. A
    construction counts no effort, so we charge it the mean effort of an evaluation.
    """

    name = "fair-share"
    aliases = ("fs-ils",)
    default_selector = None
    default_acceptor = None

    temperature: float = parameter(0.5, "Temperature, in mean improvements", at_least=0)
    restart: bool = parameter(True, "Whether to restart on stagnation")

    def run(self, search: Search) -> None:
        state, descent, restart_rule = search.state, RandomOrderDescent(search), _RestartRule()
        perturbations = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE)
        options = [*((heuristic,) for heuristic in perturbations), ()]  # The last one constructs.
        while True:
            ils, shares = MetropolisIls(search, descent, self.temperature), FairShares(options)
            search.judged(True)
            restart_rule.begin(ils.incumbent.cost, state.progress)
            while True:
                option = shares.draw(state.rng)
                surcharge = 0 if option else max(1, state.effort // (state.evaluations + 1))
                ils.iterate(option)
                shares.update(option, ils.accepted, ils.effort + surcharge)
                if self.restart and restart_rule.is_due(ils.incumbent.cost, state.progress):
                    break


class _RestartRule:
    """Decides when to restart. An attempt is the search from one restart to the next."""

    def __init__(self) -> None:
        self._longest_wait = 1
        # The lowest cost of any attempt, and the smallest fraction of the budget that reached it.
        self._best = (math.inf, 0.0)

    def begin(self, cost: float, progress: float) -> None:
        self._attempt_best, self._began, self._wait = cost, progress, 0

    def is_due(self, cost: float, progress: float) -> bool:
        if cost < self._attempt_best:
            self._best = min(self._best, (cost, progress - self._began))
            self._longest_wait = max(self._longest_wait, self._wait)
            self._attempt_best, self._wait = cost, 0
            return False
        self._wait += 1
        return self._wait * progress > self._longest_wait and 1.0 - progress >= self._best[1]
