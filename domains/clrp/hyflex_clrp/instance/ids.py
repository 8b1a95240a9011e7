"""How solution files name sites and vehicles: by id, or by the numbers of VRPLIB's .sol format."""

import math
import unicodedata
from collections.abc import Container
from typing import Any

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_py import InputError


def canonical_id(name: Any, known: Container[object]) -> Any:
    """Return an id as the instance spells it. Some systems save an accent apart from its letter."""
    unknown = isinstance(name, str) and name not in known
    return unicodedata.normalize("NFC", name) if unknown else name


def sol_client_numbers(instance: Instance) -> list[int]:
    """Number each client: by its node less one if the ids are VRPLIB's, or else by site number."""
    if {*instance.depot_ids, *instance.client_ids} == set(range(1, instance.num_sites + 1)):
        return [int(node) - 1 for node in instance.client_ids]
    return list(range(instance.num_depots, instance.num_sites))


def sol_vehicle_numbers(instance: Instance) -> dict[str, range]:
    """Number the vehicles from 1, type after type. An unlimited type has one for each client."""
    numbers, first = {}, 1
    for vehicle in instance.vehicles:
        count = instance.num_clients if vehicle.count == math.inf else int(vehicle.count)
        numbers[vehicle.name] = range(first, first + count)
        first += count
    return numbers


def sol_depot(instance: Instance, vehicle: VehicleType) -> SiteId:
    """Return the depot of a vehicle's route, for which the format has no place."""
    if vehicle.depot is not None:
        return vehicle.depot
    usable = instance.depots_of(vehicle)
    if len(usable) > 1:
        raise InputError("a .sol file cannot say a route's depot, unless each vehicle has its own")
    return instance.depot_ids[usable[0]]
