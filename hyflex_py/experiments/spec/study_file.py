"""Reads a study file."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.domain import ProblemDomain
from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import Registry
from hyflex_py.core.run.job import DEFAULT_SECONDS, PAPER_BUDGET
from hyflex_py.experiments.spec.configurations import (
    GRID_KEYS,
    Configuration,
    configurations_of,
    with_paths_from,
)
from hyflex_py.experiments.spec.instances import Source, sources_of
from hyflex_py.experiments.spec.section import Section, as_list, error_prefix, is_number, is_whole
from hyflex_py.experiments.spec.settings import registry_of_study
from hyflex_py.files import is_huge, read_text

FORMAT = 1
MOST_SEEDS = 1_000_000
MOST_RUNS = 5_000_000
DEEPEST = 20

_BUDGET_KEYS = ("time_limit", "max_evals", "max_effort")
_SHARED_KEYS = (
    *("seeds", *_BUDGET_KEYS, "target_cost", "stall_evals", "stall_seconds"),
    *("step_log", "timeout", "stall_timeout"),
)
_TOP_KEYS = ("format", "name", "plugins", "instances", "configurations", *GRID_KEYS, *_SHARED_KEYS)
_BLOCK_KEYS = ("domain", "files", "exclude", "group", "options", *_SHARED_KEYS)


@frozen(kw_only=True)
class InstanceBlock:
    """An `[[instances]]` table, completed from the top level.

    Attributes:
        domain: A name, a class or an object, or None for the one that recognises each source.
        sources: Files, names of instances that need none, or None for the example.
        target_cost: One for all instances, or one for each by its name.
    """

    domain: Any
    sources: tuple[Source | None, ...]
    options: dict[str, Any]
    group: str
    seeds: tuple[int, ...]
    time_limit: float | None
    max_evals: int | str | None
    max_effort: int | None
    target_cost: float | dict[str, float] | None
    stall_evals: int | None
    stall_seconds: float | None
    step_log: bool
    timeout: float | None
    stall_timeout: float | None


@frozen(kw_only=True)
class StudySpec:
    """What a study file asks for."""

    path: Path
    name: str
    registry: Registry
    configurations: list[Configuration]
    blocks: list[InstanceBlock]


def read_study(path: Path) -> StudySpec:
    """Read and validate a study file, short of opening its instances."""
    if is_huge(path):
        raise InputError(f"{path}: too large for a study file")
    text = read_text(path, "utf-8")
    with error_prefix(path):
        values = _parse(text)
    return parse_study(values, path)


def parse_study(values: dict[str, Any], path: Path, folder: Path | None = None) -> StudySpec:
    """The study that a file at this path would be, if it held these values."""
    folder = folder or path.absolute().parent
    with error_prefix(path):
        top = Section(values, _TOP_KEYS)
        if (version := top.values.get("format", FORMAT)) != FORMAT:
            raise InputError(f"study format {version!r} is unknown; this version reads {FORMAT}")
        registry = registry_of_study(
            folder / Path(it).expanduser() if isinstance(it, str) else it
            for it in top.texts("plugins", type)
        )
        configurations = configurations_of(top, registry, folder)
        _shared_settings(top, top)
        tables = as_list(top.values.get("instances", []))
        if not tables:
            raise InputError("the study has no [[instances]] table")
        blocks, runs = [], 0
        for number, table in enumerate(tables, 1):
            with error_prefix(f"[[instances]] {number}"):
                blocks.append(block := _block(table, top, registry, folder))
            runs += len(configurations) * len(block.sources) * len(block.seeds)
            if runs > MOST_RUNS:
                raise InputError(
                    f"its configurations, instances and seeds make {runs:,} runs or more, and a "
                    f"study may have {MOST_RUNS:,}. Ask for fewer, or split the study"
                )
        return StudySpec(
            path=path,
            name=top.text("name") or path.stem,
            registry=registry,
            configurations=configurations,
            blocks=blocks,
        )


def _parse(text: str) -> dict[str, Any]:
    too_deep = InputError(f"its lists or tables are nested more than {DEEPEST} deep")
    try:
        values = tomllib.loads(text)
    except ValueError as error:  # Also for a number of thousands of digits.
        raise InputError(f"not valid TOML: {error}{_odd_character(text, str(error))}") from error
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [values]
    for _ in range(DEEPEST + 1):
        items = (
            item for node in level for item in (node.values() if isinstance(node, dict) else node)
        )
        level = [item for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return values


def _odd_character(text: str, complaint: str) -> str:
    """Names a no-break space or a curly quote, which text pasted from a document may have."""
    if place := re.search(r"at line (\d+), column (\d+)", complaint):
        character = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
        if not character.isascii():
            return f". It has a {unicodedata.name(character, 'control character').lower()} there"
    return ""


def _block(table: object, top: Section, registry: Registry, folder: Path) -> InstanceBlock:
    for key in table if isinstance(table, dict) else ():
        _refuse_misplaced(key, registry)
    section = Section(table, _BLOCK_KEYS)
    domain = section.values.get("domain")
    if isinstance(domain, type | ProblemDomain):
        domains = [domain if isinstance(domain, type) else type(domain)]
    elif name := section.text("domain"):
        domains = [registry.find("domain", name)]
    else:
        domains = [entry.value for entry in registry.of("domain")]
    options = section.values.get("options", {})
    if not isinstance(options, dict):
        raise InputError(f"'options' must be a table such as {{ key = 1 }}, not {options!r}")
    for cls in domains:
        options = with_paths_from(folder, cls, options)
    return InstanceBlock(
        domain=domain,
        sources=sources_of(section, domains, folder),
        options=options,
        group=section.text("group") or "",
        **_shared_settings(section, top),
    )


def _refuse_misplaced(key: str, registry: Registry) -> None:
    if key in _BLOCK_KEYS or key == "name":
        return
    if key in _TOP_KEYS:
        raise InputError(f"'{key}' belongs at the top of the file, above the first table")
    if any(key.replace("-", "_") in parameters_of(it.value) for it in registry.of("domain")):
        raise InputError(f"'{key}' is a domain's option: write options = {{ {key} = ... }}")


def _shared_settings(section: Section, top: Section) -> dict[str, Any]:
    """Seeds and limits. A budget in the table replaces the top level's whole."""
    budget = section if section.values.keys() & _BUDGET_KEYS else top
    both = Section(top.values | section.values, (*_TOP_KEYS, *_BLOCK_KEYS))
    time_limit, max_evals = budget.seconds("time_limit"), _max_evals(budget)
    max_effort = budget.count("max_effort")
    if time_limit is None and max_evals is None and max_effort is None:
        time_limit = DEFAULT_SECONDS
    timeout = both.seconds("timeout")
    if timeout and time_limit and timeout <= time_limit and "instances" not in section.values:
        raise InputError(f"'timeout' ({timeout:g}) must exceed the time limit ({time_limit:g})")
    return {
        "seeds": _seeds(both.values.get("seeds", 1)),
        "time_limit": time_limit,
        "max_evals": max_evals,
        "max_effort": max_effort,
        "target_cost": _target_cost(both.values.get("target_cost")),
        "stall_evals": both.count("stall_evals"),
        "stall_seconds": both.seconds("stall_seconds"),
        "step_log": both.flag("step_log"),
        "timeout": timeout,
        "stall_timeout": both.seconds("stall_timeout"),
    }


