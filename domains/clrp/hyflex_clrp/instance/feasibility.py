"""Necessary conditions for a feasible plan, so that no search is spent on a hopeless instance."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.bin_packing import cannot_pack
from hyflex_clrp.instance.fields import Floats
from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_MATRIX_SITES
from hyflex_clrp.instance.tolerance import TimeTolerances, exceeds, tolerance_of
from hyflex_py import InputError


def refuse_if_infeasible(instance: Instance) -> None:
    """Raise an `InputError` that names the client or the limit that rules out every plan."""
    room = instance.depot_capacity[~instance.forced_shut]
    if not room.size:
        raise InputError("every depot is forced shut")
    fleet = [vehicle for vehicle in instance.fleet if vehicle.count and instance.depots_of(vehicle)]
    if not fleet:
        raise InputError("there is no vehicle at any depot that may open")
    depots = "depots that are not forced shut" if instance.forced_shut.any() else "depots"
    vehicle = "the largest vehicle capacity" if len(fleet) > 1 else "the vehicle capacity"
    for noun, amounts, capacities in _load_dimensions(instance, fleet):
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
        count, held = _fleet_capacity(fleet, capacities, instance.max_vehicles)
        vehicles = "the one vehicle holds" if count == 1 else f"the {count:g} vehicles hold"
        _require_total_fits(noun, amounts, f"the fleet is too small: {vehicles}", held)
    if instance.constraints():
        _require_each_reachable(instance, fleet)


def min_vehicles(instance: Instance) -> int:
    """Return how many of the largest vehicles it takes to carry the total load."""
    load = max(amounts.sum() for amounts in instance.amounts.values())
    capacity = instance.vehicle_capacity
    return max(1, math.ceil(load / (capacity + tolerance_of(capacity))))


def _load_dimensions(
    instance: Instance, fleet: list[VehicleType]
) -> Iterator[tuple[str, Floats, list[float]]]:
    """Yield the name, the clients' amounts and the vehicles' capacities of each kind of load."""
    for noun, amounts in instance.amounts.items():
        yield noun, amounts, [vehicle.capacity for vehicle in fleet]
    for load in instance.loads:
        capacities = [vehicle.capacities[load.name] for vehicle in fleet]
        yield load.name, load.delivery, capacities
        if load.pickup is not None:
            yield f"{load.name} to pick up", load.pickup, capacities


def _require_each_fits(
    instance: Instance, noun: str, amounts: Floats, holder: str, capacity: float
) -> None:
    too_big = np.flatnonzero(exceeds(amounts, capacity))
    if too_big.size:
        others = f" (and so do {too_big.size - 1} more)" if too_big.size > 1 else ""
        raise InputError(
            f"client {instance.client_ids[too_big[0]]} has a {noun} of "
            f"{amounts[too_big[0]]:.15g}, which exceeds {holder}, {capacity:.15g}{others}"
        )


def _require_total_fits(noun: str, amounts: Floats, holders: str, capacity: float) -> None:
    if exceeds(amounts.sum(), capacity):
        raise InputError(
            f"the total {noun} is {amounts.sum():.15g}, but {holders} only {capacity:.15g}"
        )


def _fleet_capacity(
    fleet: list[VehicleType], capacities: list[float], max_vehicles: float
) -> tuple[float, float]:
    """Return how many vehicles may drive, and what they hold if the largest are chosen."""
    count = held = 0.0
    counts = (vehicle.count for vehicle in fleet)
    for capacity, available in sorted(zip(capacities, counts, strict=True), reverse=True):
        if count < max_vehicles and capacity:
            taken = min(available, max_vehicles - count)
            count, held = count + taken, held + taken * capacity
    return count, held


class _RoundTrips(NamedTuple):
    """The lengths and times from a depot to every site, and back."""

    length_out: Floats
    time_out: Floats
    length_back: Floats
    time_back: Floats


def _require_each_reachable(instance: Instance, fleet: list[VehicleType]) -> None:
    """Each client must be feasible on a route of its own, with some vehicle from some depot."""
    sites = np.arange(instance.num_depots, instance.num_sites)
    sites, cause = _unreachable(instance, fleet, sites, None)
    has_matrix = instance.matrix is not None or instance.travel_time is not None
    # Without the triangle inequality, a path through other sites may beat the direct arc.
    if sites.size and (has_matrix or instance.rounding != "none"):
        if instance.num_sites > MAX_MATRIX_SITES:
            return
        lengths, times = instance.length_matrix(), instance.time_matrix()
        depots = np.flatnonzero(~instance.forced_shut)
        paths = (_dijkstra(matrix, depots) for matrix in (lengths, times, lengths.T, times.T))
        sites, cause = _unreachable(instance, fleet, sites, _RoundTrips(*paths))
    if sites.size:
        others = f". Nor can {sites.size - 1} more clients" if sites.size > 1 else ""
        raise InputError(f"{instance.site_name(sites[0])} cannot be served: {cause}{others}")


def _dijkstra(matrix: Floats, sources: Any) -> Floats:
    """Return the length of the shortest path from any of the sources to each site."""
    best, unsettled = np.full(len(matrix), math.inf), np.ones(len(matrix), bool)
    best[sources] = 0.0
    while (frontier := np.flatnonzero(unsettled & np.isfinite(best))).size:
        nearest = frontier[best[frontier].argmin()]
        unsettled[nearest] = False
        np.minimum(best, best[nearest] + matrix[nearest], out=best)
    return best


def _unreachable(
    instance: Instance, fleet: list[VehicleType], sites: Any, shortest: _RoundTrips | None
) -> tuple[Any, str]:
    """Return those of the sites that no vehicle can serve, and why the first of them cannot be.

    Vehicles take the `shortest` paths if those are given, and otherwise the direct arcs.
    """
    tolerances = TimeTolerances.of(instance)
    starts = [(vehicle, depot) for vehicle in fleet for depot in instance.depots_of(vehicle)]

    def violations(vehicle: VehicleType, depot: int, sites: Any) -> Iterator[tuple[Any, Any, str]]:
        trips = shortest or _RoundTrips(
            *instance.lengths_and_times(depot, inward=False),
            *instance.lengths_and_times(depot, inward=True),
        )
        return _round_trip_violations(instance, tolerances, trips, vehicle, depot, sites)

    for start in starts:
        sites = sites[np.any([failed for failed, _, _ in violations(*start, sites)], axis=0)]
        if not sites.size:
            return sites, ""
    # The cause is taken from the vehicle and depot that pass the most tests, and miss by least.
    first_failures = (
        next(
            (-rank, excess, cause)
            for rank, (failed, excess, cause) in enumerate(violations(*start, sites[:1]))
            if failed[0]
        )
        for start in starts
    )
    return sites, min(first_failures)[2]


def _round_trip_violations(
    instance: Instance,
    tolerances: TimeTolerances,
    trips: _RoundTrips,
    vehicle: VehicleType,
    depot: int,
    sites: Any,
) -> Iterator[tuple[Any, float, str]]:
    """Test a round trip to each site against each constraint.

    Yields:
        Which sites fail the test, and the excess and the cause in words for the first site.
    """
    length_out, time_out, length_back, time_back = (legs[sites] for legs in trips)
    opens, closes = (instance.window_array[sites] - tolerances.origin).T
    depot_opens, depot_closes = instance.window_array[depot] - tolerances.origin
    loading = instance.service_array[depot]
    arrival = depot_opens + loading + time_out
    rest = instance.service_array[sites] + time_back

    def test(values: Any, limits: Any, margin: Any, show: Any, cause: str) -> Any:
        value, limit = float(values[0]), float(np.ravel(limits)[0])
        words = cause.format(value=show(value), limit=show(limit))
        return values > limits + margin, value - limit, words

    def time_of_day(time: float) -> str:
        return instance.format_time(tolerances.origin + time)

    overloads = sum(
        exceeds(amounts[sites - instance.num_depots], capacity)
        for _, amounts, (capacity,) in _load_dimensions(instance, [vehicle])
    )
    yield overloads > 0, 0.0, "no one vehicle holds all its amounts"
    yield np.isinf(length_out), 0.0, "no arc that can be driven leads there from a depot"
    yield np.isinf(length_back), 0.0, "no arc that can be driven leads back to a depot"

    limit = vehicle.max_distance
    cause = "the way there and back is {value}, above the limit of {limit}"
    yield test(length_out + length_back, limit, tolerance_of(limit), "{:.12g}".format, cause)

    cause = "its window closes at {limit}, and the earliest arrival is at {value}"
    yield test(arrival, closes, tolerances.window_tolerance[sites], time_of_day, cause)

    back = np.maximum(arrival, opens) + rest
    cause = "a vehicle would be back at {value}, and its depot closes at {limit}"
    yield test(back, depot_closes, tolerances.window_tolerance[depot], time_of_day, cause)

    limit, duration = vehicle.max_duration, loading + time_out + rest
    cause = "a route to it alone takes {value}, above the limit of {limit}"
    yield test(duration, limit, tolerance_of(limit), instance.format_duration, cause)
