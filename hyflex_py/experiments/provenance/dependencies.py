"""The code behind a domain or a strategy, and the files that it reads."""

from __future__ import annotations

import functools
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from hyflex_py.core.contracts.conversion import as_data
from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.loading.import_graph import (
    is_library,
)
from hyflex_py.core.loading.plugin_files import imported_elsewhere
from hyflex_py.core.loading.registry import CONTRACTS, FROM_PYTHON, Registry
from hyflex_py.experiments.provenance.digests import ABSENT, file_digest
from hyflex_py.experiments.provenance.file_tracker import Readers, Reads, read_on_import
from hyflex_py.experiments.provenance.object_digest import Digester
from hyflex_py.experiments.provenance.packages import PACKAGE, packages_behind, version_of
from hyflex_py.experiments.provenance.paths import relative_path
from hyflex_py.experiments.provenance.plugin_code import installed_file, source_behind, source_of
from hyflex_py.experiments.provenance.shipped_code import (
    KERNEL,
    NUMERICAL,
    Import,
    is_own,
    own_modules,
    shipped_digest,
    whole,
)
from hyflex_py.experiments.spec.settings import key_of

# A stored file's name starts from one of these, from "$VARIABLE" or from the root.
PLUGIN_FOLDER, STUDY_FOLDER, WORKING_FOLDER, HOME = "<plugin>", "<study>", ".", "~"
_SYSTEM_FOLDERS = ("/bin/", "/dev/", "/etc/", "/run/", "/usr/bin/", "/usr/lib", "/usr/share/")
_SHELL_VARIABLES = ("HOME", "OLDPWD", "PWD", "TEMP", "TMP", "TMPDIR", "USERPROFILE")


@frozen(eq=False, kw_only=True)
class Plugin:
    """A domain, strategy or heuristic that did not come with hyflex-py.

    Attributes:
        name: Its role and name, such as "selector mine".
        code: Hashes of its source, and of the user's modules that it imports.
        known_files: What it has read in this process, and what its parameters name.
        typed: The absolute paths in its source and its parameters.
        parameters: The values of those that may name a file, and are not at their defaults.
        alternatives: All values that the study gives those.
    """

    name: str
    code: Mapping[str, str]
    readers: Readers
    known_files: Reads
    folder: Path
    study_folder: Path
    typed: frozenset[str]
    parameters: Mapping[str, tuple[str, ...]]
    alternatives: Mapping[str, set[str]]

    def files(self, reads: Reads) -> dict[str, str]:
        """The hashes of its inputs in a run that read these, by names that survive a move."""
        # A worker also remembers the files of the plugin's other configurations.
        others = {value for name in self.parameters for value in self.alternatives[name]}
        others = others.difference(*self.parameters.values(), self.readers.named)
        # The store and the reports come and go in these folders.
        busy = {folder.absolute() / "*" for folder in (self.folder, self.study_folder, Path())}
        found = {}
        for path, digest in (*self.known_files.items(), *reads.items()):
            if "*" in path and Path(path).absolute() in busy:
                continue
            if path not in others and (name := self._name_of(Path(path))):
                found[f"{self.name}: {name}"] = digest
        return {name: digest for name, digest in found.items() if digest}

    def path_of(self, stored: str) -> Path | None:
        """Where the file with such a name is now."""
        if not stored.startswith(f"{self.name}: "):
            return None
        name = stored.removeprefix(f"{self.name}: ")
        start, _, rest = name.partition("/")
        if start.startswith("$"):
            return Path(os.environ.get(start[1:], start), rest)
        folder = {PLUGIN_FOLDER: self.folder, STUDY_FOLDER: self.study_folder}.get(start)
        return folder / rest if folder else Path(name).expanduser()

    def _name_of(self, path: Path) -> str | None:
        """None for a file of Python, a library or the system."""
        if path.as_posix().startswith(PACKAGE):
            return path.as_posix()
        if not path.is_absolute():
            return f"{WORKING_FOLDER}/{path.as_posix()}"
        in_own_package = is_library("", str(self.folder)) and path.is_relative_to(self.folder)
        if "__pycache__" in path.parts or (is_library("", str(path)) and not in_own_package):
            return None
        starts = {Path(text): Path(text).as_posix() for text in self.typed}
        starts = {self.study_folder: STUDY_FOLDER, self.folder: PLUGIN_FOLDER} | starts
        if name := _from_nearest(path, starts):
            return name
        if path.as_posix().startswith(_SYSTEM_FOLDERS):
            return None
        variables = (name for name in sorted(os.environ) if name not in _SHELL_VARIABLES)
        starts = {Path(os.environ[name]): f"${name}" for name in variables}
        ups = enumerate(self.folder.parents, 1)
        starts |= {above: PLUGIN_FOLDER + "/.." * steps for steps, above in ups}
        return _from_nearest(path, starts | {Path.home(): HOME}) or path.as_posix()


def _from_nearest(path: Path, starts: Mapping[Path, str]) -> str | None:
    for folder in (path, *path.parents)[:-1]:
        if folder in starts:
            return "/".join([starts[folder], *path.relative_to(folder).parts])
    return None


