"""The state of the installed packages that a plugin imports."""

from __future__ import annotations

import functools
import itertools
import re
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from hyflex_py.core.loading.import_graph import OWN_DISTRIBUTION, find_module, is_library
from hyflex_py.experiments.provenance.digests import digest, file_digest
from hyflex_py.experiments.provenance.shipped_code import is_own

# Starts the name of a package that only a run has revealed, among a plugin's files.
PACKAGE = "<package>/"
# A package up to this size is quick to hash, so that an edit in place is seen.
SMALL_BYTES = 2_000_000
_NAME = re.compile(r"[\w.-]+")


def packages_behind(modules: Iterable[str]) -> dict[str, str]:
    """The versions of the distributions that provide these, and of those that they require."""
    found: dict[str, str] = {}
    tops = {name.partition(".")[0] for name in modules if not is_own(name)}
    waiting = []
    for top in sorted(tops - sys.stdlib_module_names - {"__main__", ""}):
        spec = find_module(top, None)
        places = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else []
        installed = bool(places) and is_library(top, places[0])
        names = [top] if version_of(top) else []
        if installed and not names:
            names = _distributions(tuple(sys.path)).get(top, [])
        waiting += names
        if installed and (not names or any(map(_came_from_a_path, names))):
            digests = map(file_digest, sorted(_files(places)))
            found[f"source of {top}"] = digest(" ".join(digests).encode())
        elif installed and _is_small(places):
            plain = (file for file in _files(places) if file.suffix not in (".so", ".pyd"))
            found[f"source of {top}"] = digest(b"".join(map(Path.read_bytes, sorted(plain))))
    for name in waiting:
        name = re.sub(r"[-_.]+", "-", name).lower()
        if name not in found and name != OWN_DISTRIBUTION and (version := version_of(name)):
            found[name] = version
            needed = (line for line in metadata.requires(name) or () if "extra ==" not in line)
            waiting += (match[0] for line in needed if (match := _NAME.match(line)))
    return found


def package_digest(module: str) -> str:
    """One hash for all that is behind it."""
    return digest(ascii(sorted(packages_behind([module]).items())).encode())


def version_of(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@functools.lru_cache(1)
def _distributions(_path: tuple[str, ...]) -> dict[str, list[str]]:
    """This is slow, so it is asked only about a module whose distribution has another name."""
    return dict(metadata.packages_distributions())


def _came_from_a_path(distribution: str) -> bool:
    """Such a package may be installed again with other code and the same version."""
    return metadata.distribution(distribution).read_text("direct_url.json") is not None


def _is_small(places: list[str]) -> bool:
    sizes = itertools.accumulate(file.stat().st_size for file in _files(places))
    return all(size <= SMALL_BYTES for size in sizes)


def _files(places: list[str]) -> Iterator[Path]:
    for place in map(Path, places):
        files = itertools.chain([place], place.rglob("*"))
        yield from (file for file in files if "__pycache__" not in file.parts and file.is_file())
