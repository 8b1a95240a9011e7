"""A tour as a TSPLIB file, and as a picture."""

from __future__ import annotations

from pathlib import Path

from hyflex_py import InputError, Result
from hyflex_tsp.model import Instance

EXPORT_FORMATS = (".tour",)
PLOT_FORMATS = (".png", ".svg", ".pdf")


def check_output(instance: Instance, path: Path) -> None:
    """Refuse a picture of cities that have no coordinates."""
    if path.suffix.lower() in PLOT_FORMATS and not instance.points:
        raise InputError(f"cannot draw {path}: the instance has distances, but no coordinates")


def export(result: Result, path: Path) -> None:
    """Write a file of TYPE TOUR."""
    tour = _tour(result)
    head = [f"NAME : {result.instance}", f"COMMENT : Length {result.cost}", "TYPE : TOUR"]
    lines = [*head, f"DIMENSION : {len(tour)}", "TOUR_SECTION", *map(str, tour), "-1", "EOF"]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def draw(instance: Instance, result: Result, path: Path) -> None:
    """Draw the cities and the tour, with north up if they are geographic."""
    from matplotlib.figure import Figure

    check_output(instance, path)
    tour = _tour(result)
    across, up = zip(*(instance.points[city - 1] for city in (*tour, tour[0])), strict=True)
    if instance.metric == "GEO":
        across, up = up, across
    figure = Figure(figsize=(8, 8), dpi=150)
    axes = figure.add_subplot(aspect="equal")
    width = min(1.5, 8 * len(tour) ** -0.3)
    axes.plot(across, up, "o-", linewidth=width, markersize=2.5 * width, mfc="black", mew=0)
    title = f"{result.instance}: {len(tour):,} cities, length {result.cost:,.12g}"
    axes.set_title(title, parse_math=False)
    figure.savefig(path, bbox_inches="tight")


def _tour(result: Result) -> list[int]:
    if result.solution is None:
        raise InputError("the result holds no tour")
    return list(result.solution["tour"])
