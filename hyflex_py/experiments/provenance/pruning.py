"""Takes out of a module's syntax tree what cannot bear on a run."""

from __future__ import annotations

import ast
import sys
from collections.abc import Collection

from hyflex_py.core.loading.import_graph import own_packages

_OUTPUT_METHODS = {
    *("account_of", "best_known", "check_output", "describe", "draw", "export", "read_solution")
}
# With these, code can reach a definition without naming it.
_REFLECTION = {"__subclasses__", "eval", "exec", "globals", "locals", "modules", "vars"}
# Importing these changes nothing by itself.
_INERT = sys.stdlib_module_names | {"attr", "attrs", "numba", "numpy", "scipy"}


def without_output(tree: ast.Module) -> ast.Module:
    """Remove the methods by which a domain shows, draws and writes results."""
    for cls in tree.body:
        if isinstance(cls, ast.ClassDef) and "Domain" in " ".join(map(ast.unparse, cls.bases)):
            methods = _OUTPUT_METHODS - {
                node.attr
                for node in ast.walk(cls)
                if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "self"
            }
            cls.body = [node for node in cls.body if getattr(node, "name", "") not in methods]
    return tree


def keep_only(tree: ast.Module, wanted: str, plugins: Collection[str]) -> set[str]:
    """Remove the other `plugins` of a file, and what only those use. Returns the removed names."""
    statements = [part for statement in tree.body for part in _one_name_each(statement)]
    names = [_name_defined(statement, plugins) for statement in statements]
    kept = {place for place, name in enumerate(names) if name is None}
    mentioned = {wanted}.union(*(_mentions(statements[place]) for place in kept))
    while more := {place for place, name in enumerate(names) if name in mentioned} - kept:
        kept |= more
        mentioned.update(*(_mentions(statements[place]) for place in more))
    if wanted not in names or mentioned & _REFLECTION:
        return set()
    tree.body = [statements[place] for place in sorted(kept)]
    return {name for name in names if name and name not in mentioned}


def _one_name_each(statement: ast.stmt) -> list[ast.stmt]:
    if isinstance(statement, ast.Import):
        return [ast.Import([alias]) for alias in statement.names]
    if isinstance(statement, ast.ImportFrom):
        aliases = sorted(statement.names, key=lambda alias: alias.name)
        return [ast.ImportFrom(statement.module, [alias], statement.level) for alias in aliases]
    if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
        return statement.orelse
    return [statement]


def _name_defined(statement: ast.stmt, plugins: Collection[str]) -> str | None:
    """None for a statement that may do more than define one name."""
    match statement:
        case ast.ClassDef(name=name) if name in plugins:
            return name
        case ast.FunctionDef(name=name, decorator_list=[]):
            return name
        case ast.Assign(targets=[ast.Name(id=name)], value=value) if _is_literal(value):
            return name
        case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
            top = (getattr(statement, "module", None) or alias.name).partition(".")[0]
            if alias.name != "*" and top != "__future__" and top in _INERT | own_packages():
                return alias.asname or alias.name.partition(".")[0]
    return None


def _is_literal(value: ast.expr) -> bool:
    return not any(isinstance(node, ast.Call | ast.Name) for node in ast.walk(value))


def _mentions(statement: ast.stmt) -> set[object]:
    """Names, attributes and constants, as an annotation may be a string."""
    nodes = ast.walk(statement)
    return {getattr(node, field, None) for node in nodes for field in ("id", "attr", "value")}
