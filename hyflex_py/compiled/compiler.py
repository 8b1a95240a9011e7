"""Numba compilation with a disk cache that cannot go stale.

Numba's own cache misses a changed callee in another file, and fails on import when no folder is
writable. Here each state of a package's sources has its own cache folder.
"""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import event

from hyflex_py.compiled.disk_cache import DiskCache, closure_digest
from hyflex_py.compiled.precompile import precompile
from hyflex_py.compiled.structs import Struct
from hyflex_py.compiled.switches import switched
from hyflex_py.compiled.versions import INSTALLED, NEWEST

F = TypeVar("F", bound=Callable[..., Any])


class Compiler:
    """Decorators for the compiled functions of one folder: `jit = Compiler(__file__)`.

    The cache is keyed on every source file in and below the folder of that file.
    """

    def __init__(self, file: str) -> None:
        folder = Path(file).parent
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        digest = hashlib.sha256(repr((tools, numba.config.BOUNDSCHECK)).encode())
        for source in sorted({*folder.rglob("*.py"), *Path(__file__).parent.glob("*.py")}):
            digest.update(source.read_bytes())
        root = _cache_root(os.environ.get("HYFLEX_CACHE"))
        self._cache = root and root / f"{folder.name}-{digest.hexdigest()[:16]}"

    def __call__(self, function: F) -> F:
        """Compile a function that Python calls."""
        return self._entry(function)

    def threaded(self, function: F) -> F:
        """Compile a function that Python calls, and that releases the GIL while it runs."""
        return self._entry(function, nogil=True)

    def _entry(self, function: F, nogil: bool = False) -> F:
        dispatcher: Any = self._compile(function, nogil=nogil)
        if self._cache is not None and not numba.config.DISABLE_JIT:
            dispatcher._cache = DiskCache(dispatcher, self._cache)
        return cast(F, dispatcher)

    def inner(self, function: F) -> F:
        """Compile a function that only compiled code can call, which takes less time."""
        return _refusing_python_calls(self._compile(function, inner=True))

    def inline(self, function: F) -> F:
        """Compile a small function that only compiled code can call, and always inline it."""
        return _refusing_python_calls(self._compile(function, inner=True, forceinline=True))

    def when(self, switch: str, otherwise: bool | float | None = None) -> Callable[[F], F]:
        """Compile a function as `inner` does, but only for structs that have `switch` on.

        The function's first argument must be a `Struct`. If its switch is off, every call is
        replaced by the constant `otherwise`, and the function is never compiled.
        """
        return lambda function: switched(self.inner(function), switch, otherwise)

    def ahead(self, functions: Sequence[Any], variant: type[Struct] | None = None) -> None:
        """Compile `functions` for their annotated types on two cores, unless they are cached.

        One core starts from each end of the list, so functions that share callees belong at the
        same end. `variant` is a subclass of `Struct` to use wherever its base class is annotated.
        """
        if self._cache is not None and not numba.config.DISABLE_JIT:
            precompile(functions, variant)

    @staticmethod
    def _compile(function: F, inner: bool = False, **options: Any) -> F:
        # The linker identifies functions by name, so different closures need different names.
        function.__qualname__ += closure_digest(function)
        if INSTALLED == NEWEST:  # Older releases compile in the usual, slower way.
            from hyflex_py.compiled.pipelines import EntryPipeline, InnerPipeline

            options["pipeline_class"] = InnerPipeline if inner else EntryPipeline
        compiled: F = numba.njit(
            function,
            error_model="numpy",
            no_cfunc_wrapper=True,
            no_cpython_wrapper=inner,
            **options,
        )
        return _widening_integers(compiled)


def _widening_integers(function: F) -> F:
    """Compile once for all integer arguments, not once for each constant and each width."""

    def widened(kind: Any) -> Any:
        kind = numba.types.unliteral(kind)
        narrow = isinstance(kind, numba.types.Integer) and kind.bitwidth < 64
        return numba.types.int64 if narrow else kind

    dispatcher: Any = function
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, keywords: template(
            tuple(map(widened, arguments)), keywords
        )
    return function


def _refusing_python_calls(function: F) -> F:
    """Make a call from Python raise, where the missing wrapper would crash the process."""

    def refuse(*_: object, **__: object) -> None:
        raise TypeError(f"{function.__name__} can be called only from compiled code")

    dispatcher: Any = function
    if hasattr(dispatcher, "_compile_for_args"):
        dispatcher._compile_for_args = refuse
        dispatcher._insert = lambda *_: None
    return function


def _candidate_roots(chosen: str | None) -> Iterator[Path]:
    if chosen:
        yield Path(chosen)
    yield platformdirs.user_cache_path("hyflex", appauthor=False) / "compiled"
    if hasattr(os, "getuid"):
        yield Path(tempfile.gettempdir()) / f"hyflex-compiled-{os.getuid()}"


@functools.cache
def _cache_root(chosen: str | None) -> Path | None:
    """Return the first writable folder that the user owns, since its content is executed."""
    for root in _candidate_roots(chosen):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        if not hasattr(os, "getuid") or root.stat().st_uid == os.getuid():
            return root
    return None


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once that compilation has begun. Loading from the cache fires no such event."""

    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("hyflex").info(
                "Compiling the heuristics. This may take a minute, and only the first time."
            )

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileNotice())
