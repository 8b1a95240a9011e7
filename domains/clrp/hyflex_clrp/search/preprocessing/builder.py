"""Lays an instance out for the engine."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from hyflex_clrp.instance.model import EARTH_RADIUS_KM, Instance
from hyflex_clrp.instance.tolerance import tolerance_of
from hyflex_clrp.search.engine.network import ConstrainedNetwork, Network
from hyflex_clrp.search.preprocessing.constraints import Fleet, loosened, rules_of
from hyflex_clrp.search.preprocessing.neighbours import (
    nearest_columns,
    nearest_points,
    neighbours_by_cost,
    neighbours_by_place,
)

# Above this many sites, costs are computed when needed rather than held in a matrix.
LARGEST_MATRIX = 1200
NEIGHBOURS = 64
# With more clients than this, each keeps half as many neighbours.
MANY_CLIENTS = 50_000
NEAR_DEPOTS = 32
SPACING_NEIGHBOURS = 5
# Steps in a unit of cost, and what is added before they are rounded down.
_ROUNDINGS = {"up": (-1.0, 0.0), "nearest": (1.0, 0.5), "down": (1.0, 0.0), "tenths": (10.0, 0.0)}


@frozen(eq=False)
class Layout:
    """A network, and the instance's position of each of its clients and depots."""

    net: Network
    clients: NDArray[np.int64]
    depots: NDArray[np.int64]
    fleet: Fleet


def lay_out(instance: Instance) -> Layout:
    """Number the clients so that near ones lie near in memory, and leave out unusable depots."""
    clients, fleet = _spatial_order(instance), Fleet.of(instance)
    staffed = [fleet.based_at(depot_id).any() for depot_id in instance.depot_ids]
    depots = np.flatnonzero(~instance.forced_shut & staffed)
    sites = np.concatenate([clients + instance.num_depots, depots])
    given = instance.matrix is not None or instance.travel_time is not None
    has_matrix = given or len(sites) <= LARGEST_MATRIX
    # The only free vehicle may be based far away.
    near = len(depots) if any(it.depot is not None for it in instance.vehicles) else NEAR_DEPOTS
    geometry = (_from_matrix if has_matrix else _from_points)(
        instance, sites, near, fleet.usual_rate
    )
    longest = geometry.pop("longest") * max(
        fleet.column("cost_per_distance").max() / fleet.usual_rate, 1.0
    )

    delivery = instance.delivery[clients]
    pickup = np.zeros(len(clients)) if instance.pickup is None else instance.pickup[clients]
    opening = np.where(instance.forced_open, 0.0, instance.opening_cost)[depots]
    total_load = max(delivery.sum(), pickup.sum())
    # No capacity need exceed the total, and a finite one keeps prices for each load finite.
    ample = 2.0 * (total_load or 1.0)
    capacity, fixed = (
        loosened(min(fleet.column("capacity").max(), ample)),
        fleet.column("fixed_cost"),
    )
    carried = fleet.counts * fleet.column("capacity")
    room = [carried[fleet.based_at(instance.depot_ids[depot])].sum() for depot in depots]
    held = loosened(np.minimum(np.minimum(instance.depot_capacity[depots], room), ample))
    gaps = geometry.pop("gaps")
    spacing = _typical(gaps) or 0.1 * geometry["round_trip"].mean() or 1.0
    dearest = opening.sum() + len(clients) * (fixed.max() + 2.0 * longest)
    typical = opening.max() + fixed.max() + geometry["round_trip"].sum() + spacing
    if constrained := bool(instance.constraints()):
        geometry |= rules_of(
            instance, fleet, clients, depots, capacity, geometry["round_trip"].mean()
        )
        geometry["has_way_limits"] |= "barred_cost" in geometry
    net = (ConstrainedNetwork if constrained else Network)(
        num_clients=len(clients),
        num_served=len(clients),
        num_depots=len(depots),
        has_pickups=bool(pickup.any()),
        has_matrix=has_matrix,
        points=np.zeros((0, 3)) if given else _points(instance, sites),
        geographic=instance.geographic,
        **_pricing(instance, fleet.usual_rate),
        delivery=delivery,
        pickup=pickup,
        total_load=total_load,
        vehicle_capacity=capacity,
        vehicle_cost=fixed.min(),
        depot_capacity=held,
        pickup_capacity=held,
        opening_cost=opening,
        fixed_cost=instance.opening_cost[instance.forced_open].sum(),
        spacing=spacing,
        local_spacing=np.clip(gaps.sum(axis=1) / SPACING_NEIGHBOURS, 0.1 * spacing, 10.0 * spacing),
        cost_noise=1e-12 * max(typical, 0.01 * longest),
        load_noise=_load_noise(instance, capacity, geometry),
        excess_price=dearest + 1.0,
        **geometry,
    )
    return Layout(net, clients, depots, fleet)