def _max_evals(section: Section) -> int | str | None:
    value = section.values.get("max_evals")
    try:
        return PAPER_BUDGET if value == PAPER_BUDGET else section.count("max_evals")
    except InputError:
        raise InputError(
            f"'max_evals' must be a whole number above 0 or \"paper\", not {value!r}"
        ) from None


def _target_cost(value: Any) -> float | dict[str, float] | None:
    def number(cost: Any) -> float:
        if is_number(cost):
            return cost if is_whole(cost) and abs(cost) > MAX_EXACT_INTEGER else float(cost)
        raise InputError(
            f"'target_cost' must be a number, or a table of numbers by instance, not {cost!r}"
        )

    if isinstance(value, dict):
        return {name: number(cost) for name, cost in value.items()}
    return None if value is None else number(value)


def _seeds(value: Any) -> tuple[int, ...]:
    if is_whole(value) and 0 < value <= MOST_SEEDS:
        return tuple(range(1, value + 1))
    if value and isinstance(value, list) and all(is_whole(it) and 0 <= it < 2**63 for it in value):
        return tuple(dict.fromkeys(value))
    raise InputError(
        f"'seeds' must be a count from 1 to {MOST_SEEDS:,}, or a list of whole numbers from 0, "
        f"not {value!r}"
    )
