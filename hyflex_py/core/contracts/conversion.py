"""Values from the command line, a study or Python, as the types that fields declare."""

from __future__ import annotations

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

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WORDS = {int: "a whole number", float: "a finite number", bool: "true or false"}
_COLLECTIONS: dict[Any, type] = {
    **{kind: kind for kind in (list, tuple, set, frozenset)},
    **dict.fromkeys((abc.Sequence, abc.Collection, abc.Iterable), tuple),
}


def convert(name: str, value: Any, kind: Any) -> Any:
    """The value as that type, or an `InputError`. A type that we cannot make takes it as it is."""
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
    """The values of an `Enum` or a `Literal`, by name. Other types have none."""
    if isinstance(kind, type) and issubclass(kind, Enum):
        return dict(kind.__members__)
    literal = typing.get_origin(kind) is typing.Literal
    return {str(it): it for it in typing.get_args(kind)} if literal else {}


def as_data(value: Any) -> Any:
    """A parameter's value as JSON data that `convert` turns back."""
    if isinstance(value, Enum):
        return value.name
    if hasattr(value, "tolist"):  # From NumPy.
        return as_data(value.tolist())
    if isinstance(value, list | tuple | set | frozenset):
        items = [as_data(item) for item in value]
        return items if isinstance(value, list | tuple) else sorted(items, key=str)
    return value if isinstance(value, int | float | str | None) else str(value)


def as_text(value: Any) -> str:
    """A parameter's value as the command line takes it."""
    if isinstance(value, list | tuple | set | frozenset):
        return f"[{','.join(map(as_text, as_data(value)))}]"
    return str(as_data(value))


def split_outside_brackets(text: str) -> list[str]:
    """Split at commas, but not within "[...]" or "(...)", if those are balanced."""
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
    try:
        if kind is bool:
            return _TRUTH[text]
        if kind is int and text.lstrip("+-").isdecimal():
            return int(text)
        number = float(text)
        if math.isfinite(number) and (kind is float or number.is_integer()):
            return kind(number)
    except (KeyError, ValueError):
        pass
    raise InputError(f"{name} must be {_WORDS[kind]}, not '{value}'")


def _member(name: str, value: Any, members: dict[str, Any]) -> Any:
    """By its name, its value or its full name, and failing those whatever the case."""
    spellings = {
        spelling: member
        for key, member in members.items()
        for spelling in (str(getattr(member, "value", member)), str(member))
    } | members
    text = value.name if isinstance(value, Enum) else str(value).strip()
    loose = {key.lower(): member for key, member in spellings.items()}
    if text in spellings or text.lower() in loose:
        return spellings[text] if text in spellings else loose[text.lower()]
    raise InputError(f"{name} is '{value}'. {did_you_mean(text, members)}")


def _collection(name: str, value: Any, kind: Any) -> Any:
    make = _COLLECTIONS[typing.get_origin(kind) or kind]
    items = _items(value)
    kinds = [it for it in typing.get_args(kind) if it is not Ellipsis] or [None]
    if make is tuple and typing.get_origin(kind) is tuple and ... not in typing.get_args(kind):
        if len(items) != len(kinds):
            raise InputError(f"{name} must have {len(kinds)} values, not {len(items)}")
    else:
        kinds = kinds[:1] * len(items)
    return make(
        _guessed(item) if own is None and isinstance(value, str) else convert(name, item, own)
        for item, own in zip(items, kinds, strict=True)
    )


def _items(value: Any) -> list[Any]:
    if not isinstance(value, str):
        return list(value) if isinstance(value, abc.Iterable) else [value]
    text = value.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    return [it.strip().strip("'\"") for it in split_outside_brackets(text) if it.strip()]


def _guessed(text: str) -> Any:
    """An item of a list that declares no type for its items."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
