"""Reads TSPLIB files of symmetric problems."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from hyflex_py import InputError, did_you_mean
from hyflex_py.domain_tools import Row, naming, read_rows
from hyflex_tsp.model import MAX_CITIES, MAX_MATRIX_CITIES, METRICS, MIN_CITIES, Instance

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*) ?(:?) ?(.*)")
_FIELDS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_IGNORED_FIELDS = ("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_CONSTRAINTS = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION", "CAPACITY")
_KNOWN = (*_FIELDS, *_IGNORED_FIELDS, *_SECTIONS, *_CONSTRAINTS)
_OTHER_TYPES = ("ATSP", "HCP", "SOP", "TOUR", "TSPTW")

# The columns that each row of the matrix gives, from the row and the size.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    "UPPER_ROW": lambda row, size: range(row + 1, size),
    "LOWER_ROW": lambda row, size: range(row),
    "UPPER_DIAG_ROW": lambda row, size: range(row, size),
    "LOWER_DIAG_ROW": lambda row, size: range(row + 1),
    "UPPER_COL": lambda row, size: range(row),
    "LOWER_COL": lambda row, size: range(row + 1, size),
    "UPPER_DIAG_COL": lambda row, size: range(row + 1),
    "LOWER_DIAG_COL": lambda row, size: range(row, size),
}


def confidence(rows: list[Row]) -> int:
    """How sure it is that these rows are a TSPLIB file of tours, on the scale of `recognises`."""
    matches = (_KEYWORD.fullmatch(row.text.upper()) for row in rows[:100])
    fields = {match[1]: match[3].partition(" ")[0] for match in matches if match}
    if "TYPE" in fields:
        return 4 if fields["TYPE"] in ("TSP", *_OTHER_TYPES) else 0
    return 2 if "EDGE_WEIGHT_TYPE" in fields and "CAPACITY" not in fields else 0


class _File:
    """Each keyword's value as a row of its own, and each section's rows."""

    def __init__(self, rows: list[Row]) -> None:
        self.fields: dict[str, Row] = {}
        self.sections: dict[str, list[Row]] = {}
        section: list[Row] | None = None
        for row in rows:
            match = _KEYWORD.fullmatch(row.text) if row.words[0][0].isalpha() else None
            keyword = match[1].upper() if match else ""
            if keyword == "EOF":
                break
            if match and (section is None or match[2] or "_" in keyword or keyword in _KNOWN):
                self._note(keyword, Row(row.line, match[3].split()))
                section = self.sections.get(keyword)
            elif section is None:
                raise row.error(f"expected a keyword such as DIMENSION, not '{row.text[:40]}'")
            else:
                section.append(row)

    def _note(self, keyword: str, value: Row) -> None:
        if keyword == "TYPE" and value.text.upper().partition(" ")[0] != "TSP":
            raise value.error(f"TYPE {value.text} is not supported, only the symmetric TSP")
        if keyword in _CONSTRAINTS:
            raise value.error(f"{keyword} is a constraint that this domain cannot honour")
        if keyword not in _KNOWN:
            hint = did_you_mean(keyword, (it.lower() for it in _KNOWN if it not in _CONSTRAINTS))
            raise value.error(f"unknown keyword '{keyword}'. {hint}")
        if keyword in self.fields and keyword != "COMMENT":
            raise value.error(f"{keyword} was given already, in line {self.fields[keyword].line}")
        self.fields[keyword] = value
        if keyword in _SECTIONS:
            self.sections[keyword] = [value] if value.words else []

    def require(self, keyword: str) -> Row:
        if keyword not in self.fields:
            raise InputError(f"{keyword} is missing")
        return self.fields[keyword]

    def choice(self, keyword: str, choices: tuple[str, ...]) -> str:
        value = self.require(keyword)
        if value.text.upper() not in choices:
            raise value.error(f"{keyword} '{value.text}' is not one of: {', '.join(choices)}")
        return value.text.upper()


def read(path: Path) -> Instance:
    """The instance of a file, with the distances that its header asks for."""
    rows = read_rows(path)
    with naming(path):
        file = _File(rows)
        metric = file.choice("EDGE_WEIGHT_TYPE", METRICS)
        dimension = file.require("DIMENSION")
        dimension.expect(1, "the number of cities")
        most = MAX_MATRIX_CITIES if metric == "EXPLICIT" else MAX_CITIES
        size = dimension.whole(0, "DIMENSION", MIN_CITIES, most)
        if metric == "EXPLICIT":
            return Instance(matrix=_matrix(file, size), name=path.stem)
        if weights := file.fields.get("EDGE_WEIGHT_SECTION"):
            raise weights.error(f"distances are listed, but EDGE_WEIGHT_TYPE is {metric}")
        return Instance(points=_points(file, size), metric=metric, name=path.stem)


def _points(file: _File, size: int) -> list[tuple[float, float]]:
    title = file.require("NODE_COORD_SECTION")
    points: dict[int, tuple[float, float]] = {}
    for row in file.sections["NODE_COORD_SECTION"]:
        row.expect(3, "a city and its two coordinates")
        city = row.whole(0, "a city's number", 1, size)
        if city in points:
            raise row.error(f"city {city} is given twice")
        points[city] = row.number(1, "a coordinate"), row.number(2, "a coordinate")
    if len(points) != size:
        raise title.error(f"DIMENSION is {size}, but {len(points)} cities follow")
    return [points[city] for city in range(1, size + 1)]


def _matrix(file: _File, size: int) -> list[list[float]]:
    layout = file.choice("EDGE_WEIGHT_FORMAT", tuple(_LAYOUTS))
    title = file.require("EDGE_WEIGHT_SECTION")
    rows = file.sections["EDGE_WEIGHT_SECTION"]
    values = [row.number(index, "a distance") for row in rows for index in range(len(row.words))]
    columns = [_LAYOUTS[layout](city, size) for city in range(size)]
    if len(values) != (needed := sum(map(len, columns))):
        raise title.error(f"{layout} needs {needed} distances, but {len(values)} follow")
    matrix, remaining = [[0.0] * size for _ in range(size)], iter(values)
    for city, others in enumerate(columns):
        for other in others:
            matrix[city][other] = next(remaining)
            if layout != "FULL_MATRIX":
                matrix[other][city] = matrix[city][other]
        matrix[city][city] = 0.0
    return matrix