@frozen(eq=False)
class Code:
    """What a task's domain, or a configuration's strategies, are made of.

    Attributes:
        installed: Hashes of hyflex-py's modules, and versions of packages.
    """

    installed: Mapping[str, str]
    plugins: tuple[Plugin, ...]
    hashes: Mapping[str, str] = field(init=False)
    key: str = field(init=False)

    @hashes.default
    def _all_hashes(self) -> dict[str, str]:
        own = {name: digest for plugin in self.plugins for name, digest in plugin.code.items()}
        return {**self.installed, **own}

    @key.default
    def _key(self) -> str:
        return key_of(dict(self.hashes))


@functools.cache
def installed_state(name: str) -> str | None:
    """What an entry of `Code.installed` is in this process."""
    return shipped_digest(name) if is_own(name) else version_of(name) if " " not in name else None


class Inspector:
    """Finds the code of one study's components."""

    def __init__(self, registry: Registry, folder: Path) -> None:
        self.folder = folder
        self._entries = {entry.value: entry for entry in registry.entries}
        self._known: dict[object, tuple[Plugin | None, dict[str, str]]] = {}
        self._alternatives: dict[type, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._shared: dict[object, Code] = {}

    def of_domain(self, domain: object) -> Code:
        return self._code([domain], whole(KERNEL))

    def of_strategies(self, strategies: Iterable[object]) -> Code:
        return self._code([part for part in strategies if part is not None], frozenset())

    def is_shipped(self, component: object) -> bool:
        entry = self._entries.get(type(component))
        return bool(entry and entry.shipped)

    def _code(self, components: list[object], more: frozenset[Import]) -> Code:
        parts = [self._inspect(component) for component in components]
        key = (more, *map(id, parts))
        if key not in self._shared:
            installed = _own_state(more)
            for _, own in parts:
                installed |= own
            if not more:  # The kernel is the task's.
                for name in own_modules(whole(KERNEL)) - NUMERICAL:
                    installed.pop(name, None)
            self._shared[key] = Code(installed, tuple(plugin for plugin, _ in parts if plugin))
        return self._shared[key]

    def _inspect(self, component: object) -> tuple[Plugin | None, dict[str, str]]:
        """Its own code unless it is shipped, and the state of what is installed beneath it."""
        cls: Any = type(component)
        entry = self._entries.get(cls)
        bases = whole(base.__module__ for base in cls.__mro__)
        if self.is_shipped(component):
            if cls not in self._known:
                self._known[cls] = None, _own_state(bases)
            return self._known[cls]
        digester, (named, parameters) = Digester(), _files_named_by(component)
        file = None
        if entry and entry.origin != FROM_PYTHON:
            file = entry.file or installed_file(cls)
        digest = "" if file else digester.digest(component)[:32]
        if (key := (cls, digest, *parameters.items())) in self._known:
            return self._known[key]
        known_files: Reads = {
            path: file_digest(Path(path)) for path in named if os.path.isfile(path)
        }
        if file:
            others = [other.__name__ for other, own in self._entries.items() if own.file is file]
            source = source_of(file, cls.__name__, tuple(others))
            if unwatched := imported_elsewhere(source.readers.modules):
                known_files |= read_on_import(unwatched)
            known_files |= source.readers.files()
        else:
            source = source_behind(digest, digester)
        for name, values in parameters.items():
            self._alternatives[cls][name].update(values)
        typed = (value for values in parameters.values() for value in values)
        role = next(role for role, contract in CONTRACTS.items() if isinstance(component, contract))
        title = f"{role} {plugin_name(component)}"
        plugin = Plugin(
            name=title,
            code={name or title: digest for name, digest in source.hashes.items()},
            readers=evolve(source.readers, named=named),
            known_files=known_files,
            folder=file.module.path.parent if file else self.folder,
            study_folder=self.folder,
            typed=source.typed.union(filter(self._is_typed, typed)),
            parameters=parameters,
            alternatives=self._alternatives[cls],
        )
        installed = _own_state(source.imports | bases) | packages_behind(source.libraries)
        self._known[key] = plugin, installed
        return self._known[key]

    def _is_typed(self, text: str) -> bool:
        """A study joins paths to its folder, and expands "~", by itself."""
        return os.path.isabs(relative_path(Path(text), self.folder))


def _own_state(imports: frozenset[Import]) -> dict[str, str]:
    return {name: installed_state(name) or ABSENT for name in sorted(own_modules(imports))}


def _files_named_by(component: object) -> tuple[frozenset[str], dict[str, tuple[str, ...]]]:
    """All paths among its parameters, and the paths and texts of those that are set."""
    paths, given = set[str](), {}
    for name, parameter in parameters_of(type(component)).items():
        value = getattr(component, name)
        items = value if isinstance(value, list | tuple) else [value]
        paths.update(str(item) for item in items if isinstance(item, Path))
        texts = tuple(str(item) for item in items if isinstance(item, Path | str))
        if texts and as_data(value) != as_data(parameter.default):
            given[name] = texts
    return frozenset(paths), given
