"""Reads and validates a study file."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from attrs import field, fields_dict, frozen

from hyflex_py.core.contracts.domain import ProblemDomain
from hyflex_py.core.contracts.parameters import field_name, parameters_of
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import Registry
from hyflex_py.core.search.limits import Limits
from hyflex_py.experiments.provenance.file_tracker import tracked_registry
from hyflex_py.experiments.spec import run_settings
from hyflex_py.experiments.spec.configurations import GRID_KEYS, Configuration, Grid, resolve_paths
from hyflex_py.experiments.spec.instances import Source, find_sources
from hyflex_py.experiments.spec.section import Section, as_list, error_prefix
from hyflex_py.files import is_huge, read_text

FORMAT = 1
MAX_RUNS = 5_000_000
MAX_NESTING = 20

_SHARED_KEYS = tuple(run_settings.RUN_SETTINGS)
_TOP_KEYS = ("format", "name", "plugins", "instances", "configurations", *GRID_KEYS, *_SHARED_KEYS)
_BLOCK_KEYS = ("domain", "files", "exclude", "group", "options", *_SHARED_KEYS)


@frozen(kw_only=True)
class InstanceBlock:
    """An `[[instances]]` table, completed from the top level.

    Attributes:
        domain: A name, a class or an object, or None for the domain that recognises each source.
        limits: The arguments of `Limits`. "max_evals" may still be "paper", and "target_cost" may
            be a dictionary by the name of the instance.
        overrides: Fields of `Configuration` that every configuration gets on these instances.
    """

    domain: Any
    sources: tuple[Source | None, ...]
    options: dict[str, Any]
    group: str
    limits: dict[str, Any]
    seeds: tuple[int, ...] = (1,)
    step_log: bool = False
    timeout: float | None = None
    stall_timeout: float | None = None
    overrides: dict[str, Any] = field(factory=dict)


@frozen(kw_only=True)
class StudySpec:
    """What a study asks for. Messages name its `path`, and relative paths start at its `folder`.

    With `time_selector`, each result also holds the time that its selector took.
    """

    path: Path
    folder: Path
    name: str
    registry: Registry
    configurations: list[Configuration]
    blocks: list[InstanceBlock]
    time_selector: bool = False


def read_study(path: Path) -> StudySpec:
    """Read and validate a study file, without opening its instances."""
    if is_huge(path):
        raise InputError(f"{path}: too large for a study file")
    text = read_text(path, "utf-8")
    with error_prefix(path):
        values = _parse_toml(text)
    return parse_study(values, path)


def parse_study(values: dict[str, Any], path: Path, folder: Path | None = None) -> StudySpec:
    """Validate the keys of a study, as if a file at this path held them."""
    folder = folder or path.absolute().parent
    with error_prefix(path):
        top = Section(values, _TOP_KEYS)
        if (version := top.values.get("format", FORMAT)) != FORMAT:
            raise InputError(f"study format {version!r} is unknown; this version reads {FORMAT}")
        plugins = [
            folder / Path(plugin).expanduser() if isinstance(plugin, str) else plugin
            for plugin in top.names("plugins", type)
        ]
        registry = tracked_registry(plugins)
        configurations = Grid(top, registry, folder).configurations()
        settings = run_settings.read_run_settings(top)
        blocks, runs = [], 0
        for number, table in enumerate(as_list(top.values.get("instances", [])), 1):
            with error_prefix(f"[[instances]] {number}"):
                blocks.append(block := _read_block(table, settings, registry, folder))
            runs += len(configurations) * len(block.sources) * len(block.seeds)
            if runs > MAX_RUNS:
                raise InputError(
                    f"its configurations, instances and seeds make {runs:,} runs or more, and a "
                    f"study may have {MAX_RUNS:,}. Ask for fewer, or split the study"
                )
        if not blocks:
            raise InputError("the study has no [[instances]] table")
        return StudySpec(
            path=path,
            folder=folder,
            name=top.name("name") or path.stem,
            registry=registry,
            configurations=configurations,
            blocks=blocks,
        )


def _parse_toml(text: str) -> dict[str, Any]:
    too_deep = InputError(f"its lists or tables are nested more than {MAX_NESTING} deep")
    try:
        values = tomllib.loads(text)
    except ValueError as error:  # A number of thousands of digits raises a plain ValueError.
        raise InputError(f"not valid TOML: {error}{_character_hint(text, str(error))}") from error
    except RecursionError:
        raise too_deep from None
    if _is_nested(values, MAX_NESTING + 1):
        raise too_deep
    return values


def _is_nested(value: object, levels: int) -> bool:
    """Return whether lists or tables go more than so many levels below this value."""
    if not isinstance(value, dict | list):
        return False
    children = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_nested(child, levels - 1) for child in children)


def _character_hint(text: str, message: str) -> str:
    """Name a no-break space or a curly quote, which text that was pasted in may have."""
    if position := re.search(r"at line (\d+), column (\d+)", message):
        character = text.split("\n")[int(position[1]) - 1][int(position[2]) - 1 :][:1]
        if not character.isascii():
            return f". It has a {unicodedata.name(character, 'control character').lower()} there"
    return ""


def _read_block(
    table: object, top_settings: dict[str, Any], registry: Registry, folder: Path
) -> InstanceBlock:
    domains = [entry.value for entry in registry.of("domain")]
    for key in table if isinstance(table, dict) else ():
        _refuse_misplaced(key, domains)
    section = Section(table, _BLOCK_KEYS)
    domain = section.values.get("domain")
    if isinstance(domain, type | ProblemDomain):
        domains = [domain if isinstance(domain, type) else type(domain)]
    elif name := section.name("domain"):
        domains = [registry.find("domain", name)]
    expected = "a table such as { key = 1 }"
    options = section.get("options", lambda value: isinstance(value, dict), expected) or {}
    for cls in domains:
        options = resolve_paths(options, cls, folder)
    settings = run_settings.merge_run_settings(
        top_settings, run_settings.read_run_settings(section)
    )
    limits = {key: settings.pop(key, None) for key in fields_dict(Limits)}
    return InstanceBlock(
        domain=domain,
        sources=find_sources(section, domains, folder),
        options=options,
        group=section.name("group") or "",
        limits=limits,
        **settings,
    )


def _refuse_misplaced(key: str, domains: list[Any]) -> None:
    if key in _BLOCK_KEYS or key == "name":
        return
    if key in _TOP_KEYS:
        raise InputError(f"'{key}' belongs at the top of the file, above the first table")
    if any(field_name(key) in parameters_of(domain) for domain in domains):
        raise InputError(f"'{key}' is a domain's option: write options = {{ {key} = ... }}")
