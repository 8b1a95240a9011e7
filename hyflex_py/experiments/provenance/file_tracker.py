"""Records, through an audit hook, which files each plugin's code opens.

The record covers the life of the process and not one run, because code that has read a file once
may keep its content.
"""

from __future__ import annotations

import contextlib
import fnmatch
import functools
import json
import os
import stat
import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Sequence
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any
from urllib.parse import unquote, urlsplit

from attrs import define, evolve, field, frozen

from hyflex_py.core.loading.import_graph import is_library, own_folders
from hyflex_py.core.loading.plugin_files import loaded_modules, track_reads
from hyflex_py.core.loading.registry import Plugin, Registry, registry_for
from hyflex_py.experiments.provenance import call_stack
from hyflex_py.experiments.provenance.call_stack import Definition, callers_of, is_user_call
from hyflex_py.experiments.provenance.digests import ABSENT, file_digest, listing_digest

# For each path as it was opened: the hash of its content, or None if the file is an output.
Reads = dict[str, str | None]

# Stands for the hash of a file that was edited between its opening and its hashing.
_UNKNOWN = "unknown"
_WRITE_FLAGS = os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL
_PSEUDO_FILES = ("/proc/", "/sys/", ":memory:")
# These raise no audit event, so they are wrapped.
_EXISTENCE_TESTS = ((os.path, "exists"), (os.path, "isfile"), (Path, "exists"), (Path, "is_file"))


@define
class _Snapshot:
    """A file or a pattern, in the state (`stamp`) in which its `readers` found it."""

    path: str
    stamp: object
    digest: str | None = None
    writable: bool = False
    readers: set[Definition] = field(factory=set)
    folder: Path = field(init=False)

    @folder.default
    def _nearest_folder(self) -> Path:
        return next(filter(os.path.isdir, Path(self.path).parents), Path(self.path))

    def content_digest(self) -> str | None:
        """Hash what was read. Return None for a scratch file that is gone or was rewritten."""
        if (self.writable and _stamp(self.path) != self.stamp) or not self.folder.is_dir():
            return None
        if self.digest is None:
            digest, now = file_digest(Path(self.path)), _stamp(self.path)
            if self.stamp and not now:
                return None
            self.digest = _UNKNOWN if now != self.stamp else digest
        return self.digest if self.stamp else ABSENT


_snapshots: dict[str, list[_Snapshot]] = {}  # By the path as it was opened, the oldest first.
_writers: dict[str, set[Definition]] = {}  # By absolute path.
_listings: dict[str, tuple[list[str], set[Definition]]] = {}  # A folder's names, and its listers.
_importers: dict[str, set[Definition]] = {}  # By the top-level name of a library.


@frozen
class CodeScope:
    """The code that belongs to one plugin, by which the record is queried.

    Attributes:
        modules: Modules that belong to it, apart from their `excluded` definitions.
        definitions: Further classes and functions, for a plugin from a script or a notebook.
        parameter_paths: The paths among its parameters, which may turn out to be outputs.
    """

    modules: frozenset[str] = frozenset()
    excluded: frozenset[Definition] = frozenset()
    definitions: frozenset[Definition] = frozenset()
    parameter_paths: frozenset[str] = frozenset()

    def libraries(self) -> list[str]:
        """Return the libraries that it was the first to import, or that its pickles named."""
        imported = {top for top, importers in _importers.items() if self._includes(importers)}
        return sorted(imported - {module.partition(".")[0] for module in self.modules})

    def files(self) -> Reads:
        """Return what it has opened. A listed folder appears as a pattern, such as "a/*.txt"."""
        sources = {getattr(sys.modules.get(name), "__file__", None) for name in self.modules}
        scope, reads = self, Reads()
        # A module that it imported under a computed name joins the scope, and has its own reads.
        while opened := {
            name: snapshot
            for name, snapshots in list(_snapshots.items())
            if name not in reads and name not in sources
            for snapshot in reversed(snapshots)  # The oldest counts, as it may still be in use.
            if scope._includes(snapshot.readers)
        }:
            for name, snapshot in opened.items():
                reads[name] = None if scope._writes(name) else snapshot.content_digest()
                if reads[name] is None and not os.path.exists(snapshot.path):
                    del _snapshots[name]  # Each run may leave another scratch file.
                scope = evolve(scope, modules=scope.modules.union(_modules_in(name)))
        # In a folder that it listed and read from, only files with the extensions it read matter.
        for file in [Path(name) for name, digest in reads.items() if digest and "*" not in name]:
            names, listers = _listings.get(os.path.abspath(file.parent), ([], set()))
            if scope._includes(listers):
                reads.pop(str(file.with_name("*")), None)
                if not scope._writes(str(pattern := file.with_name(f"*{file.suffix}"))):
                    reads[str(pattern)] = listing_digest(fnmatch.filter(names, pattern.name))
        return reads | dict.fromkeys(filter(scope._writes, self.parameter_paths))

    def _includes(self, callers: set[Definition]) -> bool:
        used = callers - self.excluded
        return any(module in self.modules for module, _ in used) or bool(self.definitions & used)

    def _writes(self, name: str) -> bool:
        """Return whether it has written this file, or a file that this pattern matches."""
        path = os.path.abspath(name)
        files = fnmatch.filter(list(_writers), path.replace("**/", "")) if "*" in name else []
        return any(self._includes(_writers.get(file, set())) for file in (path, *files))


