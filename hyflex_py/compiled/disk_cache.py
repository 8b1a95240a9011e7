"""A function's compiled code on disk, in a file for each variant.

Numba's own cache numbers its files and lists them in an index, so two processes can claim one file
for different code. Here there is no index: a file is named by a hash of all that it depends on,
appears whole or not at all, and is checked when it is loaded.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import secrets
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class DiskCache(NullCache):  # type: ignore[misc]
    """Replaces a dispatcher's cache. A function whose file is unreadable is compiled again."""

    def __init__(self, dispatcher: Any, folder: Path) -> None:
        self._dispatcher, self._folder = dispatcher, folder
        function = dispatcher.py_func
        source = Path(function.__code__.co_filename)
        identity = (
            function.__module__,
            function.__qualname__,
            function.__code__.co_firstlineno,
            str(source),
            source.read_bytes() if source.is_file() else function.__code__.co_code,
            dispatcher.targetoptions.get("nogil"),
        )
        self._prefix = f"{function.__name__.strip('<>')}-{_digest(identity)}"

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def holds(self, signature: Any) -> bool:
        """Return whether there is a file for these types of argument, on this processor."""
        return self._path(signature).exists()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature)
        try:
            content = path.read_bytes()
            checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != _checksum(path, data):
                return None
            stored_signature, code = pickle.loads(data)
            # Two types can have one name, as when a struct from another folder has changed.
            return CompileResult._rebuild(context, *code) if stored_signature == signature else None
        except Exception:  # Unpickling may raise anything.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals or not all(part.can_cache for part in result.lifted):
            return  # It holds addresses that mean nothing to another process.
        path, data = self._path(signature), dumps((signature, result._reduce()))
        scratch = path.with_suffix(f".{secrets.token_hex(6)}.tmp")
        with contextlib.suppress(OSError):  # A full disk costs only the next run's time.
            try:
                self._folder.mkdir(exist_ok=True)
                scratch.write_bytes(_checksum(path, data) + data)
                os.replace(scratch, path)
            finally:
                scratch.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._prefix}-*"):
            path.unlink(missing_ok=True)

    def _path(self, signature: Any) -> Path:
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        variant = _digest((signature, processor, closure_digest(self._dispatcher.py_func)))
        return self._folder / f"{self._prefix}-{variant}.nbc"


def closure_digest(function: Any) -> str:
    """Return a hash of the values that a closure captured, or "" for any other function."""
    try:
        values = [cell.cell_contents for cell in function.__closure__ or ()]
        return _digest(dumps(values)) if values else ""
    except (ValueError, TypeError, pickle.PicklingError):  # A value is unset, or does not pickle.
        return secrets.token_hex(8)


def _digest(key: object) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:16]


def _checksum(path: Path, data: bytes) -> bytes:
    """Hash the data with the file's name, so that a renamed file is not valid."""
    return hashlib.sha256(path.name.encode() + data).digest()
