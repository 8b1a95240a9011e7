"""A table of a study file, whose values are checked as they are taken."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from hyflex_py.core.errors import InputError, did_you_mean


@contextlib.contextmanager
def error_prefix(place: object) -> Iterator[None]:
    """Open the message of any `InputError` with the place that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def is_whole(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def is_number(value: object) -> bool:
    """Whether it is a finite number that a float can hold."""
    return (
        type(value) is not bool
        and isinstance(value, int | float)
        and abs(value) <= sys.float_info.max
    )


class Section:
    """A TOML table that may hold only the given keys."""

    def __init__(self, values: object, keys: Iterable[str]) -> None:
        if not isinstance(values, dict):
            raise InputError(f"expected a table, not {values!r}")
        self.values: dict[str, Any] = {}
        known = set(keys)
        for written, value in values.items():
            key = written.replace("-", "_")
            if key not in known:
                raise InputError(f"unknown key '{written}'. {did_you_mean(key, known)}")
            if key in self.values:
                raise InputError(f"'{key}' is given twice")
            self.values[key] = value

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is None or (isinstance(value, str) and value.strip()):
            return value
        raise InputError(f"'{key}' must be a name in quotes, not {value!r}")

    def texts(self, key: str, *also: type) -> tuple[Any, ...]:
        """One string or a list of them, without repeats. Python may `also` give objects."""
        values = as_list(self.values.get(key, []))
        for value in values:
            if not (isinstance(value, also) or (isinstance(value, str) and value.strip())):
                raise InputError(f"'{key}' must hold names in quotes, not {value!r}")
        return tuple(dict.fromkeys(values))

    def seconds(self, key: str) -> float | None:
        value = self.values.get(key)
        if value is None:
            return None
        if not (is_number(value) and value > 0):
            raise InputError(f"'{key}' must be a number of seconds above 0, not {value!r}")
        return float(value)

    def count(self, key: str) -> int | None:
        value = self.values.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if value is None or (is_whole(value) and 0 < value < 2**63):
            return value
        raise InputError(f"'{key}' must be a whole number above 0, not {value!r}")

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.values.get(key, False), bool):
            raise InputError(f"'{key}' must be true or false, not {value!r}")
        return value

    def axis(self, key: str) -> list[Any]:
        """The values under `key` or its plural, either of which takes one value or a list."""
        given = [name for name in (key, f"{key}s") if name in self.values]
        if len(given) > 1:
            raise InputError(f"give '{key}' or '{key}s', not both")
        if given and self.values[given[0]] == []:
            raise InputError(f"'{given[0]}' is empty")
        return as_list(self.values[given[0]]) if given else []
