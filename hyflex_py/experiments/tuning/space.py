"""The search space: which parameters are varied, and over what values."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from random import Random
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.conversion import as_data, as_text, convert, split_outside_brackets
from hyflex_py.core.contracts.parameters import (
    Parameter,
    build,
    field_name,
    format_spec,
    parameters_of,
    split_assignment,
    values_of,
)
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.run.job import Job
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES

# A number whose bounds are wide or missing varies by this factor around its default.
FACTOR = 10
SIGNIFICANT_DIGITS = 3
MAX_COUNTABLE = 10**12

Setting = dict[str, Any]  # Values by "role.name".


@frozen
class Dimension:
    """One parameter, with either `choices` or a range from `low` to `high`."""

    name: str
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    integer: bool = False
    logarithmic: bool = False

    @property
    def values(self) -> Sequence[Any]:
        """All of its values, or none if its range is too fine to count."""
        if self.integer and max(-self.low, self.high) <= MAX_COUNTABLE:
            return range(int(self.low), int(self.high) + 1)
        return self.choices

    def suggest(self, trial: Any) -> Any:
        if self.choices:
            return trial.suggest_categorical(self.name, self.choices)
        if self.values:
            return trial.suggest_int(self.name, self.low, self.high, log=self.logarithmic)
        # Optuna's arithmetic fails on tiny and huge numbers, so it is given the unit interval.
        return self.value_at(trial.suggest_float(self.name, 0, 1))

    def draw(self, rng: Random) -> Any:
        """Return a random point as Optuna sees it: a value, or a place in the unit interval."""
        return rng.choice(self.values) if self.values else rng.random()

    def value_at(self, point: Any) -> Any:
        """Return a point's value, with enough digits to tell a few hundred in the range apart."""
        if self.values:
            return point
        low, high = self.low, self.high
        if self.logarithmic:
            value = low ** (1 - point) * high**point
        else:
            value = low * (1 - point) + high * point
        digits = SIGNIFICANT_DIGITS + round(math.log10(max(abs(value) / (high - low), 1)))
        value = min(max(float(f"{value:.{digits}g}"), low), high)
        return round(value) if self.integer else value

    def __str__(self) -> str:
        values = ", ".join(map(as_text, self.choices)) or f"{self.low:.15g} to {self.high:.15g}"
        return f"{values} (logarithmic)" if self.logarithmic else values


class SearchSpace:
    """A strategy, and the dimensions in which it is tuned.

    Args:
        job: A job with the strategy as it is before tuning.
        fixed: The parameters that the user set, as "role.name". They stay as they are.
        vary: The requests of `--vary`. With none, every role is varied.

    Attributes:
        defaults: Each parameter's value before tuning.
        skipped: The parameters that are left alone because their fields imply no range.
    """

    def __init__(self, job: Job, fixed: Collection[str], vary: Sequence[str]) -> None:
        self._parts = {role: getattr(job, role) for role in STRATEGY_ROLES}
        self._parts = {role: part for role, part in self._parts.items() if part is not None}
        self._titles = {role: f"{role} '{plugin_name(part)}'" for role, part in self._parts.items()}
        self.title = " with ".join(self._titles.values())
        self._fields: dict[str, Parameter] = {}
        self.defaults: Setting = {}
        for role, part in self._parts.items():
            for name, value in values_of(part).items():
                self._fields[f"{role}.{name}"] = parameters_of(type(part))[name]
                self.defaults[f"{role}.{name}"] = value
        dimensions: dict[str, Dimension | None] = {}
        for name, values in map(split_assignment, vary or self._parts):
            if name in self._parts and not values:
                for key in self._fields:
                    if key.startswith(f"{name}.") and key not in fixed:
                        dimensions.setdefault(key, self._implied(key))
            else:
                dimensions[field_name(name)] = self._requested(field_name(name), values)
        self.skipped = [name for name, dimension in dimensions.items() if dimension is None]
        self.dimensions = [dimension for dimension in dimensions.values() if dimension]
        if not self.dimensions:
            hint = f" Give a range, as in --vary {self.skipped[0]}=1:10." if self.skipped else ""
            raise InputError(f"{self.title} has no parameter that can be varied.{hint}")

    def specs(self, setting: Setting) -> dict[str, str]:
        """Return the text "name:key=value,..." for each role under this setting."""
        return {
            role: format_spec(plugin_name(part), self._arguments(role, setting))
            for role, part in self._parts.items()
        }

    def check(self, setting: Setting) -> None:
        """Raise `InputError` if a strategy refuses these values."""
        for role, part in self._parts.items():
            build(type(part), self._arguments(role, setting), self._titles[role])

    def _arguments(self, role: str, setting: Setting) -> dict[str, Any]:
        """Return the values of a role's parameters that differ from the defaults of its class."""
        return {
            self._fields[key].name: value
            for key, value in (self.defaults | setting).items()
            if key.startswith(f"{role}.") and value != as_data(self._fields[key].default)
        }

    def _implied(self, name: str) -> Dimension | None:
        """Return the dimension that follows from a field's type, bounds and default, if any."""
        field, default = self._fields[name], self.defaults[name]
        if field.type is bool or field.choices:
            return Dimension(name, field.choices or (False, True))
        if field.type not in (int, float):
            return None
        low, high = _closed_bounds(field, default)
        if is_wide := bool(default) and default > 0 and high - low > FACTOR * default:
            low, high = max(low, default / FACTOR), min(high, default * FACTOR)
        if not math.isfinite(high - low):
            return None
        if field.type is int:
            low, high = math.ceil(low), math.floor(high)
        return Dimension(name, (), low, high, field.type is int, is_wide) if low < high else None

    def _requested(self, name: str, values: str) -> Dimension:
        """Return the dimension that `--vary NAME=VALUES` asks for."""
        if name not in self._fields:
            hint = did_you_mean(name, [*self._parts, *self._fields])
            raise InputError(f"--vary: {self.title} has no '{name}'. {hint}")
        if not values:
            if dimension := self._implied(name):
                return dimension
            raise InputError(f"--vary {name} needs values, as in {name}=1:10 or {name}=a,b")
        kind = self._fields[name].type
        is_range = kind in (int, float) and ":" in values
        words = values.split(":") if is_range else split_outside_brackets(values)
        points = [convert(f"--vary {name}", word.strip(), kind) for word in words]
        if kind not in (int, float, bool, str):  # Optuna stores only plain values.
            points = list(map(as_text, points))
        for point in points:
            self.check({name: point})
        if not is_range:
            return Dimension(name, tuple(dict.fromkeys(points)))
        if len(points) != 2 or not points[0] < points[1]:
            raise InputError(f"--vary {name}={values} must be LOW:HIGH, with LOW below HIGH")
        low, high = points
        return Dimension(name, (), low, high, kind is int, 0 < FACTOR * low <= high)


def _closed_bounds(field: Parameter, default: float | None) -> tuple[float, float]:
    """Return the least and the greatest value allowed, a little inside a bound that is open."""
    bounds = field.bounds
    low = bounds.get("at_least", bounds.get("above", -math.inf))
    high = bounds.get("at_most", bounds.get("below", math.inf))
    span = high - low if math.isfinite(high - low) else 1.0

    def margin(bound: float) -> float:
        room = math.inf if default is None else abs(default - bound)  # The default stays inside.
        return 1 if field.type is int else min(span / 1000, room / FACTOR)

    return low + margin(low) * ("above" in bounds), high - margin(high) * ("below" in bounds)
