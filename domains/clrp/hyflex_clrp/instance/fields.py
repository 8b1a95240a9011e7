"""What an instance holds."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import NDArray

from hyflex_clrp.instance.fleet import Load, VehicleType, limit

# The share by which a load may pass a capacity. See `tolerance.allowance`.
LOAD_TOLERANCE = 1e-9
# Rounding "up" is ceil(x - slack), "nearest" is floor(x + 0.5 + slack), and "down" is
# floor(x + slack). "tenths" is that of 10 x, over 10.
ROUNDING_SLACK = 1e-9
# A lower speed is hardly for an hour.
MIN_SPEED_PER_HOUR = 3

SiteId = int | str


def _figure(time: float) -> str:
    """A large time, such as a Unix time, keeps all its digits."""
    return f"{time:.8g}" if abs(time) < 1e5 else f"{round(time, 3):.16g}"


def _numbers(values: Any) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, dtype=np.float64)


def _optional_numbers(values: Any) -> NDArray[np.float64] | None:
    return None if values is None else _numbers(values)


def _flags(values: Any) -> NDArray[np.bool_]:
    return np.ascontiguousarray(values, dtype=np.bool_)


def _items(values: Any) -> tuple[Any, ...]:
    return tuple(values)


def _ids(values: Any) -> tuple[SiteId, ...]:
    return tuple(value.item() if isinstance(value, np.generic) else value for value in values)


@frozen(eq=False, kw_only=True, repr=False)
class InstanceFields:
    """The fields of an `Instance`, unchecked. Sites are numbered depots first, then clients.

    Attributes:
        coordinates: A row a site: (x, y), or (latitude, longitude) in degrees if `geographic`.
        matrix: Lengths from row to column, infinite where an arc cannot be driven. If given,
            coordinates serve only for drawing.
        delivery: An amount a client.
        pickup: An amount a client; None in plain CLRP.
        depot_capacity: An amount a depot, which may be infinite.
        forced_open: A flag a depot: its opening cost is paid even if it has no route.
        forced_shut: A flag a depot: it may have no route.
        round_total_up: Whether the total cost is rounded up.
        provenance: The hash of the file that was read, and of the problem as it was read.
        windows: A row a site: the earliest and latest start of service. A depot's bounds a route.
        service: A time a site. A depot's is spent before each route.
        travel_time: Times from row to column. Without it, an arc takes its length over `speed`.
        clock: Whether times are minutes, counted from midnight. It changes only how they show.
        vehicles: Types of vehicle. `vehicle_capacity` and the limits on a route hold for them
            too, and `vehicle_cost` adds to their fixed costs.
        max_vehicles: Of all types together.
        loads: Further dimensions of the goods.
        rounding_slack: How near to a whole number an arc's cost counts as that number.
        length_unit: Of a matrix or of a plane, such as "km", if known. It is only shown.
        rounding_scale: An arc's cost is multiplied by this before it is rounded, and divided
            by it afterwards.
        reading: Sentences on how it was read.
    """

    name: str = ""
    depot_ids: tuple[SiteId, ...] = field(converter=_ids)
    client_ids: tuple[SiteId, ...] = field(converter=_ids)
    coordinates: NDArray[np.float64] | None = field(converter=_optional_numbers)
    geographic: bool = False
    matrix: NDArray[np.float64] | None = field(default=None, converter=_optional_numbers)
    cost_per_distance: float = field(default=1.0, converter=float)
    rounding: Literal["none", "up", "nearest", "down", "tenths"] = "none"
    round_total_up: bool = False
    delivery: NDArray[np.float64] = field(converter=_numbers)
    pickup: NDArray[np.float64] | None = field(default=None, converter=_optional_numbers)
    depot_capacity: NDArray[np.float64] = field(converter=_numbers)
    opening_cost: NDArray[np.float64] = field(converter=_numbers)
    forced_open: NDArray[np.bool_] = field(converter=_flags)
    forced_shut: NDArray[np.bool_] = field(converter=_flags)
    vehicle_capacity: float = field(converter=float)
    vehicle_cost: float = field(default=0.0, converter=float)
    provenance: tuple[str, str] | None = None
    windows: NDArray[np.float64] | None = field(default=None, converter=_optional_numbers)
    service: NDArray[np.float64] | None = field(default=None, converter=_optional_numbers)
    travel_time: NDArray[np.float64] | None = field(default=None, converter=_optional_numbers)
    speed: float = field(default=1.0, converter=float)
    clock: bool = False
    max_duration: float = field(default=math.inf, converter=limit)
    max_distance: float = field(default=math.inf, converter=limit)
    vehicles: tuple[VehicleType, ...] = field(default=(), converter=_items)
    max_vehicles: float = field(default=math.inf, converter=limit)
    loads: tuple[Load, ...] = field(default=(), converter=_items)
    rounding_slack: float = ROUNDING_SLACK
    length_unit: str = ""
    rounding_scale: int = 1
    reading: tuple[str, ...] = field(default=(), converter=_items)

    @property
    def num_depots(self) -> int:
        return len(self.depot_ids)

    @property
    def num_clients(self) -> int:
        return len(self.client_ids)

    @property
    def distance_unit(self) -> str:
        """Such as "km", or "" if it is not known."""
        return "km" if self.geographic and self.matrix is None else self.length_unit

    @property
    def time_unit(self) -> str:
        """Of durations: "min" on a clock, "h" for a speed that is for an hour, or else ""."""
        hourly = self.distance_unit and self.speed >= MIN_SPEED_PER_HOUR
        return "min" if self.clock else "h" if hourly else ""

    @property
    def amounts(self) -> dict[str, NDArray[np.float64]]:
        """The clients' "demand", or their "delivery" and "pickup"."""
        if self.pickup is None:
            return {"demand": self.delivery}
        return {"delivery": self.delivery, "pickup": self.pickup}

    @property
    def fleet(self) -> tuple[VehicleType, ...]:
        """Each type of vehicle, with all the costs and limits that apply to it."""
        return tuple(
            evolve(
                it,
                capacity=min(it.capacity, self.vehicle_capacity),
                count=min(it.count, self.max_vehicles),
                fixed_cost=it.fixed_cost + self.vehicle_cost,
                max_duration=min(it.max_duration, self.max_duration),
                max_distance=min(it.max_distance, self.max_distance),
                capacities={
                    load.name: min(it.capacities.get(load.name, math.inf), load.vehicle_capacity)
                    for load in self.loads
                },
            )
            for it in self.vehicles or [VehicleType("vehicle", self.vehicle_capacity)]
        )

    def depots_of(self, vehicle: VehicleType) -> list[int]:
        """The depots that a vehicle can start from, by number."""
        usable = np.flatnonzero(~self.forced_shut).tolist()
        return [at for at in usable if vehicle.depot in (None, self.depot_ids[at])]

    @property
    def window_array(self) -> NDArray[np.float64]:
        """`windows`, or else all time for every site."""
        sites = self.num_depots + self.num_clients
        return (
            np.broadcast_to((0.0, math.inf), (sites, 2)) if self.windows is None else self.windows
        )

    @property
    def service_array(self) -> NDArray[np.float64]:
        """`service`, or else none at any site."""
        sites = self.num_depots + self.num_clients
        return np.broadcast_to(0.0, sites) if self.service is None else self.service

    @property
    def is_timed(self) -> bool:
        """Whether anything is said of time."""
        given = (it is not None for it in (self.windows, self.service, self.travel_time))
        limited = (it.max_duration < math.inf for it in self.fleet)
        return any(given) or any(limited) or self.speed != 1

    def constraints(self) -> list[str]:
        """In words, what it has beyond one kind of vehicle in any number, and capacities."""
        matrices = (it for it in (self.matrix, self.travel_time) if it is not None)
        present = {
            "time windows": bool(np.isfinite(self.window_array[:, 1]).any()),
            "a limit on a route's duration": any(it.max_duration < math.inf for it in self.fleet),
            "a limit on a route's length": any(it.max_distance < math.inf for it in self.fleet),
            "a limit on the number of vehicles": self.max_vehicles < self.num_clients,
            "types of vehicle": bool(self.vehicles),
            "several load dimensions": bool(self.loads),
            "arcs that cannot be driven": any(it.max() == math.inf for it in matrices),
        }
        return [words for words, has in present.items() if has]

    def site_name(self, site: int) -> str:
        """A site in a sentence, from its number."""
        if site < self.num_depots:
            return f"depot {self.depot_ids[site]}"
        return f"client {self.client_ids[site - self.num_depots]}"

    def format_time(self, time: float) -> str:
        """A moment, as on a clock if the instance's times are."""
        if not self.clock or not math.isfinite(time):
            return _figure(time)
        hours, seconds = divmod(round(60 * time), 3600)
        return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")

    def format_duration(self, duration: float) -> str:
        return f"{_figure(duration)} {self.time_unit}".rstrip()
