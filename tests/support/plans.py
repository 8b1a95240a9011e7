"""A small plan whose figures can be worked out by hand, for tests of exports and pictures."""

import math

from hyflex_clrp.checker import check
from hyflex_clrp.instance.model import Instance
from hyflex_py import Result, TracePoint


def rectangle(**changes):
    """A route round a 3 by 4 rectangle from the first depot, and a second depot left unused."""
    fields = {
        "name": "rectangle",
        "depot_ids": ["home", "spare"],
        "client_ids": ["a", "b", "c"],
        "coordinates": [[0, 0], [9, 1], [3, 0], [3, 4], [0, 4]],
        "cost_per_distance": 2,
        "delivery": [4, 3, 2],
        "pickup": [1, 6, 0],
        "depot_capacity": [20, math.inf],
        "opening_cost": [100, 70],
        "forced_open": [False, False],
        "forced_shut": [False, False],
        "vehicle_capacity": 10,
        "vehicle_cost": 5,
    }
    return Instance(**fields | changes)


def result_of(instance, routes=None):
    """A result with these routes, or with one that visits every client in order."""
    routes = routes or [{"depot": instance.depot_ids[0], "clients": list(instance.client_ids)}]
    cost = check(instance, {"routes": routes}).cost
    return Result(
        domain="clrp" if instance.pickup is None else "clrpspd",
        instance=instance.name,
        cost=cost,
        solution={"routes": routes},
        seconds=1.0,
        trace=[TracePoint(0, 0.01, cost * 1.2), TracePoint(9, 0.3, cost)],
    )
