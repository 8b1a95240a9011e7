"""The paper's heuristics, and the stronger ones that build on annealed string removal."""

from __future__ import annotations

import functools
import math
from random import Random

import numpy as np

from hyflex_clrp.search.annealing.bursts import (
    LONGEST_BURST,
    Share,
    Shares,
    allow_overload,
    run_bursts,
)
from hyflex_clrp.search.annealing.elastic import Elastic
from hyflex_clrp.search.construction import build_plan
from hyflex_clrp.search.depots.archive import Archive
from hyflex_clrp.search.depots.ranking import DepotSet, DepotSets
from hyflex_clrp.search.engine.local_search.route_queue import focus_on_changes
from hyflex_clrp.search.engine.local_search.swap_star import swap_star
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate.perturbations import (
    change_depots,
    drop_route,
    import_routes,
)
from hyflex_clrp.search.engine.ruin_recreate.sisr import anneal
from hyflex_clrp.search.engine.solution.plan import Plan, copy_plan
from hyflex_clrp.search.pools.paper import NearPool
from hyflex_clrp.search.size import LARGE
from hyflex_py import LLH, Context, FunctionLLH, Kind

# Temperatures, in units of the spacing: of `strings` at intensities 0 and 1, and at the start
# and end of a repair and of a descent.
COLD, HOT = 0.05, 1.6
REPAIR_START, DESCENT_START, QUENCHED = 0.4, 0.1, 0.04
# Constraints make moves dearer than the spacing suggests. Then that unit is so many times larger,
# and `strings` at intensity 1 is hotter by as much again.
CONSTRAINED_HEAT = 2.0
# Iterations for each client: of `strings`, a repair, a dropped route, and a descent at intensity 1.
SWEEPS, REPAIR_SWEEPS, DROP_SWEEPS, DESCENT_SWEEPS = 5, 8, 16, 4
FEWEST_ITERATIONS, MOST_ITERATIONS = 100, 500_000
# On a large plan, breeding pays only if each founder can have so many calls for each client.
CALLS_TO_ANNEAL = 0.3
# Until a constrained plan is feasible, a call of `strings` is so many times as long.
PERSISTENCE = 16
# The most clients that one descent or crossover works on.
LARGEST_PATCH = 300
# Half of the repairs charge this many spacings for a route. Annealing otherwise favours a spare
# vehicle, since the room that it brings can be used in so many ways.
ROUTE_SURCHARGE = 5.0
# While a dropped route's clients are put back, a new route costs this many spacings more.
DROP_SURCHARGE = 1000.0
# Later starts add to each depot's toll up to this share of a typical round trip.
TOLL_NOISE = 0.45
DEPOT_SETS_DRAWN = 6


