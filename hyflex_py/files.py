"""Reading and writing users' files: decoded in one place, written whole or not at all."""

from __future__ import annotations

import contextlib
import functools
import io
import os
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from hyflex_py.core.errors import InputError
from hyflex_py.core.system.overwrite_guard import is_same_file, refuse_if_input

__all__ = [
    "atomic_path",
    "decode_file",
    "is_huge",
    "is_same_file",
    "read_head",
    "read_lines",
    "read_text",
    "require_writable",
]

_HEAD_BYTES = 400_000
_HUGE_BYTES = 256 * 2**20
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# A table of figures has too few words to tell one code page from another, so only one is offered.
_USUAL_CODE_PAGE = "cp1252"
_COMPRESSED = (".gz", ".tgz", ".xz", ".lzma", ".bz2", ".zst", ".7z", ".zip")


def read_text(path: Path, fallback: str | None = None) -> str:
    """A text file with "\\n" line ends.

    If the file is not Unicode, `fallback` names its code page, which is otherwise taken for cp1252.
    """
    return decode_file(path, fallback)[0]


def decode_file(path: Path, code_page: str | None = None) -> tuple[str, str | None]:
    """The text that `read_text` gives, and the name of its code page if that was guessed."""
    with _opened(path) as file:
        data = file.read(_HEAD_BYTES)
        if len(data) == _HEAD_BYTES:
            _decode_head(path, data)  # A large file that is no text is refused unread.
            data += file.read()
    text, encoding = _decode(path, data, code_page)
    certain = code_page or encoding.startswith("utf") or text.isascii()
    return text, None if certain else encoding


def read_lines(path: Path) -> Iterator[str]:
    """The lines of a text file, read as they are needed. Its head decides the encoding."""
    with _opened(path) as file:
        encoding = _decode_head(path, file.read(_HEAD_BYTES))[1]
        file.seek(0)
        yield from io.TextIOWrapper(file, encoding, errors="replace")


def read_head(path: Path) -> str:
    """The first 100,000 characters or more, which are enough to tell what a text file is."""
    with _opened(path) as file:
        return _decode_head(path, file.read(_HEAD_BYTES))[0]


def is_huge(path: Path) -> bool:
    """Whether a file is so large that it should be read only if its head looks right."""
    return os.path.isfile(path) and os.path.getsize(path) > _HUGE_BYTES


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


@functools.lru_cache(maxsize=1)  # Every domain looks at the same head to recognise a file.
def _decode_head(path: Path, data: bytes) -> tuple[str, str]:
    """It may end within a character."""
    return _decode(path, data, errors="replace")


def _decode(
    path: Path, data: bytes, code_page: str | None = None, errors: str = "strict"
) -> tuple[str, str]:
    import chardet

    candidates = (*_UNICODE, code_page or _USUAL_CODE_PAGE)
    found = chardet.detect(
        data,
        include_encodings=candidates,
        no_match_encoding=candidates[-1],
        max_bytes=len(data) + 1,
        prefer_superset=False,
        compat_names=False,
    )["encoding"]
    encoding = found or "utf-8"
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        if found is None:
            raise _not_text(path) from None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not {encoding} text; save it as UTF-8") from error
    if "\0" in text:
        raise _not_text(path)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a"), encoding


def _not_text(path: Path) -> InputError:
    advice = ", as it is compressed; unpack it first" if path.suffix.lower() in _COMPRESSED else ""
    return InputError(f"{path}: not a text file{advice}")


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}{path.suffix}")


def require_writable(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise `InputError` now if `atomic_path` could not write here later, or must not.

    It must not replace one of the `inputs`, or a file that the running command has read.
    """
    refuse_if_input(path, inputs)
    _probe(path)


def _probe(path: Path) -> None:
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        probe = _scratch_beside(target)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


@contextlib.contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Give a scratch path with the same extension, which replaces `path` if all goes well."""
    _probe(path)
    target = path.resolve()
    scratch = _scratch_beside(target)
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        scratch.unlink(missing_ok=True)
