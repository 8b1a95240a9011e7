"""Divides a plan's routes into groups that lie together, and works on those side by side."""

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


def divide(net: Network, route_of: Numbers, homes: Numbers, count: int, rng: Random) -> Numbers:
    """A group for each route, with about as many clients in each. Empty routes go round.

    `route_of` numbers the routes from 0, and `homes` holds their depots' sites. Each cut is a
    cone from a depot towards a random client, which follows routes rather than crossing them.
    """
    sizes = np.bincount(route_of, minlength=len(homes))
    groups = np.arange(len(homes)) % count
    if count == 1:
        return groups
    starts = np.minimum(np.cumsum(sizes) - sizes + (rng.random() * sizes), len(route_of) - 1)
    members = np.argsort(route_of, kind="stable")[starts.astype(np.int64)]

    def cut(routes: Numbers, first: int, stop: int) -> None:
        if stop - first == 1 or len(routes) == 0:
            groups[routes] = first
            return
        pivot, middle = routes[rng.randrange(len(routes))], (first + stop) // 2
        nearer = _lengths(net, members[pivot], members[routes])
        nearer -= _lengths(net, homes[pivot], members[routes])
        routes = routes[np.argsort(nearer, kind="stable")]
        filled = np.cumsum(sizes[routes]) - sizes[routes] / 2
        split = np.searchsorted(filled, sizes[routes].sum() * (middle - first) / (stop - first))
        cut(routes[:split], first, middle)
        cut(routes[split:], middle, stop)

    cut(np.flatnonzero(sizes), 0, count)
    return groups


def _lengths(net: Network, origin: int, sites: Numbers) -> Any:
    if len(net.points):
        return np.sqrt(((net.points[sites] - net.points[origin]) ** 2).sum(axis=1))
    return net.cost_from[origin, sites]


def side_by_side(work: Callable[[T], int], groups: Sequence[T]) -> int:
    """Give each group a thread. Returns the most effort that one took, as that is what it costs."""
    if len(groups) == 1:
        return work(groups[0])
    with ThreadPoolExecutor(len(groups) - 1) as threads:
        others = [threads.submit(work, group) for group in groups[1:]]
        return max(work(groups[0]), *(it.result() for it in others))
