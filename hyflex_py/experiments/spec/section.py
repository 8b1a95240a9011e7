"""A table of a study file, whose values are validated as they are read."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from hyflex_py.core.contracts.parameters import field_name
from hyflex_py.core.errors import InputError, did_you_mean


@contextlib.contextmanager
def error_prefix(location: object) -> Iterator[None]:
    """Start the message of any `InputError` with the file or table that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{location}: {error}") from error


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def is_number(value: Any) -> bool:
    """Return whether this is a finite number that a float can hold."""
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return is_numeric and abs(value) <= sys.float_info.max


class Section:
    """A TOML table that may hold only the given keys."""

    def __init__(self, table: object, keys: Iterable[str]) -> None:
        if not isinstance(table, dict):
            raise InputError(f"expected a table, not {table!r}")
        self.values: dict[str, Any] = {}
        known = set(keys)
        for written, value in table.items():
            if (key := field_name(written)) not in known:
                raise InputError(f"unknown key '{written}'. {did_you_mean(key, known)}")
            if key in self.values:
                raise InputError(f"'{key}' is given twice")
            self.values[key] = value

    def get(self, key: str, is_valid: Callable[[Any], object], expected: str) -> Any:
        """Return the value, or None if it is absent. `expected` describes a valid one."""
        if (value := self.values.get(key)) is not None and not is_valid(value):
            raise InputError(f"'{key}' must be {expected}, not {value!r}")
        return value

    def name(self, key: str) -> Any:
        return self.get(key, is_name, "a name in quotes")

    def names(self, key: str, *other_types: type) -> tuple[Any, ...]:
        """Return one name or a list of names, without repeats. Python may give `other_types`."""
        values = as_list(self.values.get(key, []))
        for value in values:
            if not (is_name(value) or isinstance(value, other_types)):
                raise InputError(f"'{key}' must hold names in quotes, not {value!r}")
        return tuple(dict.fromkeys(values))

    def axis(self, key: str) -> list[Any]:
        """Return the values under `key` or its plural. Either takes one value or a list."""
        given = [name for name in (key, f"{key}s") if name in self.values]
        if len(given) > 1:
            raise InputError(f"give '{key}' or '{key}s', not both")
        if given and self.values[given[0]] == []:
            raise InputError(f"'{given[0]}' is empty")
        return as_list(self.values[given[0]]) if given else []
