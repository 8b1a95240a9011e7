"""Finds the code that a domain or a strategy depends on, before any run."""

from __future__ import annotations

import functools
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from hyflex_py.core.contracts.conversion import as_data
from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.loading.plugin_files import imported_elsewhere
from hyflex_py.core.loading.registry import CONTRACTS, FROM_PYTHON, Registry
from hyflex_py.experiments.provenance import plugin_code, shipped_code
from hyflex_py.experiments.provenance.digests import ABSENT, file_digest, json_digest
from hyflex_py.experiments.provenance.file_tracker import Reads, files_read_on_import
from hyflex_py.experiments.provenance.object_digest import ObjectDigest
from hyflex_py.experiments.provenance.packages import package_states, version_of
from hyflex_py.experiments.provenance.paths import relative_path
from hyflex_py.experiments.provenance.plugin_inputs import UserPlugin
from hyflex_py.experiments.provenance.shipped_code import Import, whole_modules


@frozen(eq=False)
class Code:
    """The code behind a task's domain, or behind a configuration's strategies.

    Attributes:
        installed: The hashes of shipped modules, and the versions of packages.
        plugins: The components that the user wrote.
    """

    installed: Mapping[str, str]
    plugins: tuple[UserPlugin, ...] = ()

    @functools.cached_property
    def hashes(self) -> dict[str, str]:
        """The hash or version of each dependency, whether it is installed or the user's."""
        user_code = (pair for plugin in self.plugins for pair in plugin.hashes.items())
        return {**self.installed, **dict(user_code)}

    @functools.cached_property
    def key(self) -> str:
        return json_digest(self.hashes)


@functools.cache
def installed_state(name: str) -> str | None:
    """Return the hash or version that an entry of `Code.installed` has in this process."""
    if shipped_code.is_shipped_module(name):
        return shipped_code.shipped_digest(name)
    return None if " " in name else version_of(name)


class CodeInspector:
    """Finds the code of one study's components. Equal components get the same `Code` object."""

    def __init__(self, registry: Registry, folder: Path) -> None:
        self._folder = folder
        self._entries = {entry.value: entry for entry in registry.entries}
        self._known: dict[object, Code] = {}
        self._values: dict[type, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._combine = functools.cache(_combine)

    def of_domain(self, domain: object) -> Code:
        """Return the code of the domain and of the kernel."""
        return self._combine(self._inspect(domain), with_kernel=True)

    def of_strategies(self, strategies: Iterable[object]) -> Code:
        """Return the code of these strategies and heuristics, without that of the kernel."""
        parts = (self._inspect(strategy) for strategy in strategies if strategy is not None)
        return self._combine(*parts, with_kernel=False)

    def is_shipped(self, component: object) -> bool:
        entry = self._entries.get(type(component))
        return bool(entry and entry.shipped)

    def _inspect(self, component: object) -> Code:
        cls: Any = type(component)
        bases = whole_modules(base.__module__ for base in cls.__mro__)
        if self.is_shipped(component):
            return _shipped(bases)
        file, entry = None, self._entries.get(cls)
        if entry and entry.origin != FROM_PYTHON:
            file = entry.file or plugin_code.installed_file(cls)
        hashed = ObjectDigest(None if file else component)  # A file is hashed by its source.
        paths, parameters = _file_parameters(component)
        if (key := (cls, hashed.digest, *parameters.items())) in self._known:
            return self._known[key]

        existing = filter(os.path.isfile, paths)
        known_files: Reads = {path: file_digest(Path(path)) for path in existing}
        if file:
            classes = [other for other, entry in self._entries.items() if entry.file is file]
            code = plugin_code.code_of_class(file, cls, classes)
            if untracked := imported_elsewhere(code.scope.modules):
                known_files |= files_read_on_import(untracked)
            known_files |= code.scope.files()
        else:
            code = plugin_code.code_of_object(hashed)
        for name, values in parameters.items():
            self._values[cls][name].update(values)
        texts = (value for values in parameters.values() for value in values)
        role = next(role for role, contract in CONTRACTS.items() if isinstance(component, contract))
        title = f"{role} {plugin_name(component)}"
        plugin = UserPlugin(
            name=title,
            hashes={module or title: digest for module, digest in code.hashes.items()},
            scope=evolve(code.scope, parameter_paths=paths),
            known_files=known_files,
            folder=file.module.path.parent if file else self._folder,
            study_folder=self._folder,
            literal_paths=code.literal_paths.union(filter(self._was_written_absolute, texts)),
            parameters=parameters,
            values_in_study=self._values[cls],
        )
        packages = package_states(module for module, _ in code.imports)
        self._known[key] = Code({**_shipped(code.imports | bases).installed, **packages}, (plugin,))
        return self._known[key]

    def _was_written_absolute(self, text: str) -> bool:
        """A study makes a path absolute if it is relative to its folder or starts with "~"."""
        return os.path.isabs(relative_path(Path(text), self._folder))


@functools.cache
def _shipped(imports: frozenset[Import]) -> Code:
    modules = sorted(shipped_code.shipped_modules(imports))
    return Code({name: installed_state(name) or ABSENT for name in modules})


def _combine(*parts: Code, with_kernel: bool) -> Code:
    kernel = _shipped(whole_modules(shipped_code.KERNEL)).installed
    installed = {name: state for part in parts for name, state in part.installed.items()}
    if with_kernel:
        installed |= kernel
    else:
        for name in kernel.keys() - shipped_code.NUMERICAL_LIBRARIES:
            installed.pop(name, None)
    return Code(installed, tuple(plugin for part in parts for plugin in part.plugins))


def _file_parameters(component: object) -> tuple[frozenset[str], dict[str, tuple[str, ...]]]:
    """Return all paths among its parameters, and the paths and texts of those that were set."""
    paths, changed = set[str](), {}
    for name, parameter in parameters_of(type(component)).items():
        value = getattr(component, name)
        elements = value if isinstance(value, list | tuple) else [value]
        paths.update(str(element) for element in elements if isinstance(element, Path))
        texts = tuple(str(element) for element in elements if isinstance(element, Path | str))
        if texts and as_data(value) != as_data(parameter.default):
            changed[name] = texts
    return frozenset(paths), changed
