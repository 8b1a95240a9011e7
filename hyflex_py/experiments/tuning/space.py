"""The parameters that are varied, and over what values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.conversion import as_data, as_text, convert, split_outside_brackets
from hyflex_py.core.contracts.parameters import Parameter, build, parameters_of, values_of
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.run.job import Job
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES

# A number whose bounds are wide or missing varies by this factor around its default.
SPREAD = 10
DIGITS = 3
LARGEST_COUNTED = 10**12

Setting = dict[str, Any]


@frozen
class Dimension:
    """One parameter, with either `choices` or a range."""

    name: str
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    whole: bool = False
    logarithmic: bool = False

    @property
    def values(self) -> Sequence[Any]:
        """Empty for a range that is too fine to count."""
        if self.whole and max(-self.low, self.high) <= LARGEST_COUNTED:
            return range(int(self.low), int(self.high) + 1)
        return self.choices

    def suggest(self, trial: Any) -> Any:
        if self.choices:
            return trial.suggest_categorical(self.name, self.choices)
        if self.values:
            return trial.suggest_int(self.name, self.low, self.high, log=self.logarithmic)
        # Optuna's arithmetic fails on tiny and huge numbers, so it gets the unit interval.
        return self.value_at(trial.suggest_float(self.name, 0, 1))

    def draw(self, rng: Random) -> Any:
        """A point at random, as Optuna sees it."""
        return rng.choice(self.values) if self.values else rng.random()

    def value_at(self, point: Any) -> Any:
        """With three digits, or enough to tell a few hundred values in the range apart."""
        low, high = self.low, self.high
        if self.values:
            return point
        if self.logarithmic:
            value = low ** (1 - point) * high**point
        else:
            value = low * (1 - point) + high * point
        narrowness = max(abs(value) / (high - low), 1)
        rounded = float(f"{value:.{DIGITS + round(math.log10(narrowness))}g}")
        inside = min(max(rounded, low), high)
        return round(inside) if self.whole else inside

    def __str__(self) -> str:
        values = ", ".join(map(written, self.choices)) or f"{self.low:.15g} to {self.high:.15g}"
        return f"{values} (logarithmic)" if self.logarithmic else values


def written(value: object) -> str:
    """A value as the command line takes it."""
    return str(value).lower() if isinstance(value, bool) else as_text(value)


class Space:
    """A strategy, and the dimensions in which it is tuned.

    Args:
        job: Has the strategy as it is before tuning.
        given: The parameters that the user set, as "role.name". They stay as they are.
        vary: "role", "role.name", "role.name=LOW:HIGH" or "role.name=A,B". By default, all.

    Attributes:
        untuned: Each parameter's value before tuning.
        skipped: Parameters that are left alone because no range follows from their fields.
    """

    def __init__(self, job: Job, given: Iterable[str], vary: Iterable[str]) -> None:
        self._parts = {
            role: part for role in STRATEGY_ROLES if (part := getattr(job, role)) is not None
        }
        self._fields = {
            f"{role}.{name}": field
            for role, part in self._parts.items()
            for name, field in parameters_of(type(part)).items()
        }
        self.untuned: Setting = {
            f"{role}.{name}": value
            for role, part in self._parts.items()
            for name, value in values_of(part).items()
        }
        free = self._fields.keys() - set(given)
        found: dict[str, Dimension | None] = {}
        for request in list(vary) or self._parts:
            name, _, values = (text.strip() for text in request.partition("="))
            if name in self._parts and not values:
                own = [it for it in self._fields if it in free and it.startswith(f"{name}.")]
                for key in own:
                    found.setdefault(key, self._implied(key))
            else:
                dimension = self._requested(name.replace("-", "_"), values)
                found[dimension.name] = dimension
        self.skipped = [name for name, dimension in found.items() if dimension is None]
        self.dimensions = [dimension for dimension in found.values() if dimension]
        if not self.dimensions:
            hint = f" Give a range, as in --vary {self.skipped[0]}=1:10." if self.skipped else ""
            raise InputError(f"{self.title} has no parameter that can be varied.{hint}")

    @property
    def title(self) -> str:
        return " with ".join(f"{role} '{plugin_name(part)}'" for role, part in self._parts.items())

    def specs(self, setting: Mapping[str, Any]) -> dict[str, str]:
        """Each role as "name:key=value", with the values that are not its class's defaults."""
        specs = {}
        for role, part in self._parts.items():
            values = ",".join(f"{k}={written(v)}" for k, v in self._own(role, setting).items())
            specs[role] = f"{plugin_name(part)}:{values}" if values else plugin_name(part)
        return specs

    def tables(self, setting: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        """The same as a study's tables."""
        return {
            role: {"name": plugin_name(part), **self._own(role, setting)}
            for role, part in self._parts.items()
        }

    def check(self, setting: Mapping[str, Any]) -> None:
        """Raise `InputError` if a strategy refuses these values."""
        for role, part in self._parts.items():
            build(type(part), self._own(role, setting), f"{role} '{plugin_name(part)}'")

    def _own(self, role: str, setting: Mapping[str, Any]) -> Setting:
        return {
            field.name: value
            for key, value in {**self.untuned, **setting}.items()
            if key.startswith(f"{role}.") and value != as_data((field := self._fields[key]).default)
        }

    def _implied(self, name: str) -> Dimension | None:
        field, value = self._fields[name], self.untuned[name]
        if field.type is bool or field.choices:
            return Dimension(name, field.choices or (False, True))
        if field.type not in (int, float):
            return None
        low, high = _closed_bounds(field, value)
        if around := bool(value) and value > 0 and high - low > SPREAD * value:
            low, high = max(low, value / SPREAD), min(high, value * SPREAD)
        if not math.isfinite(high - low):
            return None
        if field.type is int:
            low, high = math.ceil(low), math.floor(high)
        return Dimension(name, (), low, high, field.type is int, around) if low < high else None

    def _requested(self, name: str, values: str) -> Dimension:
        if name not in self._fields:
            hint = did_you_mean(name, [*self._parts, *self._fields])
            raise InputError(f"--vary: {self.title} has no '{name}'. {hint}")
        kind = self._fields[name].type
        if not values:
            if dimension := self._implied(name):
                return dimension
            raise InputError(f"--vary {name} needs values, as in {name}=1:10 or {name}=a,b")
        ranged = kind in (int, float) and ":" in values
        words = values.split(":") if ranged else split_outside_brackets(values)
        converted = (convert(f"--vary {name}", it.strip(), kind) for it in words)
        points: tuple[Any, ...] = tuple(
            dict.fromkeys(it if kind in _PLAIN else as_text(it) for it in converted)
        )
        for point in points:
            self.check({name: point})
        if not ranged:
            return Dimension(name, points)
        if len(words) != 2 or not points[0] < points[-1]:
            raise InputError(f"--vary {name}={values} must be LOW:HIGH, with LOW below HIGH")
        low, high = points
        return Dimension(name, (), low, high, kind is int, 0 < SPREAD * low <= high)


_PLAIN = (int, float, bool, str)


def _closed_bounds(field: Parameter, value: float | None) -> tuple[float, float]:
    """The least and the greatest value allowed, a little inside a bound that is open."""
    bounds = field.bounds
    low = bounds.get("at_least", bounds.get("above", -math.inf))
    high = bounds.get("at_most", bounds.get("below", math.inf))
    span = high - low if math.isfinite(high - low) else 1.0

    def margin(bound: float) -> float:
        """It leaves room beyond a default that lies close to the bound."""
        room = math.inf if value is None else abs(value - bound)
        return 1 if field.type is int else min(span / 1000, room / SPREAD)

    return low + margin(low) * ("above" in bounds), high - margin(high) * ("below" in bounds)
