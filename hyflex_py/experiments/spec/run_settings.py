"""The seeds, limits and timeouts, which a study sets at its top level or for some instances."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hyflex_py.core.costs import parse_cost
from hyflex_py.core.errors import InputError
from hyflex_py.core.run.job import DEFAULT_SECONDS, PAPER_BUDGET
from hyflex_py.experiments.spec.section import Section, is_number

MAX_SEEDS = 1_000_000
BUDGET_KEYS = ("time_limit", "max_evals", "max_effort")


def _is_count(value: Any) -> bool:
    return is_number(value) and value % 1 == 0 and 0 < value < 2**63


def _are_seeds(value: Any) -> bool:
    if isinstance(value, list) and value:
        return all(type(seed) is int and 0 <= seed < 2**63 for seed in value)
    return type(value) is int and 0 < value <= MAX_SEEDS


def _seeds(value: int | list[int]) -> tuple[int, ...]:
    return tuple(range(1, value + 1) if isinstance(value, int) else dict.fromkeys(value))


def _is_target(value: Any) -> bool:
    return is_number(value) or isinstance(value, dict)


def _targets(value: Any) -> float | dict[str, float]:
    if not isinstance(value, dict):
        return parse_cost(value)
    for name, cost in value.items():
        if not is_number(cost):
            raise InputError(f"'target_cost' must be a number for '{name}', not {cost!r}")
    return {name: parse_cost(cost) for name, cost in value.items()}


_SECONDS = (lambda value: is_number(value) and value > 0, "a number of seconds above 0", float)
_COUNT = (_is_count, "a whole number above 0", int)
# For each key: the test of a value, the words for a valid one, and its conversion.
RUN_SETTINGS: dict[str, tuple[Callable[[Any], bool], str, Callable[[Any], Any]]] = {
    "seeds": (
        _are_seeds,
        f"a count from 1 to {MAX_SEEDS:,}, or a list of whole numbers from 0",
        _seeds,
    ),
    "time_limit": _SECONDS,
    "max_evals": (
        lambda value: value == PAPER_BUDGET or _is_count(value),
        'a whole number above 0 or "paper"',
        lambda value: value if value == PAPER_BUDGET else int(value),
    ),
    "max_effort": _COUNT,
    "target_cost": (_is_target, "a number, or a table of numbers by instance", _targets),
    "stall_evals": _COUNT,
    "stall_seconds": _SECONDS,
    "step_log": (lambda value: isinstance(value, bool), "true or false", bool),
    "timeout": _SECONDS,
    "stall_timeout": _SECONDS,
}


def read_run_settings(section: Section) -> dict[str, Any]:
    """Validate and convert the settings that a section has."""
    return {
        key: convert(value)
        for key, (is_valid, expected, convert) in RUN_SETTINGS.items()
        if (value := section.get(key, is_valid, expected)) is not None
    }


def merge_run_settings(top: dict[str, Any], block: dict[str, Any]) -> dict[str, Any]:
    """Complete a block's settings from the top level. A budget is inherited whole or not at all."""
    if block.keys() & BUDGET_KEYS:
        top = {key: value for key, value in top.items() if key not in BUDGET_KEYS}
    settings = top | block
    if not settings.keys() & BUDGET_KEYS:
        settings["time_limit"] = DEFAULT_SECONDS
    timeout, time_limit = settings.get("timeout"), settings.get("time_limit")
    if timeout and time_limit and timeout <= time_limit:
        raise InputError(f"'timeout' ({timeout:g}) must exceed the time limit ({time_limit:g})")
    return settings
