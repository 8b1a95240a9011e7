"""The heuristic `elastic`, which anneals a large plan with soft capacities."""

from __future__ import annotations

from hyflex_clrp.search.annealing.multipliers import PenalisedRoutes
from hyflex_clrp.search.depots.archive import Archive
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.totals import plan_signature
from hyflex_py import LLH, Context, Kind

# For each core, a call makes this many sweeps, or this many visits to clients if that is more.
MIN_SWEEPS, MIN_VISITS = 8, 80_000
# A population pays only if each of its initial plans can have this many sweeps for each client.
SWEEPS_TO_ANNEAL = 50
# A quench cools a copy in this many steps, of this many sweeps each.
QUENCH_STEPS, QUENCH_SWEEPS = 4, 3
# There is a quench in the first call, in this one, and then whenever the calls have doubled.
SECOND_QUENCH = 32


class Elastic(LLH[Plan]):
    """Consecutive calls on one plan carry on from the same, possibly overloaded, routes.

    The plan changes only when those are feasible, or when a quench has made a copy feasible.
    """

    name = "elastic"
    kind = Kind.RUIN_RECREATE

    def __init__(self, net: Network, archive: Archive) -> None:
        self._net, self._archive = net, archive
        self._sweeps = max(MIN_SWEEPS, MIN_VISITS // net.num_clients)
        self.calls_to_anneal = round(SWEEPS_TO_ANNEAL * net.num_clients / self._sweeps)
        self._routes: PenalisedRoutes | None = None
        self._signature = self._calls = self._next_quench = 0

    def apply(self, solution: Plan, context: Context) -> tuple[Plan, int]:
        if self._routes is None or plan_signature(solution) != self._signature:
            self._routes = PenalisedRoutes(self._net, solution, context.cores)
            self._calls = self._next_quench = 0
        routes, intensity = self._routes, context.intensity
        effort = routes.anneal(intensity, self._sweeps * context.cores, context)
        self._calls += 1
        if quench_is_due := self._calls >= self._next_quench:
            self._next_quench = max(2 * self._calls, SECOND_QUENCH)
        if intensity == 0.0:
            effort += routes.repair(context)
        elif quench_is_due and not routes.is_feasible():
            routes = routes.copy()
            for step in reversed(range(QUENCH_STEPS)):
                effort += routes.anneal(intensity * step / QUENCH_STEPS, QUENCH_SWEEPS, context)
            effort += routes.repair(context, max_effort=effort)
        if routes.is_feasible():
            routes.write_to(solution)
            self._archive.offer(solution)
        self._signature = plan_signature(solution)
        return solution, effort
