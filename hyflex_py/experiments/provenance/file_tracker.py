"""Records the files that plugins open, by the code that opens them.

The record is the whole process's, as code that has read a file once may keep its content.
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
from collections.abc import Callable, Collection
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any
from urllib.parse import unquote, urlsplit
from weakref import WeakKeyDictionary

from attrs import define, field, frozen

from hyflex_py.core.loading.import_graph import is_library, own_folders
from hyflex_py.experiments.provenance.digests import ABSENT, file_digest, listing_digest

# For a file that was edited between its opening and its hashing.
UNKNOWN = "unknown"

# A module's name, and that of a class or function at its top level.
Definition = tuple[str, str]
# By the path that was opened: a hash of the content, or None if the code writes the file.
Reads = dict[str, str | None]

_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL
_NO_FILES = ("/proc/", "/sys/", ":memory:")
# What these open is their own, whichever plugin called them.
_MACHINERY = ("hyflex_py.core.", "hyflex_py.experiments.", "hyflex_py.compiled.", "numba.")
# These only pass a call on. The guard wraps `open` for the command line.
_GO_BETWEENS = sys.stdlib_module_names | {"hyflex_py.core.system.overwrite_guard"}
_FILE_MODULES = ("glob", "os", "pathlib", "pathlib._abc", "pathlib._local", "subprocess")
# These raise no audit event.
_EXISTENCE_TESTS = ((os.path, "exists"), (os.path, "isfile"), (Path, "exists"), (Path, "is_file"))
# What a domain opens in these bears on no run.
_LOOKUP_METHODS = {"recognises", "confidence", "locate", "best_known"}


@define
class _Version:
    """A file in the state in which some code opened it, or a pattern as it was matched."""

    path: str
    stamp: object
    digest: str | None = None
    may_write: bool = False
    readers: set[Definition] = field(factory=set)
    folder: Path = field(init=False)

    @folder.default
    def _nearest_folder(self) -> Path:
        return next(filter(os.path.isdir, Path(self.path).parents), Path(self.path))

    def content(self) -> str | None:
        """The hash of what was read. None for a scratch file that is gone or was rewritten."""
        if (self.may_write and _stamp(self.path) != self.stamp) or not self.folder.is_dir():
            return None
        if self.digest is None:
            digest, now = file_digest(Path(self.path)), _stamp(self.path)
            if self.stamp and not now:
                return None
            self.digest = ABSENT if self.stamp is None else digest if now == self.stamp else UNKNOWN
        return self.digest


_versions: dict[str, list[_Version]] = {}
_writers: dict[str, set[Definition]] = {}
_listings: dict[str, tuple[list[str], set[Definition]]] = {}  # A folder's names, and who saw them.
_importers: dict[str, set[Definition]] = {}  # By top-level module.
_starters: WeakKeyDictionary[threading.Thread, set[Definition]] = WeakKeyDictionary()
_watching = False


def watch() -> bool:
    """Record from now on. True if this call began it: Python cannot remove an audit hook."""
    global _watching
    if _watching:
        return False
    _watching = True
    own_folders()  # The hook must not be the first to look for them.
    sys.addaudithook(_on_event)
    threading.Thread.start = _start  # type: ignore[assignment,method-assign]
    for owner, name in _EXISTENCE_TESTS:
        setattr(owner, name, _recording_absence(getattr(owner, name)))
    return True


@frozen
class Readers:
    """Some code: these modules without their `unused` definitions, and `more` definitions.

    Of the files that it only writes, only the `named` are of interest.
    """

    modules: frozenset[str] = frozenset()
    unused: frozenset[Definition] = frozenset()
    more: frozenset[Definition] = frozenset()
    named: frozenset[str] = frozenset()

    def libraries(self) -> list[str]:
        """The top-level modules that it was first to import, or that its pickles have named."""
        own = {module.partition(".")[0] for module in self.modules}
        importers = sorted(item for item in _importers.items() if item[0] not in own)
        return [top for top, definitions in importers if self._among(definitions, self.modules)]

    def _among(self, definitions: set[Definition], modules: Collection[str]) -> bool:
        used = definitions - self.unused
        return any(name in modules for name, _ in used) or not self.more.isdisjoint(used)

    def files(self) -> Reads:
        """What it has opened. A folder that it listed appears as a pattern, such as "a/*.txt"."""
        modules = set(self.modules)
        among = functools.partial(self._among, modules=modules)

        def writes(name: str) -> bool:
            path = os.path.abspath(name)
            files = fnmatch.filter(list(_writers), path.replace("**/", "")) if "*" in name else []
            return any(among(_writers.get(file, set())) for file in (path, *files))

        sources = {getattr(sys.modules.get(name), "__file__", None) for name in modules}
        reads: Reads = {}
        while opened := {
            name: version
            for name, versions in list(_versions.items())
            if name not in reads and name not in sources
            for version in reversed(versions)  # The oldest counts, as it may still be in use.
            if among(version.readers)
        }:
            for name, version in opened.items():
                reads[name] = digest = None if writes(name) else version.content()
                if digest is None and not os.path.exists(version.path):
                    del _versions[name]  # There may be one for each run.
                modules.update(_modules_from(name))
        # Of a folder that it listed and read from, only the kinds of file that it read matter.
        for file in [Path(name) for name, digest in reads.items() if digest and "*" not in name]:
            names, listers = _listings.get(os.path.abspath(file.parent), ([], set()))
            if among(listers):
                reads.pop(str(file.with_name("*")), None)
                if not writes(pattern := str(file.with_name(kind := f"*{file.suffix}"))):
                    reads[pattern] = listing_digest(fnmatch.filter(names, kind))
        return reads | dict.fromkeys(filter(writes, self.named))


def has_changed(module: str) -> bool:
    """Whether a file is no longer as this module read it."""
    reads = Readers(frozenset([module])).files().items()
    return any(digest and digest != file_digest(Path(name)) for name, digest in reads)


def forget(modules: Collection[str]) -> list[str]:
    """Strike them from the record. Returns the modules that only they imported."""
    readers = (version.readers for versions in _versions.values() for version in versions)
    for definitions in (*readers, *_writers.values(), *(own for _, own in _listings.values())):
        definitions -= {definition for definition in definitions if definition[0] in modules}
    unread = [name for name, own in _versions.items() if not any(one.readers for one in own)]
    for name in unread:
        del _versions[name]
    imported = [module for name in unread for module in _modules_from(name)]
    return imported and imported + forget(imported)


@functools.cache
def read_on_import(modules: frozenset[str]) -> Reads:
    """What these open as they are imported, which only a new process can still show."""
    program = (
        f"import importlib, json, sys; sys.path[:] = {list(map(str, sys.path))!r}\n"
        f"from {__name__} import Readers, watch\n"
        f"watch(); list(map(importlib.import_module, {sorted(modules)!r}))\n"
        f"print('\\n' + json.dumps(Readers({modules!r}).files()), file=sys.__stdout__)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True)
    return {} if done.returncode else dict(json.loads(done.stdout.splitlines()[-1]))


def _modules_from(path: str) -> list[str]:
    if not path.endswith(".py"):
        return []
    loaded = list(sys.modules.items())
    return [
        name for name, module in loaded if getattr(module, "__dict__", {}).get("__file__") == path
    ]


def _stamp(path: str) -> object:
    """None for what is not a file."""
    with contextlib.suppress(OSError, ValueError):
        facts = os.stat(path)
        if stat.S_ISREG(facts.st_mode):
            return facts.st_ino, facts.st_size, facts.st_mtime_ns
    return None


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _HANDLERS:
        # The argument may be no path, and the working directory may be gone.
        with contextlib.suppress(OSError, TypeError, ValueError):
            _HANDLERS[event](sys._getframe(1), *arguments)


def _recording_absence(test: Callable[..., bool]) -> Callable[..., bool]:
    @functools.wraps(test)
    def recording(path: Any, **options: Any) -> bool:
        found = test(path, **options)
        with contextlib.suppress(OSError, TypeError, ValueError):
            if not found and _is_users(sys._getframe(1)):
                _on_open(sys._getframe(1), path, None, os.O_RDONLY)
            elif found and (versions := _versions.get(os.fsdecode(path))):  # It was waited for.
                callers = _callers(sys._getframe(1))[0]
                for version in versions:
                    version.readers -= set() if version.stamp else callers
        return found

    return recording


def _on_open(frame: FrameType | None, file: Any, _: object, flags: int) -> None:
    name = os.fsdecode(file)
    if frame and _is_import(frame):
        name = source_from_cache(name) if name.endswith(".pyc") else name
        if not name.endswith(".py") or any(map(Path(name).is_relative_to, own_folders())):
            return
        module = ""
        while frame and (_is_import(frame) or frame.f_globals.get("__name__") == "importlib"):
            if frame.f_code.co_name == "_find_and_load":
                module = module or frame.f_locals["name"]
            frame = frame.f_back
        if is_library("", name):
            return _on_library(frame, module)
        flags = os.O_RDONLY
    callers, importing = _callers(frame, name)
    path = os.path.abspath(name)
    if name.startswith(_NO_FILES) or callers <= _writers.get(path, set()):
        return
    if flags & _WRITING:
        # What a module writes as it is imported, such as default settings, its user may edit.
        if not importing or (name in _versions and _versions[name][-1].stamp):
            _writers.setdefault(path, set()).update(callers)
        else:
            _versions.pop(name, None)  # It was absent only until now.
        return
    _record(name, _Version(path, _stamp(path), may_write=bool(flags & os.O_RDWR)), callers)


def _record(name: str, found: _Version, callers: set[Definition]) -> None:
    versions = _versions.setdefault(name, [])
    if not versions or (versions[-1].path, versions[-1].stamp) != (found.path, found.stamp):
        versions.append(found)
    for version in versions:
        version.readers -= callers
    versions[-1].readers |= callers
    versions[-1].may_write |= found.may_write
    versions[:] = (version for version in versions if version.readers)


def _on_listing(frame: FrameType, place: Any) -> None:
    if callers := _callers(frame, name := os.fsdecode(place or os.curdir))[0]:
        folder = os.path.abspath(name)
        if frame.f_code.co_name in ("iterdir", "walk", "_walk") or not _passes_on(frame):
            _on_pattern(frame, name, "*")
        _listings[folder] = os.listdir(folder), callers.union(*_listings.get(folder, ())[1:])


def _on_pattern(frame: FrameType, *parts: Any) -> None:
    pattern = Path(*(os.fsdecode(part) for part in parts if part))
    if "*" in str(pattern) and _is_users(frame) and (callers := _callers(frame, str(pattern))[0]):
        digest = file_digest(pattern)
        _record(str(pattern), _Version(os.path.abspath(pattern), digest, digest), callers)


def _on_library(frame: FrameType | None, module: str, *_: object) -> None:
    if frame and (top := module.partition(".")[0]) not in sys.stdlib_module_names:
        _importers.setdefault(top, set()).update(_callers(frame)[0])


def _on_database(frame: FrameType, database: Any) -> None:
    name = os.fsdecode(database)
    file = unquote(urlsplit(name).path) if name.startswith("file:") else name
    _on_open(frame, file, None, os.O_RDWR)


def _on_program(frame: FrameType, _: object, words: Any, folder: Any, __: object) -> None:
    """The files on its command line count, unless it rewrites them."""
    for word in map(os.fsdecode, [words] if isinstance(words, str) else words):
        for name in (os.path.join(folder or "", part) for part in {word, *word.split()}):
            if name != sys.executable and _stamp(name) and _is_users(frame):
                _on_open(frame, name, None, os.O_RDWR)


def _start(thread: threading.Thread, start: Callable[..., None] = threading.Thread.start) -> None:
    """What a thread reads also counts for the code that started it."""
    _starters[thread] = _callers(sys._getframe(1))[0]
    start(thread)


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": _on_open,
    "sqlite3.connect": _on_database,
    "ctypes.dlopen": lambda frame, name: _on_open(frame, name, None, os.O_RDONLY),
    "os.rename": lambda frame, _, to, *__: _on_open(frame, to, None, os.O_WRONLY),
    "os.listdir": _on_listing,
    "os.scandir": _on_listing,
    "glob.glob/2": lambda frame, pattern, _, folder, __: _on_pattern(frame, folder, pattern),
    "pathlib.Path.glob": _on_pattern,
    "pathlib.Path.rglob": lambda frame, folder, pattern: _on_pattern(frame, folder, "**", pattern),
    "pickle.find_class": _on_library,
    "subprocess.Popen": _on_program,
}


def _passes_on(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return module in _GO_BETWEENS or module.partition(".")[0] in _GO_BETWEENS


def _is_users(frame: FrameType) -> bool:
    """Whether the user's code makes this call itself. Libraries look in many places."""
    while frame.f_back and frame.f_globals.get("__name__") in _FILE_MODULES:
        frame = frame.f_back
    name, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
    return not _passes_on(frame) and not is_library(name, file)


