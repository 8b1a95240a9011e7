"""Reads TSPLIB files of type TSP and ATSP."""

import itertools
import re
from pathlib import Path

from hyflex_py import InputError, did_you_mean
from hyflex_py.domain_tools import Row, iter_rows, naming, quoted
from hyflex_py.files import is_huge, read_head, read_text
from hyflex_tsp.model import MAX_CITIES, MAX_MATRIX_CITIES, MIN_CITIES, Instance
from hyflex_tsplib import METRICS, TsplibFile, metric_fault

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*) ?:? ?(\S*).*")
_KNOWN = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "VEHICLES", "SALESMEN", "SCALE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
)
_CONSTRAINTS = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION", "CAPACITY")
_TYPES = ("TSP", "ATSP")
_RELATED_TYPES = ("HCP", "SOP", "TOUR", "TSPTW")  # Recognised only to be refused by name.


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are a TSPLIB file of this domain."""
    matches = (_KEYWORD.fullmatch(row.text.upper()) for row in rows[:100])
    fields = {match[1]: match[2] for match in matches if match}
    if "TYPE" in fields:
        return 4 if fields["TYPE"] in _TYPES + _RELATED_TYPES else 0
    return 2 if "EDGE_WEIGHT_TYPE" in fields and "CAPACITY" not in fields else 0


def read(path: Path) -> Instance:
    """Return the file's instance, with the distances that its header asks for."""
    with naming(path):
        specification = TsplibFile.specification(read_head(path))
        if {"DIMENSION", "EDGE_WEIGHT_TYPE"} <= specification.keys():
            _size(specification)  # An unsupported file is refused before the rest is read.
        file = parse(path)
        size, (metric, scale) = _size(file), file.scaled_metric(METRICS)
        if file.after_end and re.match(r"[-\d]|\w+(_SECTION| ?:)", file.after_end.text):
            raise file.after_end.error(f"{quoted(file.after_end.text)} follows EOF")
        if metric != "EXPLICIT":
            metric = "EUCLIDEAN" if metric == "EXACT_2D" else metric
            return Instance(points=file.points(size), metric=metric, scale=scale, name=path.stem)
        matrix = file.matrix(size)
        rows = (matrix[start : start + size] for start in range(0, len(matrix), size))
        instance = Instance(matrix=rows, name=path.stem)
        if instance.asymmetric and _type(file) != "ATSP":
            raise _asymmetry_error(instance)
        return instance


def parse(path: Path) -> TsplibFile:
    """Return the keywords and sections of a file of any TYPE."""
    if is_huge(path):
        iter_rows(path)  # It refuses at once a huge file that does not begin with numbers.
    return TsplibFile(read_text(path))


def require_meaningful_rounding(instance: Instance) -> None:
    """Refuse points that lie so close together that their metric's rounding destroys distances."""
    metric = instance.metric
    if metric != "EUCLIDEAN" and (fault := metric_fault(metric, instance.points, instance.scale)):
        exact = "a matrix" if metric == "GEO" else "--distance euclidean"
        raise InputError(
            f"under {metric}, {fault}. Give {exact} for exact distances, or --distance rounded "
            "to round all the same"
        )


def _size(file: TsplibFile) -> int:
    """Return the number of cities, after checking that all the keywords are supported."""
    for name, keyword in file.items():
        line = keyword.head
        if name == "TYPE" and _type(file) not in _TYPES:
            raise line.error(f"TYPE {line.text} is not supported, only TSP and ATSP")
        if name in _CONSTRAINTS or (name in ("VEHICLES", "SALESMEN") and line.text != "1"):
            raise line.error(f"{name} is a constraint that this domain cannot honour")
        if name not in _KNOWN:
            hint = did_you_mean(name, map(str.lower, _KNOWN))
            raise line.error(f"unknown keyword {quoted(name)}. {hint}")
    most = MAX_MATRIX_CITIES if file.metric(METRICS) == "EXPLICIT" else MAX_CITIES
    return file.setting("DIMENSION").whole(0, "DIMENSION", MIN_CITIES, most)


def _type(file: TsplibFile) -> str:
    return file["TYPE"].head.text.upper().partition(" ")[0] if "TYPE" in file else "TSP"


def _asymmetry_error(instance: Instance) -> InputError:
    matrix, pairs = instance.matrix, itertools.combinations(range(instance.size), 2)
    i, j = next((i, j) for i, j in pairs if matrix[i][j] != matrix[j][i])
    return InputError(
        f"from city {i + 1} to city {j + 1} is {matrix[i][j]:g}, but {matrix[j][i]:g} back; "
        "if that is meant, write TYPE: ATSP"
    )
