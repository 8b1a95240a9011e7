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
from hyflex_py.core.contracts.domain import FULL_POOL
from hyflex_py.core.contracts.parameters import build, parameters_of, parse_spec
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import CONTRACTS, Registry
from hyflex_py.core.run.stages.resolve import make_plugin
from hyflex_py.experiments.provenance.object_digest import digest_of
from hyflex_py.experiments.provenance.paths import relative_path
from hyflex_py.experiments.spec.section import Section, as_list, error_prefix

STRATEGY_ROLES = ("loop", "selector", "acceptor")
GRID_KEYS = (
    *(f"{axis}{ending}" for axis in (*STRATEGY_ROLES, "pool") for ending in ("", "s")),
    "without",
)
DEFAULT_NAME = "default"
LONGEST_SETTINGS = 200
MOST_CONFIGURATIONS = 10_000
_VALUES = (str, int, float, Enum)


@frozen
class Choice:
    """A strategy with the parameters that the study sets, and how the study wrote it.

    Attributes:
        given: The user's own object, if the study has that in place of a name.
        digest: Its hash.
    """

    name: str
    values: tuple[tuple[str, Any], ...]
    text: str
    given: Any = field(default=None, eq=False)
    digest: str = ""

    def make(self, role: str, registry: Registry) -> Any:
        if self.given is not None:
            return self.given
        return build(registry.find(role, self.name), dict(self.values), f"{role} '{self.name}'")


@frozen
class Configuration:
    """One competitor. With no strategy chosen it is each domain's default."""

    name: str
    loop: Choice | None
    selector: Choice | None
    acceptor: Choice | None
    pool: str
    without: tuple[str, ...]

    def request(self, registry: Registry) -> dict[str, Any]:
        """Arguments for `plan`, with strategy objects that have learned nothing yet."""
        chosen = {role: getattr(self, role) for role in STRATEGY_ROLES}
        strategies = {role: it.make(role, registry) for role, it in chosen.items() if it}
        return {**strategies, "pool": self.pool, "without": self.without}

    def flags(self) -> str:
        """Its strategies and pool, as `hyflex run` takes them."""
        chosen = {role: getattr(self, role) for role in STRATEGY_ROLES}
        words = [f"--{role} {choice.text}" for role, choice in chosen.items() if choice]
        return " ".join(words if self.pool == FULL_POOL else [*words, f"--pool {self.pool}"])


def configurations_of(top: Section, registry: Registry, folder: Path) -> list[Configuration]:
    """The product of the top-level lists, then that of each `[[configurations]]` table."""
    tables = as_list(top.values.get("configurations", []))
    found = []
    if not tables or any(top.axis(role) for role in STRATEGY_ROLES):
        found += _expand(top, top, None, registry, folder, 0)
    for number, table in enumerate(tables, 1):
        with error_prefix(f"[[configurations]] {number}"):
            section = Section(table, ("name", *GRID_KEYS))
            found += _expand(section, top, section.text("name"), registry, folder, len(found))
    by_name: dict[str, Configuration] = {}
    for configuration in found:
        if by_name.setdefault(configuration.name, configuration) != configuration:
            raise InputError(f"two different configurations are named '{configuration.name}'")
    return list(by_name.values())


def with_paths_from(folder: Path, cls: type, values: dict[str, Any]) -> dict[str, Any]:
    """The values, with those that name a file made relative to the study's folder."""
    paths = {name for name, parameter in parameters_of(cls).items() if parameter.type is Path}
    return {
        key: folder / Path(str(value)).expanduser() if key.replace("-", "_") in paths else value
        for key, value in values.items()
    }


def _expand(
    section: Section, top: Section, name: str | None, registry: Registry, folder: Path, earlier: int
) -> list[Configuration]:
    """The section's configurations, which follow so many `earlier` ones."""
    grids = [
        [_grid(role, entry, registry, folder) for entry in section.axis(role)]
        for role in STRATEGY_ROLES
    ]
    pools = section.axis("pool") or top.axis("pool") or [FULL_POOL]
    if not all(isinstance(pool, str) for pool in pools):
        raise InputError(f"a pool must be a name in quotes, not {pools!r}")
    omissions = _omissions(section if "without" in section.values else top)
    sizes = (sum(size for size, _ in grid) or 1 for grid in grids)
    if (count := earlier + math.prod(sizes) * len(pools) * len(omissions)) > MOST_CONFIGURATIONS:
        raise InputError(
            f"the lists make {count:,} configurations, and a study may have "
            f"{MOST_CONFIGURATIONS:,}. Shorten them, or search the values with `hyflex tune`"
        )
    axes: list[list[Any]] = [
        [choice for _, choices in grid for choice in choices] or [None] for grid in grids
    ]
    product = [
        Configuration("", loop, selector, acceptor, pool, without)
        for loop, selector, acceptor in itertools.product(*axes)
        for pool, without in itertools.product(pools, omissions)
    ]
    for role in ("selector", "acceptor"):
        product = _spare_loops_with_own_rule(product, role, registry)
    show_pool = len(pools) > 1 or (not name and section is not top and bool(section.axis("pool")))
    show_without = len(omissions) > 1 or (not name and section is not top)
    shown = [
        role for role, axis in zip(STRATEGY_ROLES, axes, strict=True) if not name or len(axis) > 1
    ]
    return [evolve(it, name=_name(it, name, shown, show_pool, show_without)) for it in product]


