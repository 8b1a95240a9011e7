"""An instance as compiled code sees it, and the cost of its arcs."""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np

from hyflex_clrp.search.engine import jit
from hyflex_py.compiled import FloatGrid, Floats, IndexGrid, Longs, Struct

CONSTRAINED = "constrained"
# Vehicle type 0 is a dummy without constraints, which takes the clients that fit nowhere else.
# They count as excess, so a plan that uses the dummy is infeasible.
DUMMY, FIRST_TYPE = 0, 1
NO_NODE = NO_DEPOT = -1


class Constraints(Struct):
    """The constraints beyond capacities. Every limit already includes its tolerance."""

    # The arrays are indexed by vehicle type.
    num_types: int = 0
    type_capacity: Floats = np.zeros(0)
    type_fixed_cost: Floats = np.zeros(0)
    type_rate: Floats = np.zeros(0)  # The factor on the cost of each arc.
    type_count: Longs = np.zeros(0, np.int64)
    type_depot: Longs = np.zeros(0, np.int64)  # NO_DEPOT if the type may start anywhere.
    max_duration: Floats = np.zeros(0)
    max_length: Floats = np.zeros(0)
    max_routes: int = 0
    mixed_fleet: bool = False  # Whether some depot has a choice of types.
    min_rate: float = 1.0
    unserved_excess: float = 0.0  # The excess of a client in the dummy, on top of its load.

    # The arrays are indexed by site.
    has_travel_limits: bool = False  # Whether times, lengths or barred arcs matter.
    has_windows: bool = False
    window_start: Floats = np.zeros(0)
    window_end: Floats = np.zeros(0)
    service_time: Floats = np.zeros(0)
    has_times: bool = False
    times: FloatGrid = np.zeros((0, 0))
    time_per_cost: float = 0.0  # Used if there are no `times`.
    has_lengths: bool = False
    lengths: FloatGrid = np.zeros((0, 0))
    length_per_cost: float = 0.0  # Used if there are no `lengths`.
    barred_cost: float = math.inf  # An arc that costs this much cannot be driven.
    # These factors convert each kind of violation to units of load.
    load_per_time: float = 0.0
    load_per_length: float = 0.0
    load_per_barred: float = 0.0

    # Load dimensions beyond the main one, such as volume.
    num_extra_loads: int = 0
    extra_delivery: FloatGrid = np.zeros((0, 0))  # By client and dimension.
    extra_pickup: FloatGrid = np.zeros((0, 0))
    extra_capacity: FloatGrid = np.zeros((0, 0))  # By vehicle type and dimension.


class Network(Constraints):
    """The sites, loads and costs. Every capacity already includes its tolerance."""

    constrained: ClassVar[bool] = False  # If false, no code for the `Constraints` is compiled.

    num_clients: int
    num_served: int  # Less than `num_clients` in one core's subproblem.
    num_depots: int
    has_pickups: bool
    symmetric: bool

    has_matrix: bool
    cost_from: FloatGrid
    cost_to: FloatGrid  # The transpose, so that the arcs into a site share cache lines too.
    points: FloatGrid  # In the plane or on the unit sphere. Empty if the instance gave a matrix.
    geographic: bool
    # How `length_to_cost` rounds. A negative number of steps makes it round up.
    steps_per_length: float
    rounded: bool
    rounding_offset: float
    cost_per_step: float

    delivery: Floats
    pickup: Floats
    total_load: float  # The sum of the deliveries, or of the pickups if that is larger.
    vehicle_capacity: float  # The largest of any type.
    vehicle_cost: float  # The smallest fixed cost of any type.
    depot_capacity: Floats
    depot_pickup_capacity: Floats  # It differs from `depot_capacity` only in a subproblem.
    opening_cost: Floats  # 0 for a depot that is forced open.
    forced_opening_cost: float  # What the depots that are forced open cost together.

    neighbours: IndexGrid  # Each client's nearest clients, starting with itself.
    tie_breakers: Longs  # Order the clients that share a point. Empty if few do.
    near_depots: IndexGrid  # Each client's nearest depots.
    round_trip: Floats  # The cost from each client to its nearest depot and back.

    spacing: float  # The typical cost between neighbouring clients, and the unit of temperature.
    local_spacing: Floats  # The same around each client.
    cost_epsilon: float  # Smaller differences are rounding errors.
    load_epsilon: float
    big_m: float  # More than any feasible plan costs.


class ConstrainedNetwork(Network):
    """A network whose `Constraints` apply. The engine is compiled separately for it."""

    constrained: ClassVar[bool] = True


@jit.inline
def length_to_cost(net: Network, length: float) -> float:
    steps = length * net.steps_per_length
    if net.rounded:
        return float(np.floor(steps + net.rounding_offset) * net.cost_per_step)
    return steps


@jit.inline
def chord(net: Network, points: FloatGrid, origin: int, destination: int) -> float:
    """Return the straight-line distance between two rows of `points`."""
    dx = points[origin, 0] - points[destination, 0]
    dy = points[origin, 1] - points[destination, 1]
    squared = dx * dx + dy * dy
    if net.geographic:
        dz = points[origin, 2] - points[destination, 2]
        squared += dz * dz
    return math.sqrt(squared)


@jit.inner
def _computed_arc(net: Network, origin: int, destination: int) -> float:
    length = chord(net, net.points, origin, destination)
    if net.geographic:
        length = 2.0 * math.asin(min(1.0, 0.5 * length))
    return length_to_cost(net, length)


@jit.inline
def arc(net: Network, origin: int, destination: int) -> float:
    """Return the cost from one site to another."""
    if net.has_matrix:
        return float(net.cost_from[origin, destination])
    return _computed_arc(net, origin, destination)


@jit.inline
def arc_into(net: Network, destination: int, origin: int) -> float:
    """Return the same as `arc`, but faster in a loop over origins."""
    if net.has_matrix:
        return float(net.cost_to[destination, origin])
    return _computed_arc(net, origin, destination)


@jit.inline
def depot_trip(net: Network, depot: int, client: int) -> float:
    """Return the cost from a depot to a client and back."""
    site = net.num_clients + depot
    return arc(net, client, site) + arc_into(net, client, site)
