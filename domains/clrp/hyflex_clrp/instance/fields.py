"""The fields of an instance, and the facts that follow directly from them."""

import math
from typing import Any, Literal

import numpy as np
from attrs import Factory, evolve, field, frozen
from attrs.converters import optional
from numpy.typing import NDArray

from hyflex_clrp.instance.fleet import Load, VehicleType, limit

# Rounding "up" is ceil(x - slack), "nearest" is floor(x + 0.5 + slack), and "down" is
# floor(x + slack). "tenths" rounds 10 x down, and divides by 10.
ROUNDING_SLACK = 1e-9
# A speed of at least this is taken to be per hour, if the unit of distance is known.
MIN_SPEED_PER_HOUR = 3

SiteId = int | str
Floats = NDArray[np.float64]
Rounding = Literal["none", "up", "nearest", "down", "tenths"]


def _floats(values: Any) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float64)


def _flags(values: Any) -> NDArray[np.bool_]:
    return np.ascontiguousarray(values, dtype=np.bool_)


def _plain_tuple(values: Any) -> tuple[Any, ...]:
    return tuple(value.item() if isinstance(value, np.generic) else value for value in values)


def _for_each_depot(value: float) -> Any:
    return Factory(lambda instance: [value] * len(instance.depot_ids), takes_self=True)


