"""Reads a study file."""

from __future__ import annotations

import fnmatch
import glob
import re
import tomllib
from pathlib import Path
from typing import Any

from attrs import frozen

from hyflex_py.core.errors import InputError
from hyflex_py.core.job import DEFAULT_SECONDS, PAPER_BUDGET
from hyflex_py.core.parameters import parameters_of
from hyflex_py.core.registry import Registry, registry_for
from hyflex_py.experiments.grid import GRID_KEYS, Configuration, configurations_of, with_paths_from
from hyflex_py.experiments.section import Section, as_list, is_whole, within
from hyflex_py.files import read_text

FORMAT = 1
MOST_SEEDS = 1_000_000

_SHARED_KEYS = ("seeds", "time_limit", "max_evals", "timeout", "stall_timeout")
_TOP_KEYS = ("format", "name", "plugins", "instances", "configurations", *GRID_KEYS, *_SHARED_KEYS)
_BLOCK_KEYS = ("domain", "files", "exclude", "group", "options", *_SHARED_KEYS)


@frozen(kw_only=True)
class Block:
    """An `[[instances]]` table, completed from the top level. A source of None is the example."""

    domain: str | None
    sources: tuple[Path | None, ...]
    options: dict[str, Any]
    group: str
    seeds: tuple[int, ...]
    time_limit: float | None
    max_evals: int | str | None
    timeout: float | None
    stall_timeout: float | None


@frozen(kw_only=True)
class Study:
    """What a study file asks for."""

    path: Path
    name: str
    plugins: dict[Path, bytes]
    registry: Registry
    configurations: list[Configuration]
    blocks: list[Block]


def read_study(path: Path) -> Study:
    """Read and validate a study file, short of opening its instances."""
    text = read_text(path, fallback=None)
    folder = path.absolute().parent
    with within(path):
        top = Section(_parse(text), _TOP_KEYS)
        if (version := top.values.get("format", FORMAT)) != FORMAT:
            raise InputError(f"study format {version!r} is unknown; this version reads {FORMAT}")
        plugins = [(folder / Path(file).expanduser()).resolve() for file in top.texts("plugins")]
        registry = registry_for(plugins)
        configurations = configurations_of(top, registry, folder)
        _shared_settings(top, top)
        tables = as_list(top.values.get("instances", []))
        if not tables:
            raise InputError("the study has no [[instances]] table")
        blocks = []
        for number, table in enumerate(tables, 1):
            with within(f"[[instances]] {number}"):
                blocks.append(_block(table, top, registry, folder))
        return Study(
            path=path,
            name=top.text("name") or path.stem,
            plugins={file: file.read_bytes() for file in plugins},
            registry=registry,
            configurations=configurations,
            blocks=blocks,
        )


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from error


def _block(table: object, top: Section, registry: Registry, folder: Path) -> Block:
    for key in table if isinstance(table, dict) else ():
        _refuse_misplaced(key, registry)
    section = Section(table, _BLOCK_KEYS)
    domain = section.text("domain")
    domains = [registry.find("domain", domain)] if domain else []
    domains = domains or [entry.value for entry in registry.of("domain")]
    options = section.values.get("options", {})
    if not isinstance(options, dict):
        raise InputError(f"'options' must be a table such as {{ key = 1 }}, not {options!r}")
    for cls in domains:
        options = with_paths_from(folder, cls, options)
    return Block(
        domain=domain,
        sources=_sources(section, domains, folder),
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
    budget = section if section.values.keys() & {"time_limit", "max_evals"} else top
    time_limit, max_evals = budget.seconds("time_limit"), _max_evals(budget)
    if time_limit is None and max_evals is None:
        time_limit = DEFAULT_SECONDS
    timeout = section.seconds("timeout") or top.seconds("timeout")
    if timeout and time_limit and timeout <= time_limit and "instances" not in section.values:
        raise InputError(f"'timeout' ({timeout:g}) must exceed the time limit ({time_limit:g})")
    return {
        "seeds": _seeds(section.values.get("seeds", top.values.get("seeds", 1))),
        "time_limit": time_limit,
        "max_evals": max_evals,
        "timeout": timeout,
        "stall_timeout": section.seconds("stall_timeout") or top.seconds("stall_timeout"),
    }


def _max_evals(section: Section) -> int | str | None:
    value = section.values.get("max_evals")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or value == PAPER_BUDGET or (is_whole(value) and 0 < value < 2**63):
        return value
    raise InputError(f"'max_evals' must be a whole number above 0 or \"paper\", not {value!r}")


def _seeds(value: Any) -> tuple[int, ...]:
    if is_whole(value) and 0 < value <= MOST_SEEDS:
        return tuple(range(1, value + 1))
    if value and isinstance(value, list) and all(is_whole(it) and 0 <= it < 2**63 for it in value):
        return tuple(dict.fromkeys(value))
    raise InputError(
        f"'seeds' must be a count from 1 to {MOST_SEEDS:,}, or a list of whole numbers from 0, "
        f"not {value!r}"
    )


def _sources(section: Section, domains: list[Any], folder: Path) -> tuple[Path | None, ...]:
    if not section.values.keys() & {"files", "exclude"}:
        return (None,)
    found = [path for entry in section.texts("files") for path in _find(entry, domains, folder)]
    excluded: set[Path] = set()
    for pattern in section.texts("exclude"):
        matched = {path for path in found if _matches(path, pattern, folder)}
        if not matched:
            raise InputError(f"the 'exclude' pattern '{pattern}' matches none of the files")
        excluded |= matched
    kept = {path.resolve(): path for path in found if path not in excluded}
    if not kept:
        raise InputError("no instance file is left" if found else "'files' is empty")
    return tuple(kept.values())


def _find(entry: str, domains: list[Any], folder: Path) -> list[Path]:
    """The files that a path, a pattern or a benchmark's name stands for."""
    written = Path(entry).expanduser()
    if (folder / written).is_file():
        return [folder / written]
    if (folder / written).is_dir():
        raise InputError(f"{entry} is a folder; write '{entry.rstrip('/')}/*' for its files")
    if set(entry) & set("*?["):
        names = glob.glob(str(written), root_dir=folder, recursive=True)
        paths = [folder / name for name in sorted(names, key=_natural_order)]
        if files := [path for path in paths if path.is_file()]:
            return files
        raise InputError(f"no file matches '{entry}' (relative to {folder})")
    for cls in domains:
        if located := cls.locate(entry):
            return [Path(located)]
    raise InputError(f"'{entry}' is neither a file (relative to {folder}) nor a known benchmark")


def _natural_order(name: str) -> list[int | str]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _matches(path: Path, pattern: str, folder: Path) -> bool:
    whole = path.relative_to(folder) if path.is_relative_to(folder) else path
    return any(fnmatch.fnmatchcase(it, pattern) for it in (path.name, path.stem, whole.as_posix()))