def _load_noise(instance: Instance, capacity: float, rules: dict[str, Any]) -> float:
    """An overload so small is rounding. In each dimension it is well within the tolerance."""
    heaviest = max(amounts.max() for amounts in instance.amounts.values()) or 1.0
    # What counts as much as a full vehicle: of the load, of each further one, of length and time.
    sizes = [capacity]
    for load in instance.loads:
        goods = load.delivery.sum() + (0.0 if load.pickup is None else load.pickup.sum())
        sizes.append(min(goods, max(vehicle.capacities[load.name] for vehicle in instance.fleet)))
    if rules.get("has_way_limits"):
        sizes += (capacity / rules["load_per_length"], capacity / rules["load_per_time"])
    largest = max(sizes)
    return float(min(1e-11 * heaviest, capacity * tolerance_of(largest) / largest / 4))


def _cost_per_length(instance: Instance) -> float:
    return instance.cost_per_distance * (EARTH_RADIUS_KM if instance.geographic else 1.0)


def _pricing(instance: Instance, rate: float) -> dict[str, Any]:
    """How the engine turns a length into a cost."""
    steps, offset = _ROUNDINGS.get(instance.rounding, (rate, 0.0))
    steps *= instance.rounding_scale if instance.rounding in _ROUNDINGS else 1
    return {
        "steps_per_length": steps * _cost_per_length(instance),
        "rounded": instance.rounding in _ROUNDINGS,
        "rounding_offset": offset + instance.rounding_slack,
        "cost_step": rate / steps if steps else 0.0,
    }


def _spatial_order(instance: Instance) -> NDArray[np.int64]:
    """The clients along a Z-order curve over the ranks of their coordinates."""
    count = instance.num_clients
    if instance.coordinates is None:
        return np.arange(count)
    points = instance.coordinates[instance.num_depots :]
    ranks = points.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    cells, code = (ranks << 16) // count, np.zeros(count, np.int64)
    for bit in range(16):
        code |= ((cells[:, 0] >> bit) & 1) << (2 * bit) | ((cells[:, 1] >> bit) & 1) << (
            2 * bit + 1
        )
    return code.argsort(kind="stable")


def _from_matrix(
    instance: Instance, sites: NDArray[np.int64], near: int, rate: float
) -> dict[str, Any]:
    count = instance.num_clients
    costs = instance.cost_matrix().take(sites, axis=0).take(sites, axis=1)
    barred, barring = np.isinf(costs), {}
    np.multiply(costs, rate, out=costs, where=~barred)
    if barred.any():
        barring["barred_cost"] = costs[barred] = 2.0 * costs[~barred].max() or 1.0
    symmetric = np.array_equal(costs, costs.T)
    transposed = costs if symmetric else np.ascontiguousarray(costs.T)
    closeness = np.minimum(costs[:count, :count], transposed[:count, :count])
    np.fill_diagonal(closeness, -1.0)
    neighbours, gaps, turns = neighbours_by_cost(
        closeness, min(NEIGHBOURS, count), SPACING_NEIGHBOURS, barring.get("barred_cost", np.inf)
    )
    trips = costs[:count, count:] + transposed[:count, count:]
    return {
        "symmetric": symmetric,
        "cost_from": costs,
        "cost_to": transposed,
        "neighbours": neighbours,
        "turns": turns,
        "near_depots": nearest_columns(trips, min(near, trips.shape[1])),
        "round_trip": trips.min(axis=1),
        "gaps": gaps,
        "longest": costs.max(),
        **barring,
    }


def _points(instance: Instance, sites: NDArray[np.int64]) -> NDArray[np.float64]:
    assert instance.coordinates is not None
    if not instance.geographic:
        return instance.coordinates[sites]
    latitude, longitude = np.radians(instance.coordinates[sites]).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _from_points(
    instance: Instance, sites: NDArray[np.int64], near: int, rate: float
) -> dict[str, Any]:
    count, points = instance.num_clients, _points(instance, sites)
    clients, scale = points[:count], rate * _cost_per_length(instance)
    wanted = NEIGHBOURS if count <= MANY_CLIENTS else NEIGHBOURS // 2
    neighbours, gaps, turns = neighbours_by_place(clients, wanted, SPACING_NEIGHBOURS)
    reach, near_depots = nearest_points(points[count:], clients, near, 1)
    rounding_error = 0.0 if instance.rounding == "none" else rate
    return {
        "symmetric": True,
        "cost_from": np.zeros((0, 0)),
        "cost_to": np.zeros((0, 0)),
        "neighbours": neighbours,
        "turns": turns,
        "near_depots": near_depots,
        "round_trip": np.maximum(2.0 * scale * reach[:, 0] - rounding_error, 0.0),
        "gaps": scale * gaps,
        "longest": 2.0 * scale * float(np.linalg.norm(np.ptp(points, axis=0))) + rounding_error,
    }


def _typical(gaps: NDArray[np.float64]) -> float:
    """The mean, without the outliers that barred arcs make."""
    if not gaps.any():
        return 0.0
    return float(np.minimum(gaps, 10.0 * np.median(gaps[gaps > 0])).mean())
