"""Builds the engine's network from an instance."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.tolerance import tolerance_of
from hyflex_clrp.search.engine.network import ConstrainedNetwork, Network
from hyflex_clrp.search.preprocessing import constraints
from hyflex_clrp.search.preprocessing.constraints import loosened
from hyflex_clrp.search.preprocessing.costs import SPACING_NEIGHBOURS, travel_costs
from hyflex_clrp.search.preprocessing.fleet import Fleet
from hyflex_py.compiled import FloatGrid, Longs

NEAR_DEPOTS = 32


class Preprocessed(NamedTuple):
    """A network, and what its numbers stand for in the instance."""

    net: Network
    fleet: Fleet
    client_ids: list[Any]
    depot_ids: list[Any]


def preprocess(instance: Instance) -> Preprocessed:
    """Leave out the unusable depots, and number the clients so that near ones share cache lines."""
    clients, fleet = _z_order(instance), Fleet(instance)
    has_vehicles = [fleet.based_at(name).any() for name in instance.depot_ids]
    depots = np.flatnonzero(~instance.forced_shut & has_vehicles)
    depot_ids = [instance.depot_ids[depot] for depot in depots]
    sites = np.concatenate([clients + instance.num_depots, depots])
    # If vehicles are tied to depots, the only free one may be far away.
    tied = any(vehicle.depot is not None for vehicle in instance.vehicles)
    near_depots = len(depots) if tied else NEAR_DEPOTS
    fields, gaps, longest = travel_costs(instance, sites, near_depots, fleet.mean_rate)
    longest *= max(fleet.column("cost_per_distance").max() / fleet.mean_rate, 1.0)

    delivery = instance.delivery[clients]
    pickup = np.zeros(len(clients)) if instance.pickup is None else instance.pickup[clients]
    total_load = max(delivery.sum(), pickup.sum())
    # Capping infinite capacities at this keeps the prices for a vehicle load finite.
    unlimited = 2.0 * (total_load or 1.0)
    capacity = loosened(min(fleet.column("capacity").max(), unlimited))
    carried = fleet.counts * fleet.column("capacity")
    fleet_capacity = [min(carried[fleet.based_at(name)].sum(), unlimited) for name in depot_ids]
    depot_capacity = loosened(np.minimum(instance.depot_capacity[depots], fleet_capacity))

    opening = np.where(instance.forced_open, 0.0, instance.opening_cost)[depots]
    fixed, round_trips = fleet.column("fixed_cost"), fields["round_trip"]
    spacing = _capped_mean(gaps) or 0.1 * round_trips.mean() or 1.0
    typical_cost = opening.max() + fixed.max() + round_trips.sum() + spacing
    if constrained := bool(instance.constraints()):
        fields |= constraints.fleet_fields(instance, fleet, depot_ids, capacity)
        fields |= constraints.travel_fields(instance, fleet, sites, capacity, round_trips.mean())
        fields |= constraints.extra_load_fields(instance, fleet, clients, capacity)
        fields["has_travel_limits"] |= fields["barred_cost"] < np.inf
    net = (ConstrainedNetwork if constrained else Network)(
        num_clients=len(clients),
        num_served=len(clients),
        num_depots=len(depots),
        has_pickups=bool(pickup.any()),
        delivery=delivery,
        pickup=pickup,
        total_load=total_load,
        vehicle_capacity=capacity,
        vehicle_cost=fixed.min(),
        depot_capacity=depot_capacity,
        depot_pickup_capacity=depot_capacity,
        opening_cost=opening,
        forced_opening_cost=instance.opening_cost[instance.forced_open].sum(),
        spacing=spacing,
        local_spacing=np.clip(gaps.sum(axis=1) / SPACING_NEIGHBOURS, 0.1 * spacing, 10.0 * spacing),
        cost_epsilon=1e-12 * max(typical_cost, 0.01 * longest),
        load_epsilon=_load_epsilon(instance, capacity, fields),
        big_m=opening.sum() + len(clients) * (fixed.max() + 2.0 * longest) + 1.0,
        **fields,
    )
    return Preprocessed(net, fleet, [instance.client_ids[client] for client in clients], depot_ids)


def _z_order(instance: Instance) -> Longs:
    """Return the clients in the order of a Z-order curve over the ranks of their coordinates."""
    count = instance.num_clients
    if instance.coordinates is None:
        return np.arange(count)
    points = instance.coordinates[instance.num_depots :]
    ranks = points.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    (x, y), code = ((ranks << 16) // count).T, np.zeros(count, np.int64)
    for bit in range(16):
        code |= ((x >> bit) & 1) << (2 * bit) | ((y >> bit) & 1) << (2 * bit + 1)
    return code.argsort(kind="stable")


def _capped_mean(gaps: FloatGrid) -> float:
    """Return the mean, after capping the outliers that barred arcs cause."""
    if not gaps.any():
        return 0.0
    return float(np.minimum(gaps, 10.0 * np.median(gaps[gaps > 0])).mean())


def _load_epsilon(instance: Instance, capacity: float, fields: dict[str, Any]) -> float:
    """Return a violation so small that it is well within the checker's tolerance in every unit."""
    heaviest = max(amounts.max() for amounts in instance.amounts.values()) or 1.0
    # What counts as much as a full vehicle, in each dimension of load, in length and in time.
    scales = [capacity]
    for load in instance.loads:
        goods = load.delivery.sum() + (0.0 if load.pickup is None else load.pickup.sum())
        scales.append(min(goods, max(vehicle.capacities[load.name] for vehicle in instance.fleet)))
    if fields.get("has_travel_limits"):
        scales += (capacity / fields["load_per_length"], capacity / fields["load_per_time"])
    largest = max(scales)
    return float(min(1e-11 * heaviest, capacity * tolerance_of(largest) / largest / 4))
