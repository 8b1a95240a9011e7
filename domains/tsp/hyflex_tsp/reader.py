"""Reads TSPLIB files of problems, and of tours."""

from __future__ import annotations

import itertools
import re
from pathlib import Path
from typing import Any

from attrs import evolve

from hyflex_py import InputError, did_you_mean
from hyflex_py.domain_tools import Row, cost_claim, iter_rows, naming
from hyflex_py.files import is_huge, read_head, read_text
from hyflex_tsp.checker import check
from hyflex_tsp.model import MAX_CITIES, MAX_MATRIX_CITIES, MAX_VALUE, MIN_CITIES, Instance
from hyflex_tsplib import EXACT_SCALE, METRICS, TsplibFile, metric_fault

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*) ?(:?) ?(.*)")
_KNOWN = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "VEHICLES", "SALESMEN", "SCALE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
)
_CONSTRAINTS = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION", "CAPACITY")
_TYPES = ("TSP", "ATSP")
_OTHER_TYPES = ("HCP", "SOP", "TOUR", "TSPTW")
# As in "Length = 7542" and "Optimal tour for berlin52 (7542)".
_STATED_LENGTH = re.compile(
    r"(?:\b(?:length|cost)\s*[=:]?\s*|\boptim.*\()(\d+(?:\.\d+)?(?:e[-+]\d+)?)(?![\w,]|\.\d)",
    re.IGNORECASE,
)


def confidence(rows: list[Row]) -> int:
    """How sure it is that these rows are a TSPLIB file of tours, on the scale of `recognises`."""
    matches = (_KEYWORD.fullmatch(row.text.upper()) for row in rows[:100])
    fields = {match[1]: match[3].partition(" ")[0] for match in matches if match}
    if "TYPE" in fields:
        return 4 if fields["TYPE"] in _TYPES + _OTHER_TYPES else 0
    return 2 if "EDGE_WEIGHT_TYPE" in fields and "CAPACITY" not in fields else 0


def read(path: Path) -> Instance:
    """The instance of a file, with the distances that its header asks for."""
    head = read_head(path)
    with naming(path):
        if {"DIMENSION", "EDGE_WEIGHT_TYPE"} <= (
            specification := TsplibFile.specification(head)
        ).keys():
            _size(specification)
    text = _text(path)
    with naming(path):
        file = TsplibFile(text)
        size, (metric, scale) = _size(file), file.scaled_metric(METRICS)
        if file.after_end and re.match(r"[-\d]|\w+(_SECTION| ?:)", file.after_end.text):
            raise file.after_end.error(f"'{file.after_end.text[:40]}' follows EOF")
        if metric == "EXPLICIT":
            matrix = file.matrix(size)
            rows = (matrix[start : start + size] for start in range(0, len(matrix), size))
            instance = Instance(matrix=rows, name=path.stem)
            if instance.asymmetric and ("TYPE" not in file or _type(file["TYPE"].head) != "ATSP"):
                raise _not_symmetric(instance)
            return instance
        metric = "EUCLIDEAN" if metric == "EXACT_2D" else metric
        return Instance(points=file.points(size), metric=metric, scale=scale, name=path.stem)


def _size(file: TsplibFile) -> int:
    """The number of cities, of a file whose keywords are all supported."""
    for keyword, entry in file.items():
        _require_known(keyword, entry.head)
    most = MAX_MATRIX_CITIES if file.metric(METRICS) == "EXPLICIT" else MAX_CITIES
    return file.setting("DIMENSION").whole(0, "DIMENSION", MIN_CITIES, most)


def require_meaningful_rounding(instance: Instance) -> None:
    metric = instance.metric
    if metric != "EUCLIDEAN" and (fault := metric_fault(metric, instance.points, instance.scale)):
        exact = "a matrix" if metric == "GEO" else "--distance euclidean"
        raise InputError(
            f"under {metric}, {fault}. Give {exact} for exact distances, or --distance rounded "
            "to round all the same"
        )


def read_tour(instance: Instance, path: Path) -> dict[str, Any]:
    """A file of TYPE TOUR, as a solution. Its COMMENT may state its length."""
    text = _text(path)
    with naming(path):
        file = TsplibFile(text)
        solution = {"tour": file["TOUR_SECTION"].ended_list("a city")}
        comment = file["COMMENT"].head if "COMMENT" in file else Row(0, [])
        if not (stated := _STATED_LENGTH.search(comment.text)):
            return solution
        lengths = _lengths(instance, solution)
        return solution | cost_claim(Row(comment.line, [stated[1]]), *lengths)


def _lengths(instance: Instance, solution: dict[str, Any]) -> list[float]:
    """What a tour's file may rightly state. LKH-3 states the scaled length.

    A published tour states its rounded length, also where --distance drops the rounding.
    """
    length = check(instance, solution).cost
    if instance.metric != "EUCLIDEAN":
        return [length, length * instance.scale]
    rules = [("EUC_2D", 1), ("CEIL_2D", 1), ("ATT", 1)]
    if max(abs(value) for point in instance.points for value in point) * EXACT_SCALE <= MAX_VALUE:
        rules.append(("EUC_2D", EXACT_SCALE))
    rounded = (
        scale * check(evolve(instance, metric=metric, scale=scale), solution).cost
        for metric, scale in rules
    )
    return [length, *filter(None, rounded)]


def _type(value: Row) -> str:
    return value.text.upper().partition(" ")[0]


def _not_symmetric(instance: Instance) -> InputError:
    matrix = instance.matrix
    pairs = itertools.combinations(range(instance.size), 2)
    one, other = next((at, to) for at, to in pairs if matrix[at][to] != matrix[to][at])
    return InputError(
        f"from city {one + 1} to city {other + 1} is {matrix[one][other]:g}, but "
        f"{matrix[other][one]:g} back; if that is meant, write TYPE: ATSP"
    )


def _text(path: Path) -> str:
    if is_huge(path):
        iter_rows(path)  # It refuses at once one that does not begin with numbers.
    return read_text(path)


def _require_known(keyword: str, value: Row) -> None:
    if keyword == "TYPE" and _type(value) not in _TYPES:
        raise value.error(f"TYPE {value.text} is not supported, only TSP and ATSP")
    if keyword in _CONSTRAINTS or (keyword in ("VEHICLES", "SALESMEN") and value.text != "1"):
        raise value.error(f"{keyword} is a constraint that this domain cannot honour")
    if keyword not in _KNOWN:
        hint = did_you_mean(keyword, map(str.lower, _KNOWN))
        raise value.error(f"unknown keyword '{keyword[:40]}'. {hint}")
