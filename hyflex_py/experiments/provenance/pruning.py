"""Removes from a module's syntax tree the code that cannot affect a run."""

from __future__ import annotations

import ast
import sys
from collections.abc import Collection

from hyflex_py.core.loading.import_graph import own_packages, parse

# The methods by which a domain describes, draws and writes a result.
OUTPUT_METHODS = {
    *("account_of", "best_known", "check_output", "describe", "draw", "export", "read_solution")
}
# With these, code can reach a definition without naming it.
_REFLECTION = {"__subclasses__", "eval", "exec", "globals", "locals", "modules", "vars"}
# Importing these has no side effect.
_PURE_IMPORTS = sys.stdlib_module_names | {"attr", "attrs", "numba", "numpy", "scipy"}


def parse_without_output(source: bytes) -> ast.Module:
    """Parse a module, and remove those output methods that its domain classes do not call."""
    tree = parse(source)
    for cls in tree.body:
        if isinstance(cls, ast.ClassDef) and "Domain" in " ".join(map(ast.unparse, cls.bases)):
            unused = OUTPUT_METHODS - {
                node.attr
                for node in ast.walk(cls)
                if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "self"
            }
            cls.body = [node for node in cls.body if getattr(node, "name", "") not in unused]
    return tree


def remove_other_plugins(tree: ast.Module, wanted: str, plugins: Collection[str]) -> set[str]:
    """Remove a file's other plugin classes and what only they use, and return the removed names."""
    statements = [part for statement in tree.body for part in _split_by_name(statement)]
    names = [_name_defined(statement, plugins) for statement in statements]
    kept: set[int] = set()
    used: set[object] = {wanted, None}  # A statement that defines no single name always stays.
    while reached := {index for index, name in enumerate(names) if name in used} - kept:
        kept |= reached
        used.update(*(_names_used(statements[index]) for index in reached))
    if wanted not in names or used & _REFLECTION:
        return set()
    tree.body = [statements[index] for index in sorted(kept)]
    return {name for name in names if name and name not in used}


def _split_by_name(statement: ast.stmt) -> list[ast.stmt]:
    """Split an import into one statement for each name, and drop a `__main__` block."""
    if isinstance(statement, ast.Import):
        return [ast.Import([alias]) for alias in statement.names]
    if isinstance(statement, ast.ImportFrom):
        aliases = sorted(statement.names, key=lambda alias: alias.name)
        return [ast.ImportFrom(statement.module, [alias], statement.level) for alias in aliases]
    if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
        return statement.orelse
    return [statement]


def _name_defined(statement: ast.stmt, plugins: Collection[str]) -> str | None:
    """Return the name that a statement defines, or None if it may have any other effect."""
    match statement:
        case ast.ClassDef(name=name) if name in plugins:
            return name
        case ast.FunctionDef(name=name, decorator_list=[]):
            return name
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            if not any(isinstance(node, ast.Call | ast.Name) for node in ast.walk(value)):
                return name
        case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
            top = (getattr(statement, "module", None) or alias.name).partition(".")[0]
            if alias.name != "*" and top != "__future__" and top in _PURE_IMPORTS | own_packages():
                return alias.asname or alias.name.partition(".")[0]
    return None


def _names_used(statement: ast.stmt) -> set[object]:
    """Return its names and attributes, and its constants, since an annotation may be a string."""
    nodes = ast.walk(statement)
    return {getattr(node, field, None) for node in nodes for field in ("id", "attr", "value")}
