"""Hashes of data, and of source code without its comments, docstrings and layout."""

from __future__ import annotations

import ast
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hyflex_py.core.loading.import_graph import parse

# Stands for the hash of a file that does not exist.
ABSENT = "absent"
# Reports show this many characters of a hash.
SHORT_HASH = 6


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def json_digest(data: Any) -> str:
    """Hash JSON data, whatever the order of its keys."""
    return digest(json.dumps(data, sort_keys=True).encode())


def file_digest(path: Path) -> str:
    """Hash a file's content, or the names that a pattern such as "a/*.txt" matches."""
    try:
        if "*" in str(path) and not path.exists():
            folder = next(parent for parent in path.parents if "*" not in str(parent))
            matches = folder.glob(str(path.relative_to(folder)))
            return listing_digest(match.relative_to(folder).as_posix() for match in matches)
        if not path.is_file():
            return ABSENT
        if path.suffix == ".py":
            return tree_digest(parse(path.read_bytes()))
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except (OSError, ValueError):
        return ABSENT


def listing_digest(names: Iterable[str]) -> str:
    """Hash the names in a folder, apart from hidden files and those such as `__pycache__`."""
    visible = (name for name in names if "/." not in f"/{name}" and "/__" not in f"/{name}")
    return digest(ascii(sorted(visible)).encode())


def tree_digest(tree: ast.AST) -> str:
    """Hash a syntax tree. Unlike `ast.dump`, this ignores the empty fields of a newer Python."""
    tokens: list[str] = []
    stack: list[Any] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, ast.Constant):
            tokens.append(ascii(node.value))
        elif isinstance(node, ast.AST):
            tokens.append(type(node).__name__)
            for name in node._fields:
                if value := getattr(node, name, None):
                    stack += (value, name)
            tokens.append(str(len(stack)))  # The depth tells f(g(a), b) from f(g(a, b)).
        elif isinstance(node, list):
            stack += (child for child in node if not _is_docstring_or_pass(child))
        else:
            tokens.append(ascii(node))
    return digest(" ".join(tokens).encode())


def _is_docstring_or_pass(node: object) -> bool:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return isinstance(node.value.value, str)
    return isinstance(node, ast.Pass)
