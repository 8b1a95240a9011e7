"""One of our routing instances as PyVRP's, and its best plan as ours.

PyVRP needs whole numbers. Tenths are scaled by 10, as its "dimacs" rounding does, and other real
numbers by 1000, as its "exact" does. Those times are rounded up, so that our checker agrees.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from hyflex_clrp import Instance


def _scale(instance: Instance, costs: Any) -> int:
    numbers = (costs, *instance.amounts.values(), instance.service_array)
    if all(np.array_equal(array, array.round()) for array in numbers):
        return 1
    return 10 if instance.rounding == "tenths" else 1000


def solve_with_pyvrp(instance: Instance, depots: list[int], seconds: float, seed: int) -> Any:
    """With its default settings, on these depots."""
    count = instance.num_clients
    sites = [*depots, *range(instance.num_depots, instance.num_depots + count)]
    costs = instance.cost_matrix()[np.ix_(sites, sites)]
    scale, timed = _scale(instance, costs), instance.is_timed

    def whole(**values: float) -> dict[str, int]:
        return {name: round(scale * value) for name, value in values.items() if value < math.inf}

    def window(site: int) -> dict[str, int]:
        return whole(
            tw_early=instance.window_array[site, 0], tw_late=instance.window_array[site, 1]
        )

    pickup = np.zeros(count) if instance.pickup is None else instance.pickup
    types = [
        (vehicle, place)
        for vehicle in instance.fleet
        for place, depot in enumerate(depots)
        if vehicle.depot in (None, instance.depot_ids[depot])
    ]
    points = (
        np.zeros((len(sites), 2)) if instance.coordinates is None else instance.coordinates[sites]
    )
    times = instance.time_matrix()[np.ix_(sites, sites)] if timed else np.zeros_like(costs)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*point) for point in points.tolist()],
        clients=[
            pyvrp.Client(
                len(depots) + client,
                [round(scale * instance.delivery[client])],
                [round(scale * pickup[client])],
                **whole(service_duration=instance.service_array[site]),
                **window(site),
            )
            for client, site in enumerate(sites[len(depots) :])
        ],
        depots=[pyvrp.Depot(place, **window(depot)) for place, depot in enumerate(depots)],
        vehicle_types=[
            pyvrp.VehicleType(
                int(min(vehicle.count, count)),
                [round(scale * vehicle.capacity)],
                start_depot=place,
                end_depot=place,
                unit_distance_cost=round(vehicle.cost_per_distance),
                **window(depots[place]),
                **whole(
                    fixed_cost=vehicle.fixed_cost,
                    shift_duration=vehicle.max_duration,
                    max_distance=vehicle.max_distance,
                ),
            )
            for vehicle, place in types
        ],
        distance_matrices=[(costs * scale).round().astype(np.int64)],
        duration_matrices=[np.ceil(times * scale - 1e-6).astype(np.int64)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        {
            "depot": instance.depot_ids[depots[route.start_depot()]],
            "clients": [instance.client_ids[stop.idx] for stop in route if stop.is_client()],
            "vehicle": types[route.vehicle_type()][0].name,
        }
        for route in best.routes()
    ]
    return {"routes": routes}
