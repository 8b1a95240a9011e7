"""Builds an instance from Python arrays or data frames, and validates it like a file."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from attrs import evolve
from numpy.typing import ArrayLike

from hyflex_clrp.instance.feasibility import refuse_if_infeasible
from hyflex_clrp.instance.fleet import Load, VehicleType
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import collecting_notes
from hyflex_clrp.read.overrides import apply_options
from hyflex_clrp.read.tables.reader import read_frames
from hyflex_py import InputError

_NUMBER_OPTIONS = {
    *("vehicle_capacity", "vehicle_cost", "cost_per_distance", "speed"),
    *("max_duration", "max_distance", "max_vehicles"),
}
_UNIT_OPTIONS = {
    *("distance_unit", "duration_unit", "matrix_unit", "times_unit"),
    *("planning_days", "max_snap", "raw_units"),
}


def from_arrays(
    *,
    demand: ArrayLike,
    vehicle_capacity: float | None = None,
    depots: ArrayLike | None = None,
    clients: ArrayLike | None = None,
    matrix: ArrayLike | None = None,
    pickup: ArrayLike | None = None,
    depot_capacity: ArrayLike = math.inf,
    opening_cost: ArrayLike = 0.0,
    vehicle_cost: float = 0.0,
    cost_per_distance: float = 1.0,
    geographic: bool = False,
    depot_ids: Iterable[SiteId] | None = None,
    client_ids: Iterable[SiteId] | None = None,
    name: str = "",
    windows: ArrayLike | None = None,
    depot_windows: ArrayLike | None = None,
    service_time: ArrayLike = 0.0,
    depot_service_time: ArrayLike = 0.0,
    travel_time: ArrayLike | None = None,
    speed: float = 1.0,
    max_duration: float | None = None,
    max_distance: float | None = None,
    max_vehicles: int | None = None,
    vehicles: Iterable[VehicleType] = (),
    loads: Iterable[Load] = (),
) -> Instance:
    """Build an instance from arrays or lists, which are copied. Bad input raises `InputError`.

    Args:
        demand: The amount that is delivered to each client.
        vehicle_capacity: How much a vehicle holds. It is needed unless `vehicles` is given.
        depots: A row for each depot: (x, y), or (latitude, longitude) if `geographic`.
        clients: A row for each client, with its coordinates in the same form.
        matrix: The distances from row to column, depots first. With it, coordinates are optional.
            Infinity marks an arc that cannot be driven.
        pickup: The amount that is collected from each client. With it, the domain is clrpspd.
        depot_capacity: One capacity for all depots, or one for each.
        opening_cost: One opening cost for all depots, or one for each.
        vehicle_cost: The fixed cost of a route.
        cost_per_distance: The cost of driving one unit of distance.
        geographic: Whether coordinates are degrees, and distances great-circle kilometres.
        depot_ids: The depots' ids. By default, they count from 1.
        client_ids: The clients' ids. By default, they count from 1.
        name: The name of the instance in results.
        windows: The earliest and latest start of service: one pair for all clients, or one each.
        depot_windows: The opening hours of the depots, within which their routes must lie.
        service_time: One service time for all clients, or one for each.
        depot_service_time: The loading time before each route, for all depots or for each.
        travel_time: The travel times from row to column, depots first.
        speed: The distance that is driven in one unit of time, if there is no `travel_time`.
        max_duration: The longest that a route may take, with waiting and service.
        max_distance: The longest distance that a route may cover.
        max_vehicles: The most routes that a plan may have.
        vehicles: The types of vehicle in a mixed or limited fleet.
        loads: Further load dimensions, such as volume.
    """
    vehicles = tuple(vehicles)
    if vehicle_capacity is None:
        if not vehicles:
            raise InputError("give vehicle_capacity, or vehicles")
        vehicle_capacity = max(getattr(vehicle, "capacity", 1.0) for vehicle in vehicles)
    delivery = _array("demand", demand, 1)
    distances = None if matrix is None else _array("matrix", matrix, 2)
    coordinates, num_clients = None, len(delivery)
    if depots is not None and clients is not None:
        points = [_points("depots", depots), _points("clients", clients)]
        if len(points[1]) != num_clients:
            raise InputError(f"there are {len(points[1])} clients but {num_clients} demands")
        coordinates, num_depots = np.vstack(points), len(points[0])
    elif distances is not None and depots is None and clients is None:
        num_depots = max(0, len(distances) - num_clients)
    else:
        raise InputError("give the coordinates of both depots and clients, or a matrix")

    def of_all_sites(title: str, of_depots: ArrayLike, of_clients: ArrayLike, *shape: int) -> Any:
        first = _for_each_site(f"depot_{title}", of_depots, num_depots, *shape)
        return np.concatenate([first, _for_each_site(title, of_clients, num_clients, *shape)])

    service = of_all_sites("service_time", depot_service_time, service_time)
    if windows is not None or depot_windows is not None:
        spans = [(0.0, math.inf) if span is None else span for span in (depot_windows, windows)]
        windows = of_all_sites("windows", spans[0], spans[1], 2)
    instance = Instance(
        name=name,
        depot_ids=_ids("depot_ids", depot_ids, num_depots),
        client_ids=_ids("client_ids", client_ids, num_clients),
        coordinates=coordinates,
        geographic=bool(geographic),
        matrix=distances,
        cost_per_distance=_array("cost_per_distance", cost_per_distance, 0),
        delivery=delivery,
        pickup=None if pickup is None else _array("pickup", pickup, 1),
        depot_capacity=_for_each_site("depot_capacity", depot_capacity, num_depots),
        opening_cost=_for_each_site("opening_cost", opening_cost, num_depots),
        vehicle_capacity=_array("vehicle_capacity", vehicle_capacity, 0),
        vehicle_cost=_array("vehicle_cost", vehicle_cost, 0),
        windows=windows,
        service=service if service.any() else None,
        travel_time=None if travel_time is None else _array("travel_time", travel_time, 2),
        speed=_array("speed", speed, 0),
        max_duration=max_duration,
        max_distance=max_distance,
        max_vehicles=max_vehicles,
        vehicles=vehicles,
        loads=loads,
    )
    refuse_if_infeasible(instance)
    return instance


def from_frame(
    sites: Any,
    depots: Any = None,
    *,
    matrix: Any = None,
    times: Any = None,
    vehicles: Any = None,
    columns: Mapping[str, str] | None = None,
    name: str = "",
    **options: Any,
) -> Instance:
    """Build an instance from a pandas data frame, or a dict of columns, laid out like a CSV file.

    Args:
        sites: All the sites, or the clients alone. A named index counts as a column.
        depots: The depots, if `sites` has only clients.
        matrix: A frame of distances with ids as its index and columns, or one with the columns
            from, to and distance, and perhaps time.
        times: A frame of travel times, laid out like `matrix`.
        vehicles: A frame of vehicles, or of their types.
        columns: What some headings mean, as in `{"Menge": "demand (kg)", "Fee": "ignore"}`.
        name: The name of the instance in results.
        **options: Any of `vehicle_capacity`, `vehicle_cost`, `cost_per_distance`, `speed`,
            `max_duration`, `max_distance` and `max_vehicles`, and of the options about units:
            `distance_unit`, `duration_unit`, `matrix_unit`, `times_unit`, `planning_days`,
            `max_snap` and `raw_units`. Each means what the command's flag of that name means.
    """
    for key, value in options.items():
        if key not in _NUMBER_OPTIONS | _UNIT_OPTIONS:
            raise TypeError(f"from_frame() got an unexpected keyword argument '{key}'")
        if key in _NUMBER_OPTIONS and value is not None:
            options[key] = _array(key, value, 0).item()
    parsed = Options(**options)
    frames = {"depots": depots, "vehicles": vehicles, "matrix": matrix, "times": times}
    with collecting_notes() as notes:
        instance = apply_options(read_frames({"sites": sites, **frames}, parsed, columns), parsed)
    refuse_if_infeasible(instance)
    return evolve(instance, name=name, reading=notes)


def _array(title: str, values: ArrayLike, *dimensions: int) -> Any:
    """Copy values into an array, which must have one of these numbers of dimensions."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{title} must hold only numbers: {error}") from error
    if array.ndim not in dimensions:
        wanted = ("a number", "a list of numbers", "a table of numbers")[max(dimensions)]
        raise InputError(f"{title} must be {wanted}, but has shape {array.shape}")
    return array


def _for_each_site(title: str, values: ArrayLike, count: int, *shape: int) -> Any:
    """Return a value of this shape for each of `count` sites, from one for all or one for each."""
    array = _array(title, values, len(shape), len(shape) + 1)
    if array.shape not in (shape, (count, *shape)):
        raise InputError(f"{title} has shape {array.shape}, but there are {count} sites")
    return np.broadcast_to(array, (count, *shape)).copy()


def _points(title: str, values: ArrayLike) -> Any:
    array = _array(title, values, 2)
    if array.shape[1] != 2:
        raise InputError(f"{title} must have two coordinates a row, but has shape {array.shape}")
    return array


def _ids(title: str, given: Iterable[SiteId] | None, count: int) -> list[SiteId]:
    ids: list[SiteId] = list(range(1, count + 1) if given is None else given)
    if len(ids) != count:
        raise InputError(f"{title} has {len(ids)} ids for {count} sites")
    return ids
