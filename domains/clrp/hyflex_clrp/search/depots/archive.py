"""The best plan on each of the best sets of depots, so that a search can return to it."""

from __future__ import annotations

import math
from random import Random

from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan

SETS_KEPT = 16


class Archive:
    def __init__(self, net: Network) -> None:
        self._net = net
        self._plans: dict[int, Plan] = {}
        self._bar = math.inf

    def offer(self, plan: Plan) -> None:
        """Keep a copy of a settled plan, if it is the best on its depots and these are good."""
        if plan.value >= self._bar:
            return
        kept = self._plans.get(plan.depot_key)
        if kept is None:
            full = len(self._plans) == SETS_KEPT
            kept = self._plans.pop(self._ranked()[-1].depot_key) if full else blank_plan(self._net)
            self._plans[plan.depot_key] = kept
        elif kept.value <= plan.value:
            return
        copy_plan(plan, kept)
        if len(self._plans) == SETS_KEPT:
            self._bar = max(it.value for it in self._plans.values())

    def draw(self, rng: Random, depth: float) -> Plan | None:
        """A kept plan: the best at depth 0, and up to the last, ever less likely, at depth 1."""
        ranked = self._ranked()
        if not ranked:
            return None
        return ranked[int((len(ranked) + 1) ** (depth * rng.random())) - 1]

    def _ranked(self) -> list[Plan]:
        return sorted(self._plans.values(), key=lambda plan: plan.value)
