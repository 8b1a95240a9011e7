"""Finds the instances that a study's table names."""

from __future__ import annotations

import difflib
import fnmatch
import glob
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from hyflex_py.core.errors import InputError
from hyflex_py.core.run.stages.load import benchmarks_matching, named_instances
from hyflex_py.experiments.spec.section import Section


@frozen(eq=False)
class Given:
    """An instance object from Python. Unless it was `named`, a name of its own goes first."""

    name: str
    instance: Any
    named: bool


# A file, the name of an instance that needs none, or an instance.
Source = Path | str | Given


def sources_of(section: Section, domains: list[Any], folder: Path) -> tuple[Source | None, ...]:
    """In the order given, each once. None stands for the example."""
    if not section.values.keys() & {"files", "exclude"}:
        return (None,)
    entries = section.texts("files", Given)
    found = [path for entry in entries for path in _find(entry, domains, folder)]
    excluded: set[Source] = set()
    for pattern in section.texts("exclude"):
        matched = {path for path in found if _matches(path, pattern, folder)}
        if not matched:
            raise InputError(f"the 'exclude' pattern '{pattern}' matches none of the files")
        excluded |= matched
    kept = {it.resolve() if isinstance(it, Path) else it: it for it in found if it not in excluded}
    if not kept:
        raise InputError("no instance file is left" if found else "'files' is empty")
    return tuple(kept.values())


def _find(entry: str | Given, domains: list[Any], folder: Path) -> Sequence[Source]:
    """The instances that a path, a pattern or a benchmark's name stands for."""
    if isinstance(entry, Given):
        return [entry]
    written = Path(entry).expanduser()
    if (folder / written).is_file():
        return [folder / written]
    named = named_instances(domains)
    if entry in named:
        return [entry]
    if (folder / written).is_dir():
        raise InputError(f"{entry} is a folder; write '{entry.rstrip('/')}/*' for its files")
    if set(entry) & set("*?["):
        names = glob.glob(str(written), root_dir=folder, recursive=True)
        paths = [folder / name for name in sorted(names, key=_natural_order)]
        if files := [path for path in paths if path.is_file()]:
            return files
        if benchmarks := sorted(benchmarks_matching(entry, domains), key=_natural_order):
            return [path for name in benchmarks for path in _find(name, domains, folder)]
        # Only where a table has one domain, so that a pattern for files never finds these.
        if len(domains) == 1 and (matching := fnmatch.filter(named, entry)):
            return matching
        raise InputError(f"no file matches '{entry}' (relative to {folder})")
    for cls in domains:
        if located := cls.locate(entry):
            return [Path(located)]
    nearest = difflib.get_close_matches(entry, named, n=1, cutoff=0.7)
    hint = f". Did you mean '{nearest[0]}'?" if nearest else ""
    raise InputError(
        f"'{entry}' is neither a file (relative to {folder}) nor a known benchmark{hint}"
    )


def _natural_order(name: str) -> list[int | str]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _matches(source: Source, pattern: str, folder: Path) -> bool:
    path = Path(source.name if isinstance(source, Given) else source)
    whole = path.relative_to(folder) if path.is_relative_to(folder) else path
    names = (path.name, path.stem, whole.as_posix(), f"{path.parent.name}/{path.stem}")
    return any(fnmatch.fnmatchcase(name, pattern) for name in names)
