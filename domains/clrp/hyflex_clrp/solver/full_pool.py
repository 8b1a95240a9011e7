"""The paper's heuristics and the stronger ones that build on annealed string removal."""

from __future__ import annotations

import functools

import math

from random import Random

import numpy as np

from hyflex_clrp.engine.annealing import anneal
from hyflex_clrp.engine.climbing import focus_on_changes
from hyflex_clrp.engine.network import Network
from hyflex_clrp.engine.plan import Plan, copy_plan
from hyflex_clrp.engine.restructure import change_depots, import_routes
from hyflex_clrp.engine.swap_star import swap_star
from hyflex_clrp.solver.archive import Archive
from hyflex_clrp.solver.depot_sets import DepotSet, DepotSets
from hyflex_clrp.solver.paper_pool import PaperPool
from hyflex_clrp.solver.start import build_plan
from hyflex_py import LLH, Context, FunctionLLH, Kind

P = dict(cold=0.03, hot=2.0, repair=5, repair_t=0.3, descent=10, descent_t=0.3, cand=6)
T = {}
SHORTEST_SWEEP = 40
LONGEST_BURST = 20_000


class FullPool(PaperPool):
    """One run's heuristics and constructor, and what they remember of depot sets."""

    def __init__(self, net: Network, rng: Random) -> None:
        super().__init__(net, rng)
        for k, v in T.items():
            setattr(self.tuning, k, v)
        self._sets = DepotSets(self.demand, rng)
        self._archive = Archive(net)

    def construct(self, rng: Random) -> Plan:
        """A plan on the most promising set of depots that has had no start yet."""
        depots = self._sets.next_start()
        return build_plan(self.net, self.work.rng, depots, self._sets.tolls(depots))

    def heuristics(self) -> list[LLH[Plan]]:
        depot_moves = {"open-depot": (0, 1), "close-depot": (1, 0), "swap-depot": (1, 1)}
        return [
            *super().heuristics(),
            FunctionLLH("strings", Kind.RUIN_RECREATE, self._strings),
            *(
                FunctionLLH(name, Kind.MUTATION, functools.partial(self._vary_depots, *counts))
                for name, counts in depot_moves.items()
            ),
            FunctionLLH("ranked-depots", Kind.MUTATION, self._ranked_depots),
            FunctionLLH("revisit", Kind.MUTATION, self._revisit),
            FunctionLLH("route-exchange", Kind.CROSSOVER, self._route_exchange),
            FunctionLLH("swap-star", Kind.LOCAL_SEARCH, self._swap_star),
            FunctionLLH("annealed-descent", Kind.LOCAL_SEARCH, self._annealed_descent),
        ]

    def _temperature(self, heat: float) -> float:
        return self.net.spacing * P["cold"] * math.pow(P["hot"] / P["cold"], heat)

    def _anneal(
        self,
        plan: Plan,
        iterations: int,
        heat: float,
        last_heat: float,
        record: float,
        descend: bool,
    ) -> tuple[Plan, int]:
        effort = anneal(
            self.net,
            plan,
            self.work,
            self.tuning,
            min(iterations, LONGEST_BURST),
            self._temperature(heat),
            self._temperature(last_heat),
            float(record),
            descend,
        )
        self._archive.offer(plan)
        return plan, effort

    def _strings(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        iterations, heat = max(self.net.num_clients, SHORTEST_SWEEP), context.intensity
        return self._anneal(plan, iterations, heat, heat, context.best_cost, descend=False)

    def _annealed_descent(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        focused = focus_on_changes(plan, self.work, 300)
        iterations = int(focused * 2 * P["descent"] * context.intensity)
        return self._anneal(plan, iterations, P["descent_t"], 0.0, math.inf, descend=True)

    def _repair(self, plan: Plan, focused: int) -> tuple[Plan, int]:
        return self._anneal(
            plan, int(P["repair"] * focused), P["repair_t"], 0.0, math.inf, descend=False
        )

    def _swap_star(self, plan: Plan, _: Context) -> tuple[Plan, int]:
        return plan, swap_star(self.net, plan, self.work)

    def _vary_depots(
        self, closing: int, opening: int, plan: Plan, context: Context
    ) -> tuple[Plan, int]:
        current = _open_depots(plan)
        candidates = [self._sets.vary(current, closing, opening) for _ in range(P["cand"])]
        return self._move_to(plan, self._sets.promising(candidates, current))

    def _ranked_depots(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        return self._move_to(plan, self._sets.promising(self._sets.shortlist(), _open_depots(plan)))

    def _move_to(self, plan: Plan, depots: DepotSet | None) -> tuple[Plan, int]:
        if depots is None:
            return plan, 1
        return self._repair(
            plan, change_depots(self.net, plan, self.work, self._sets.tolls(depots))
        )

    def _revisit(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        if (earlier := self._archive.draw(context.rng, context.intensity)) is not None:
            copy_plan(earlier, plan)
        return plan, 1

    def _route_exchange(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        clients = 1 + int(context.rng.random() * context.intensity * min(self.net.num_clients, 300))
        tolls = np.where(plan.depot_routes > 0, 0.0, math.inf)
        focused = import_routes(self.net, plan, self.work, context.partner, clients, tolls)
        return self._repair(plan, focused)


def _open_depots(plan: Plan) -> DepotSet:
    return frozenset(np.flatnonzero(plan.depot_routes).tolist())