def _name(
    configuration: Configuration, given: str | None, roles: list[str], pool: bool, without: bool
) -> str:
    choices = [getattr(configuration, role) for role in roles]
    strategies = "+".join(choice.text for choice in choices if choice)
    words = [given, strategies] if given else [strategies or DEFAULT_NAME]
    if pool:
        words.append(f"({configuration.pool})")
    if without and configuration.without:
        words.append(f"without {','.join(configuration.without)}")
    return " ".join(filter(None, words))


def _grid(
    role: str, entry: object, registry: Registry, folder: Path
) -> tuple[int, Iterable[Choice]]:
    """The choices in "name:key=value" or in a table whose values may be lists, and their number."""
    values: dict[str, Any]
    if isinstance(entry, (type, *CONTRACTS.values())):
        return 1, [_choice_of(make_plugin(role, entry, registry), registry)]
    if isinstance(entry, str):
        name, values = parse_spec(entry)
    elif isinstance(entry, dict) and isinstance(entry.get("name"), str):
        name, values = parse_spec(entry["name"])
        values = values | {key: value for key, value in entry.items() if key != "name"}
    else:
        raise InputError(f"a {role} must be a name, or a table with a 'name', not {entry!r}")
    cls = registry.find(role, name)
    known, axes = parameters_of(cls), []
    for key, value in values.items():
        takes_list = key.replace("-", "_") in known and is_collection(
            known[key.replace("-", "_")].type
        )
        axes.append(_lists(value) if takes_list else as_list(value))
        if not axes[-1] or not all(isinstance(it, _VALUES) for it in axes[-1]):
            raise InputError(f"{role} '{name}': '{key}' must be a value or a list of values")

    def choice_at(combination: tuple[Any, ...]) -> Choice:
        point = dict(zip(values, combination, strict=True))
        settings = ",".join(f"{key}={as_text(value)}" for key, value in point.items())
        text = f"{name}:{settings}" if settings else name
        choice = Choice(name, tuple(with_paths_from(folder, cls, point).items()), text)
        choice.make(role, registry)
        return choice

    return math.prod(map(len, axes)), map(choice_at, itertools.product(*axes))


def _lists(value: Any) -> list[Any]:
    """For a parameter that takes a list: a list is one value, and a list of lists several."""
    if not isinstance(value, list):
        return [value]
    several = value and all(isinstance(item, list) for item in value)
    return [as_text(item) for item in (value if several else [value])]


def _choice_of(strategy: object, registry: Registry) -> Choice:
    """One of our own classes goes by its name, so that it shares runs with study files."""
    name, values = plugin_name(strategy), {}
    for key, parameter in parameters_of(type(strategy)).items():
        if as_data(value := getattr(strategy, key)) != as_data(parameter.default):
            values[key] = value
    shown = {
        key: relative_path(value, Path.cwd())
        for key, value in values.items()
        if isinstance(value, Path)
    }
    settings = ",".join(f"{key}={as_text(value)}" for key, value in (values | shown).items())
    text = f"{name}:{settings}" if 0 < len(settings) <= LONGEST_SETTINGS else name
    shipped = (it for role in STRATEGY_ROLES for it in registry.of(role) if it.shipped)
    if any(entry.value is type(strategy) for entry in shipped):
        return Choice(name, tuple(values.items()), text)
    return Choice(name, (), text, strategy, digest_of(strategy))


def _omissions(section: Section) -> list[tuple[str, ...]]:
    """A list of names is one set of heuristics to leave out, a list of lists several."""
    value = as_list(section.values.get("without", []))
    sets = value if any(isinstance(item, list) for item in value) else [value]
    return [Section({"without": names}, ["without"]).texts("without") for names in sets]


def _spare_loops_with_own_rule(
    product: list[Configuration], role: str, registry: Registry
) -> list[Configuration]:
    """Cross selectors or acceptors only with the loops that take one, if any does."""

    def takes(loop: Choice | None) -> bool:
        return not loop or getattr(loop.make("loop", registry), f"default_{role}") is not None

    takers = {loop for loop in {it.loop for it in product} if takes(loop)}
    if not takers:
        return product
    absent: dict[str, Any] = {role: None}
    return list(dict.fromkeys(it if it.loop in takers else evolve(it, **absent) for it in product))
