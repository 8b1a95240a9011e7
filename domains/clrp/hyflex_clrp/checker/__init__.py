"""Judges a saved solution in plain Python, with no code from the search."""

from hyflex_clrp.checker.routes import (
    Route,
    arc_loads,
    depot_loads,
    open_depots,
    parse_routes,
    travel_cost,
)
from hyflex_clrp.checker.violations import check

__all__ = [
    "Route",
    "arc_loads",
    "check",
    "depot_loads",
    "open_depots",
    "parse_routes",
    "travel_cost",
]
