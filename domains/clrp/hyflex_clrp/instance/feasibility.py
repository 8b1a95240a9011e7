"""What makes a valid instance plainly unsolvable, so that no search is spent on it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hyflex_clrp.instance.bin_packing import cannot_pack
from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_MATRIX_SITES
from hyflex_clrp.instance.tolerance import TimeTolerances, exceeds, tolerance_of
from hyflex_py import InputError


def refuse_if_infeasible(instance: Instance) -> None:
    """Raise `InputError`, naming the client or the limit that rules out every plan."""
    room = instance.depot_capacity[~instance.forced_shut]
    if not room.size:
        raise InputError("every depot is forced shut")
    fleet = [it for it in instance.fleet if it.count and instance.depots_of(it)]
    if not fleet or not instance.max_vehicles:
        raise InputError("there is no vehicle at any depot that may open")
    depots = "depots that are not forced shut" if instance.forced_shut.any() else "depots"
    vehicle = f"the {'largest ' * (len(fleet) > 1)}vehicle capacity"
    for noun, amounts, capacities in _dimensions(instance, fleet):
        _require_each_fits(instance, noun, amounts, vehicle, max(capacities))
        if noun in instance.amounts:
            largest = f"the largest capacity among the {depots}"
            _require_each_fits(instance, noun, amounts, largest, room.max())
            _require_total_fits(noun, amounts, f"the {depots} hold", room.sum())
            if cannot_pack(amounts, room + 2 * tolerance_of(room)):
                raise InputError(
                    f"the {depots} hold the total {noun}, but a client is served by one depot, "
                    "and the clients cannot be packed into them whole"
                )
        count, held = _most_held(fleet, capacities, instance.max_vehicles)
        vehicles = "the one vehicle holds" if count == 1 else f"the {count:g} vehicles hold"
        _require_total_fits(noun, amounts, f"the fleet is too small: {vehicles}", held)
    if instance.constraints():
        _require_each_reachable(instance, fleet)


def min_vehicles(instance: Instance) -> int:
    """How many of the largest it takes to carry the load."""
    load = max(amounts.sum() for amounts in instance.amounts.values())
    capacity = instance.vehicle_capacity
    return max(1, math.ceil(load / (capacity + tolerance_of(capacity))))


def _dimensions(
    instance: Instance, fleet: list[VehicleType]
) -> Iterator[tuple[str, Any, list[float]]]:
    """Each kind of amount, with what each type of vehicle holds of it."""
    for noun, amounts in instance.amounts.items():
        yield noun, amounts, [it.capacity for it in fleet]
    for load in instance.loads:
        capacities = [it.capacities[load.name] for it in fleet]
        yield load.name, load.delivery, capacities
        if load.pickup is not None:
            yield f"{load.name} to pick up", load.pickup, capacities


def _require_each_fits(
    instance: Instance, noun: str, amounts: Any, holder: str, capacity: float
) -> None:
    too_big = np.flatnonzero(exceeds(amounts, capacity))
    if too_big.size:
        others = f" (and so do {too_big.size - 1} more)" if too_big.size > 1 else ""
        raise InputError(
            f"client {instance.client_ids[too_big[0]]} has a {noun} of "
            f"{amounts[too_big[0]]:.15g}, which exceeds {holder}, {capacity:.15g}{others}"
        )


def _require_total_fits(noun: str, amounts: Any, holders: str, capacity: float) -> None:
    if exceeds(amounts.sum(), capacity):
        raise InputError(
            f"the total {noun} is {amounts.sum():.15g}, but {holders} only {capacity:.15g}"
        )


def _most_held(
    fleet: list[VehicleType], capacities: list[float], most: float
) -> tuple[float, float]:
    """How many vehicles may drive, and what the largest so many hold."""
    count = held = 0.0
    for capacity, own in sorted(zip(capacities, (it.count for it in fleet), strict=True))[::-1]:
        if count < most and capacity:
            taken = min(own, most - count)
            count, held = count + taken, held + taken * capacity
    return count, held


def _require_each_reachable(instance: Instance, fleet: list[VehicleType]) -> None:
    """A client must pass on a route of its own, or by the shortest ways if those are shorter."""
    suspects = np.arange(instance.num_depots, instance.num_depots + instance.num_clients)
    reasons: dict[int, tuple[int, float, str]] = {}
    straight = instance.matrix is None and instance.travel_time is None
    clock = TimeTolerances.of(instance)
    for detours in (False, True):
        if detours and straight and instance.rounding == "none":
            break
        if detours and instance.num_depots + instance.num_clients > MAX_MATRIX_SITES:
            return
        ways, reasons = _Ways(instance, detours), {}
        for vehicle in fleet:
            for depot in instance.depots_of(vehicle):
                suspects = _failing(instance, clock, ways, vehicle, depot, suspects, reasons)
                if not suspects.size:
                    return
    client = instance.client_ids[suspects[0] - instance.num_depots]
    others = f". Nor can {suspects.size - 1} more clients" if suspects.size > 1 else ""
    raise InputError(f"client {client} cannot be served: {reasons[suspects[0]][2]}{others}")


class _Ways:
    """Lengths and times between a depot and every site: direct, or bounds from any depot."""

    def __init__(self, instance: Instance, detours: bool) -> None:
        self._instance, self._shortest = instance, None
        if detours:
            lengths, times = instance.length_matrix(), instance.time_matrix()
            usable = np.flatnonzero(~instance.forced_shut)
            self._shortest = [_shortest(it, usable) for it in (lengths, lengths.T, times, times.T)]

    def of(self, depot: int) -> list[Any]:
        """The length out and back, and the time out and back."""
        if self._shortest is not None:
            return self._shortest
        out, back = (self._instance.legs_at(depot, inward) for inward in (False, True))
        return [out[0], back[0], out[1], back[1]]


def _shortest(matrix: Any, sources: Any) -> Any:
    """Dijkstra's method, from the nearest of the sources to every site."""
    best, waiting = np.full(len(matrix), math.inf), np.ones(len(matrix), bool)
    best[sources] = 0.0
    while (left := np.flatnonzero(waiting & np.isfinite(best))).size:
        nearest = left[best[left].argmin()]
        waiting[nearest] = False
        np.minimum(best, best[nearest] + matrix[nearest], out=best)
    return best


