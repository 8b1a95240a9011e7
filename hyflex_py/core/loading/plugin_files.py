"""Imports a plugin file and the modules beside it, and imports them again after an edit."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Collection, Iterable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Protocol

from attrs import frozen

from hyflex_py.core.contracts.domain import PLUGIN_MODULE_PREFIX
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.import_graph import SourceModule, imports_of
from hyflex_py.files import read_head


class ReadTracker(Protocol):
    """Knows which data files the plugin modules have read. A study provides one."""

    def has_changed(self, module: str) -> bool:
        """Whether a file has changed since this module read it."""

    def forget(self, modules: Collection[str]) -> list[str]:
        """Forget what these modules read, and return further modules to unload with them."""


@frozen
class PluginFile:
    """A snapshot of a plugin file, and of the user's modules that it imports."""

    module: SourceModule
    imports: tuple[SourceModule, ...]

    @classmethod
    def read(cls, path: Path) -> PluginFile:
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file")
        read_head(path)  # This refuses a file that is not text.
        source = path.read_bytes()
        name = f"{PLUGIN_MODULE_PREFIX}{hashlib.sha256(source).hexdigest()[:16]}"
        module = SourceModule.of(name, path, source)
        return cls(module, imports_of(module, path.parent))

    def with_late_imports(self) -> PluginFile:
        """After `load`, add the imports from any folder that the file has put on `sys.path`."""
        if _finder.pinned:
            return self
        imports = imports_of(self.module, self.module.path.parent)
        known = {module.name for module in self.imports}
        _finder.add(late := [module for module in imports if module.name not in known])
        return PluginFile(self.module, (*self.imports, *late))

    def load(self) -> ModuleType:
        """Import the file, unless it is already imported and nothing has changed."""
        name = self.module.name
        _finder.add([*self.imports, self.module])
        _fallback.folders = list(dict.fromkeys([str(self.module.path.parent), *_fallback.folders]))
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
    """Return every plugin file that has been loaded, and the modules that those import."""
    return list(_finder.modules.values())


def imported_elsewhere(names: Iterable[str]) -> frozenset[str]:
    """Return those of these modules that Python imported normally, and not for a plugin file."""
    loaders = {name: getattr(sys.modules.get(name), "__loader__", None) for name in names}
    return frozenset(name for name, loader in loaders.items() if type(loader) is SourceFileLoader)


def track_reads(tracker: ReadTracker) -> None:
    """From now on, also import a plugin module again when a file that it read has changed.

    The modules that were loaded untracked are unloaded.
    """
    _finder.tracker = tracker
    _finder.unload(set(map(_top_level, _finder.modules)))


def pin_modules(modules: Iterable[SourceModule]) -> None:
    """Make a worker import these snapshots, whatever their files hold by now."""
    _finder.pinned = True
    _finder.add(modules)


def _top_level(name: str) -> str:
    return name.partition(".")[0]


class _Loader(SourceFileLoader):
    """Ignores cached bytecode, which misses an edit that is made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        source = _finder.modules[fullname].source
        use_snapshot = _finder.pinned or fullname.startswith(PLUGIN_MODULE_PREFIX)
        if not use_snapshot and Path(self.path).is_file():
            source = self.get_data(self.path)
        return compile(source, self.path, "exec", dont_inherit=True)


class _SnapshotFinder:
    """Stands first in `sys.meta_path`, and finds the modules of which there are snapshots."""

    serves_plugins = True

    def __init__(self) -> None:
        self.modules: dict[str, SourceModule] = {}
        self.pinned = False
        self.tracker: ReadTracker | None = None

    def add(self, modules: Iterable[SourceModule]) -> None:
        """Keep these snapshots, and unload the modules that have changed."""
        if self not in sys.meta_path:
            sys.meta_path[:] = [self, *sys.meta_path, _fallback]
        stale = set()
        for module in modules:
            edited = self.modules.get(module.name, module) != module
            if edited or (
                self.tracker and not self.pinned and self.tracker.has_changed(module.name)
            ):
                stale.add(_top_level(module.name))
            self.modules[module.name] = module
        self.unload(stale)

    def unload(self, stale: set[str]) -> None:
        """Unload these top-level packages whole, and every package that imports them."""
        modules = self.modules.values()
        while importers := {_top_level(m.name) for m in modules if m.uses & stale} - stale:
            stale |= importers
        names = [name for name in self.modules if _top_level(name) in stale]
        for name in names + (self.tracker.forget(names) if self.tracker else []):
            sys.modules.pop(name, None)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if (module := self.modules.get(name)) is None:
            return None
        return spec_from_file_location(name, module.path, loader=_Loader(name, str(module.path)))


class _FallbackFinder:
    """Stands last, and looks beside the plugin files for imports that their source did not show."""

    serves_plugins = True

    def __init__(self) -> None:
        self.folders: list[str] = []

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = None if path else PathFinder.find_spec(name, self.folders)
        return spec if spec and spec.origin else None


_finder, _fallback = _SnapshotFinder(), _FallbackFinder()
