"""Finds and hashes the modules of hyflex-py that a run passes through."""

from __future__ import annotations

import ast
import functools
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from attrs import frozen

from hyflex_py.core.loading.import_graph import (
    import_statements,
    own_folders,
    own_packages,
    package_of,
)
from hyflex_py.experiments.provenance.digests import digest, parse, tree_digest
from hyflex_py.experiments.provenance.pruning import without_output

KERNEL = ("hyflex_py.core.run.stages.prepare", "hyflex_py.core.run.stages.complete")
# Their versions count, as they compute what a search finds.
NUMERICAL = frozenset({"numba", "numpy", "scipy"})

# These find, configure or report a run. What they decide is among its settings.
_BYSTANDERS = tuple(
    f"hyflex_py.{name}."
    for name in (
        *("cli", "experiments", "rendering", "testing", "version"),
        *("delimited", "files", "named_columns", "processes", "text", "domain_tools.rows"),
        *("compiled.precompile", "core.data", "core.loading", "core.system"),
        *("core.contracts.conversion", "core.contracts.parameters", "core.contracts.plugin_errors"),
        *("core.errors", "core.runner", "core.run.stages.report"),
    )
)
# What a `domain.py` imports to write results, or to make the instance that its fingerprint covers.
_AROUND_A_SEARCH = {
    *("exact", "generator", "identity", "options", "output", "read", "reader", "solutions"),
    *("solvability", "splits", "validation", "write", "writer"),
}
_STARTED = time.time()

Import = tuple[str, str | None]


@frozen
class _Source:
    digest: str
    imports: tuple[Import, ...]


def is_own(module: str) -> bool:
    return module.partition(".")[0] in own_packages()


@functools.cache
def own_modules(imports: frozenset[Import]) -> frozenset[str]:
    """The modules and numerical packages that these lead to, directly or not."""
    found: set[str] = set()
    waiting = [_home(*statement) for statement in imports if is_own(statement[0])]
    while waiting:
        name = waiting.pop()
        if (top := name.partition(".")[0]) in NUMERICAL:
            found.add(top)
        elif name not in found and _counts(name) and (source := _source(name)):
            found.add(name)
            homes = [_home(*statement) for statement in source.imports]
            if name.endswith(".domain") and top != "hyflex_py":
                homes = [home for home in homes if _AROUND_A_SEARCH.isdisjoint(home.split("."))]
            waiting += homes
    return frozenset(found)


def whole(modules: Iterable[str]) -> frozenset[Import]:
    return frozenset((name, None) for name in modules)


def shipped_digest(module: str) -> str | None:
    """The hash of a module as this process first saw it, and of the tables that it names."""
    source = _source(module)
    return source.digest if source else None


def _counts(name: str) -> bool:
    return name != "hyflex_py" and not f"{name}.".startswith(_BYSTANDERS)


def _home(module: str, name: str | None) -> str:
    """The module that defines a name, which a package may only pass on."""
    path = _path(module)
    if name is None or path is None or path.name != "__init__.py":
        return module
    if _path(f"{module}.{name}"):
        return f"{module}.{name}"
    source = _source(module)
    passed_on = (other for other, taken in source.imports if taken == name) if source else ()
    return next((_home(other, name) for other in passed_on if other != module), module)


@functools.cache
def _path(module: str) -> Path | None:
    top, *rest = module.split(".")
    for place in (folder.joinpath(*rest) for folder in own_folders() if folder.name == top):
        for path in (place / "__init__.py", place.with_suffix(".py")):
            if path.is_file():
                return path
    return None


@functools.cache
def _source(module: str) -> _Source | None:
    if (path := _path(module)) is None:
        return None
    source = path.read_bytes()
    tree = without_output(parse(source))
    parts = [tree_digest(tree)]
    if b".csv" in source:
        texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        tables = (table for table in sorted(path.parent.glob("*.csv")) if table.name in texts)
        parts += (table.read_text(encoding="utf-8") for table in tables)
    if module in sys.modules and _STARTED < path.stat().st_mtime <= time.time():
        parts.append("edited since it was imported")
    imports = import_statements(tree, package_of(module, path))
    return _Source(digest(" ".join(parts).encode()), tuple(imports))
