"""Reads users' text files in any common encoding, and writes files completely or not at all."""

from __future__ import annotations

import contextlib
import functools
import io
import os
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from hyflex_py.core.errors import InputError, file_errors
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
# A table of numbers has too few words to tell code pages apart, so only this one is tried.
_DEFAULT_CODE_PAGE = "cp1252"
_COMPRESSED = (".gz", ".tgz", ".xz", ".lzma", ".bz2", ".zst", ".7z", ".zip")


def read_text(path: Path, fallback: str | None = None) -> str:
    """Return the text of a file with "\\n" line ends, or raise `InputError` with the cause.

    UTF-8, UTF-16 and UTF-32 are detected. Any other file is decoded with the code page that
    `fallback` names, which by default is cp1252.
    """
    return decode_file(path, fallback)[0]


def decode_file(path: Path, code_page: str | None = None) -> tuple[str, str | None]:
    """Return what `read_text` does, and the name of the code page if that had to be guessed."""
    with _opened(path) as file:
        data = file.read(_HEAD_BYTES)
        if len(data) == _HEAD_BYTES:
            _decode_head(path, data)  # Refuse a large binary file before reading it all.
            data += file.read()
    text, encoding = _decode(path, data, code_page)
    certain = code_page or encoding.startswith("utf") or text.isascii()
    return text, None if certain else encoding


def read_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a text file one by one. The start of the file decides the encoding."""
    with _opened(path) as file:
        encoding = _decode_head(path, file.read(_HEAD_BYTES))[1]
        file.seek(0)
        yield from io.TextIOWrapper(file, encoding, errors="replace")


def read_head(path: Path) -> str:
    """Return the start of a text file, at least 100,000 characters, to recognise its format by."""
    with _opened(path) as file:
        return _decode_head(path, file.read(_HEAD_BYTES))[0]


def is_huge(path: Path) -> bool:
    """Whether a file exceeds 256 MiB, so that it should be read only if its start looks right."""
    return os.path.isfile(path) and os.path.getsize(path) > _HUGE_BYTES


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    with file_errors(str(path)), path.open("rb") as file:
        yield file


@functools.lru_cache(maxsize=1)  # Every domain looks at the same head to recognise a file.
def _decode_head(path: Path, data: bytes) -> tuple[str, str]:
    """Decode the start of a file, which may end in the middle of a character."""
    return _decode(path, data, errors="replace")


def _decode(
    path: Path, data: bytes, code_page: str | None = None, errors: str = "strict"
) -> tuple[str, str]:
    import chardet

    candidates = (*_UNICODE, code_page or _DEFAULT_CODE_PAGE)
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
    """Raise `InputError` now if `atomic_path` could not write to this path later.

    A path is also refused if it is one of `inputs`, or a file that the running command has read.
    """
    refuse_if_input(path, inputs)
    _try_writing(path)


def _try_writing(path: Path) -> None:
    with file_errors(f"cannot write {path}"):
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        probe = _scratch_beside(target)
        probe.touch()
        probe.unlink()


@contextlib.contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` if the block does not raise.

    The temporary path has the same extension. A failure to write raises `InputError`.
    """
    _try_writing(path)
    target = path.resolve()
    scratch = _scratch_beside(target)
    try:
        with file_errors(f"cannot write {path}"):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
