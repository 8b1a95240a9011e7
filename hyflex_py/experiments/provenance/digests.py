"""Hashes of data, and of source code without its comments, docstrings and layout."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ABSENT = "absent"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def file_digest(path: Path) -> str:
    """The hash of a file's content, or of the names that a pattern such as "a/*.txt" matches."""
    try:
        if "*" in str(path) and not path.exists():
            folder = next(above for above in path.parents if "*" not in str(above))
            found = folder.glob(str(path.relative_to(folder)))
            return listing_digest(match.relative_to(folder).as_posix() for match in found)
        if not path.is_file():
            return ABSENT
        if path.suffix == ".py":
            return tree_digest(parse(path.read_bytes()))
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except (OSError, ValueError):
        return ABSENT


def listing_digest(names: Iterable[str]) -> str:
    shown = (name for name in names if "/." not in f"/{name}" and "/__" not in f"/{name}")
    return digest(ascii(sorted(shown)).encode())


def parse(source: bytes) -> ast.Module:
    """What is not valid Python becomes one constant."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([ast.Expr(ast.Constant(source))], [])


def tree_digest(tree: ast.AST) -> str:
    """Unlike `ast.dump`, this does not depend on the empty fields that a Python version adds."""
    words: list[str] = []
    waiting: list[Any] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Constant):
            words.append(ascii(node.value))
        elif isinstance(node, ast.AST):
            words.append(type(node).__name__)
            for name in node._fields:
                if value := getattr(node, name, None):
                    waiting += (value, name)
            words.append(str(len(waiting)))
        elif isinstance(node, list):
            waiting += (item for item in node if not does_nothing(item))
        else:
            words.append(ascii(node))
    return digest(" ".join(words).encode())


def does_nothing(statement: object) -> bool:
    """Whether it is a docstring or `pass`."""
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
        return isinstance(statement.value.value, str)
    return isinstance(statement, ast.Pass)
