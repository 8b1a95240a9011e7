"""Imports a plugin file, and the files beside it, so that an edit to any of them is seen."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from attrs import frozen

from hyflex_py.core import files_read
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.import_graph import SourceModule, imports_of
from hyflex_py.files import read_head

PLUGIN_MODULE_PREFIX = "hyflex_plugin_"


@frozen
class PluginFile:
    """A plugin file and the user's modules that it imports, as they were read."""

    module: SourceModule
    imports: tuple[SourceModule, ...]

    @classmethod
    def read(cls, path: Path) -> PluginFile:
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file")
        read_head(path)
        source = path.read_bytes()
        name = f"{PLUGIN_MODULE_PREFIX}{hashlib.sha256(source).hexdigest()[:16]}"
        module = SourceModule.of(name, path, source)
        return cls(module, imports_of(module, path.parent))

    def read_again(self) -> PluginFile:
        """Once it is loaded: with the imports from any folder that it has put on the path."""
        if _finder.pinned:
            return self
        imports = imports_of(self.module, self.module.path.parent)
        known = {module.name for module in self.imports}
        _finder.add(later := [module for module in imports if module.name not in known])
        return PluginFile(self.module, (*self.imports, *later))

    def load(self) -> ModuleType:
        """Import it, unless that was done and nothing has changed."""
        name = self.module.name
        _finder.add([*self.imports, self.module])
        _neighbours.folders = list(
            dict.fromkeys([str(self.module.path.parent), *_neighbours.folders])
        )
        if name not in sys.modules:
            spec = _finder.find_spec(name)
            assert spec and spec.loader
            module = sys.modules[name] = module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


def loaded_modules() -> list[SourceModule]:
    """Every plugin file so far, and what it imports."""
    return list(_finder.modules.values())


def imported_elsewhere(names: Iterable[str]) -> frozenset[str]:
    """Those of these modules that are loaded, but not for a plugin file."""
    loaders = {name: getattr(sys.modules.get(name), "__loader__", None) for name in names}
    return frozenset(name for name, own in loaders.items() if type(own) is SourceFileLoader)


def watch_plugins() -> None:
    """Record what plugin files read. Those that were loaded unwatched will load again."""
    if files_read.watch():
        _finder.unload(set(map(_top, _finder.modules)))


def pin_modules(modules: Iterable[SourceModule]) -> None:
    """For a worker: let these be imported as they were read, whatever their files now hold."""
    _finder.pinned = True
    _finder.add(modules)


def _top(name: str) -> str:
    return name.partition(".")[0]


class _Loader(SourceFileLoader):
    """Never takes cached bytecode, which misses an edit within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        source = _finder.modules[fullname].source
        own_choice = _finder.pinned or fullname.startswith(PLUGIN_MODULE_PREFIX)
        if not own_choice and Path(self.path).is_file():
            source = self.get_data(self.path)
        return compile(source, self.path, "exec", dont_inherit=True)


class _Finder:
    serves_plugins = True

    def __init__(self) -> None:
        self.modules: dict[str, SourceModule] = {}
        self.pinned = False

    def add(self, modules: Iterable[SourceModule]) -> None:
        """Note them. Python forgets those that have changed, and whatever imports those."""
        if self not in sys.meta_path:
            sys.meta_path[:] = [self, *sys.meta_path, _neighbours]
        stale = set()
        for module in modules:
            known = self.modules.get(module.name, module)
            if known != module or (not self.pinned and files_read.has_changed(module.name)):
                stale.add(_top(module.name))
            self.modules[module.name] = module
        self.unload(stale)

    def unload(self, stale: set[str]) -> None:
        while users := {_top(it.name) for it in self.modules.values() if it.uses & stale} - stale:
            stale |= users
        # A package holds on to its modules, so it goes whole.
        names = [name for name in self.modules if _top(name) in stale]
        for name in names + files_read.forget(names):
            sys.modules.pop(name, None)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if (module := self.modules.get(name)) is None:
            return None
        return spec_from_file_location(name, module.path, loader=_Loader(name, str(module.path)))


class _Neighbours:
    """The last resort, for an import that no reading of the source could foresee."""

    serves_plugins = True

    def __init__(self) -> None:
        self.folders: list[str] = []

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = None if path else PathFinder.find_spec(name, self.folders)
        return spec if spec and spec.origin else None


_finder, _neighbours = _Finder(), _Neighbours()
