"""Keeps a command from overwriting any of its inputs."""

from __future__ import annotations

import builtins
import contextlib
import io
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hyflex_py.core.errors import InputError

_inputs: set[Path] | None = None
_open = io.open


class _RecordingOpen:
    """Replaces `open`. It is an object, as a function stored in a class would become a method."""

    def __call__(self, file: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        opened = _open(file, mode, *args, **kwargs)
        if "r" in mode and "+" not in mode and not isinstance(file, int):
            register_input(file)
        return opened


@contextlib.contextmanager
def track_inputs() -> Iterator[None]:
    """Wrap a command, so that every file that it or a plugin opens for reading counts as an input.

    An audit hook would see the same files, but it doubles the time of `copy.deepcopy` in a search.
    """
    global _inputs
    before = _inputs, builtins.open, io.open
    _inputs = set()
    builtins.open = io.open = _RecordingOpen()
    try:
        yield
    finally:
        _inputs, builtins.open, io.open = before


def register_input(path: str | bytes | os.PathLike[Any]) -> None:
    """Count a file as an input, whether or not Python's `open` has read it yet."""
    if _inputs is not None:
        _inputs.add(Path(os.fsdecode(path)).absolute())


def refuse_if_input(path: Path, others: Iterable[str | Path] = ()) -> None:
    """Raise `InputError` if this is an input of the running command, or one of the `others`."""
    known = tuple(_inputs or ()) if os.path.exists(path) else ()
    if any(is_same_file(path, other) for other in (*others, *known)):
        raise InputError(f"cannot write {path}: it is an input of this command")


def refuse_duplicate_outputs(outputs: Iterable[Path]) -> None:
    """Raise `InputError` if one output would replace another."""
    earlier: list[Path] = []
    for path in outputs:
        if any(is_same_file(path, other) for other in earlier):
            raise InputError(f"cannot write {path}: this command has another use for it")
        earlier.append(path)


def is_same_file(first: str | Path, second: str | Path) -> bool:
    """Whether two paths lead to one file, by any link or spelling. The file need not exist."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def peek_bytes(path: Path, size: int) -> bytes:
    """Return the first bytes of a file without making it an input, or none if it is unreadable."""
    try:
        with _open(path, "rb") as file:
            return file.read(size)
    except OSError:
        return b""
