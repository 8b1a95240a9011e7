"""Finds and hashes the modules of hyflex-py that a search passes through.

Imports are followed in the source, so that nothing has to be imported or compiled. A module that
the search imports counts unless it is listed here, so a new module is safe by default.
"""

from __future__ import annotations

import ast
import functools
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from hyflex_py.core.loading import import_graph
from hyflex_py.experiments.provenance.digests import digest, tree_digest
from hyflex_py.experiments.provenance.pruning import parse_without_output

# A module, and the name that is imported from it, if any.
Import = tuple[str, str | None]

# Every run passes through these modules and their imports.
KERNEL = ("hyflex_py.core.run.prepare", "hyflex_py.core.run.active_run")
# The versions of these count, because they compute what a search finds.
NUMERICAL_LIBRARIES = frozenset({"numba", "numpy", "scipy"})
# These only find, configure or report a run. Whatever they decide is among the run's settings.
IGNORED_MODULES = tuple(
    f"hyflex_py.{name}."
    for name in (
        *("cli", "experiments", "rendering", "testing", "version"),
        *("delimited", "files", "named_columns", "processes", "text", "domain_tools.rows"),
        *("compiled.precompile", "core.data", "core.loading", "core.system"),
        *("core.contracts.conversion", "core.contracts.parameters", "core.contracts.plugin_errors"),
        *("core.errors", "core.runner"),
    )
)
# A domain's `domain.py` imports modules of these names to write results, or to make an instance,
# which its fingerprint covers. They count only if another module imports them too.
IGNORED_IN_DOMAINS = {
    *("exact", "feasibility", "generator", "hashes", "options", "read", "reader"),
    *("solutions", "splits", "validation", "write"),
}
_START_TIME = time.time()


def is_shipped_module(module: str) -> bool:
    return module.partition(".")[0] in import_graph.own_packages()


def whole_modules(modules: Iterable[str]) -> frozenset[Import]:
    return frozenset((name, None) for name in modules)


@functools.cache
def shipped_modules(imports: frozenset[Import]) -> frozenset[str]:
    """Return the shipped modules and numerical libraries that these imports lead to."""
    found: set[str] = set()
    stack = [
        _defining_module(module, name) for module, name in imports if is_shipped_module(module)
    ]
    while stack:
        module = stack.pop()
        if (top := module.partition(".")[0]) in NUMERICAL_LIBRARIES:
            found.add(top)
        elif module not in found and not _is_ignored(module) and shipped_digest(module):
            found.add(module)
            imported = [_defining_module(*statement) for statement in _analyse(module)[1]]
            ignored = IGNORED_IN_DOMAINS if module == f"{top}.domain" else set()
            stack += (name for name in imported if ignored.isdisjoint(name.split(".")))
    return frozenset(found)


def shipped_digest(module: str) -> str | None:
    """Return a shipped module's hash as this process first saw it, or None if it is absent."""
    return _analyse(module)[0]


def _is_ignored(module: str) -> bool:
    return module == "hyflex_py" or f"{module}.".startswith(IGNORED_MODULES)


def _defining_module(module: str, name: str | None) -> str:
    """Return the module that defines an imported name, which a package may only re-export."""
    path = _path_of(module)
    if name is None or path is None or path.name != "__init__.py":
        return module
    if _path_of(f"{module}.{name}"):
        return f"{module}.{name}"
    sources = (source for source, imported in _analyse(module)[1] if imported == name)
    return next((_defining_module(source, name) for source in sources if source != module), module)


@functools.cache
def _path_of(module: str) -> Path | None:
    top, *rest = module.split(".")
    stems = (folder.joinpath(*rest) for folder in import_graph.own_folders() if folder.name == top)
    paths = (path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")))
    return next(filter(Path.is_file, paths), None)


@functools.cache
def _analyse(module: str) -> tuple[str | None, tuple[Import, ...]]:
    """Return a module's hash, which covers the CSV tables that it names, and its imports."""
    if (path := _path_of(module)) is None:
        return None, ()
    source = path.read_bytes()
    tree = parse_without_output(source)
    parts = [tree_digest(tree)]
    if b".csv" in source:
        constants = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        tables = (table for table in sorted(path.parent.glob("*.csv")) if table.name in constants)
        parts += (table.read_text(encoding="utf-8") for table in tables)
    if module in sys.modules and _START_TIME < path.stat().st_mtime <= time.time():
        parts.append("edited since it was imported")
    imports = import_graph.import_statements(tree, import_graph.package_of(module, path))
    return digest(" ".join(parts).encode()), tuple(imports)
