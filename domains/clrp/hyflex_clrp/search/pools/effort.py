"""Converts each heuristic's count of work to effort. `benchmarks/effort.py` checks the fit."""

from __future__ import annotations

from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.size import LARGE

# The heuristics that anneal, each with the overhead of choosing what to anneal.
_ANNEALING_OVERHEADS = {
    "strings": 3000,
    "annealed-descent": 800,
    "drop-route": 2000,
    "route-exchange": 4000,
    "ranked-depots": 1500,
    "open-depot": 7000,
    "close-depot": 7000,
    "swap-depot": 7000,
}
# The effort of one unit of the engine's count, where that is not 1.
_WEIGHTS = {
    "random-2-opt": 0.6,  # It also counts the draws that a constraint rejects at once.
    "random-or-opt": 2.0,
    "random-shift": 2.0,
    "random-interchange": 2.0,
    "add-depot": 2.5,
    "2-opt-star": 1.8,
    "3-opt": 0.9,
    "relocate-within": 1.5,
    "relocate-between": 1.5,
    "swap-star": 1.6,
    "elastic": 1.5,
}
# The paper's forms scan whole routes, which is faster for each move than following neighbour lists.
_PAPER_WEIGHTS = {"reassign-depots": 0.13, "shaw": 0.5, "relocate-between": 0.5, "swap": 0.55}


def construction_effort(net: Network) -> int:
    return 80_000 + 550 * net.num_clients


def tariff(net: Network, pool: str, heuristic: str) -> tuple[float, float]:
    """Return the overhead of a call, and the effort of each unit that the heuristic counts."""
    overhead = 550 + net.num_clients * (0.7 if net.constrained else 0.35)
    if heuristic in _ANNEALING_OVERHEADS:
        # The places of a long route are quick to scan, and a large plan does not fit the cache.
        routes = max(1.0, net.total_load / net.vehicle_capacity)
        weight = 0.3 + 0.8 * min(1.5, 10 * routes / net.num_clients)
        weight = max(weight, 1.0) if net.constrained else weight
        weight *= 1.3 if net.num_clients >= LARGE else 1.0
        return overhead + _ANNEALING_OVERHEADS[heuristic], weight
    if heuristic == "revisit":  # It copies a second plan.
        return 1.6 * overhead, 1.0
    weights = _WEIGHTS | _PAPER_WEIGHTS if pool == "paper" else _WEIGHTS
    return overhead, weights.get(heuristic, 1.0)
