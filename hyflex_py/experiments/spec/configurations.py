"""Expands a study's lists of strategies and parameters into configurations."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from hyflex_py.core.contracts.conversion import as_data, as_text, is_collection
from hyflex_py.core.contracts.domain import FULL_POOL, LLH
from hyflex_py.core.contracts.parameters import (
    build,
    field_name,
    format_spec,
    parameters_of,
    parse_spec,
)
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import CONTRACTS, Registry
from hyflex_py.core.run.resolve import make_plugin
from hyflex_py.experiments.provenance.object_digest import ObjectDigest
from hyflex_py.experiments.provenance.paths import relative_path
from hyflex_py.experiments.spec.section import Section, as_list, error_prefix

STRATEGY_ROLES = ("loop", "selector", "acceptor")
GRID_KEYS = (*(axis + end for axis in (*STRATEGY_ROLES, "pool") for end in ("", "s")), "without")
MAX_CONFIGURATIONS = 10_000
# An object's name leaves out its parameters if they take more characters than this.
MAX_PARAMETER_TEXT = 200


@frozen
class StrategyChoice:
    """A loop, selector or acceptor, with the parameter values that the study sets.

    Attributes:
        text: How the names of configurations show it, such as "sa:scale=0.1".
        user_object: The user's own object, if the study gave that in place of a name.
        digest: The hash of that object.
    """

    name: str
    values: tuple[tuple[str, Any], ...]
    text: str
    user_object: Any = field(default=None, eq=False)
    digest: str = ""

    def make(self, role: str, registry: Registry) -> Any:
        if self.user_object is not None:
            return self.user_object
        return build(registry.find(role, self.name), dict(self.values), f"{role} '{self.name}'")


@frozen
class Configuration:
    """One of the methods that a study compares. A role that is None gets the domain's default."""

    loop: StrategyChoice | None
    selector: StrategyChoice | None
    acceptor: StrategyChoice | None
    pool: str
    without: tuple[str, ...]
    name: str = ""
    heuristics: tuple[LLH[Any], ...] = ()

    def job_arguments(self, registry: Registry) -> dict[str, Any]:
        """Return arguments for `resolve_job`, with strategies that have learned nothing yet."""
        choices = {role: getattr(self, role) for role in STRATEGY_ROLES}
        strategies = {
            role: choice.make(role, registry) for role, choice in choices.items() if choice
        }
        pool = {"pool": self.pool, "without": self.without, "heuristics": self.heuristics}
        return strategies | pool


def resolve_paths(values: dict[str, Any], cls: type, folder: Path) -> dict[str, Any]:
    """Join the values of a class's `Path` parameters to the study's folder."""
    paths = {name for name, parameter in parameters_of(cls).items() if parameter.type is Path}
    return {
        key: folder / Path(str(value)).expanduser() if field_name(key) in paths else value
        for key, value in values.items()
    }


