"""Seeded random instances."""

import functools
import math
from collections.abc import Collection
from random import Random

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.planted_constraints import CONSTRAINTS, plant_constraints
from hyflex_clrp.instance.size_limits import require_size
from hyflex_py import InputError, did_you_mean

__all__ = ["generate"]

LAYOUTS = ("uniform", "clustered")
_SIDE = 100.0
_MAX_AMOUNT = 20
_MAX_DETOUR = 0.5


def generate(
    clients: int,
    depots: int,
    *,
    seed: int = 1,
    layout: str = "uniform",
    pickups: bool = False,
    asymmetric: bool = False,
    capacity_ratio: float = 3.0,
    vehicle_capacity: float = 100.0,
    vehicle_cost: float = 20.0,
    constraints: Collection[str] = (),
) -> Instance:
    """Generate a feasible instance on a 100 × 100 square, with whole amounts of at most 20.

    Args:
        clients: The number of clients. Their ids count from 1.
        depots: The number of candidate depots. Their ids are "D1", "D2" and so on.
        seed: The same seed and arguments always give the same instance.
        layout: How the clients are spread: "uniform" or "clustered".
        pickups: Whether clients also have pickups.
        asymmetric: Whether each arc is made longer by a random detour of up to 50%.
        capacity_ratio: Roughly, the depots' total capacity over the total demand. 1 is very tight.
        vehicle_capacity: How much a vehicle holds.
        vehicle_cost: The fixed cost of a route.
        constraints: Any of "windows", "duration", "distance", "fleet", "volume" and "barred".
    """
    require_size(clients, depots, matrix=asymmetric or "barred" in constraints)
    for name in set(constraints) - set(CONSTRAINTS):
        raise InputError(f"unknown constraint '{name}'. {did_you_mean(name, CONSTRAINTS)}")
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout '{layout}'. {did_you_mean(layout, LAYOUTS)}")
    for name, value in (("capacity ratio", capacity_ratio), ("vehicle capacity", vehicle_capacity)):
        if not 1 <= value < math.inf:
            raise InputError(f"the {name} must be a finite number of at least 1, not {value:g}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")

    # Only Random.random is used: Python promises that its stream never changes.
    rng = Random(seed)
    points = _uniform(rng, depots)
    points += _clustered(rng, clients) if layout == "clustered" else _uniform(rng, clients)
    coordinates = np.round(points, 2)
    largest = min(_MAX_AMOUNT, int(vehicle_capacity))
    amounts = [
        [1 + int(rng.random() * largest) for _ in range(clients)]
        for _ in range(2 if pickups else 1)
    ]
    capacity = _capacities(rng, amounts, depots, capacity_ratio)
    instance = Instance(
        name=f"{layout}-{clients}-{depots}-{seed}",
        depot_ids=[f"D{number}" for number in range(1, depots + 1)],
        client_ids=range(1, clients + 1),
        coordinates=coordinates,
        delivery=amounts[0],
        pickup=amounts[1] if pickups else None,
        depot_capacity=capacity,
        opening_cost=[round((0.75 + rng.random() / 2) * 12 * math.sqrt(size)) for size in capacity],
        matrix=_matrix_with_detours(rng, coordinates.tolist()) if asymmetric else None,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
    )
    return plant_constraints(instance, constraints, rng) if constraints else instance


@functools.cache
def warm_up_instance(clients: int, constrained: bool) -> Instance:
    """Return an instance to compile the engine on, with or without its code for constraints."""
    plain = generate(clients, 3)
    return evolve(plain, max_vehicles=clients // 3) if constrained else plain


def _uniform(rng: Random, count: int) -> list[list[float]]:
    return [[_SIDE * rng.random(), _SIDE * rng.random()] for _ in range(count)]


def _clustered(rng: Random, count: int) -> list[list[float]]:
    centres = _uniform(rng, max(2, round(math.sqrt(count) / 2)))
    spread = _SIDE / (4 * math.sqrt(len(centres)))
    points: list[list[float]] = []
    while len(points) < count:
        centre = centres[int(rng.random() * len(centres))]
        point = [mean + spread * (sum(rng.random() for _ in range(3)) - 1.5) for mean in centre]
        if all(0 <= coordinate <= _SIDE for coordinate in point):
            points.append(point)
    return points


def _capacities(rng: Random, amounts: list[list[int]], depots: int, ratio: float) -> list[int]:
    """Return capacities that hold a round-robin assignment of the clients, so a plan exists."""
    loads = np.zeros((depots, len(amounts)))
    for client, amount in enumerate(zip(*amounts, strict=True)):
        loads[client % depots] += amount
    share = ratio * max(map(sum, amounts)) / depots
    variation = min(0.25, ratio - 1)
    return [
        math.ceil(max(load, share * (1 + variation * (2 * rng.random() - 1))))
        for load in loads.max(axis=1).tolist()
    ]


def _matrix_with_detours(rng: Random, points: list[list[float]]) -> object:
    matrix = np.empty((len(points), len(points)))
    for origin, start in enumerate(points):
        matrix[origin] = [
            math.dist(start, end) * (1 + _MAX_DETOUR * rng.random()) for end in points
        ]
    return np.round(matrix, 2, out=matrix)
