"""Summaries of consecutive stops that merge in constant time (Vidal et al. 2013).

A plan stores them in tables with a row for each node. A row holds one `DurationSegment`, followed
by a `LoadSegment` for each extra load dimension.
"""

from __future__ import annotations

from typing import NamedTuple

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_py.compiled import FloatGrid


class DurationSegment(NamedTuple):
    """The timing and the length of some consecutive stops."""

    duration: float
    time_warp: float  # How far a late vehicle must go back in time to meet the windows.
    earliest: float  # The first start from which the stops take no longer than `duration`.
    latest: float  # The last start that needs no more than `time_warp`.
    length: float
    barred: float  # The number of arcs that cannot be driven.


class LoadSegment(NamedTuple):
    """The load of some consecutive stops, in one dimension."""

    delivery: float
    pickup: float
    peak: float


DURATION_COLUMNS, LOAD_COLUMNS = len(DurationSegment._fields), len(LoadSegment._fields)
DURATION, TIME_WARP, EARLIEST, LATEST, LENGTH, BARRED = range(DURATION_COLUMNS)
DELIVERY, PICKUP, PEAK = range(LOAD_COLUMNS)


def count_columns(net: Network) -> int:
    """Return the width of a table of segments, which is 0 if the network needs none."""
    needed = net.has_travel_limits or net.num_extra_loads > 0
    return DURATION_COLUMNS + LOAD_COLUMNS * net.num_extra_loads if needed else 0


@jit.inline
def visit(net: Network, site: int) -> DurationSegment:
    """Return the segment of a visit to a client, or of the loading at a depot."""
    start, end = net.window_start[site], net.window_end[site]
    return DurationSegment(net.service_time[site], 0.0, start, end, 0.0, 0.0)


@jit.inline
def arrival(net: Network, site: int) -> DurationSegment:
    """Return the segment of the return to a depot, which takes no service time."""
    return DurationSegment(0.0, 0.0, net.window_start[site], net.window_end[site], 0.0, 0.0)


@jit.inline
def merge_at_cost(
    net: Network, first: DurationSegment, tail: int, head: int, cost: float, second: DurationSegment
) -> DurationSegment:
    """Join two segments by the arc from the site `tail` to the site `head`, of known cost."""
    drive = net.times[tail, head] if net.has_times else cost * net.time_per_cost
    length = net.lengths[tail, head] if net.has_lengths else cost * net.length_per_cost
    elapsed = first.duration - first.time_warp + drive
    wait = max(second.earliest - elapsed - first.latest, 0.0)
    time_warp = max(first.earliest + elapsed - second.latest, 0.0)
    return DurationSegment(
        first.duration + second.duration + drive + wait,
        first.time_warp + second.time_warp + time_warp,
        max(second.earliest - elapsed, first.earliest) - wait,
        min(second.latest - elapsed, first.latest) + time_warp,
        first.length + second.length + length,
        first.barred + second.barred + (1.0 if cost >= net.barred_cost else 0.0),
    )


@jit.inline
def merge(
    net: Network, first: DurationSegment, tail: int, head: int, second: DurationSegment
) -> DurationSegment:
    return merge_at_cost(net, first, tail, head, arc(net, tail, head), second)


@jit.inline
def travel_violation(net: Network, route: DurationSegment, vehicle: int) -> float:
    """Return how far a whole route exceeds a vehicle's limits, in units of load."""
    time = route.time_warp + max(route.duration - net.max_duration[vehicle], 0.0)
    length = max(route.length - net.max_length[vehicle], 0.0)
    barred = route.barred * net.load_per_barred
    return float(time * net.load_per_time + length * net.load_per_length + barred)


@jit.inline
def client_load(net: Network, client: int, dimension: int) -> LoadSegment:
    delivery, pickup = net.extra_delivery[client, dimension], net.extra_pickup[client, dimension]
    return LoadSegment(delivery, pickup, max(delivery, pickup))


@jit.inline
def merge_loads(first: LoadSegment, second: LoadSegment) -> LoadSegment:
    peak = max(first.peak + second.delivery, first.pickup + second.peak)
    return LoadSegment(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@jit.inline
def load_violation(net: Network, route: LoadSegment, vehicle: int, dimension: int) -> float:
    return float(max(route.peak - net.extra_capacity[vehicle, dimension], 0.0))


@jit.inline
def read(table: FloatGrid, node: int) -> DurationSegment:
    duration, time_warp = table[node, DURATION], table[node, TIME_WARP]
    earliest, latest = table[node, EARLIEST], table[node, LATEST]
    length, barred = table[node, LENGTH], table[node, BARRED]
    return DurationSegment(duration, time_warp, earliest, latest, length, barred)


@jit.inline
def write(table: FloatGrid, node: int, segment: DurationSegment) -> None:
    table[node, DURATION], table[node, TIME_WARP] = segment.duration, segment.time_warp
    table[node, EARLIEST], table[node, LATEST] = segment.earliest, segment.latest
    table[node, LENGTH], table[node, BARRED] = segment.length, segment.barred


@jit.inline
def read_load(table: FloatGrid, node: int, dimension: int) -> LoadSegment:
    at = DURATION_COLUMNS + LOAD_COLUMNS * dimension
    return LoadSegment(table[node, at + DELIVERY], table[node, at + PICKUP], table[node, at + PEAK])


@jit.inline
def write_load(table: FloatGrid, node: int, dimension: int, load: LoadSegment) -> None:
    at = DURATION_COLUMNS + LOAD_COLUMNS * dimension
    table[node, at + DELIVERY], table[node, at + PICKUP], table[node, at + PEAK] = load
