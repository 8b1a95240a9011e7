"""Converts values from the command line, a study or Python to the types that fields declare."""

from __future__ import annotations

import contextlib
import math
import re
import typing
from collections import abc
from enum import Enum
from pathlib import Path
from typing import Any

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.system.overwrite_guard import register_input

SCALARS = (int, float, bool, str, Path)

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DESCRIPTIONS = {int: "a whole number", float: "a finite number", bool: "true or false"}
_COLLECTIONS: dict[Any, type] = {
    **{kind: kind for kind in (list, tuple, set, frozenset)},
    **dict.fromkeys((abc.Sequence, abc.Collection, abc.Iterable), tuple),
}


def convert(name: str, value: Any, kind: Any) -> Any:
    """Convert a value to this type, or raise `InputError`. An unsupported type leaves it as is."""
    if value is None:
        return None
    if kind in SCALARS:
        return _scalar(name, value, kind)
    if members := members_of(kind):
        return _member(name, value, members)
    return _collection(name, value, kind) if is_collection(kind) else value


def is_collection(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) in _COLLECTIONS


def members_of(kind: Any) -> dict[str, Any]:
    """Return the values of an `Enum` or a `Literal` by name. Other types have none."""
    if isinstance(kind, type) and issubclass(kind, Enum):
        return dict(kind.__members__)
    literal = typing.get_origin(kind) is typing.Literal
    return {str(value): value for value in typing.get_args(kind)} if literal else {}


def as_data(value: Any) -> Any:
    """Return a parameter's value as JSON data, which `convert` can turn back."""
    if isinstance(value, Enum):
        return value.name
    if hasattr(value, "tolist"):  # From NumPy.
        return as_data(value.tolist())
    if isinstance(value, list | tuple | set | frozenset):
        items = [as_data(item) for item in value]
        return items if isinstance(value, list | tuple) else sorted(items, key=str)
    return value if isinstance(value, int | float | str | None) else str(value)


def as_text(value: Any) -> str:
    """Return a parameter's value as it is written on the command line."""
    if isinstance(value, list | tuple | set | frozenset):
        return f"[{','.join(map(as_text, as_data(value)))}]"
    return str(as_data(value))


def split_outside_brackets(text: str) -> list[str]:
    """Split at the commas outside "[...]" and "(...)", or at all if the brackets are unbalanced."""
    pieces, start, depth = [], 0, 0
    for match in re.finditer(r"[][(),]", text):
        depth += (match[0] in "[(") - (match[0] in "])")
        if match[0] == "," and not depth:
            pieces.append(text[start : match.start()])
            start = match.end()
    return text.split(",") if depth else [*pieces, text[start:]]


def _scalar(name: str, value: Any, kind: type) -> Any:
    if kind is str:
        return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if kind is Path:
        register_input(path := Path(str(value)))
        return path
    text = str(value).strip().lower()
    with contextlib.suppress(KeyError, ValueError):
        if kind is bool:
            return _BOOLEANS[text]
        if kind is int and text.lstrip("+-").isdecimal():
            return int(text)
        number = float(text)
        if math.isfinite(number) and (kind is float or number.is_integer()):
            return kind(number)
    raise InputError(f"{name} must be {_DESCRIPTIONS[kind]}, not '{value}'")


def _member(name: str, value: Any, members: dict[str, Any]) -> Any:
    """Find a member by its name, value or qualified name, and failing that by ignoring case."""
    spellings = {
        spelling: member
        for key, member in members.items()
        for spelling in (str(getattr(member, "value", member)), str(member))
    } | members
    text = value.name if isinstance(value, Enum) else str(value).strip()
    lowercase = {key.lower(): member for key, member in spellings.items()}
    if text in spellings or text.lower() in lowercase:
        return spellings[text] if text in spellings else lowercase[text.lower()]
    raise InputError(f"{name} is '{value}'. {did_you_mean(text, members)}")


def _collection(name: str, value: Any, kind: Any) -> Any:
    make = _COLLECTIONS[typing.get_origin(kind) or kind]
    items = _items(value)
    kinds = [argument for argument in typing.get_args(kind) if argument is not ...] or [None]
    if make is tuple and typing.get_origin(kind) is tuple and ... not in typing.get_args(kind):
        if len(items) != len(kinds):
            raise InputError(f"{name} must have {len(kinds)} values, not {len(items)}")
    else:
        kinds = kinds[:1] * len(items)
    return make(
        _guess(item) if hint is None and isinstance(value, str) else convert(name, item, hint)
        for item, hint in zip(items, kinds, strict=True)
    )


def _items(value: Any) -> list[Any]:
    if not isinstance(value, str):
        return list(value) if isinstance(value, abc.Iterable) else [value]
    text = value.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    pieces = map(str.strip, split_outside_brackets(text))
    return [piece.strip("'\"") for piece in pieces if piece]


def _guess(text: str) -> Any:
    """Convert an item of a list that declares no type for its items."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
