"""Writes a plan in VRPLIB's solution format."""

import itertools
from pathlib import Path

from hyflex_clrp.instance.ids import sol_client_numbers, sol_vehicle_numbers
from hyflex_clrp.write.details import PlanDetails
from hyflex_clrp.write.records import tidy
from hyflex_py.domain_tools import write_lines


def write_sol(plan: PlanDetails, path: Path) -> None:
    """If vehicles differ, each route has its vehicle's number, and idle vehicles get empty ones."""
    instance, clients = plan.instance, sol_client_numbers(plan.instance)
    unused = {name: iter(numbers) for name, numbers in sol_vehicle_numbers(instance).items()}
    in_order, stops = itertools.count(1), {}
    for route in plan.routes:
        number = next(unused.get(route.vehicle.name, in_order))
        stops[number] = "".join(f" {clients[site - instance.num_depots]}" for site in route.clients)
    lines = [f"Route #{number}:{stops.get(number, '')}" for number in range(1, max(stops) + 1)]
    write_lines(path, [*lines, f"Cost {tidy(plan.verdict.cost)}"])
