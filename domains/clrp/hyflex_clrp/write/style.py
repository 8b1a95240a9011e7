"""Colours and wording that pictures, pages and map features share."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.write.details import PlanDetails, printable

INK, MUTED, UNUSED, RULE, PANEL = "#1f2933", "#616e7c", "#8793a0", "#e1e5ea", "#f7f8fa"
PALETTE = (
    "#1f6fb2",
    "#e0701a",
    "#14936f",
    "#c2407e",
    "#7357c0",
    "#b8930a",
    "#1ba3c6",
    "#8c5a3c",
    "#d23c3c",
    "#6a9a1f",
)


def depot_colours(plan: PlanDetails, points: NDArray[np.float64]) -> dict[int, str]:
    """A colour for each open depot. Once all are taken, the one used farthest away is reused."""
    colours: dict[int, str] = {}
    for depot in plan.open_depots:
        nearest = dict.fromkeys(PALETTE, math.inf)
        for other, colour in colours.items():
            nearest[colour] = min(nearest[colour], math.dist(points[depot.site], points[other]))
        colours[depot.site] = max(nearest, key=nearest.__getitem__)
    return colours


def amount(value: float) -> str:
    """A number with separators and few decimals."""
    if float(value).is_integer():
        return f"{value:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def rough(value: float) -> str:
    """A number for a label, where decimals would be clutter."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def short(text: object, most: int = 22) -> str:
    """Users' text on one line, cut in the middle if long: ids often differ only at the end."""
    line = " ".join(printable(text).split())
    return line if len(line) <= most else f"{line[: most - 6]}…{line[-5:]}"