class FullPool(NearPool):
    """One run's heuristics and constructor, and what they remember of depot sets."""

    def __init__(self, net: Network, rng: Random) -> None:
        super().__init__(net, rng)
        self._sets = DepotSets(self.demand, rng)
        self._archive = Archive(net)
        self._heat = CONSTRAINED_HEAT if net.constrained else 1.0
        self._shares: Shares | None = None

    def construct(self, rng: Random) -> Plan:
        """A plan on the most promising set of depots, allowing for the starts that each had."""
        depots = self._sets.next_start()
        tolls = self._sets.tolls(depots)
        if self._started:
            tolls = tolls + [TOLL_NOISE * self._sets.typical_trip * rng.random() for _ in tolls]
        self._started = True
        return build_plan(self.net, self.work, depots, tolls)

    def heuristics(self) -> list[LLH[Plan]]:
        depot_moves = {"open-depot": (0, 1), "close-depot": (1, 0), "swap-depot": (1, 1)}
        net, strings = self.net, FunctionLLH("strings", Kind.RUIN_RECREATE, self._strings)
        stretches = net.num_clients >= LARGE and net.symmetric and not net.constrained
        if net.num_clients >= LARGE and not stretches:
            strings.calls_to_anneal = round(CALLS_TO_ANNEAL * net.num_clients)
        return [
            *super().heuristics(),
            strings,
            *(
                FunctionLLH(name, Kind.MUTATION, functools.partial(self._vary_depots, *counts))
                for name, counts in depot_moves.items()
            ),
            FunctionLLH("ranked-depots", Kind.MUTATION, self._ranked_depots),
            FunctionLLH("revisit", Kind.MUTATION, self._revisit),
            FunctionLLH("drop-route", Kind.MUTATION, self._drop_route),
            FunctionLLH("route-exchange", Kind.CROSSOVER, self._route_exchange, intensity=0.2),
            FunctionLLH("swap-star", Kind.LOCAL_SEARCH, self._swap_star),
            FunctionLLH("annealed-descent", Kind.LOCAL_SEARCH, self._annealed_descent),
            *([Elastic(net, self._archive)] if stretches else ()),
        ]

    def _strings(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        """Anneal the whole plan at the temperature that the intensity sets."""
        intensity = context.intensity
        left = min(max(SWEEPS * self.net.num_clients, FEWEST_ITERATIONS), MOST_ITERATIONS)
        if self.net.constrained and not plan.feasible:
            # A burst that gets no nearer to a feasible plan is undone, so it has to get far alone.
            intensity, left = (
                max(intensity, context.rng.random()),
                min(PERSISTENCE * left, LONGEST_BURST),
            )
        coldest = self._heat * self.net.spacing * COLD
        temperature = coldest * math.pow(self._heat * HOT / COLD, intensity)
        if context.cores > 1 and plan.feasible:
            self._shares = self._shares or Shares(self.net, context.cores, context.rng)
            effort = self._shares.anneal(plan, left * context.cores, temperature, context)
        else:
            whole = Share(self.net, plan, self.work, context.rng)
            effort = run_bursts(whole, left, temperature, float(context.best_cost), context)
        self._archive.offer(plan)
        return plan, effort

    def _quench(
        self, plan: Plan, iterations: float, start: float, descend: bool
    ) -> tuple[Plan, int]:
        """Cool the clients in focus, and end on the best feasible state."""
        burst, spacing = min(int(iterations), LONGEST_BURST), self._heat * self.net.spacing
        effort = anneal(
            self.net, plan, self.work, burst, start * spacing, QUENCHED * spacing, math.inf, descend
        )
        self._archive.offer(plan)
        return plan, effort

    def _annealed_descent(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        focused = focus_on_changes(plan, self.work, LARGEST_PATCH)
        iterations = DESCENT_SWEEPS * context.intensity * focused
        return self._quench(plan, iterations, DESCENT_START, descend=True)

    def _repair(self, plan: Plan, focused: int, rng: Random) -> tuple[Plan, int]:
        self.work.route_surcharge = rng.choice((0.0, ROUTE_SURCHARGE * self.net.spacing))
        return self._quench(plan, REPAIR_SWEEPS * focused, REPAIR_START, descend=False)

    def _swap_star(self, plan: Plan, _: Context) -> tuple[Plan, int]:
        return plan, swap_star(self.net, plan, self.work)

    def _vary_depots(
        self, closing: int, opening: int, plan: Plan, context: Context
    ) -> tuple[Plan, int]:
        """The best by estimate of a few such changes; of just one at intensity 1."""
        current = _open_depots(plan)
        draws = 1 + round(2 * (DEPOT_SETS_DRAWN - 1) * (1.0 - context.intensity))
        candidates = [self._sets.vary(current, closing, opening) for _ in range(draws)]
        return self._move_to(plan, self._sets.promising(candidates, current), context.rng)

    def _ranked_depots(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        depots = self._sets.promising(self._sets.shortlist(), _open_depots(plan))
        return self._move_to(plan, depots, context.rng)

    def _move_to(self, plan: Plan, depots: DepotSet | None, rng: Random) -> tuple[Plan, int]:
        if depots is None:
            return plan, 1
        focused = change_depots(self.net, plan, self.work, self._sets.tolls(depots))
        return self._repair(plan, focused, rng)

    def _revisit(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        if (earlier := self._archive.draw(context.rng, context.intensity)) is not None:
            copy_plan(earlier, plan)
        return plan, 1

    def _drop_route(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        if plan.num_routes == 1 or not allow_overload(self.net, plan, self.work):
            return plan, 1
        route = int(plan.routes[context.rng.randrange(plan.num_routes)])
        self.work.route_surcharge = DROP_SURCHARGE * self.net.spacing
        focused = drop_route(self.net, plan, self.work, route)
        self.work.route_surcharge = 0.0
        return self._quench(plan, DROP_SWEEPS * focused, REPAIR_START, descend=False)

    def _route_exchange(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        most = context.intensity * min(self.net.num_clients, LARGEST_PATCH)
        clients = 1 + int(most * context.rng.random())
        tolls = np.where(plan.depot_routes > 0, 0.0, math.inf)
        focused = import_routes(self.net, plan, self.work, context.partner, clients, tolls)
        return self._repair(plan, focused, context.rng)


def _open_depots(plan: Plan) -> DepotSet:
    return frozenset(np.flatnonzero(plan.depot_routes).tolist())
