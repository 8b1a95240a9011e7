"""The colours and short labels that the figure, the HTML page and the GeoJSON share."""

import math

from hyflex_clrp.instance.fields import Floats
from hyflex_clrp.write.details import PlanDetails
from hyflex_py.text import printable

INK, MUTED, UNUSED, RULE, PANEL = "#1f2933", "#616e7c", "#8793a0", "#e1e5ea", "#f7f8fa"
PALETTE = (
    *("#1f6fb2", "#e0701a", "#14936f", "#c2407e", "#7357c0"),
    *("#b8930a", "#1ba3c6", "#8c5a3c", "#d23c3c", "#6a9a1f"),
)


def depot_colours(plan: PlanDetails, points: Floats) -> dict[int, str]:
    """Give each open depot a colour. Once all are taken, reuse the one that is farthest away."""
    colours: dict[int, str] = {}
    for depot in plan.open_depots:
        nearest = dict.fromkeys(PALETTE, math.inf)
        for other, colour in colours.items():
            nearest[colour] = min(nearest[colour], math.dist(points[depot.site], points[other]))
        colours[depot.site] = max(nearest, key=nearest.__getitem__)
    return colours


def rounded(value: float) -> str:
    """Format a number for a label, in which decimals would be clutter."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def shortened(text: object, length: int = 22) -> str:
    """Put a user's text on one line. A long one is cut in the middle, as ids differ at the end."""
    line = " ".join(printable(text).split())
    return line if len(line) <= length else f"{line[: length - 6]}…{line[-5:]}"
