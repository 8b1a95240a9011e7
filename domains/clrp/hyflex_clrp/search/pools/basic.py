"""The pool `basic`: heuristics of all four kinds, none of which holds a metaheuristic."""

from __future__ import annotations

import math

import numpy as np

from hyflex_clrp.search.engine.local_search.swap_star import swap_star
from hyflex_clrp.search.engine.ruin_recreate import greedy, perturbations
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.pools.paper import PaperNearPool
from hyflex_py import LLH, Context, FunctionLLH, Kind
from hyflex_py.domain_tools import scaled

# At intensity 1: the rounds of `reinsert-strings`, and the most clients that a crossover copies.
MAX_ROUNDS, MAX_COPIED = 8, 100


class BasicPool(PaperNearPool):
    """The pool `paper-near`, with a greedy ruin-and-recreate, a crossover and SWAP*."""

    def heuristics(self) -> list[LLH[Plan]]:
        return [
            *super().heuristics(),
            self._local_search("swap-star", swap_star),
            FunctionLLH("reinsert-strings", Kind.RUIN_RECREATE, self._reinsert_strings, 0.0),
            FunctionLLH("route-crossover", Kind.CROSSOVER, self._route_crossover),
        ]

    def _reinsert_strings(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        rounds = scaled(context.intensity, 1, MAX_ROUNDS)
        return plan, greedy.reinsert_strings(self.net, plan, self.work, rounds)

    def _route_crossover(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        net, clients = self.net, scaled(context.intensity, 1, MAX_COPIED)
        prices = np.where(plan.depot_routes > 0, 0.0, math.inf)
        perturbations.route_exchange(net, plan, self.work, context.partner, clients, prices)
        return plan, greedy.keep_if_feasible(net, plan, self.work)
