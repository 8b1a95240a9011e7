"""Quick forms of the thirteen heuristics of Zhao et al. (2020), and their start."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from hyflex_clrp.search.construction import build_plan
from hyflex_clrp.search.depots.demand_sample import Demand
from hyflex_clrp.search.direct import direct
from hyflex_clrp.search.engine.local_search import route_queue
from hyflex_clrp.search.engine.local_search.depot_reassignment import reassign_depots
from hyflex_clrp.search.engine.local_search.inter_route import climb_between
from hyflex_clrp.search.engine.local_search.intra_route import climb_within
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.paper import mutations
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.workspace import Workspace, new_workspace
from hyflex_py import LLH, Context, FunctionLLH, Kind

# What intensity 1 means: moves of a simple mutation, and the most clients that Shaw removes.
MOST_MOVES, MOST_REMOVED = 5, 40
# The share of the routes that a new depot may take at the default intensity.
DEPOT_SHARE = 2 / 3


class NearPool:
    """One run's heuristics and constructor. Its climbers look only among near neighbours."""

    climb_between = staticmethod(climb_between)
    shaw = staticmethod(mutations.shaw)
    donor_chance = 0.5

    def __init__(self, net: Network, rng: Random) -> None:
        self.net, self.work = net, new_workspace(net, rng)
        self.demand = Demand(net)
        self._started = False

    def construct(self, rng: Random) -> Plan:
        """Greedy depots, regret-2 assignment and savings. Later starts choose depots with noise."""
        depots = self.demand.greedy_depots(rng if self._started else None)
        self._started = True
        return build_plan(self.net, self.work, depots)

    def heuristics(self) -> list[LLH[Plan]]:
        return [
            self._mutation("random-2-opt", mutations.RANDOM_TWO_OPT),
            self._mutation("random-or-opt", mutations.RANDOM_OR_OPT),
            self._mutation("random-shift", mutations.RANDOM_SHIFT),
            self._mutation("random-interchange", mutations.RANDOM_INTERCHANGE),
            FunctionLLH("add-depot", Kind.MUTATION, self._add_depot),
            FunctionLLH("shaw", Kind.MUTATION, self._shaw),
            FunctionLLH("reassign-depots", Kind.LOCAL_SEARCH, self._reassign_depots),
            self._climber("2-opt", climb_within, route_queue.TWO_OPT),
            self._climber("2-opt-star", self.climb_between, route_queue.TWO_OPT_STAR),
            self._climber("3-opt", climb_within, route_queue.THREE_OPT),
            self._climber("relocate-within", climb_within, route_queue.RELOCATE_WITHIN),
            self._climber("relocate-between", self.climb_between, route_queue.RELOCATE_BETWEEN),
            self._climber("swap", self.climb_between, route_queue.SWAP),
        ]

    def _mutation(self, name: str, mutation: int) -> LLH[Plan]:
        net, work = self.net, self.work
        mutate = direct(mutations.mutate, net, work, mutation, MOST_MOVES)

        def apply(plan: Plan, context: Context) -> tuple[Plan, int]:
            moves = max(1, round(MOST_MOVES * context.intensity))
            return plan, mutate(net, plan, work, mutation, moves)

        return FunctionLLH(name, Kind.MUTATION, apply, intensity=1 / MOST_MOVES)

    def _climber(
        self, name: str, climb: Callable[[Network, Plan, Workspace, int], int], climber: int
    ) -> LLH[Plan]:
        net, work = self.net, self.work
        climb = direct(climb, net, work, climber)
        return FunctionLLH(
            name, Kind.LOCAL_SEARCH, lambda plan, _: (plan, climb(net, plan, work, climber))
        )

    def _reassign_depots(self, plan: Plan, _: Context) -> tuple[Plan, int]:
        return plan, reassign_depots(self.net, plan, self.work)

    def _add_depot(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        share = min(1.0, 2.0 * context.intensity * DEPOT_SHARE)
        return plan, mutations.add_depot(self.net, plan, self.work, share, self.donor_chance)

    def _shaw(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        most = max(2, round(MOST_REMOVED * context.intensity))
        return plan, self.shaw(self.net, plan, self.work, most)
