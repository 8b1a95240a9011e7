"""The pool `full`: the paper's heuristics, and the stronger ones that build on SISR."""

from __future__ import annotations

import functools
import math
from random import Random

import numpy as np

from hyflex_clrp.search.annealing import bursts
from hyflex_clrp.search.annealing.elastic import Elastic
from hyflex_clrp.search.construction import build_plan
from hyflex_clrp.search.depots.archive import Archive
from hyflex_clrp.search.depots.demand_sample import DepotSet
from hyflex_clrp.search.depots.ranking import DepotRanking
from hyflex_clrp.search.engine.local_search.dont_look_bits import focus_on_changes
from hyflex_clrp.search.engine.local_search.swap_star import swap_star
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate import perturbations, sisr
from hyflex_clrp.search.engine.solution.plan import Plan, copy_plan
from hyflex_clrp.search.pools.paper import PaperNearPool
from hyflex_clrp.search.size import LARGE
from hyflex_py import LLH, Context, FunctionLLH, Kind

# Temperatures are in spacings. These are those of `strings` at intensities 0 and 1.
COLD, HOT = 0.05, 1.6
# The temperatures at which a repair and a descent start, and at which both end.
REPAIR_START, DESCENT_START, QUENCH_END = 0.4, 0.1, 0.04
# Constraints make moves cost more than the spacing suggests. All temperatures then rise by this
# factor, and that of `strings` at intensity 1 rises by it twice.
CONSTRAINED_HEAT = 2.0
# Iterations for each client: of `strings`, a repair, `drop-route`, and a descent at intensity 1.
SWEEPS, REPAIR_SWEEPS, DROP_SWEEPS, DESCENT_SWEEPS = 5, 8, 16, 4
MIN_ITERATIONS, MAX_ITERATIONS = 100, 500_000
# On a large instance, a population pays only if each initial plan gets this many calls per client.
CALLS_TO_ANNEAL = 0.3
# Until a constrained plan is feasible, a call of `strings` is this many times as long.
INFEASIBLE_FACTOR = 16
# The most clients that one descent or crossover works on.
MAX_FOCUS = 300
# Half of the repairs charge this many spacings for each route. Annealing otherwise favours a spare
# vehicle, since its room can be used in so many ways.
ROUTE_SURCHARGE = 5.0
# While a dropped route's clients are reinserted, a new route costs this many spacings more.
DROP_SURCHARGE = 1000.0
# Later starts add up to this share of a typical round trip to each depot's price.
PRICE_NOISE = 0.45
# At intensity 0, a depot move takes the best estimate among this many random changes.
MAX_DEPOT_DRAWS = 11
# How many depots each of these heuristics closes and opens.
DEPOT_MOVES = {"open-depot": (0, 1), "close-depot": (1, 0), "swap-depot": (1, 1)}


