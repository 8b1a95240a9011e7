"""Summaries of a run of stops, and how two join (Vidal, Crainic, Gendreau and Prins 2013)."""

from __future__ import annotations

from typing import NamedTuple

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, arc
from hyflex_py.compiled import FloatGrid


class Way(NamedTuple):
    """A vehicle that is late goes back in time, and that is counted as `lateness`."""

    duration: float
    lateness: float
    earliest: float  # The first start at which it takes no longer than `duration`.
    latest: float  # The last start at which it is no later than `lateness`.
    length: float
    barred: float  # Arcs that cannot be driven.


class Cargo(NamedTuple):
    """In one dimension."""

    delivery: float
    pickup: float
    peak: float


DURATION, LATENESS, EARLIEST, LATEST, LENGTH, BARRED = range(len(Way._fields))
DELIVERY, PICKUP, PEAK = range(len(Cargo._fields))
WAY_WIDTH, CARGO_WIDTH = len(Way._fields), len(Cargo._fields)


@jit.inline
def way_at(net: Network, site: int) -> Way:
    """A client's visit, or the loading at a depot."""
    return Way(net.service[site], 0.0, net.opens[site], net.closes[site], 0.0, 0.0)


@jit.inline
def way_home(net: Network, site: int) -> Way:
    """The return to a depot."""
    return Way(0.0, 0.0, net.opens[site], net.closes[site], 0.0, 0.0)


@jit.inline
def join_at_cost(
    net: Network, first: Way, origin: int, destination: int, cost: float, second: Way
) -> Way:
    """Two ways, joined by an arc of this cost."""
    drive = net.times[origin, destination] if net.has_times else cost * net.time_per_cost
    length = net.lengths[origin, destination] if net.has_lengths else cost * net.length_per_cost
    lead = first.duration - first.lateness + drive
    wait = max(second.earliest - lead - first.latest, 0.0)
    late = max(first.earliest + lead - second.latest, 0.0)
    return Way(
        first.duration + second.duration + drive + wait,
        first.lateness + second.lateness + late,
        max(second.earliest - lead, first.earliest) - wait,
        min(second.latest - lead, first.latest) + late,
        first.length + second.length + length,
        first.barred + second.barred + (1.0 if cost >= net.barred_cost else 0.0),
    )


@jit.inline
def join_ways(net: Network, first: Way, origin: int, destination: int, second: Way) -> Way:
    return join_at_cost(net, first, origin, destination, arc(net, origin, destination), second)


@jit.inline
def way_breach(net: Network, way: Way, vehicle: int) -> float:
    """How far a whole route is beyond what a vehicle may drive, as an overload."""
    time = way.lateness + max(way.duration - net.max_duration[vehicle], 0.0)
    length = max(way.length - net.max_length[vehicle], 0.0)
    return float(
        time * net.load_per_time + length * net.load_per_length + way.barred * net.load_per_barred
    )


@jit.inline
def cargo_at(net: Network, client: int, dimension: int) -> Cargo:
    delivery, pickup = net.more_delivery[client, dimension], net.more_pickup[client, dimension]
    return Cargo(delivery, pickup, max(delivery, pickup))


@jit.inline
def join_cargoes(first: Cargo, second: Cargo) -> Cargo:
    peak = max(first.peak + second.delivery, first.pickup + second.peak)
    return Cargo(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@jit.inline
def cargo_breach(net: Network, cargo: Cargo, vehicle: int, dimension: int) -> float:
    return float(max(cargo.peak - net.more_capacity[vehicle, dimension], 0.0))


@jit.inline
def read_way(table: FloatGrid, node: int) -> Way:
    return Way(
        table[node, DURATION],
        table[node, LATENESS],
        table[node, EARLIEST],
        table[node, LATEST],
        table[node, LENGTH],
        table[node, BARRED],
    )


@jit.inline
def write_way(table: FloatGrid, node: int, way: Way) -> None:
    table[node, DURATION], table[node, LATENESS] = way.duration, way.lateness
    table[node, EARLIEST], table[node, LATEST] = way.earliest, way.latest
    table[node, LENGTH], table[node, BARRED] = way.length, way.barred


@jit.inline
def read_cargo(table: FloatGrid, node: int, dimension: int) -> Cargo:
    at = WAY_WIDTH + CARGO_WIDTH * dimension
    return Cargo(table[node, at + DELIVERY], table[node, at + PICKUP], table[node, at + PEAK])


@jit.inline
def write_cargo(table: FloatGrid, node: int, dimension: int, cargo: Cargo) -> None:
    at = WAY_WIDTH + CARGO_WIDTH * dimension
    table[node, at + DELIVERY], table[node, at + PICKUP] = cargo.delivery, cargo.pickup
    table[node, at + PEAK] = cargo.peak
