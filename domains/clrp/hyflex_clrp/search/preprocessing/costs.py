"""Computes the network's fields for travel costs, either as a matrix or from coordinates."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.model import EARTH_RADIUS_KM, Instance
from hyflex_clrp.search.preprocessing import neighbours
from hyflex_py.compiled import FloatGrid, Longs

# With more sites than this, costs are computed when they are needed and not held in a matrix.
MAX_MATRIX_SITES = 1200
# The length of a client's list of neighbours, which is halved if there are many clients.
NEIGHBOURS, MANY_CLIENTS = 64, 50_000
# The spacing is the mean cost from a client to this many of its nearest neighbours.
SPACING_NEIGHBOURS = 5
# For each way of rounding: the steps in a unit of cost, and the offset before rounding down.
_ROUNDINGS = {"up": (-1.0, 0.0), "nearest": (1.0, 0.5), "down": (1.0, 0.0), "tenths": (10.0, 0.0)}


class Costs(NamedTuple):
    fields: dict[str, Any]
    gaps: FloatGrid  # The costs from each client to its SPACING_NEIGHBOURS nearest.
    longest: float  # An upper bound on the cost of an arc.


def travel_costs(instance: Instance, sites: Longs, near_depots: int, rate: float) -> Costs:
    """Return the costs between these sites times `rate`, and each client's nearest sites."""
    given = instance.matrix is not None or instance.travel_time is not None
    points = np.zeros((0, 3)) if given else _points(instance, sites)
    has_matrix = given or len(sites) <= MAX_MATRIX_SITES
    if has_matrix:
        costs = _from_matrix(instance, sites, near_depots, rate)
    else:
        costs = _from_points(instance, points, near_depots, rate)
    rounded = instance.rounding in _ROUNDINGS
    steps, offset = _ROUNDINGS.get(instance.rounding, (rate, 0.0))
    steps *= instance.rounding_scale if rounded else 1
    costs.fields.update(
        has_matrix=has_matrix,
        points=points,
        geographic=instance.geographic,
        steps_per_length=steps * _cost_per_length(instance),
        rounded=rounded,
        rounding_offset=offset + instance.rounding_slack,
        cost_per_step=rate / steps if steps else 0.0,
    )
    return costs


def _cost_per_length(instance: Instance) -> float:
    return instance.cost_per_distance * (EARTH_RADIUS_KM if instance.geographic else 1.0)


def _points(instance: Instance, sites: Longs) -> FloatGrid:
    """Return the sites as points in the plane, or on the unit sphere if they are geographic."""
    assert instance.coordinates is not None
    if not instance.geographic:
        return instance.coordinates[sites]
    latitude, longitude = np.radians(instance.coordinates[sites]).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _from_matrix(instance: Instance, sites: Longs, near_depots: int, rate: float) -> Costs:
    count = instance.num_clients
    costs = instance.cost_matrix().take(sites, axis=0).take(sites, axis=1)
    barred, barred_cost = np.isinf(costs), np.inf
    np.multiply(costs, rate, out=costs, where=~barred)
    if barred.any():
        barred_cost = costs[barred] = 2.0 * costs[~barred].max() or 1.0
    symmetric = np.array_equal(costs, costs.T)
    transposed = costs if symmetric else np.ascontiguousarray(costs.T)
    closeness = np.minimum(costs[:count, :count], transposed[:count, :count])
    np.fill_diagonal(closeness, -1.0)
    near = neighbours.by_cost(closeness, min(NEIGHBOURS, count), SPACING_NEIGHBOURS, barred_cost)
    trips = costs[:count, count:] + transposed[:count, count:]
    fields = {
        "symmetric": symmetric,
        "cost_from": costs,
        "cost_to": transposed,
        "barred_cost": barred_cost,
        "neighbours": near.nearest,
        "tie_breakers": near.tie_breakers,
        "near_depots": neighbours.nearest_columns(trips, near_depots),
        "round_trip": trips.min(axis=1),
    }
    return Costs(fields, near.gaps, costs.max())


def _from_points(instance: Instance, points: FloatGrid, near_depots: int, rate: float) -> Costs:
    clients, depots = points[: instance.num_clients], points[instance.num_clients :]
    wanted = NEIGHBOURS if len(clients) <= MANY_CLIENTS else NEIGHBOURS // 2
    near = neighbours.by_position(clients, wanted, SPACING_NEIGHBOURS)
    to_depot, nearest_depots = neighbours.nearest_points(depots, clients, near_depots, 1)
    scale = rate * _cost_per_length(instance)
    rounding_error = 0.0 if instance.rounding == "none" else rate
    fields = {
        "symmetric": True,
        "cost_from": np.zeros((0, 0)),
        "cost_to": np.zeros((0, 0)),
        "barred_cost": np.inf,
        "neighbours": near.nearest,
        "tie_breakers": near.tie_breakers,
        "near_depots": nearest_depots,
        "round_trip": np.maximum(2.0 * scale * to_depot[:, 0] - rounding_error, 0.0),
    }
    diagonal = float(np.linalg.norm(np.ptp(points, axis=0)))
    return Costs(fields, scale * near.gaps, 2.0 * scale * diagonal + rounding_error)