@frozen
class Grid:
    """The strategy keys of a study, at its `top` level and in its `[[configurations]]` tables."""

    top: Section
    registry: Registry
    folder: Path

    def configurations(self) -> list[Configuration]:
        """Return the product of the top-level lists, and then that of each table."""
        tables = as_list(self.top.values.get("configurations", []))
        found = []
        if not tables or any(map(self.top.axis, STRATEGY_ROLES)):
            found += self._expand(self.top, None, 0)
        for number, table in enumerate(tables, 1):
            with error_prefix(f"[[configurations]] {number}"):
                section = Section(table, ("name", *GRID_KEYS))
                found += self._expand(section, section.name("name"), len(found))
        by_name: dict[str, Configuration] = {}
        for configuration in found:
            if by_name.setdefault(configuration.name, configuration) != configuration:
                raise InputError(f"two different configurations are named '{configuration.name}'")
        return list(by_name.values())

    def _expand(self, section: Section, name: str | None, earlier: int) -> list[Configuration]:
        """Return a section's configurations. `earlier` ones count towards the limit."""
        grids = [
            [self._choices(role, entry) for entry in section.axis(role)] for role in STRATEGY_ROLES
        ]
        pools = section.axis("pool") or self.top.axis("pool") or [FULL_POOL]
        if not all(isinstance(pool, str) for pool in pools):
            raise InputError(f"a pool must be a name in quotes, not {pools!r}")
        exclusions = _exclusions(section if "without" in section.values else self.top)
        sizes = (sum(size for size, _ in grid) or 1 for grid in grids)
        count = earlier + math.prod(sizes) * len(pools) * len(exclusions)
        if count > MAX_CONFIGURATIONS:
            raise InputError(
                f"the lists make {count:,} configurations, and a study may have "
                f"{MAX_CONFIGURATIONS:,}. Shorten them, or search the values with `hyflex tune`"
            )
        axes: list[list[Any]] = [
            [choice for _, choices in grid for choice in choices] or [None] for grid in grids
        ]
        points: Iterable[Any] = itertools.product(*axes, pools, exclusions)
        product = [Configuration(*point) for point in points]
        for role in ("selector", "acceptor"):
            product = self._uncross(product, role)

        # A name shows what varies. An unnamed table's also shows what the table itself sets.
        is_unnamed_table = not name and section is not self.top
        sizes_by_role = zip(STRATEGY_ROLES, map(len, axes), strict=True)
        roles = [role for role, size in sizes_by_role if size > 1 or not name]

        def named(configuration: Configuration) -> Configuration:
            choices = filter(None, (getattr(configuration, role) for role in roles))
            strategies = "+".join(choice.text for choice in choices)
            words = [name, strategies] if name else [strategies or "default"]
            if len(pools) > 1 or (is_unnamed_table and section.axis("pool")):
                words.append(f"({configuration.pool})")
            if (len(exclusions) > 1 or is_unnamed_table) and configuration.without:
                words.append(f"without {','.join(configuration.without)}")
            return evolve(configuration, name=" ".join(filter(None, words)))

        return list(map(named, product))

    def _choices(self, role: str, entry: object) -> tuple[int, Iterable[StrategyChoice]]:
        """Return the number of choices in one entry of a list, and the choices, made lazily."""
        values: dict[str, Any]
        if isinstance(entry, (type, *CONTRACTS.values())):
            return 1, [self._choice_of_object(make_plugin(role, entry, self.registry))]
        if isinstance(entry, str):
            entry = {"name": entry}
        if not (isinstance(entry, dict) and isinstance(entry.get("name"), str)):
            raise InputError(f"a {role} must be a name, or a table with a 'name', not {entry!r}")
        name, values = parse_spec(entry["name"])
        values |= {key: value for key, value in entry.items() if key != "name"}
        cls = self.registry.find(role, name)
        axes = [_parameter_axis(cls, key, value) for key, value in values.items()]
        for key, axis in zip(values, axes, strict=True):
            if not axis or not all(isinstance(value, str | int | float | Enum) for value in axis):
                raise InputError(f"{role} '{name}': '{key}' must be a value or a list of values")

        def choice_at(combination: tuple[Any, ...]) -> StrategyChoice:
            point = dict(zip(values, combination, strict=True))
            resolved = tuple(resolve_paths(point, cls, self.folder).items())
            choice = StrategyChoice(name, resolved, format_spec(name, point))
            choice.make(role, self.registry)  # This validates the values.
            return choice

        return math.prod(map(len, axes)), map(choice_at, itertools.product(*axes))

    def _choice_of_object(self, strategy: object) -> StrategyChoice:
        """A shipped class goes by its name, so that it shares its runs with study files."""
        name, values, shown = plugin_name(strategy), {}, {}
        for key, parameter in parameters_of(type(strategy)).items():
            if as_data(value := getattr(strategy, key)) != as_data(parameter.default):
                values[key] = value
                shown[key] = relative_path(value, Path.cwd()) if isinstance(value, Path) else value
        text = format_spec(name, shown if len(format_spec("", shown)) <= MAX_PARAMETER_TEXT else {})
        entries = (entry for role in STRATEGY_ROLES for entry in self.registry.of(role))
        if any(entry.shipped and entry.value is type(strategy) for entry in entries):
            return StrategyChoice(name, tuple(values.items()), text)
        return StrategyChoice(name, (), text, strategy, ObjectDigest(strategy).digest)

    def _uncross(self, product: list[Configuration], role: str) -> list[Configuration]:
        """Give no selector or acceptor to a loop that has its own rule, if other loops take one."""
        takers = {
            loop
            for loop in {configuration.loop for configuration in product}
            if not loop or getattr(loop.make("loop", self.registry), f"default_{role}") is not None
        }
        unset: dict[str, Any] = {role: None}
        uncrossed = (point if point.loop in takers else evolve(point, **unset) for point in product)
        return list(dict.fromkeys(uncrossed)) if takers else product


def _parameter_axis(cls: type, key: str, value: Any) -> list[Any]:
    """Return the values to try. If the parameter takes a list, only a list of lists is a grid."""
    parameter = parameters_of(cls).get(field_name(key))
    if not (parameter and is_collection(parameter.type) and isinstance(value, list)):
        return as_list(value)
    is_grid = value and all(isinstance(element, list) for element in value)
    return list(map(as_text, value if is_grid else [value]))


def _exclusions(section: Section) -> list[tuple[str, ...]]:
    """Return the sets of heuristics to leave out: one for a list, several for a list of lists."""
    value = as_list(section.values.get("without", []))
    sets = value if any(isinstance(element, list) for element in value) else [value]
    return [Section({"without": names}, ["without"]).names("without") for names in sets]
