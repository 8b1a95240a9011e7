"""Hashes the user's source code behind a plugin, and finds what it imports."""

from __future__ import annotations

import ast
import functools
import inspect
import os
from collections.abc import Iterable, Mapping
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from attrs import evolve, frozen

from hyflex_py.core.loading import import_graph
from hyflex_py.core.loading.import_graph import SourceModule, imports_of, names_used
from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.experiments.provenance.digests import file_digest, tree_digest
from hyflex_py.experiments.provenance.file_tracker import CodeScope
from hyflex_py.experiments.provenance.object_digest import ObjectDigest
from hyflex_py.experiments.provenance.pruning import parse_without_output, remove_other_plugins
from hyflex_py.experiments.provenance.shipped_code import Import


@frozen
class PluginCode:
    """The user's code behind one plugin.

    Attributes:
        hashes: The hash of each of the user's modules. The plugin's own has an empty name.
        imports: What that code imports, apart from the plugin's own package.
        literal_paths: The absolute paths that are written in the source.
    """

    hashes: Mapping[str, str]
    scope: CodeScope
    imports: frozenset[Import]
    literal_paths: frozenset[str]


@functools.cache
def installed_file(cls: type) -> PluginFile | None:
    """Read an installed plugin's file only once, since Python imports it only once."""
    try:
        path = Path(inspect.getfile(cls))
        module = SourceModule.of(cls.__module__, path, path.read_bytes())
    except (OSError, TypeError):  # The class has no file.
        return None
    return PluginFile(module, imports_of(module))


def code_of_class(file: PluginFile, cls: type, plugins: Iterable[type]) -> PluginCode:
    """Analyse one class of a file. The file's other `plugins` are no part of it."""
    root, tree = file.module, parse_without_output(file.module.source)
    removed = remove_other_plugins(tree, cls.__name__, {plugin.__name__ for plugin in plugins})
    excluded = frozenset((root.name, name) for name in removed)
    code = _follow_imports(tree, root, file.imports)
    return evolve(code, scope=CodeScope(code.scope.modules | {root.name}, excluded))


def code_of_object(hashed: ObjectDigest) -> PluginCode:
    """Analyse an object from a script or a notebook, as if a file imported the modules it uses."""
    tree = ast.Module([ast.Import([ast.alias(name)]) for name in sorted(hashed.modules)], [])
    root = SourceModule("__main__", Path(), b"", names_used(tree, ""))
    code = _follow_imports(tree, root, imports_of(root))
    scope = evolve(code.scope, definitions=frozenset(hashed.definitions))
    return evolve(code, hashes={**code.hashes, "": hashed.digest}, scope=scope)


def _follow_imports(
    root_tree: ast.Module, root: SourceModule, user_modules: Iterable[SourceModule]
) -> PluginCode:
    available = {module.name: module for module in user_modules}
    hashes: dict[str, str] = {}
    used, constants, imports = set[str](), set[object](), set[Import]()
    queue = [("", root_tree, root)]
    for name, tree, module in queue:
        hashes[name] = tree_digest(tree)
        package = import_graph.package_of(module.name, module.path)
        imports.update(import_graph.import_statements(tree, package))
        constants.update(node.value for node in ast.walk(tree) if isinstance(node, ast.Constant))
        new = names_used(tree, package) - used
        used |= new
        for imported in map(available.__getitem__, sorted(new & available.keys())):
            queue.append((imported.name, parse_without_output(imported.source), imported))
    scope = CodeScope(frozenset(hashes.keys() - {""}))
    for name in sorted(used - available.keys()):  # Any of these may be a compiled extension.
        if "." not in name or name.rpartition(".")[0] in available:
            file = getattr(import_graph.find_module(name, root.path.parent), "origin", None) or ""
            if file.endswith(tuple(EXTENSION_SUFFIXES)) and not import_graph.is_library(name, file):
                hashes[name] = file_digest(Path(file))
    # An installed plugin counts by its source, and not by the version of its own package.
    own_package = root.name.partition(".")[0]
    return PluginCode(
        hashes,
        scope,
        frozenset(pair for pair in imports if pair[0].partition(".")[0] != own_package),
        frozenset(text for text in constants if isinstance(text, str) and os.path.isabs(text)),
    )