def _failing(
    instance: Instance,
    clock: TimeTolerances,
    ways: _Ways,
    vehicle: VehicleType,
    depot: int,
    sites: Any,
    reasons: dict[int, tuple[int, float, str]],
) -> Any:
    """The sites that this vehicle cannot serve from here. Keeps the first one's nearest miss."""
    out, back, time_out, time_back = (it[sites] for it in ways.of(depot))
    opens, closes = (instance.window_array[sites] - clock.origin).T
    (start, end), service = instance.window_array[depot] - clock.origin, instance.service_array
    arrival = start + service[depot] + time_out
    rest = service[sites] + time_back
    clients = sites - instance.num_depots
    overload = np.zeros(len(sites))
    for _, amounts, (capacity,) in _dimensions(instance, [vehicle]):
        overload += exceeds(amounts[clients], capacity)

    def show(time: float) -> str:
        return instance.format_time(clock.origin + time)

    # Values, their limit, its tolerance, and the cause in words.
    tests: list[tuple[Any, Any, Any, Any]] = [
        (overload, 0.0, 0.0, lambda *_: "no one vehicle holds all its amounts"),
        (np.isinf(out), 0.0, 0.0, lambda *_: "no arc that can be driven leads there from a depot"),
        (np.isinf(back), 0.0, 0.0, lambda *_: "no arc that can be driven leads back to a depot"),
        (
            out + back,
            vehicle.max_distance,
            tolerance_of(vehicle.max_distance),
            lambda way, most: (
                f"the way there and back is {way:.12g}, above the limit of {most:.12g}"
            ),
        ),
        (
            arrival,
            closes,
            clock.window_tolerance[sites],
            lambda it, most: (
                f"its window closes at {show(most)}, and the earliest arrival is at {show(it)}"
            ),
        ),
        (
            np.maximum(arrival, opens) + rest,
            end,
            clock.window_tolerance[depot],
            lambda it, most: (
                f"a vehicle would be back at {show(it)}, and its depot closes at {show(most)}"
            ),
        ),
        (
            service[depot] + time_out + rest,
            vehicle.max_duration,
            tolerance_of(vehicle.max_duration),
            lambda it, most: (
                f"a route to it alone takes {instance.format_duration(it)}, above the "
                f"limit of {instance.format_duration(most)}"
            ),
        ),
    ]
    failing = np.zeros(len(sites), bool)
    for rank, (values, limits, margins, sentence) in enumerate(tests):
        limits = np.broadcast_to(limits, sites.shape)
        misses = ~failing & (values > limits + margins)
        failing |= misses
        for at in np.flatnonzero(misses):
            reason = (-rank, float(values[at] - limits[at]), sentence(values[at], limits[at]))
            reasons[sites[at]] = min(reason, reasons.get(sites[at], reason))
    return sites[failing]
