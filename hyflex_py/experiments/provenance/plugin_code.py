"""Hashes the user's source behind a plugin, and finds what it imports."""

from __future__ import annotations

import ast
import functools
import inspect
import os
from collections.abc import Iterable, Mapping
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from attrs import evolve, frozen

from hyflex_py.core.loading.import_graph import (
    SourceModule,
    find_module,
    import_statements,
    imports_of,
    is_library,
    names_used,
    package_of,
)
from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.experiments.provenance.digests import file_digest, parse, tree_digest
from hyflex_py.experiments.provenance.file_tracker import Readers
from hyflex_py.experiments.provenance.object_digest import Digester
from hyflex_py.experiments.provenance.pruning import keep_only, without_output
from hyflex_py.experiments.provenance.shipped_code import (
    Import,
)


@frozen(kw_only=True)
class Source:
    """The user's code behind a component. Among the `hashes`, its own has an empty name."""

    hashes: Mapping[str, str]
    readers: Readers
    imports: frozenset[Import]
    libraries: frozenset[str]
    typed: frozenset[str]


@functools.cache
def installed_file(cls: type) -> PluginFile | None:
    """As this process first saw it, since Python does not import it again."""
    try:
        path = Path(inspect.getfile(cls))
        module = SourceModule.of(cls.__module__, path, path.read_bytes())
    except (OSError, TypeError):  # A class with no file of its own.
        return None
    return PluginFile(module, imports_of(module))


def source_of(file: PluginFile, cls: str, plugins: tuple[str, ...]) -> Source:
    """`plugins` are the classes of the file that no other file can import."""
    root, tree = file.module, without_output(parse(file.module.source))
    unused = frozenset((root.name, name) for name in keep_only(tree, cls, plugins))
    source = _source_from(tree, root, file.imports)
    readers = Readers(source.readers.modules | {root.name}, unused)
    # An installed plugin counts by its source, and not by its own version.
    libraries = {name for name in source.libraries if name != root.name.partition(".")[0]}
    return evolve(source, readers=readers, libraries=frozenset(libraries))


def source_behind(digest: str, digester: Digester) -> Source:
    """For an object from Python, whose own code the digester has hashed."""
    tree = ast.Module([ast.Import([ast.alias(name)]) for name in sorted(digester.modules)], [])
    root = SourceModule("__main__", Path(), b"", names_used(tree, ""))
    source = _source_from(tree, root, imports_of(root))
    return evolve(
        source,
        hashes={**source.hashes, "": digest},
        readers=Readers(source.readers.modules, more=frozenset(digester.definitions)),
    )


def _source_from(tree: ast.Module, root: SourceModule, offered: Iterable[SourceModule]) -> Source:
    """Follow a tree's imports among these modules."""
    modules = {module.name: module for module in offered}
    trees, used = {"": (tree, root)}, set[str]()
    imports: set[Import] = set()
    waiting = [""]
    for name in waiting:
        own, module = trees[name]
        package = package_of(module.name, module.path)
        imports.update(import_statements(own, package))
        names = names_used(own, package) - used
        used |= names
        for other in sorted(names & modules.keys()):
            trees[other] = without_output(parse(modules[other].source)), modules[other]
            waiting.append(other)
    hashes = {name: tree_digest(own) for name, (own, _) in trees.items()}
    for name in used - modules.keys():
        if "." not in name or name.rpartition(".")[0] in modules:
            origin = getattr(find_module(name, root.path.parent), "origin", None) or ""
            if origin.endswith(tuple(EXTENSION_SUFFIXES)) and not is_library(name, origin):
                hashes[name] = file_digest(Path(origin))
    nodes = (node for own, _ in trees.values() for node in ast.walk(own))
    texts = (node.value for node in nodes if isinstance(node, ast.Constant))
    return Source(
        hashes=hashes,
        readers=Readers(frozenset(trees.keys() - {""})),
        imports=frozenset(imports),
        libraries=frozenset(name.partition(".")[0] for name in used),
        typed=frozenset(text for text in texts if isinstance(text, str) and os.path.isabs(text)),
    )
