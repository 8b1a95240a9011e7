"""Reads a plan in VRPLIB's solution format."""

import logging
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import evolve

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.ids import sol_client_numbers, sol_depot, sol_vehicle_numbers
from hyflex_clrp.instance.model import Instance
from hyflex_py import InputError, Verdict
from hyflex_py.domain_tools import Row, cost_claim, naming, split_rows
from hyflex_py.files import read_text

_ROUTE = re.compile(r"Route ?#? ?(\d{1,9}) ?:(.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total )?cost ?[:=]? ?([-+.\d]\S*)", re.IGNORECASE)
# Solvers that count in whole numbers state the cost times a power of ten, and round each arc.
_SCALES_UP, _SCALED_TOLERANCE = [10.0**power for power in range(1, 7)], 1e-4
# An instance whose own numbers are scaled up has its cost published in the original unit.
_SCALES_DOWN = [0.01, 0.001, 0.0001]
_PUBLISHED_ROUNDINGS = ("none", "nearest", "tenths")

Checker = Callable[[Instance, dict[str, Any]], Verdict]


def read_sol(instance: Instance, path: Path, check: Checker) -> dict[str, Any]:
    """Return the routes, with the stated cost if that is wrong. Other lines are ignored."""
    clients = dict(zip(map(str, sol_client_numbers(instance)), instance.client_ids, strict=True))
    numbers = list(zip(instance.vehicles, sol_vehicle_numbers(instance).values(), strict=True))
    routes, stated = [], None
    with naming(path):
        for row in split_rows(read_text(path)):
            match = _ROUTE.fullmatch(row.text)
            if cost := _COST.fullmatch(row.text):
                stated = Row(row.line, [cost[1]])
            elif not match and re.match(r"route\b|\d", row.text, re.IGNORECASE):
                raise row.error("expected a route, such as 'Route #1: 3 7 5'")
            elif match and (stops := match[2].split()):
                vehicle = _vehicle(row, int(match[1]), numbers) if numbers else instance.fleet[0]
                route = {
                    "depot": sol_depot(instance, vehicle),
                    "clients": [clients.get(stop, f"number {stop}") for stop in stops],
                }
                routes.append(route | ({"vehicle": vehicle.name} if numbers else {}))
        if not routes:
            raise InputError("it is no result file, and has no line such as 'Route #1: 3 7 5'")
        solution: dict[str, Any] = {"routes": routes}
        if stated and not _is_right_cost(instance, solution, stated, path, check):
            solution["stated_cost"] = stated.number(0, "the cost")
        return solution


def _vehicle(row: Row, number: int, numbers: list[tuple[VehicleType, range]]) -> VehicleType:
    for vehicle, own in numbers:
        if number < own.stop:
            return vehicle
    raise row.error(f"there is no vehicle number {number}")


def _is_right_cost(
    instance: Instance, solution: dict[str, Any], stated: Row, path: Path, check: Checker
) -> bool:
    """The format fixes neither the scale nor the rounding of its cost, so any usual one passes."""
    value = stated.number(0, "the cost")
    roundings = _PUBLISHED_ROUNDINGS if instance.matrix is None else ()
    for rounding in dict.fromkeys((instance.rounding, *roundings)):
        is_own = rounding == instance.rounding
        costed = instance if is_own else evolve(instance, rounding=rounding, rounding_scale=1)
        cost = check(costed, solution).cost
        for scale in (1.0, *(_SCALES_UP if stated.text.isdecimal() else _SCALES_DOWN)):
            is_near = math.isclose(value, scale * cost, rel_tol=_SCALED_TOLERANCE)
            is_scaled_up = is_near and rounding == "none" and scale > 1
            if is_scaled_up or not cost_claim(stated, scale * cost):
                how = "" if scale == 1 else f" times {scale:,.7g}"
                how += "" if is_own else f" with --rounding {rounding}"
                if how:
                    message = "%s states %s, which is its cost%s"
                    logging.getLogger("hyflex").warning(message, path, stated.text, how)
                return True
    return False
