"""The look that all figures share, and their conversion to SVG."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from hyflex_py.text import one_line

WIDTH_INCHES = 10.5
BUDGET_LABEL = "Budget used (%)"
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")

_SETTINGS: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "hyflex",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}


@contextlib.contextmanager
def style() -> Iterator[None]:
    """Apply the shared style. Names stay text, which a browser sets in a font that has them."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def new_figure(height_inches: float) -> Figure:
    return Figure((WIDTH_INCHES, height_inches), layout="constrained")


def shorten(name: str, length: int = 44) -> str:
    """Return a name for a label, with its middle left out if it is too long."""
    name = one_line(name)
    return name if len(name) <= length else f"{name[: length // 2 - 1]}…{name[-length // 2 :]}"


def as_svg(figure: Figure) -> str:
    """Return an SVG element for a page, which gives it its namespaces and its size."""
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(text := io.StringIO(), format="svg", metadata=no_metadata)
    attributes, _, body = text.getvalue().partition("<svg")[2].partition(">")
    return "<svg" + re.sub(r' (xmlns(:\w+)?|width|height)="[^"]*"', "", attributes) + ">" + body
