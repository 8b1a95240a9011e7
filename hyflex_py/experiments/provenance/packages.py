"""The versions and hashes of the installed packages that a plugin imports."""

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
from hyflex_py.experiments.provenance.shipped_code import is_shipped_module

# A package that only a run reveals is stored among the plugin's files, as "<package>/NAME".
PACKAGE_FOLDER = "<package>/"
# A package up to this size is quick to hash, so an edit within site-packages is noticed.
MAX_HASHED_BYTES = 2_000_000


def package_states(modules: Iterable[str]) -> dict[str, str]:
    """Return the versions of the distributions that provide these modules, and of all they require.

    Where a version does not identify the code, a hash of the source is added.
    """
    states: dict[str, str] = {}
    packages = {name.partition(".")[0] for name in modules if not is_shipped_module(name)}
    queue: list[str] = []
    for package in sorted(packages - sys.stdlib_module_names - {"__main__", ""}):
        spec = find_module(package, None)
        paths = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else []
        distributions = [package] if version_of(package) else []
        if paths and is_library(package, paths[0]):
            distributions = distributions or _distributions(tuple(sys.path)).get(package, [])
            if source := _source_digest(paths, distributions):
                states[f"source of {package}"] = source
        queue += distributions
    for name in queue:
        name = re.sub(r"[-_.]+", "-", name).lower()
        if name not in states and name != OWN_DISTRIBUTION and (version := version_of(name)):
            states[name] = version
            required = (line for line in metadata.requires(name) or () if "extra ==" not in line)
            queue += (re.split(r"[^\w.-]", line)[0] for line in required)
    return states


def package_digest(module: str) -> str:
    """Return one hash for the package of a module, with all that it requires."""
    return digest(ascii(sorted(package_states([module]).items())).encode())


def version_of(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@functools.lru_cache(1)
def _distributions(_path: tuple[str, ...]) -> dict[str, list[str]]:
    """This is slow, so it is asked only about a module whose distribution has another name."""
    return dict(metadata.packages_distributions())


def _source_digest(paths: list[str], distributions: list[str]) -> str | None:
    """Hash a package if it is small, or if it can be installed again under the same version."""
    urls = (metadata.distribution(name).read_text("direct_url.json") for name in distributions)
    if not distributions or any(urls):
        return digest(" ".join(map(file_digest, sorted(_files_in(paths)))).encode())
    sizes = itertools.accumulate(file.stat().st_size for file in _files_in(paths))
    if all(size <= MAX_HASHED_BYTES for size in sizes):
        portable = (file for file in _files_in(paths) if file.suffix not in (".so", ".pyd"))
        return digest(b"".join(map(Path.read_bytes, sorted(portable))))
    return None


def _files_in(paths: list[str]) -> Iterator[Path]:
    for path in map(Path, paths):
        files = itertools.chain([path], path.rglob("*"))
        yield from (file for file in files if "__pycache__" not in file.parts and file.is_file())
