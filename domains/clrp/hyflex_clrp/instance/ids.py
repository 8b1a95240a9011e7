"""How solution files name sites and vehicles: by VRPLIB's numbers, or by id."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Container
from typing import Any

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance, SiteId
from hyflex_py import InputError


def canonical_id(name: Any, known: Container[object]) -> Any:
    """An id as the instance spells it. Some systems save an accent apart from its letter."""
    unknown = isinstance(name, str) and name not in known
    return unicodedata.normalize("NFC", name) if unknown else name


def client_numbers(instance: Instance) -> list[int]:
    """A node's number less one. Other sites count from 0, the depots first."""
    sites = instance.num_depots + instance.num_clients
    if {*instance.depot_ids, *instance.client_ids} == set(range(1, sites + 1)):
        return [int(it) - 1 for it in instance.client_ids]
    return list(range(instance.num_depots, sites))


def vehicle_counts(instance: Instance) -> list[int]:
    """Vehicles count from 1, type after type. A type without a limit has one for each client."""
    return [
        instance.num_clients if it.count == math.inf else int(it.count) for it in instance.vehicles
    ]


def home_of(instance: Instance, vehicle: VehicleType | None) -> SiteId:
    """The format has no place for a route's depot, so that must follow from its vehicle."""
    if vehicle is not None and vehicle.depot is not None:
        return vehicle.depot
    usable = instance.depots_of(instance.fleet[0] if vehicle is None else vehicle)
    if len(usable) > 1:
        raise InputError("a .sol file cannot say a route's depot, unless each vehicle has its own")
    return instance.depot_ids[usable[0]]