@functools.cache
def start_tracking() -> None:
    """Record from now on, for the rest of the process: Python cannot remove an audit hook."""
    own_folders()  # The hook must not be the first to look for them.
    sys.addaudithook(_on_event)
    threading.Thread.start = call_stack.start_thread  # type: ignore[assignment,method-assign]
    for owner, name in _EXISTENCE_TESTS:
        setattr(owner, name, _recording_absence(getattr(owner, name)))


def tracked_registry(plugins: Sequence[Plugin]) -> Registry:
    """Load plugins. If any is a file, what it reads as it is imported is recorded too."""
    if not all(isinstance(plugin, type) for plugin in plugins):
        _track_plugin_files()
    return registry_for(plugins)


@functools.cache
def _track_plugin_files() -> None:
    start_tracking()
    track_reads(sys.modules[__name__])  # The loader calls `has_changed` and `forget`.


def has_changed(module: str) -> bool:
    """Return whether any file differs from what this module read."""
    reads = CodeScope(frozenset([module])).files()
    return any(digest and digest != file_digest(Path(name)) for name, digest in reads.items())


def forget(modules: Collection[str]) -> list[str]:
    """Remove these modules from the record, and return the modules that only they imported."""
    readers = (snapshot.readers for snapshots in _snapshots.values() for snapshot in snapshots)
    listers = (definitions for _, definitions in _listings.values())
    for definitions in (*readers, *_writers.values(), *listers):
        definitions -= {definition for definition in definitions if definition[0] in modules}
    imported = []
    for name, snapshots in list(_snapshots.items()):
        if not any(snapshot.readers for snapshot in snapshots):
            del _snapshots[name]
            imported += _modules_in(name)
    return imported and imported + forget(imported)


@functools.cache
def clear_inherited_caches(module: str, forget_reads: bool) -> None:
    """Make a forked worker read a module's files again, as its parent may have cached old ones."""
    if module not in sys.modules or any(loaded.name == module for loaded in loaded_modules()):
        return  # The plugin loader has already imported it again if its files had changed.
    if forget_reads:
        forget([module])
    values = [*vars(sys.modules[module]).values()]
    values += [member for cls in values if isinstance(cls, type) for member in vars(cls).values()]
    for value in values:
        function = value.__func__ if isinstance(value, staticmethod | classmethod) else value
        if isinstance(function, functools._lru_cache_wrapper) and function.__module__ == module:
            function.cache_clear()


@functools.cache
def files_read_on_import(modules: frozenset[str]) -> Reads:
    """Import modules in a new process, since this one imported them before it began to record."""
    program = (
        f"import importlib, json, sys; sys.path[:] = {list(map(str, sys.path))!r}\n"
        f"from {__name__} import CodeScope, start_tracking\n"
        f"start_tracking(); list(map(importlib.import_module, {sorted(modules)!r}))\n"
        f"print('\\n' + json.dumps(CodeScope({modules!r}).files()), file=sys.__stdout__)"
    )
    process = subprocess.run([sys.executable, "-c", program], capture_output=True)
    return {} if process.returncode else dict(json.loads(process.stdout.splitlines()[-1]))


def _modules_in(path: str) -> list[str]:
    """Return the names of the loaded modules whose source is this file."""
    loaded = list(sys.modules.items()) if path.endswith(".py") else []
    return [
        name for name, module in loaded if getattr(module, "__dict__", {}).get("__file__") == path
    ]


def _stamp(path: str) -> object:
    """Return a value that changes with the file, or None if the path is no regular file."""
    with contextlib.suppress(OSError, ValueError):
        if stat.S_ISREG((status := os.stat(path)).st_mode):
            return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _record(name: str, found: _Snapshot, callers: set[Definition]) -> None:
    """Note that the callers now hold this state of the file, and no earlier one."""
    snapshots = _snapshots.setdefault(name, [])
    if not snapshots or (snapshots[-1].path, snapshots[-1].stamp) != (found.path, found.stamp):
        snapshots.append(found)
    for snapshot in snapshots:
        snapshot.readers -= callers
    snapshots[-1].readers |= callers
    snapshots[-1].writable |= found.writable
    snapshots[:] = (snapshot for snapshot in snapshots if snapshot.readers)


