"""Types of vehicle, and the further load dimensions that vehicles must hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.converters import optional
from numpy.typing import NDArray

from hyflex_py import InputError


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a number, not {value!r}") from error


def limit(value: Any) -> float:
    """Convert a limit to a number. None means that there is no limit, and becomes infinity."""
    return math.inf if value is None else _number(value)


def _limits(values: Mapping[str, Any]) -> dict[str, float]:
    return {name: limit(value) for name, value in values.items()}


def _amounts(values: Any) -> NDArray[np.float64]:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"a load must hold only numbers: {error}") from error


@frozen
class VehicleType:
    """A group of identical vehicles. Each drives at most one route. A limit of None is no limit.

    Attributes:
        name: The name by which a plan refers to this type.
        capacity: How much of the main load one vehicle holds.
        count: How many of these vehicles there are.
        fixed_cost: The cost of each vehicle that is used.
        cost_per_distance: A factor on the instance's cost of each arc.
        depot: The id of the only depot that these vehicles can start from, if there is one.
        max_duration: The longest that a route may take, with waiting and service.
        max_distance: The longest distance that a route may cover.
        capacities: How much one vehicle holds of each further `Load`, by the load's name.
    """

    name: str = field(converter=str)
    capacity: float = field(converter=_number)
    count: float = field(default=math.inf, converter=limit)
    fixed_cost: float = field(default=0.0, converter=_number, kw_only=True)
    cost_per_distance: float = field(default=1.0, converter=_number, kw_only=True)
    depot: int | str | None = field(default=None, kw_only=True)
    max_duration: float = field(default=math.inf, converter=limit, kw_only=True)
    max_distance: float = field(default=math.inf, converter=limit, kw_only=True)
    capacities: dict[str, float] = field(factory=dict, converter=_limits, kw_only=True, hash=False)


@frozen(eq=False)
class Load:
    """A further load dimension, such as volume. Vehicles have a capacity for it, depots do not.

    Attributes:
        delivery: The amount that is delivered to each client.
        vehicle_capacity: The most that any vehicle holds.
        pickup: The amount that is collected from each client, if the instance has pickups.
    """

    name: str = field(converter=str)
    delivery: NDArray[np.float64] = field(converter=_amounts, repr=False)
    vehicle_capacity: float = field(default=math.inf, converter=limit)
    pickup: NDArray[np.float64] | None = field(
        default=None, converter=optional(_amounts), kw_only=True, repr=False
    )
