"""Takes this machine's folders out of what a store keeps."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

# The folders of an absolute path. A name may hold spaces, but a sentence between two paths is none.
_NAME = r"""[^\s/\\'"<>|:,]+"""
_FOLDERS = re.compile(
    rf"""(?:(?<![^\s'"(\[<=,])|(?<=file://))(?:/|[A-Za-z]:[/\\]+|\\\\+)"""
    rf"""(?:{_NAME}(?:(?<!\.\w\w)(?<!\.\w{{3}})(?<!\.\w{{4}})[ ']{_NAME}){{0,3}}[/\\]+)+"""
)
# The keys of a result that hold sentences.
SENTENCES = ("caveat", "reading", "violations")


def relative_path(path: PurePath, folder: Path) -> str:
    """A path as a study in this folder wrote it, if the study joined it to its folder."""
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    if path.is_relative_to(home := os.path.expanduser("~")) and len(Path(home).parts) > 1:
        return f"~/{path.relative_to(home).as_posix()}"
    return path.as_posix()


def portable_text(text: str, folder: Path) -> str:
    """The text with paths from this folder on, and with only the last name of any other path."""
    if "/" not in text and "\\" not in text:
        return text
    for spelling in dict.fromkeys(map(str, (folder.absolute(), folder.resolve()))):
        if len(Path(spelling).parts) > 1:
            start = rf"(?<![\w.~/-]){re.escape(spelling)}"
            text = re.sub(rf"{start}[/\\]", "", text)
            text = re.sub(rf"""{start}(?![^\s'"),:])""", ".", text)
    home = re.escape(os.path.expanduser("~").rstrip("/") or "~")
    return _FOLDERS.sub("", re.sub(rf"""(?<![\w.~/-]){home}(?![^\s'"),:])""", "~", text))


def with_texts(data: Any, change: Callable[[str], str]) -> Any:
    """JSON data, with each string in it changed."""
    if isinstance(data, dict):
        return {key: with_texts(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [with_texts(item, change) for item in data]
    return change(data) if isinstance(data, str) else data
