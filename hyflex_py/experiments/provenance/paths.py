"""Removes this machine's folders from what a store keeps, so that it can be moved and shared."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

# Matches the folders of an absolute path. A folder's name has at most four words, and none of them
# ends like a file's name, so that the words between two paths are not taken for a folder.
_NAME = r"""[^\s/\\'"<>|:,]+"""
_FOLDERS = re.compile(
    rf"""(?:(?<![^\s'"(\[<=,])|(?<=file://))(?:/|[A-Za-z]:[/\\]+|\\\\+)"""
    rf"""(?:{_NAME}(?:(?<!\.\w\w)(?<!\.\w{{3}})(?<!\.\w{{4}})[ ']{_NAME}){{0,3}}[/\\]+)+"""
)
# The keys of a result whose text may contain paths.
TEXT_KEYS = ("caveat", "reading", "violations")


def relative_path(path: PurePath, folder: Path) -> str:
    """Return the path relative to the folder, or else to the home folder, or else as it is."""
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    if path.is_relative_to(home := os.path.expanduser("~")) and len(Path(home).parts) > 1:
        return f"~/{path.relative_to(home).as_posix()}"
    return path.as_posix()


def portable_text(text: str, folder: Path) -> str:
    """Make the paths in a text relative to the folder, and cut other paths to their last name."""
    if "/" not in text and "\\" not in text:
        return text
    for spelling in dict.fromkeys(map(str, (folder.absolute(), folder.resolve()))):
        if len(Path(spelling).parts) > 1:
            start = rf"(?<![\w.~/-]){re.escape(spelling)}"
            text = re.sub(rf"{start}[/\\]", "", text)
            text = re.sub(rf"""{start}(?![^\s'"),:])""", ".", text)
    home = re.escape(os.path.expanduser("~").rstrip("/") or "~")
    return _FOLDERS.sub("", re.sub(rf"""(?<![\w.~/-]){home}(?![^\s'"),:])""", "~", text))


def map_strings(data: Any, change: Callable[[str], str]) -> Any:
    """Return JSON data with `change` applied to each string in it."""
    if isinstance(data, dict):
        return {key: map_strings(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [map_strings(value, change) for value in data]
    return change(data) if isinstance(data, str) else data
