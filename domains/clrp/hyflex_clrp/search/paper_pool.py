"""The thirteen heuristics of Zhao et al. (2020), as their text reads."""

from __future__ import annotations

from random import Random

from hyflex_clrp.search.direct import direct
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.paper.cluster_relocation import new_clusters, relocate_clusters
from hyflex_clrp.search.engine.paper.mutations import shaw_cheapest_first
from hyflex_clrp.search.engine.paper.route_pairs import climb_pairs
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.pools.paper import NearPool
from hyflex_py import Context

# Every cut of a route this short is tried. In one of 1,000 clients, 3-opt would take seconds.
SHORT_ROUTE = 100


class PaperPool(NearPool):
    """Its climbers try every position, and h5, h6 and h7 take no short cut of ours."""

    climb_between = staticmethod(climb_pairs)
    shaw = staticmethod(shaw_cheapest_first)
    donor_chance = 0.0

    def __init__(self, net: Network, rng: Random) -> None:
        super().__init__(net, rng)
        self.work.short_route = SHORT_ROUTE
        self._clusters = new_clusters(net)
        self._relocate = direct(relocate_clusters, net, self.work, self._clusters)

    def _reassign_depots(self, plan: Plan, _: Context) -> tuple[Plan, int]:
        return plan, self._relocate(self.net, plan, self.work, self._clusters)
