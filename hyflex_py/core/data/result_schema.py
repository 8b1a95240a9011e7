"""The shape that each value of a result file must have."""

from __future__ import annotations

import json
import reprlib
import sys
from collections.abc import Callable, Mapping
from typing import Any

from hyflex_py.core.errors import InputError

FORMAT = 1
# Statistics over time divide the budget into this many equal periods.
PERIODS = 20

Shape = Callable[[Any], bool]


def is_number(value: Any) -> bool:
    """Whether a value is a finite number that a float can hold. A `bool` is not."""
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return numeric and abs(value) <= sys.float_info.max


def _of_type(kind: type) -> Shape:
    return lambda value: isinstance(value, kind)


def _list_of(shape: Shape) -> Shape:
    return lambda value: isinstance(value, list) and all(map(shape, value))


def _series_of(shape: Shape) -> Shape:
    return lambda value: _list_of(shape)(value) and len(value) == PERIODS


def _object_of(shape: Shape) -> Shape:
    return lambda value: isinstance(value, dict) and all(map(shape, value.values()))


def _record_of(**shapes: Shape) -> Shape:
    return lambda value: (
        isinstance(value, dict) and all(shape(value.get(key)) for key, shape in shapes.items())
    )


_REQUIRED = ("format", "domain", "cost", "solution")
_NULLABLE = ("cost", "best_known", "solution")
# A file is refused if one of these keys has another shape.
_STRICT: list[tuple[str, Shape, tuple[str, ...]]] = [
    ("a finite number", is_number, ("format", "cost", "best_known")),
    ("a finite number", is_number, ("seed", "evaluations", "seconds")),
    ("text", _of_type(str), ("domain", "instance", "stopped", "fingerprint")),
    ("true or false", _of_type(bool), ("feasible", "maximise")),
    ("a list", _of_type(list), ("heuristics", "trace")),
    ("an object", _of_type(dict), ("solution", "configuration", "versions")),
    ("an object of finite numbers", _object_of(is_number), ("cost_parts",)),
]
# Not every file of format 1 has these keys, so another solver may use them for data of its own.
_LENIENT: dict[str, Shape] = {
    "effort": lambda value: isinstance(value, int) and is_number(value),
    "caveat": _of_type(str),
    "violations": _list_of(_of_type(str)),
    "reading": _list_of(_of_type(str)),
    "trace_effort": _list_of(is_number),
    "gauges": _object_of(_series_of(lambda value: value is None or is_number(value))),
    "option_uses": _list_of(
        _record_of(
            heuristic=_of_type(str),
            intensity=is_number,
            descends=_of_type(bool),
            calls=is_number,
            new_bests=is_number,
            effort_over_time=_series_of(is_number),
            gain_over_time=_series_of(is_number),
        )
    ),
}


def parse_json(text: str) -> Any:
    """Parse JSON, and refuse an object that gives a key twice."""

    def as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for key, value in pairs:
            if key in data:
                raise InputError(f"'{key}' is given twice")
            data[key] = value
        return data

    return json.loads(text, object_pairs_hook=as_dict)


def validate(data: object) -> set[str]:
    """Raise `InputError` unless this is a result. Return the keys that hold foreign data."""
    if not isinstance(data, Mapping):
        raise InputError("not a result file: it holds no JSON object")
    for key in _REQUIRED:
        if key not in data:
            raise InputError(f"not a result file: it has no '{key}'")
    if is_number(version := data["format"]) and version != FORMAT:
        raise InputError(f"result format {version!r} is unknown; this version reads {FORMAT}")
    for description, shape, keys in _STRICT:
        for key in keys:
            absent = key not in data or (data[key] is None and key in _NULLABLE)
            if not absent and not shape(data[key]):
                raise InputError(f"'{key}' must be {description}, not {reprlib.repr(data[key])}")
    if not isinstance(data.get("configuration", {}).get("options", {}), dict):
        raise InputError("'options' in 'configuration' must be an object")
    return {key for key, shape in _LENIENT.items() if not shape(data.get(key))}
