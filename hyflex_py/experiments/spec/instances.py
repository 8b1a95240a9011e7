"""Finds the instances that an `[[instances]]` table names."""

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
from hyflex_py.core.run.load import benchmarks_matching, named_instances
from hyflex_py.experiments.spec.section import Section


@frozen(eq=False)
class InstanceObject:
    """An instance from Python. Its own name, if it has one, replaces a `numbered` name.

    If it has `seeds`, they replace those of its block.
    """

    name: str
    instance: Any
    numbered: bool
    seeds: tuple[int, ...] = ()


# A file, the name of an instance that needs no file, or an instance.
Source = Path | str | InstanceObject


def find_sources(section: Section, domains: list[Any], folder: Path) -> tuple[Source | None, ...]:
    """Return each source once, in the order given. None stands for the domain's example."""
    if not section.values.keys() & {"files", "exclude"}:
        return (None,)
    entries = section.names("files", InstanceObject)
    found = [source for entry in entries for source in _find(entry, domains, folder)]
    excluded: set[Source] = set()
    for pattern in section.names("exclude"):
        if not (matched := {source for source in found if _matches(source, pattern, folder)}):
            raise InputError(f"the 'exclude' pattern '{pattern}' matches none of the files")
        excluded |= matched
    kept = (source for source in found if source not in excluded)
    unique = {source.resolve() if isinstance(source, Path) else source: source for source in kept}
    if not unique:
        raise InputError("no instance file is left" if found else "'files' is empty")
    return tuple(unique.values())


def _find(entry: str | InstanceObject, domains: list[Any], folder: Path) -> Sequence[Source]:
    """Return the instances that a path, a pattern or a benchmark's name stands for."""
    if isinstance(entry, InstanceObject):
        return [entry]
    if (path := folder / Path(entry).expanduser()).is_file():
        return [path]
    if entry in (named := named_instances(domains)):
        return [entry]
    if path.is_dir():
        raise InputError(f"{entry} is a folder; write '{entry.rstrip('/')}/*' for its files")
    if set(entry) & set("*?["):
        names = glob.glob(str(Path(entry).expanduser()), root_dir=folder, recursive=True)
        paths = [folder / name for name in sorted(names, key=_natural_order)]
        if files := list(filter(Path.is_file, paths)):
            return files
        if benchmarks := sorted(benchmarks_matching(entry, domains), key=_natural_order):
            return [source for name in benchmarks for source in _find(name, domains, folder)]
        # Without a domain, a pattern that was meant for files could match these names by chance.
        if len(domains) == 1 and (matching := fnmatch.filter(named, entry)):
            return matching
        raise InputError(f"no file matches '{entry}' (relative to {folder})")
    for domain in domains:
        if located := domain.locate(entry):
            return [Path(located)]
    nearest = difflib.get_close_matches(entry, named, n=1, cutoff=0.7)
    hint = f". Did you mean '{nearest[0]}'?" if nearest else ""
    raise InputError(
        f"'{entry}' is neither a file (relative to {folder}) nor a known benchmark{hint}"
    )


def _natural_order(name: str) -> list[int | str]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _matches(source: Source, pattern: str, folder: Path) -> bool:
    path = Path(source.name if isinstance(source, InstanceObject) else source)
    relative = path.relative_to(folder) if path.is_relative_to(folder) else path
    names = (path.name, path.stem, relative.as_posix(), f"{path.parent.name}/{path.stem}")
    return any(fnmatch.fnmatchcase(name, pattern) for name in names)