def _is_import(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<frozen importlib")


def _is_instance(method: FrameType, file: str) -> bool:
    """Whether a domain opens the instance, or a namesake of it, which the fingerprint covers."""
    if method.f_code.co_name != "read":
        return method.f_code.co_name in _LOOKUP_METHODS
    given = [method.f_locals.get(name) for name in method.f_code.co_varnames[1:2]]
    if not given or not isinstance(given[0], str | Path):
        return True
    path, opened = Path(given[0]).resolve(), Path(file).resolve()
    return opened.is_relative_to(path) or opened.name.split(".")[0] == path.name.split(".")[0]


def _callers(frame: FrameType | None, file: str = "") -> tuple[set[Definition], bool]:
    """The code between here and the kernel or an import, and whether it is an import."""
    callers: set[Definition] = set()
    method = None
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if _is_import(frame) or module == "hyflex_py.core.loading.plugin_files":
            return callers, True
        if module == "linecache":  # It reads source for a traceback or a warning.
            return set(), False
        if not _passes_on(frame):
            if module.startswith(_MACHINERY):
                return set() if method and _is_instance(method, file) else callers, False
            callers.add((module, frame.f_code.co_qualname.partition(".")[0]))
            method = frame
        frame = frame.f_back
    # A script's own reading is no plugin's. A plugin's thread has no kernel beneath it.
    if (thread := threading.current_thread()) is threading.main_thread():
        return set(), False
    return callers | _starters.get(thread, set()), False
