"""A location-routing instance."""

from __future__ import annotations

from typing import Literal

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0088
# A load fits a capacity if it is at most capacity * (1 + LOAD_TOLERANCE).
LOAD_TOLERANCE = 1e-9
# Rounding "up" is ceil(x - ROUNDING_SLACK), and "nearest" is floor(x + 0.5 + ROUNDING_SLACK).
ROUNDING_SLACK = 1e-9

SiteId = int | str


@frozen(eq=False, kw_only=True)
class Instance:
    """Candidate depots, clients and one kind of vehicle.

    Sites are numbered depots first, then clients. An arc costs `cost_per_distance` times its
    length under `metric`, then rounded by `rounding`.

    Attributes:
        coordinates: A row a site: (x, y), or (latitude, longitude) in degrees if `geographic`.
        matrix: Lengths from row to column. If given, coordinates serve only for drawing.
        delivery: An amount a client.
        pickup: An amount a client; None in plain CLRP.
        depot_capacity: An amount a depot, which may be infinite.
        forced_open: A flag a depot: its opening cost is paid even if it has no route.
        forced_shut: A flag a depot: it may have no route.
        round_total_up: Whether the total cost is rounded up.
    """

    name: str = ""
    depot_ids: tuple[SiteId, ...]
    client_ids: tuple[SiteId, ...]
    coordinates: NDArray[np.float64] | None
    geographic: bool = False
    matrix: NDArray[np.float64] | None = None
    cost_per_distance: float = 1.0
    rounding: Literal["none", "up", "nearest"] = "none"
    round_total_up: bool = False
    delivery: NDArray[np.float64]
    pickup: NDArray[np.float64] | None = None
    depot_capacity: NDArray[np.float64]
    opening_cost: NDArray[np.float64]
    forced_open: NDArray[np.bool_]
    forced_shut: NDArray[np.bool_]
    vehicle_capacity: float
    vehicle_cost: float = 0.0

    @property
    def num_depots(self) -> int:
        return len(self.depot_ids)

    @property
    def num_clients(self) -> int:
        return len(self.client_ids)
