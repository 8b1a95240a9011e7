"""Reads a plan in VRPLIB's solution format."""

from __future__ import annotations

import itertools
import logging
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import evolve

from hyflex_clrp.instance.ids import client_numbers, home_of, vehicle_counts
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.read.lines import split_lines
from hyflex_py import InputError, Verdict
from hyflex_py.domain_tools import Row, cost_claim, naming
from hyflex_py.files import read_text

_ROUTE = re.compile(r"Route ?#? ?(\d{1,9}) ?:(.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total )?cost ?[:=]? ?([-+.\d]\S*)", re.IGNORECASE)
# Solvers that count in whole numbers state the cost times a power of ten, and round each arc.
_SCALES, _SCALED_TOLERANCE = [10.0**power for power in range(1, 7)], 1e-4
# An instance whose own numbers are scaled up has its cost published in the original unit.
_FRACTIONS = [0.01, 0.001, 0.0001]
_PUBLISHED_ROUNDINGS = ("none", "nearest", "tenths")

Checker = Callable[[Instance, dict[str, Any]], Verdict]

log = logging.getLogger("hyflex")


def read_sol(instance: Instance, path: Path, check: Checker) -> dict[str, Any]:
    """The routes, and the stated cost if that is wrong. Other lines are passed over."""
    clients = dict(zip(map(str, client_numbers(instance)), instance.client_ids, strict=True))
    ends, routes = list(itertools.accumulate(vehicle_counts(instance))), []
    text, stated = read_text(path), None
    with naming(path):
        for line in split_lines(text):
            match = _ROUTE.fullmatch(" ".join(line.words))
            if cost := _COST.fullmatch(" ".join(line.words)):
                stated = Row(line.number, [cost[1]])
            if not match and re.match(r"route\b|\d", line.words[0], re.IGNORECASE):
                raise line.error("expected a route, such as 'Route #1: 3 7 5'")
            if not match or not match[2].split():
                continue
            types = (
                it for it, end in zip(instance.vehicles, ends, strict=True) if int(match[1]) <= end
            )
            vehicle = next(types, None)
            if instance.vehicles and vehicle is None:
                raise line.error(f"there is no vehicle number {match[1]}")
            route = {
                "depot": home_of(instance, vehicle),
                "clients": [clients.get(it, f"number {it}") for it in match[2].split()],
            }
            routes.append(route | ({"vehicle": vehicle.name} if vehicle else {}))
        if not routes:
            raise InputError("it is no result file, and has no line such as 'Route #1: 3 7 5'")
        solution = {"routes": routes}
        return solution | (_cost_claim(instance, solution, stated, path, check) if stated else {})


def _cost_claim(
    instance: Instance, solution: dict[str, Any], stated: Row, path: Path, check: Checker
) -> dict[str, float]:
    """The format fixes neither the scale nor the rounding of its cost, so any usual one passes."""
    roundings = _PUBLISHED_ROUNDINGS if instance.matrix is None else ()
    for rounding in dict.fromkeys((instance.rounding, *roundings)):
        is_own = rounding == instance.rounding
        costed = instance if is_own else evolve(instance, rounding=rounding, rounding_scale=1)
        cost = check(costed, solution).cost
        if scale := _scale_of(stated, cost, rounding == "none"):
            way = "" if scale == 1 else f" times {scale:,.7g}"
            way += "" if is_own else f" with --rounding {rounding}"
            if way:
                log.warning("%s states %s, which is its cost%s", path, stated.text, way)
            return {}
    return {"stated_cost": stated.number(0, "the cost")}


def _scale_of(stated: Row, cost: float, is_unrounded: bool) -> float | None:
    value, is_whole = stated.number(0, "the cost"), stated.text.isdecimal()
    for scale in (1.0, *(_SCALES if is_whole else _FRACTIONS)):
        if not cost_claim(stated, scale * cost):
            return scale
        is_near = math.isclose(value, scale * cost, rel_tol=_SCALED_TOLERANCE)
        if is_near and is_unrounded and scale > 1:
            return scale
    return None
