"""Parameters of strategies and options of domains: declared, parsed, validated and listed."""

from __future__ import annotations

import dataclasses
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
    """An attrs field with a help text and bounds, for a strategy's or a domain's class.

    Annotate it as `int`, `float`, `bool`, `str`, `Path`, an `Enum`, a `Literal`, a `list` or
    `tuple` of those, or as any of them `| None`.
    """

    def validate(_: object, field: attrs.Attribute[Any], value: Any) -> None:
        if value is None:
            return
        if isinstance(value, list | tuple):
            for item in value:
                validate(_, field, item)
            return
        if choices and value not in choices:
            raise InputError(f"{field.name} is '{value}'. {did_you_mean(str(value), choices)}")
        for words, bound, holds in (
            ("at least", at_least, lambda bound: value >= bound),
            ("above", above, lambda bound: value > bound),
            ("at most", at_most, lambda bound: value <= bound),
            ("below", below, lambda bound: value < bound),
        ):
            if bound is not None and not holds(bound):  # type: ignore[no-untyped-call]
                raise InputError(f"{field.name} must be {words} {bound:g}, not {value}")

    bounds = {"at_least": at_least, "above": above, "at_most": at_most, "below": below}
    given = {name: bound for name, bound in bounds.items() if bound is not None}
    metadata = {"help": help, "choices": choices, "bounds": given}
    return attrs.field(default=default, validator=validate, metadata=metadata)


@attrs.frozen
class Parameter:
    """What is known of one constructor field."""

    name: str
    type: Any
    default: Any
    help: str
    choices: tuple[str, ...]
    bounds: Mapping[str, float] = attrs.field(factory=dict, eq=False)


def parameters_of(cls: type) -> dict[str, Parameter]:
    """The public constructor fields of an attrs class or a dataclass; none for any other class."""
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
    """Those with a factory are learned state."""
    if is_dataclass(cls):
        return [it for it in dataclasses.fields(cls) if it.default_factory is dataclasses.MISSING]
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return [it for it in fields if not isinstance(it.default, attrs.Factory)]  # type: ignore[arg-type]


def is_dataclass(cls: type) -> bool:
    """Whether a dataclass made its constructor, rather than attrs."""
    for base in cls.__mro__:
        if marks := vars(base).keys() & {"__attrs_attrs__", "__dataclass_fields__"}:
            return "__attrs_attrs__" not in marks
    return False


def _plain_type(cls: type, field: Any) -> Any:
    """The field's type without `| None`, or its default's type if the annotation is no help."""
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
    """Make an object from named values. `title` opens any error message."""
    known = parameters_of(cls)
    arguments = {}
    try:
        _refuse_undecorated(cls)
        for written, value in values.items():
            name = written.replace("-", "_")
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
    """An object's parameters as JSON data."""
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


def field_name(key: str) -> str:
    """Return the field that a key stands for. Users may write "-" for "_"."""
    return key.replace("-", "_")