class FullPool(PaperNearPool):
    """The pool for one run, with what its heuristics remember about sets of depots."""

    def __init__(self, net: Network, rng: Random) -> None:
        super().__init__(net, rng)
        self._ranking = DepotRanking(self.demand, rng)
        self._archive = Archive(net)
        self._heat = CONSTRAINED_HEAT if net.constrained else 1.0
        self._decomposition: bursts.Decomposition | None = None

    def construct(self, rng: Random) -> Plan:
        """Return a plan on the most promising set of depots that has not had too many starts."""
        depots = self._ranking.choose_for_start(first=not self._started)
        prices = self._ranking.prices(depots)
        if self._started:
            max_noise = PRICE_NOISE * self._ranking.typical_trip
            prices = prices + [max_noise * rng.random() for _ in prices]
        self._started = True
        return build_plan(self.net, self.work, depots, prices)

    def heuristics(self) -> list[LLH[Plan]]:
        net, strings = self.net, FunctionLLH("strings", Kind.RUIN_RECREATE, self._strings)
        has_elastic = net.num_clients >= LARGE and net.symmetric and not net.constrained
        if net.num_clients >= LARGE and not has_elastic:
            strings.calls_to_anneal = round(CALLS_TO_ANNEAL * net.num_clients)
        return [
            *super().heuristics(),
            strings,
            *(
                FunctionLLH(name, Kind.MUTATION, functools.partial(self._vary_depots, *counts))
                for name, counts in DEPOT_MOVES.items()
            ),
            FunctionLLH("ranked-depots", Kind.MUTATION, self._ranked_depots),
            FunctionLLH("revisit", Kind.MUTATION, self._revisit),
            FunctionLLH("drop-route", Kind.MUTATION, self._drop_route),
            FunctionLLH("route-exchange", Kind.CROSSOVER, self._route_exchange, intensity=0.2),
            self._local_search("swap-star", swap_star),
            FunctionLLH("annealed-descent", Kind.LOCAL_SEARCH, self._annealed_descent),
            *([Elastic(net, self._archive)] if has_elastic else ()),
        ]

    def _strings(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        """Anneal the whole plan at the temperature that the intensity sets."""
        net, intensity, cores = self.net, context.intensity, context.cores
        iterations = min(max(SWEEPS * net.num_clients, MIN_ITERATIONS), MAX_ITERATIONS)
        if net.constrained and not plan.feasible:
            # A burst that gets no nearer to feasibility is undone, so each must get far by itself.
            intensity = max(intensity, context.rng.random())
            iterations = min(INFEASIBLE_FACTOR * iterations, bursts.MAX_BURST)
        temperature = self._heat * net.spacing * COLD * math.pow(self._heat * HOT / COLD, intensity)
        if cores > 1 and plan.feasible:
            if self._decomposition is None:
                self._decomposition = bursts.Decomposition(net, cores, context.rng)
            effort = self._decomposition.anneal(plan, iterations * cores, temperature, context)
        else:
            whole, record = bursts.Subproblem(net, plan, self.work, context.rng), context.best_cost
            effort = bursts.run_bursts(whole, iterations, temperature, float(record), context)
        self._archive.offer(plan)
        return plan, effort

    def _quench(
        self, plan: Plan, iterations: float, start: float, descend: bool = False
    ) -> tuple[Plan, int]:
        """Anneal around the clients in focus in one burst, and end on the best feasible state."""
        burst, unit = min(int(iterations), bursts.MAX_BURST), self._heat * self.net.spacing
        hot, cold = start * unit, QUENCH_END * unit
        effort = sisr.anneal(self.net, plan, self.work, burst, hot, cold, math.inf, descend)
        self._archive.offer(plan)
        return plan, effort

    def _repair(self, plan: Plan, focused: int, rng: Random) -> tuple[Plan, int]:
        self.work.route_surcharge = rng.choice((0.0, ROUTE_SURCHARGE * self.net.spacing))
        return self._quench(plan, REPAIR_SWEEPS * focused, REPAIR_START)

    def _annealed_descent(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        focused = focus_on_changes(plan, self.work, MAX_FOCUS)
        iterations = DESCENT_SWEEPS * context.intensity * focused
        return self._quench(plan, iterations, DESCENT_START, descend=True)

    def _vary_depots(
        self, closing: int, opening: int, plan: Plan, context: Context
    ) -> tuple[Plan, int]:
        current = _open_depots(plan)
        draws = 1 + round((MAX_DEPOT_DRAWS - 1) * (1.0 - context.intensity))
        candidates = [self._ranking.vary(current, closing, opening) for _ in range(draws)]
        return self._move_to_best(plan, candidates, context.rng)

    def _ranked_depots(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        return self._move_to_best(plan, self._ranking.shortlist, context.rng)

    def _move_to_best(self, plan: Plan, sets: list[DepotSet], rng: Random) -> tuple[Plan, int]:
        depots = self._ranking.choose_for_move(sets, _open_depots(plan))
        if depots is None:
            return plan, 1
        prices = self._ranking.prices(depots)
        focused = perturbations.change_depots(self.net, plan, self.work, prices)
        return self._repair(plan, focused, rng)

    def _revisit(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        if (elite := self._archive.draw(context.rng, context.intensity)) is not None:
            copy_plan(elite, plan)
        return plan, 1

    def _drop_route(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        if plan.num_routes == 1 or not bursts.allow_overload(self.net, plan, self.work):
            return plan, 1
        route = int(plan.routes[context.rng.randrange(plan.num_routes)])
        self.work.route_surcharge = DROP_SURCHARGE * self.net.spacing
        focused = perturbations.drop_route(self.net, plan, self.work, route)
        self.work.route_surcharge = 0.0
        return self._quench(plan, DROP_SWEEPS * focused, REPAIR_START)

    def _route_exchange(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        net, partner = self.net, context.partner
        max_clients = context.intensity * min(net.num_clients, MAX_FOCUS)
        clients = 1 + int(max_clients * context.rng.random())
        prices = np.where(plan.depot_routes > 0, 0.0, math.inf)
        focused = perturbations.route_exchange(net, plan, self.work, partner, clients, prices)
        return self._repair(plan, focused, context.rng)


def _open_depots(plan: Plan) -> DepotSet:
    return frozenset(np.flatnonzero(plan.depot_routes).tolist())
