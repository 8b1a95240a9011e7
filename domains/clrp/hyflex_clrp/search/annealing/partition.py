"""Partitions a plan's routes into compact parts, and works on the parts in parallel."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.search.engine.network import Network

T = TypeVar("T")
Numbers = NDArray[np.integer[Any]]


def partition(net: Network, route_of: Numbers, homes: Numbers, count: int, rng: Random) -> Numbers:
    """Return a part for each route, such that the `count` parts have about as many clients each.

    `route_of` numbers the routes from 0, and `homes` holds the sites of their depots. Each
    bisection cuts out a cone from a depot towards a random client, which tends to follow the
    routes. Empty routes are dealt out in turn.
    """
    sizes = np.bincount(route_of, minlength=len(homes))
    parts = np.arange(len(homes)) % count
    if count == 1:
        return parts
    # One client stands for each route.
    offsets = np.minimum(np.cumsum(sizes) - sizes + (rng.random() * sizes), len(route_of) - 1)
    clients = np.argsort(route_of, kind="stable")[offsets.astype(np.int64)]

    def bisect(routes: Numbers, first: int, stop: int) -> None:
        if stop - first == 1 or len(routes) == 0:
            parts[routes] = first
            return
        pivot, middle = routes[rng.randrange(len(routes))], (first + stop) // 2
        off_axis = _distances(net, clients[pivot], clients[routes])
        off_axis -= _distances(net, homes[pivot], clients[routes])
        routes = routes[np.argsort(off_axis, kind="stable")]
        filled = np.cumsum(sizes[routes]) - sizes[routes] / 2
        split = np.searchsorted(filled, sizes[routes].sum() * (middle - first) / (stop - first))
        bisect(routes[:split], first, middle)
        bisect(routes[split:], middle, stop)

    bisect(np.flatnonzero(sizes), 0, count)
    return parts


def _distances(net: Network, origin: int, sites: Numbers) -> Any:
    if len(net.points):
        return np.sqrt(((net.points[sites] - net.points[origin]) ** 2).sum(axis=1))
    return net.cost_from[origin, sites]


def in_parallel(improve: Callable[[T], int], parts: Sequence[T]) -> int:
    """Give each part a thread. Return the largest of their efforts, as that sets the time taken."""
    if len(parts) == 1:
        return improve(parts[0])
    with ThreadPoolExecutor(len(parts) - 1) as threads:
        other_efforts = threads.map(improve, parts[1:])
        return max(improve(parts[0]), *other_efforts)