def _recording_absence(test: Callable[..., bool]) -> Callable[..., bool]:
    """Wrap a test of existence: code that misses a file depends on its absence."""

    @functools.wraps(test)
    def recording(path: Any, **options: Any) -> bool:
        found = test(path, **options)
        with contextlib.suppress(OSError, TypeError, ValueError):
            if not found and is_user_call(sys._getframe(1)):
                _on_open(sys._getframe(1), path)
            for snapshot in _snapshots.get(os.fsdecode(path), ()) if found else ():
                if not snapshot.stamp:  # The code was only waiting for the file.
                    snapshot.readers -= callers_of(sys._getframe(1))
        return found

    return recording


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _HANDLERS:
        # The argument may be no path, and the working directory may be gone.
        with contextlib.suppress(OSError, TypeError, ValueError):
            _HANDLERS[event](sys._getframe(1), *arguments)


def _on_open(frame: FrameType | None, file: Any, flags: int = os.O_RDONLY) -> None:
    name = os.fsdecode(file)
    if frame and call_stack.is_import(frame):
        name = source_from_cache(name) if name.endswith(".pyc") else name
        if not name.endswith(".py") or any(map(Path(name).is_relative_to, own_folders())):
            return
        (frame, module), flags = call_stack.importer_of(frame), os.O_RDONLY
        if is_library("", name):
            return _on_library(frame, module)
    callers, importing = call_stack.walk_stack(frame, name)
    path = os.path.abspath(name)
    if name.startswith(_PSEUDO_FILES) or callers <= _writers.get(path, set()):
        return
    if not flags & _WRITE_FLAGS:
        _record(name, _Snapshot(path, _stamp(path), writable=bool(flags & os.O_RDWR)), callers)
    elif importing and not (name in _snapshots and _snapshots[name][-1].stamp):
        # A file that an import creates, such as default settings, is for its user to edit.
        _snapshots.pop(name, None)
    else:
        _writers.setdefault(path, set()).update(callers)


def _on_listing(frame: FrameType, directory: Any) -> None:
    name = os.fsdecode(directory or os.curdir)
    if callers := callers_of(frame, name):
        folder = os.path.abspath(name)
        lists_all = frame.f_code.co_name in ("iterdir", "walk", "_walk")
        if lists_all or not call_stack.is_pass_through(frame):
            _on_pattern(frame, name, "*")
        _listings[folder] = os.listdir(folder), callers.union(*_listings.get(folder, ())[1:])


def _on_pattern(frame: FrameType, *parts: Any) -> None:
    pattern = str(Path(*(os.fsdecode(part) for part in parts if part)))
    if "*" in pattern and is_user_call(frame) and (callers := callers_of(frame, pattern)):
        digest = file_digest(Path(pattern))
        _record(pattern, _Snapshot(os.path.abspath(pattern), digest, digest), callers)


def _on_library(frame: FrameType | None, module: str, *_: object) -> None:
    if frame and (top := module.partition(".")[0]) not in sys.stdlib_module_names:
        _importers.setdefault(top, set()).update(callers_of(frame))


def _on_database(frame: FrameType, database: Any) -> None:
    name = os.fsdecode(database)
    _on_open(frame, unquote(urlsplit(name).path) if name.startswith("file:") else name, os.O_RDWR)


def _on_subprocess(frame: FrameType, _: object, command: Any, folder: Any, __: object) -> None:
    """Count the files on a command line as read, unless the program then rewrites them."""
    for argument in map(os.fsdecode, [command] if isinstance(command, str) else command):
        for name in (os.path.join(folder or "", word) for word in {argument, *argument.split()}):
            if name != sys.executable and _stamp(name) and is_user_call(frame):
                _on_open(frame, name, os.O_RDWR)


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": lambda frame, file, _, flags: _on_open(frame, file, flags),
    "sqlite3.connect": _on_database,
    "ctypes.dlopen": _on_open,
    "os.rename": lambda frame, _, target, *__: _on_open(frame, target, os.O_WRONLY),
    "os.listdir": _on_listing,
    "os.scandir": _on_listing,
    "glob.glob/2": lambda frame, pattern, _, folder, __: _on_pattern(frame, folder, pattern),
    "pathlib.Path.glob": _on_pattern,
    "pathlib.Path.rglob": lambda frame, folder, pattern: _on_pattern(frame, folder, "**", pattern),
    "pickle.find_class": _on_library,
    "subprocess.Popen": _on_subprocess,
}
