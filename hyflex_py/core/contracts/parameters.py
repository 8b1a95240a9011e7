"""Declares, lists and sets the parameters of strategies and the options of domains."""

from __future__ import annotations

import dataclasses
import operator
import sys
import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from hyflex_py.core.contracts.conversion import (
    SCALARS,
    as_data,
    as_text,
    convert,
    members_of,
    split_outside_brackets,
)
from hyflex_py.core.errors import InputError, did_you_mean

T = TypeVar("T")

_COMPARISONS = {
    "at_least": operator.ge,
    "above": operator.gt,
    "at_most": operator.le,
    "below": operator.lt,
}


def parameter(
    default: Any,
    help: str,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a parameter of a strategy, or an option of a domain, in an attrs class.

    Annotate it as `int`, `float`, `bool`, `str`, `Path`, an `Enum`, a `Literal`, a `list` or
    `tuple` of those, or as any of them `| None`. `hyflex list` shows its `default` and `help`.
    A value that is outside the given bounds, or not among the `choices`, raises `InputError`.
    """
    given = {"at_least": at_least, "above": above, "at_most": at_most, "below": below}
    bounds = {name: bound for name, bound in given.items() if bound is not None}
    metadata = {"help": help, "choices": choices, "bounds": bounds}
    return attrs.field(default=default, validator=_validate, metadata=metadata)


def _validate(owner: object, field: attrs.Attribute[Any], value: Any) -> None:
    if isinstance(value, list | tuple):
        for element in value:
            _validate(owner, field, element)
    elif value is not None:
        if (choices := field.metadata["choices"]) and value not in choices:
            raise InputError(f"{field.name} is '{value}'. {did_you_mean(str(value), choices)}")
        for name, bound in field.metadata["bounds"].items():
            if not _COMPARISONS[name](value, bound):
                words = name.replace("_", " ")
                raise InputError(f"{field.name} must be {words} {bound:g}, not {value}")


@attrs.frozen
class Parameter:
    """The description of one constructor field."""

    name: str
    type: Any
    default: Any
    help: str
    choices: tuple[str, ...]
    bounds: Mapping[str, float] = attrs.field(factory=dict, eq=False)


def parameters_of(cls: type) -> dict[str, Parameter]:
    """Return the public constructor fields of an attrs class or a dataclass, by name."""
    found = {}
    for field in _fields(cls):
        if field.init and not field.name.startswith("_"):
            unset = field.default is attrs.NOTHING or field.default is dataclasses.MISSING
            kind = _plain_type(cls, field)
            if getattr(field, "converter", None) and kind not in SCALARS:
                kind = object  # Its converter takes the value as it was given.
            found[field.name] = Parameter(
                field.name,
                kind,
                None if unset else field.default,
                field.metadata.get("help", ""),
                field.metadata.get("choices", ()) or tuple(members_of(kind)),
                field.metadata.get("bounds", {}),
            )
    return found


def _fields(cls: type) -> list[Any]:
    """Return the fields that have no factory. A field with a factory is learned state."""
    if is_dataclass(cls):
        fields: Any = dataclasses.fields(cls)
        return [field for field in fields if field.default_factory is dataclasses.MISSING]
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return [field for field in fields if not isinstance(field.default, attrs.Factory)]  # type: ignore[arg-type]


def is_dataclass(cls: type) -> bool:
    """Whether `dataclasses`, and not attrs, generated the class's constructor."""
    for base in cls.__mro__:
        if marks := vars(base).keys() & {"__attrs_attrs__", "__dataclass_fields__"}:
            return "__attrs_attrs__" not in marks
    return False


def _plain_type(cls: type, field: Any) -> Any:
    """Return the field's type without `| None`, or its default's type if that is unknown."""
    hint: Any = field.type
    if isinstance(hint, str):
        names = {"Path": Path, **getattr(sys.modules.get(cls.__module__), "__dict__", {})}
        holder = type("Holder", (), {"__annotations__": {field.name: hint}})
        try:
            hint = typing.get_type_hints(holder, names)[field.name]
        except NameError:
            hint = None
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        hint = next(part for part in typing.get_args(hint) if part is not type(None))
    return hint or type(field.default)


def build(cls: type[T], values: Mapping[str, Any], title: str, noun: str = "parameter") -> T:
    """Build an object from named values. Any error message begins with `title`."""
    known = parameters_of(cls)
    arguments = {}
    try:
        _refuse_undecorated(cls)
        for written, value in values.items():
            name = field_name(written)
            if name not in known:
                raise InputError(f"unknown {noun} '{written}'. {did_you_mean(name, known)}")
            arguments[name] = convert(name, value, known[name].type)
        return cls(**arguments)
    except (ValueError, TypeError) as error:
        raise InputError(f"{title}: {error.args[0] if error.args else error}") from error


def _refuse_undecorated(cls: type) -> None:
    for name, value in vars(cls).items():
        if isinstance(value, type(attrs.field())):
            raise InputError(f"'{name}' is a `parameter`, so the class needs attrs' @define")


def values_of(component: object) -> dict[str, Any]:
    """Return an object's parameters as JSON data."""
    return {name: as_data(getattr(component, name)) for name in parameters_of(type(component))}


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """Split "name:key=value,key=[one,two]" into the name and the values by key."""
    name, _, assignments = spec.partition(":")
    values: dict[str, str] = {}
    for assignment in filter(str.strip, split_outside_brackets(assignments)):
        key, value = split_assignment(assignment)
        if not key or "=" not in assignment:
            raise InputError(f"in '{spec}', '{assignment}' is not of the form parameter=value")
        if field_name(key) in map(field_name, values):
            raise InputError(f"in '{spec}', '{key}' is given twice")
        values[key] = value
    return name.strip(), values


def split_assignment(text: str) -> tuple[str, str]:
    """Split "key=value". The value is empty if there is no "="."""
    key, _, value = text.partition("=")
    return key.strip(), value.strip()


def format_spec(name: str, values: Mapping[str, Any]) -> str:
    """Write the text that `parse_spec` reads. With an empty name it is only "key=value,..."."""
    assignments = ",".join(f"{key}={as_text(value)}" for key, value in values.items())
    return ":".join(filter(None, (name, assignments)))


def as_flag(name: str, value: object = True) -> str:
    """Return the flag that gives a field this value. For True it is the flag alone."""
    return f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")


def field_name(key: str) -> str:
    """Return the field that a key stands for. Users may write "-" for "_"."""
    return key.replace("-", "_")
