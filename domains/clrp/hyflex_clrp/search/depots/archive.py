"""An elite archive with the best plan on each of the best sets of depots."""

from __future__ import annotations

import math
from random import Random

from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan, blank_plan, copy_plan

ARCHIVE_SIZE = 16


class Archive:
    def __init__(self, net: Network) -> None:
        self._net = net
        self._plans: dict[int, Plan] = {}
        self._threshold = math.inf

    def offer(self, plan: Plan) -> None:
        """Keep a copy of a plan if it is the best on its depots, and among the best of all."""
        if plan.objective >= self._threshold:
            return
        kept = self._plans.get(plan.depot_key)
        if kept is None:
            full = len(self._plans) == ARCHIVE_SIZE
            kept = self._plans.pop(self._ranked()[-1].depot_key) if full else blank_plan(self._net)
            self._plans[plan.depot_key] = kept
        elif kept.objective <= plan.objective:
            return
        copy_plan(plan, kept)
        if len(self._plans) == ARCHIVE_SIZE:
            self._threshold = max(elite.objective for elite in self._plans.values())

    def draw(self, rng: Random, depth: float) -> Plan | None:
        """Return the best plan at depth 0. At depth 1 any may be drawn, the better more often."""
        ranked = self._ranked()
        return ranked[int((len(ranked) + 1) ** (depth * rng.random())) - 1] if ranked else None

    def _ranked(self) -> list[Plan]:
        return sorted(self._plans.values(), key=lambda plan: plan.objective)
