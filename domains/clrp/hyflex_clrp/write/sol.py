"""A plan in VRPLIB's solution format."""

from __future__ import annotations

import itertools
from pathlib import Path

from hyflex_clrp.instance.ids import client_numbers, vehicle_counts
from hyflex_clrp.write.details import PlanDetails
from hyflex_clrp.write.records import tidy


def write_sol(plan: PlanDetails, path: Path) -> None:
    """Where vehicles differ, a route has its vehicle's number, and an idle vehicle an empty one."""
    instance, numbers = plan.instance, client_numbers(plan.instance)
    firsts = itertools.accumulate(vehicle_counts(instance), initial=1)
    free = {
        it.name: itertools.count(first) for it, first in zip(instance.fleet, firsts, strict=False)
    }
    routes = {
        next(free[tour.vehicle.name]): [numbers[it - instance.num_depots] for it in tour.clients]
        for tour in plan.tours
    }
    lines = [
        " ".join([f"Route #{number}:", *map(str, routes.get(number, ()))])
        for number in range(1, max(routes) + 1)
    ]
    path.write_text("\n".join([*lines, f"Cost {tidy(plan.verdict.cost)}\n"]), encoding="ascii")
