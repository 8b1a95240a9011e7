"""Finds, from the call stack, on behalf of which plugin code a file is opened."""

from __future__ import annotations

import sys
import threading
from pathlib import Path
from types import FrameType
from weakref import WeakKeyDictionary

from hyflex_py.core.loading.import_graph import is_library

# The name of a module, and that of a class or function at its top level.
Definition = tuple[str, str]

# A file that these packages open is their own, whichever plugin called them.
FRAMEWORK = (
    *("hyflex_py.core.", "hyflex_py.experiments.", "hyflex_py.compiled.", "hyflex_py.processes."),
    "numba.",
)
PLUGIN_LOADER = "hyflex_py.core.loading.plugin_files"
# The command line wraps `open` in this module, which only passes the call on.
OPEN_WRAPPER = "hyflex_py.core.system.overwrite_guard"
_FILE_MODULES = ("glob", "os", "pathlib", "pathlib._abc", "pathlib._local", "subprocess")
# A file that a domain opens in one of these methods cannot affect a run.
LOOKUP_METHODS = {"recognises", "confidence", "locate", "best_known"}

_thread_starters: WeakKeyDictionary[threading.Thread, set[Definition]] = WeakKeyDictionary()
_start_thread = threading.Thread.start


def start_thread(thread: threading.Thread) -> None:
    """Replace `Thread.start`, so that a thread's reads also count for the code that started it."""
    _thread_starters[thread] = callers_of(sys._getframe(1))
    _start_thread(thread)


def callers_of(frame: FrameType | None, file: str = "") -> set[Definition]:
    """Return the definitions on the stack from this frame down to the framework or an import."""
    return walk_stack(frame, file)[0]


def walk_stack(frame: FrameType | None, file: str) -> tuple[set[Definition], bool]:
    """Return the callers on whose behalf a file is opened, and whether an import runs them."""
    callers: set[Definition] = set()
    outermost = None
    while frame:
        module = _module_of(frame)
        if is_import(frame) or module == PLUGIN_LOADER:
            return callers, True
        if module == "linecache":  # It reads source for a traceback or a warning.
            return set(), False
        if not is_pass_through(frame):
            if f"{module}.".startswith(FRAMEWORK):
                return set() if outermost and _opens_instance(outermost, file) else callers, False
            callers.add((module, frame.f_code.co_qualname.partition(".")[0]))
            outermost = frame
        frame = frame.f_back
    # The framework is not on the stack, so this is the user's script or a plugin's own thread.
    if (thread := threading.current_thread()) is threading.main_thread():
        return set(), False
    return callers | _thread_starters.get(thread, set()), False


def is_import(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<frozen importlib")


def is_pass_through(frame: FrameType) -> bool:
    """Return whether the frame only passes a call on, as the standard library does."""
    module = _module_of(frame)
    return module == OPEN_WRAPPER or module.partition(".")[0] in sys.stdlib_module_names


def is_user_call(frame: FrameType) -> bool:
    """Return whether the user's code makes this call itself, and not through a library."""
    while frame.f_back and _module_of(frame) in _FILE_MODULES:
        frame = frame.f_back
    return not (is_pass_through(frame) or is_library(_module_of(frame), frame.f_code.co_filename))


def importer_of(frame: FrameType | None) -> tuple[FrameType | None, str]:
    """From a frame of the import system, return the importing frame and the module's name."""
    module = ""
    while frame and (is_import(frame) or _module_of(frame) == "importlib"):
        if frame.f_code.co_name == "_find_and_load":
            module = module or frame.f_locals["name"]
        frame = frame.f_back
    return frame, module


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _opens_instance(method: FrameType, file: str) -> bool:
    """Return whether a domain's method opens an instance, which its fingerprint covers already.

    Files with the same stem as the instance count as part of it.
    """
    if method.f_code.co_name != "read":
        return method.f_code.co_name in LOOKUP_METHODS
    source = next(map(method.f_locals.get, method.f_code.co_varnames[1:2]), None)
    if not isinstance(source, str | Path):
        return True
    instance, opened = Path(source).resolve(), Path(file).resolve()
    same_stem = opened.name.split(".")[0] == instance.name.split(".")[0]
    return same_stem or opened.is_relative_to(instance)
