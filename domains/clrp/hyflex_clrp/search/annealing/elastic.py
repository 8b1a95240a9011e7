"""The heuristic `elastic`, which anneals a large plan while its capacities stretch."""

from __future__ import annotations

from hyflex_clrp.search.annealing.multipliers import Stretched
from hyflex_clrp.search.depots.archive import Archive
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.totals import plan_signature
from hyflex_py import LLH, Context, Kind

# For each core, a call makes so many sweeps, or so many visits to clients if that is more.
FEWEST_SWEEPS, FEWEST_VISITS = 8, 80_000
# Breeding pays only if each founder can have about so many sweeps for each client.
SWEEPS_TO_ANNEAL = 50
QUENCH_STEPS, QUENCH_SWEEPS = 4, 3
# A copy is quenched in the first call, in this one, and then whenever their number doubles.
SECOND_QUENCH = 32


class Elastic(LLH[Plan]):
    """Calls in a row on one plan carry on from the same stretched routes.

    The plan changes when those fit, and now and then to a copy that is cooled until it fits.
    """

    name = "elastic"
    kind = Kind.RUIN_RECREATE

    def __init__(self, net: Network, archive: Archive) -> None:
        self._net, self._archive = net, archive
        self._sweeps = max(FEWEST_SWEEPS, FEWEST_VISITS // net.num_clients)
        self.calls_to_anneal = round(SWEEPS_TO_ANNEAL * net.num_clients / self._sweeps)
        self._stretched: Stretched | None = None
        self._signature = self._calls = self._due = 0

    def apply(self, solution: Plan, context: Context) -> tuple[Plan, int]:
        if self._stretched is None or plan_signature(solution) != self._signature:
            self._stretched = Stretched(self._net, solution, context.cores)
            self._calls, self._due = 0, 0
        stretched, intensity = self._stretched, context.intensity
        effort = stretched.anneal(intensity, self._sweeps * context.cores, context)
        self._calls += 1
        if intensity == 0.0:
            effort += stretched.relieve(context)
        elif self._calls >= self._due and not stretched.fits():
            stretched = stretched.copy()
            for step in reversed(range(QUENCH_STEPS)):
                effort += stretched.anneal(intensity * step / QUENCH_STEPS, QUENCH_SWEEPS, context)
            effort += stretched.relieve(context, effort)
        if self._calls >= self._due:
            self._due = max(2 * self._calls, SECOND_QUENCH)
        if stretched.fits():
            stretched.write(solution)
            self._archive.offer(solution)
        self._signature = plan_signature(solution)
        return solution, effort
