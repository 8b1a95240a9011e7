"""The thirteen heuristics of Zhao et al. (2020), in a fast form and as the paper describes them."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from hyflex_clrp.search.construction import build_plan
from hyflex_clrp.search.depots.demand_sample import DemandSample
from hyflex_clrp.search.engine.local_search import dont_look_bits as operators
from hyflex_clrp.search.engine.local_search.depot_reassignment import reassign_depots
from hyflex_clrp.search.engine.local_search.inter_route import inter_route_search
from hyflex_clrp.search.engine.local_search.intra_route import intra_route_search
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.paper import cluster_relocation, mutations, route_pairs
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.workspace import new_workspace
from hyflex_clrp.search.pools.compilation import without_dispatch
from hyflex_py import LLH, Context, FunctionLLH, Kind

# At intensity 1: the moves of a simple mutation, and the most clients that `shaw` removes.
MAX_MOVES, MAX_REMOVED = 5, 40
# The share of the routes that a new depot may take at the default intensity.
DEPOT_SHARE = 2 / 3
# The pool `paper` tries every cut in a route up to this size. With 1,000, 3-opt would take seconds.
PAPER_SHORT_ROUTE = 100


class PaperNearPool:
    """The pool `paper-near` for one run. Its local searches look only among near neighbours."""

    inter_route = staticmethod(inter_route_search)
    shaw = staticmethod(mutations.shaw)
    donor_rate = 0.5

    def __init__(self, net: Network, rng: Random) -> None:
        self.net, self.work = net, new_workspace(net, rng)
        self.demand = DemandSample(net)
        self._started = False

    def construct(self, rng: Random) -> Plan:
        """Return a plan on greedily chosen depots. Every start but the first adds noise."""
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
            self._depot_reassignment(),
            self._local_search("2-opt", intra_route_search, operators.TWO_OPT),
            self._local_search("2-opt-star", self.inter_route, operators.TWO_OPT_STAR),
            self._local_search("3-opt", intra_route_search, operators.THREE_OPT),
            self._local_search("relocate-within", intra_route_search, operators.INTRA_RELOCATE),
            self._local_search("relocate-between", self.inter_route, operators.INTER_RELOCATE),
            self._local_search("swap", self.inter_route, operators.SWAP),
        ]

    def _mutation(self, name: str, mutation: int) -> LLH[Plan]:
        net, work = self.net, self.work
        mutate = without_dispatch(mutations.mutate, net, work, mutation, MAX_MOVES)

        def apply(plan: Plan, context: Context) -> tuple[Plan, int]:
            moves = max(1, round(MAX_MOVES * context.intensity))
            return plan, mutate(net, plan, work, mutation, moves)

        return FunctionLLH(name, Kind.MUTATION, apply, intensity=1 / MAX_MOVES)

    def _local_search(self, name: str, function: Callable[..., int], *rest: object) -> LLH[Plan]:
        """Return the heuristic that calls `function(net, plan, work, *rest)`."""
        net, arguments = self.net, (self.work, *rest)
        search = without_dispatch(function, net, *arguments)
        return FunctionLLH(
            name, Kind.LOCAL_SEARCH, lambda plan, _: (plan, search(net, plan, *arguments))
        )

    def _depot_reassignment(self) -> LLH[Plan]:
        return self._local_search("reassign-depots", reassign_depots)

    def _add_depot(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        share = min(1.0, 2.0 * context.intensity * DEPOT_SHARE)
        return plan, mutations.add_depot(self.net, plan, self.work, share, self.donor_rate)

    def _shaw(self, plan: Plan, context: Context) -> tuple[Plan, int]:
        max_removed = max(2, round(MAX_REMOVED * context.intensity))
        return plan, self.shaw(self.net, plan, self.work, max_removed)


class PaperPool(PaperNearPool):
    """The pool `paper`. Its local searches try every position, and h5 to h7 take no short cuts."""

    inter_route = staticmethod(route_pairs.search_route_pairs)
    shaw = staticmethod(mutations.shaw_cheapest_first)
    donor_rate = 0.0

    def __init__(self, net: Network, rng: Random) -> None:
        super().__init__(net, rng)
        self.work.short_route = PAPER_SHORT_ROUTE

    def _depot_reassignment(self) -> LLH[Plan]:
        clusters = cluster_relocation.new_clusters(self.net)
        return self._local_search("reassign-depots", cluster_relocation.relocate_clusters, clusters)