@frozen(eq=False, kw_only=True, repr=False)
class InstanceFields:
    """The fields of an `Instance`, not validated. Sites are numbered from 0, the depots first.

    Attributes:
        coordinates: A row for each site: (x, y), or (latitude, longitude) if `geographic`.
        matrix: The distances from row to column, infinite where an arc cannot be driven. If it
            is given, the coordinates serve only for drawing.
        round_total_up: Whether the total cost is rounded up.
        delivery: The amount that is delivered to each client.
        pickup: The amount that is collected from each client, or None in plain CLRP.
        depot_capacity: The capacity of each depot, which may be infinite.
        forced_open: For each depot, whether its opening cost is paid even if it has no route.
        forced_shut: For each depot, whether it may have no route.
        provenance: The hash of the file that was read, and the hash of the problem as it was read.
        windows: A row for each site, with the earliest and latest start of service. A route
            must lie within the window of its depot.
        service: The service time of each site. That of a depot is spent before each route.
        travel_time: The times from row to column. By default, an arc's length over `speed`.
        clock: Whether times are minutes since midnight. This changes only how they are shown.
        vehicles: The types of vehicle. `vehicle_capacity` and the limits on a route apply to
            them too, and `vehicle_cost` is added to their fixed costs.
        max_vehicles: The most vehicles that may be used, of all types together.
        loads: Further load dimensions, such as volume.
        rounding_slack: How near to a whole number an arc's cost must be to count as that number.
        length_unit: The unit of the matrix or of x and y, such as "km". It is only shown.
        rounding_scale: An arc's cost is multiplied by this before rounding, and divided after.
        reading: Sentences that tell the user how the input was read.
    """

    name: str = ""
    depot_ids: tuple[SiteId, ...] = field(converter=_plain_tuple)
    client_ids: tuple[SiteId, ...] = field(converter=_plain_tuple)
    coordinates: Floats | None = field(converter=optional(_floats))
    geographic: bool = False
    matrix: Floats | None = field(default=None, converter=optional(_floats))
    cost_per_distance: float = field(default=1.0, converter=float)
    rounding: Rounding = "none"
    round_total_up: bool = False
    delivery: Floats = field(converter=_floats)
    pickup: Floats | None = field(default=None, converter=optional(_floats))
    depot_capacity: Floats = field(default=_for_each_depot(math.inf), converter=_floats)
    opening_cost: Floats = field(default=_for_each_depot(0.0), converter=_floats)
    forced_open: NDArray[np.bool_] = field(default=_for_each_depot(False), converter=_flags)
    forced_shut: NDArray[np.bool_] = field(default=_for_each_depot(False), converter=_flags)
    vehicle_capacity: float = field(converter=float)
    vehicle_cost: float = field(default=0.0, converter=float)
    provenance: tuple[str, str] | None = None
    windows: Floats | None = field(default=None, converter=optional(_floats))
    service: Floats | None = field(default=None, converter=optional(_floats))
    travel_time: Floats | None = field(default=None, converter=optional(_floats))
    speed: float = field(default=1.0, converter=float)
    clock: bool = False
    max_duration: float = field(default=math.inf, converter=limit)
    max_distance: float = field(default=math.inf, converter=limit)
    vehicles: tuple[VehicleType, ...] = field(default=(), converter=_plain_tuple)
    max_vehicles: float = field(default=math.inf, converter=limit)
    loads: tuple[Load, ...] = field(default=(), converter=_plain_tuple)
    rounding_slack: float = ROUNDING_SLACK
    length_unit: str = ""
    rounding_scale: int = 1
    reading: tuple[str, ...] = field(default=(), converter=_plain_tuple)

    @property
    def num_depots(self) -> int:
        return len(self.depot_ids)

    @property
    def num_clients(self) -> int:
        return len(self.client_ids)

    @property
    def num_sites(self) -> int:
        return self.num_depots + self.num_clients

    @property
    def distance_unit(self) -> str:
        """The unit of distances, such as "km", or "" if it is not known."""
        return "km" if self.geographic and self.matrix is None else self.length_unit

    @property
    def time_unit(self) -> str:
        """The unit of durations: "min" with `clock`, "h" if the speed is per hour, or else ""."""
        hourly = self.distance_unit and self.speed >= MIN_SPEED_PER_HOUR
        return "min" if self.clock else "h" if hourly else ""

    @property
    def amounts(self) -> dict[str, Floats]:
        """The clients' amounts of the main load: their "demand", or "delivery" and "pickup"."""
        if self.pickup is None:
            return {"demand": self.delivery}
        return {"delivery": self.delivery, "pickup": self.pickup}

    @property
    def fleet(self) -> tuple[VehicleType, ...]:
        """The types of vehicle, each with all the costs and limits that apply to it."""
        return tuple(
            evolve(
                own,
                capacity=min(own.capacity, self.vehicle_capacity),
                count=min(own.count, self.max_vehicles),
                fixed_cost=own.fixed_cost + self.vehicle_cost,
                max_duration=min(own.max_duration, self.max_duration),
                max_distance=min(own.max_distance, self.max_distance),
                capacities={
                    load.name: min(own.capacities.get(load.name, math.inf), load.vehicle_capacity)
                    for load in self.loads
                },
            )
            for own in self.vehicles or [VehicleType("vehicle", self.vehicle_capacity)]
        )

    def depots_of(self, vehicle: VehicleType) -> list[int]:
        """Return the site numbers of the depots that a vehicle can start from."""
        usable = np.flatnonzero(~self.forced_shut).tolist()
        return [depot for depot in usable if vehicle.depot in (None, self.depot_ids[depot])]

    @property
    def window_array(self) -> Floats:
        """`windows`, or windows that are always open if the instance has none."""
        always = (0.0, math.inf)
        shape = (self.num_sites, 2)
        return np.broadcast_to(always, shape) if self.windows is None else self.windows

    @property
    def service_array(self) -> Floats:
        """`service`, or zeros if the instance has no service times."""
        return np.broadcast_to(0.0, self.num_sites) if self.service is None else self.service

    @property
    def is_timed(self) -> bool:
        """Whether the instance has windows, service or travel times, a speed or a time limit."""
        given = (times is not None for times in (self.windows, self.service, self.travel_time))
        limited = (vehicle.max_duration < math.inf for vehicle in self.fleet)
        return any(given) or any(limited) or self.speed != 1

    def constraints(self) -> list[str]:
        """Name the side constraints: all but the capacities of depots and of identical vehicles."""
        matrices = (matrix for matrix in (self.matrix, self.travel_time) if matrix is not None)
        max_duration = min(vehicle.max_duration for vehicle in self.fleet)
        max_distance = min(vehicle.max_distance for vehicle in self.fleet)
        present = {
            "time windows": bool(np.isfinite(self.window_array[:, 1]).any()),
            "a limit on a route's duration": max_duration < math.inf,
            "a limit on a route's length": max_distance < math.inf,
            "a limit on the number of vehicles": self.max_vehicles < self.num_clients,
            "types of vehicle": bool(self.vehicles),
            "several load dimensions": bool(self.loads),
            "arcs that cannot be driven": any(matrix.max() == math.inf for matrix in matrices),
        }
        return [name for name, is_present in present.items() if is_present]

    def site_name(self, site: int) -> str:
        """Return how a message names a site, such as "client 7", from its site number."""
        if site < self.num_depots:
            return f"depot {self.depot_ids[site]}"
        return f"client {self.client_ids[site - self.num_depots]}"

    def format_time(self, time: float) -> str:
        """Format a point in time: as a time of day with `clock`, and otherwise as a number."""
        if not self.clock or not math.isfinite(time):
            return _format_number(time)
        hours, seconds = divmod(round(60 * time), 3600)
        return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")

    def format_duration(self, duration: float) -> str:
        return f"{_format_number(duration)} {self.time_unit}".rstrip()


def _format_number(time: float) -> str:
    """A large time, such as a Unix time, keeps all its digits."""
    return f"{time:.8g}" if abs(time) < 1e5 else f"{round(time, 3):.16g}"
