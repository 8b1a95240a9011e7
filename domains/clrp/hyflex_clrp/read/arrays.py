"""Instances made in Python, validated like files."""

from __future__ import annotations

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
from hyflex_clrp.read.tables.blocks import find_blocks
from hyflex_clrp.read.tables.matrix import MatrixReader
from hyflex_clrp.read.tables.places import Places, Roads
from hyflex_clrp.read.tables.roles import Roles, keeping_roles
from hyflex_clrp.read.tables.sheets import Sheet, numbered_rows
from hyflex_clrp.read.tables.sites import instance_from_blocks
from hyflex_py import InputError

_UNIT_FLAGS = {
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
    """An instance from arrays or lists, which are copied. Faults raise `InputError`.

    Args:
        demand: What each client is delivered.
        vehicle_capacity: What a vehicle holds. Needed unless there are `vehicles`.
        depots: A row a depot: (x, y), or (latitude, longitude) if `geographic`.
        clients: Likewise, a row a client.
        matrix: Distances from row to column, depots first. With it, coordinates are optional.
            Infinity is an arc that cannot be driven.
        pickup: What each client hands back. With it, the domain is clrpspd.
        depot_capacity: One number for all depots, or one for each.
        opening_cost: Likewise.
        vehicle_cost: The fixed cost of a route.
        cost_per_distance: The cost of a unit of distance.
        geographic: Whether distances are great-circle kilometres.
        depot_ids: By default, depots count from 1.
        client_ids: By default, clients count from 1.
        name: Names the instance in results.
        windows: The earliest and latest start of service: one pair for all clients, or one each.
        depot_windows: Likewise for depots. Their routes lie within these.
        service_time: One time for all clients, or one for each.
        depot_service_time: Likewise for depots: the loading before each route.
        travel_time: Times from row to column, depots first.
        speed: Without `travel_time`, the distance driven in a unit of time.
        max_duration: Of any route, waiting and service included.
        max_distance: Of any route.
        max_vehicles: The most routes in all.
        vehicles: The types of a mixed or limited fleet.
        loads: Further dimensions of the goods.
    """
    vehicles = tuple(vehicles)
    if vehicle_capacity is None:
        if not vehicles:
            raise InputError("give vehicle_capacity, or vehicles")
        vehicle_capacity = max(getattr(it, "capacity", 1.0) for it in vehicles)
    delivery = _array("demand", demand, 1)
    distances = None if matrix is None else _array("matrix", matrix, 2)
    coordinates = None
    if depots is not None and clients is not None:
        points = [_points("depots", depots), _points("clients", clients)]
        if len(points[1]) != len(delivery):
            raise InputError(f"there are {len(points[1])} clients but {len(delivery)} demands")
        coordinates, num_depots = np.vstack(points), len(points[0])
    elif distances is not None and depots is None and clients is None:
        num_depots = max(0, len(distances) - len(delivery))
    else:
        raise InputError("give the coordinates of both depots and clients, or a matrix")

    def per_depot(title: str, values: ArrayLike) -> Any:
        array = _array(title, values, 0, 1)
        return array if array.ndim else np.full(num_depots, array)

    def per_site(title: str, of_depots: ArrayLike, of_clients: ArrayLike, *cell: int) -> Any:
        parts = []
        for prefix, values, count in (
            ("depot_", of_depots, num_depots),
            ("", of_clients, len(delivery)),
        ):
            array = _array(prefix + title, values, len(cell), len(cell) + 1)
            if array.shape not in (cell, (count, *cell)):
                raise InputError(
                    f"{prefix}{title} has shape {array.shape}, but there are {count} sites"
                )
            parts.append(np.broadcast_to(array, (count, *cell)))
        return np.concatenate(parts)

    spans = [(0.0, math.inf) if it is None else it for it in (depot_windows, windows)]
    service = per_site("service_time", depot_service_time, service_time)
    instance = Instance(
        name=name,
        depot_ids=_ids("depot_ids", depot_ids, num_depots),
        client_ids=_ids("client_ids", client_ids, len(delivery)),
        coordinates=coordinates,
        geographic=bool(geographic),
        matrix=distances,
        cost_per_distance=_array("cost_per_distance", cost_per_distance, 0),
        delivery=delivery,
        pickup=None if pickup is None else _array("pickup", pickup, 1),
        depot_capacity=per_depot("depot_capacity", depot_capacity),
        opening_cost=per_depot("opening_cost", opening_cost),
        forced_open=[False] * num_depots,
        forced_shut=[False] * num_depots,
        vehicle_capacity=_array("vehicle_capacity", vehicle_capacity, 0),
        vehicle_cost=_array("vehicle_cost", vehicle_cost, 0),
        windows=None
        if windows is None and depot_windows is None
        else per_site("windows", spans[0], spans[1], 2),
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
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
    cost_per_distance: float | None = None,
    matrix: Any = None,
    name: str = "",
    vehicles: Any = None,
    times: Any = None,
    speed: float | None = None,
    max_duration: float | None = None,
    max_distance: float | None = None,
    max_vehicles: int | None = None,
    columns: Mapping[str, str] | None = None,
    **flags: Any,
) -> Instance:
    """An instance from a pandas data frame, or a dict of columns, laid out like a CSV file.

    Args:
        sites: All the sites, or the clients alone. A named index counts as a column.
        depots: The depots, if `sites` has only clients.
        vehicle_capacity: What a vehicle holds. Needed unless a column says.
        vehicle_cost: The fixed cost of a route.
        cost_per_distance: The cost of a unit of distance. By default a column's, or 1.
        matrix: A frame of distances with ids as its index and columns, or with the columns
            from, to and distance, and perhaps time.
        name: Names the instance in results.
        vehicles: A frame of vehicles, or of their types.
        times: A frame of travel times, like `matrix`.
        speed: As the flag `--speed`, like the three limits that follow.
        columns: The role of some headings, as in `{"Menge": "demand (kg)", "Fee": "ignore"}`.
        **flags: Any that settle a unit: `distance_unit`, `duration_unit`, `matrix_unit`,
            `times_unit`, `planning_days`, `max_snap` and `raw_units`.
    """
    blocks, roles = [], Roles(columns)
    for title, frame in {"sites": sites, "depots": depots, "vehicles": vehicles}.items():
        if frame is not None or title == "sites":
            with keeping_roles(columns):
                found = find_blocks([_sheet(title, frame)], roles, of_vehicles=title == "vehicles")
            if not found:
                usual = (
                    "vehicle, count and capacity"
                    if title == "vehicles"
                    else "id, type, x, y and demand"
                )
                raise InputError(f"{title} needs rows, and columns such as {usual}")
            blocks += found

    def roads(places: Places) -> Roads:
        reader, found = MatrixReader(places, roles, options), Roads()
        if matrix is not None:
            found = reader.read([_sheet("matrix", matrix, with_index=True)], "matrix")
        if times is not None:
            own = reader.read([_sheet("times", times, with_index=True)], "times", times=True)
            found = found.with_times_of(own)
        return found

    numbers = {
        "vehicle_capacity": vehicle_capacity,
        "vehicle_cost": vehicle_cost,
        "cost_per_distance": cost_per_distance,
        "speed": speed,
        "max_duration": max_duration,
        "max_distance": max_distance,
        "max_vehicles": max_vehicles,
    }
    given: dict[str, Any] = {
        key: _array(key, it, 0).item() for key, it in numbers.items() if it is not None
    }
    for unknown in flags.keys() - _UNIT_FLAGS:
        raise TypeError(f"from_frame() got an unexpected keyword argument '{unknown}'")
    options = Options(**given, **flags)
    with collecting_notes() as notes, keeping_roles(columns):
        instance = instance_from_blocks(
            blocks, "sites", options, None if matrix is None and times is None else roads
        )
        roles.require_all_met()
        instance = apply_options(instance, options)
    instance = evolve(instance, name=name, reading=notes)
    refuse_if_infeasible(instance)
    return instance


def _array(title: str, values: ArrayLike, *dimensions: int) -> Any:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{title} must hold only numbers: {error}") from error
    if array.ndim not in dimensions:
        wanted = ("a number", "a list of numbers", "a table of numbers")[max(dimensions)]
        raise InputError(f"{title} must be {wanted}, but has shape {array.shape}")
    return array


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


def _sheet(title: str, frame: Any, *, with_index: bool = False) -> Sheet:
    """A frame as a sheet whose rows count from 0, as `iloc` counts them."""
    if not hasattr(frame, "items"):
        raise InputError(f"{title} must be a data frame or a dict of columns")
    columns = [(heading, _values(column)) for heading, column in frame.items()]
    index = getattr(frame, "index", None)
    if index is not None and (with_index or index.name not in (None, *frame.columns)):
        columns.insert(0, (index.name, _values(index)))
    if len({len(values) for _, values in columns}) > 1:
        raise InputError(f"the columns of {title} differ in length")
    rows = list(zip(*([heading, *values] for heading, values in columns), strict=True))
    return Sheet(title, lambda: numbered_rows(rows, first=-1), lettered=False)


def _values(column: Any) -> list[object]:
    if hasattr(column, "isna"):
        return [None if absent else it for it, absent in zip(column, column.isna(), strict=True)]
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if isinstance(it, float) and math.isnan(it) else it for it in values]
