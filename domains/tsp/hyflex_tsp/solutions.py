"""Reads and writes a tour as a TSPLIB file of type TOUR, and draws it."""

import re
from pathlib import Path

from attrs import evolve

from hyflex_py import InputError, Result
from hyflex_py.domain_tools import Row, SavedSolution, cost_claim, naming, solution_of, write_lines
from hyflex_tsp.checker import check
from hyflex_tsp.model import MAX_VALUE, Instance
from hyflex_tsp.reader import parse
from hyflex_tsplib import EXACT_SCALE

PLOT_FORMATS = (".png", ".svg", ".pdf")
# As in "Length = 7542" and "Optimal tour for berlin52 (7542)".
_STATED_LENGTH = re.compile(
    r"(?:\b(?:length|cost)\s*[=:]?\s*|\boptim.*\()(\d+(?:\.\d+)?(?:e[-+]\d+)?)(?![\w,]|\.\d)",
    re.IGNORECASE,
)


def read(instance: Instance, path: Path) -> SavedSolution:
    """Return the file's tour, and check any length that its COMMENT states."""
    with naming(path):
        file = parse(path)
        solution = {"tour": file["TOUR_SECTION"].ended_list("a city")}
        comment = file["COMMENT"].head if "COMMENT" in file else Row(0, [])
        if not (stated := _STATED_LENGTH.search(comment.text)):
            return solution
        return solution | cost_claim(Row(comment.line, [stated[1]]), *_lengths(instance, solution))


def _lengths(instance: Instance, solution: SavedSolution) -> list[float]:
    """Return the lengths that a file may rightly state for a tour.

    LKH-3 states the scaled length. A published tour states its rounded length, even if
    `--distance` has turned the rounding off.
    """
    length = check(instance, solution).cost
    if instance.metric != "EUCLIDEAN":
        return [length, length * instance.scale]
    rules = [("EUC_2D", 1), ("CEIL_2D", 1), ("ATT", 1)]
    if max(abs(value) for point in instance.points for value in point) * EXACT_SCALE <= MAX_VALUE:
        rules.append(("EUC_2D", EXACT_SCALE))
    variants = (evolve(instance, metric=metric, scale=scale) for metric, scale in rules)
    rounded = (variant.scale * check(variant, solution).cost for variant in variants)
    return [length, *filter(None, rounded)]


def write(instance: Instance, result: Result, path: Path) -> None:
    tour = solution_of(result)["tour"]
    head = [f"NAME : {result.instance}", f"COMMENT : Length {result.cost}", "TYPE : TOUR"]
    write_lines(path, [*head, f"DIMENSION : {len(tour)}", "TOUR_SECTION", *tour, -1, "EOF"])


def check_output(instance: Instance, path: Path) -> None:
    """Refuse to draw cities that have no coordinates."""
    if path.suffix.lower() in PLOT_FORMATS and not instance.points:
        raise InputError(f"cannot draw {path}: the instance has distances, but no coordinates")


def draw(instance: Instance, result: Result, path: Path) -> None:
    """Draw the cities and the tour, with north at the top if they are geographic."""
    from matplotlib.figure import Figure

    check_output(instance, path)
    tour = solution_of(result)["tour"]
    x, y = zip(*(instance.points[city - 1] for city in (*tour, tour[0])), strict=True)
    if instance.metric == "GEO":
        x, y = y, x
    figure = Figure(figsize=(8, 8), dpi=150)
    axes = figure.add_subplot(aspect="equal")
    width = min(1.5, 8 * len(tour) ** -0.3)
    axes.plot(x, y, "o-", linewidth=width, markersize=2.5 * width, mfc="black", mew=0)
    title = f"{result.instance}: {len(tour):,} cities, length {result.cost:,.12g}"
    axes.set_title(title, parse_math=False)
    figure.savefig(path, bbox_inches="tight")
