"""Checks that a heuristic returned `(solution, effort)`, and says what is wrong if it did not."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable
from numbers import Number
from typing import Any

from hyflex_py.core.contracts.plugin_errors import PluginError


def check_return(name: str, given: Any, returned: Any) -> None:
    """Raise `PluginError` unless `returned` is a valid answer to the solution `given`."""
    if fault := _fault(given, returned):
        raise PluginError(
            f"heuristic '{name}' returned {fault}. It must end with `return solution, effort`, "
            "where the effort counts its work, such as the moves that it evaluated"
        )


def with_pair_check(name: str, apply: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Wrap a heuristic whose solutions are pairs, which could pass for `(solution, effort)`."""

    def checked(given: Any, context: Any) -> Any:
        returned = apply(given, context)
        if _is_bare_pair(given, returned):
            check_return(name, given, returned)
        return returned

    return checked


def is_pair(value: Any) -> bool:
    try:
        return len(value) == 2
    except TypeError:
        return False


def _fault(given: Any, returned: Any) -> str | None:
    if returned is None:
        return "None"
    unpacks = isinstance(returned, tuple | list) and len(returned) == 2
    if _is_bare_pair(given, returned) or (not unpacks and type(returned) is type(given)):
        return "its solution without an effort"
    if not unpacks:
        return f"{reprlib.repr(returned)}, which is not a pair"
    solution, effort = returned
    if (
        isinstance(solution, Number)
        and not isinstance(given, Number)
        and type(effort) is type(given)
    ):
        return "its effort first and its solution second"
    if solution is None and given is not None:
        return "None as its solution"
    if not _is_count(effort):
        return f"{reprlib.repr(effort)} as its effort, which is not a finite number of 0 or more"
    return None


def _is_count(effort: Any) -> bool:
    try:
        return bool(0 <= effort < math.inf) and int(effort) >= 0
    except (TypeError, ValueError, ArithmeticError):
        return False


def _is_bare_pair(given: Any, returned: Any) -> bool:
    """Whether `returned` itself looks like the solution `given`, and its first item does not."""
    if returned is given:
        return True
    if type(returned) is not type(given) or not is_pair(returned):
        return False
    if not isinstance(returned, tuple | list):
        return True
    return _same_item_types(given, returned) and not _same_item_types(given, returned[0])


def _same_item_types(given: Any, other: Any) -> bool:
    """Whether both are pairs with items of the same types. All numbers count as one type."""
    if type(other) is not type(given) or len(other) != 2 or len(given) != 2:
        return False
    return all(
        type(first) is type(second) or (isinstance(first, Number) and isinstance(second, Number))
        for first, second in zip(given, other, strict=True)
    )
