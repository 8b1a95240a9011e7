"""A hash of an object and of the user's code behind it, the same in every process.

A notebook's class has no file to hash, and its pickle differs each time that it is defined.
"""

from __future__ import annotations

import dis
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from hyflex_py.core.loading.import_graph import is_library
from hyflex_py.experiments.provenance.file_tracker import Definition
from hyflex_py.experiments.provenance.paths import relative_path

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes)


def digest_of(value: object) -> str:
    return Digester().digest(value)[:32]


class Digester:
    """Hashes objects, and notes what it meets on the way.

    Attributes:
        modules: The names of the modules that the code uses.
        definitions: The user's classes and functions.
    """

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self.definitions: set[Definition] = set()
        self._known: dict[int, tuple[object, str]] = {}  # The object is kept, so its id stays its.

    def digest(self, value: Any) -> str:
        if type(value) is str and os.path.isabs(value):  # So that a script's folder may move.
            value = relative_path(Path(value), Path.cwd())
        if type(value) in _ATOMS:
            return _hash(
                [type(value).__name__, value.hex() if type(value) is bytes else repr(value)]
            )
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            self._known[id(value)] = value, _hash(map(self.digest, self._parts(value)))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterable[Any]:
        if type(value) in (list, tuple):
            return type(value).__name__, *value
        if type(value) is dict:
            return "dict", *(part for item in value.items() for part in item)
        if isinstance(value, set | frozenset):
            return "set", *sorted(map(self.digest, value))
        if isinstance(value, PurePath):
            return "path", relative_path(value, Path.cwd())
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return "module", value.__name__
        if isinstance(value, CodeType):
            # Not its constants, which include the docstring.
            steps = [(step.opname, step.argval) for step in dis.get_instructions(value)]
            self.modules.update(name for operation, name in steps if operation == "IMPORT_NAME")
            return steps, value.co_varnames
        if isinstance(value, type | FunctionType) and _from_library(value):
            self.modules.add(value.__module__)
            return value.__module__, value.__qualname__
        if isinstance(value, type):
            return value.__qualname__, value.__bases__, dict(sorted(_members(value)))
        if isinstance(value, FunctionType):
            self.definitions.add((value.__module__, value.__code__.co_qualname.partition(".")[0]))
            return _function_parts(value)
        if isinstance(value, property):
            return value.fget, value.fset
        # Static and class methods, cached functions, and Numba's.
        for wrapped in ("py_func", "__wrapped__"):
            if isinstance(function := getattr(value, wrapped, None), FunctionType):
                return (function,)
        return _state(value)


def _hash(parts: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode(errors="replace")).hexdigest()


def _from_library(value: Any) -> bool:
    module = sys.modules.get(value.__module__)
    if module is None or module.__name__ == "__main__":
        return False
    return is_library(module.__name__, getattr(module, "__file__", None))


def _members(cls: type) -> Iterator[tuple[str, Any]]:
    """What its author wrote, without what Python, attrs and pickle add."""
    for name, member in vars(cls).items():
        if isinstance(member, FunctionType):
            if not member.__code__.co_filename.startswith("<attrs"):
                yield name, member
        elif not name.startswith(("__", "_abc_")):
            yield name, member


def _function_parts(function: FunctionType) -> Iterable[Any]:
    codes = [function.__code__]
    for code in codes:
        codes += (inner for inner in code.co_consts if isinstance(inner, CodeType))
    names = sorted({name for code in codes for name in code.co_names if not name.startswith("__")})
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # It is not yet set.
            continue
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    # Of the user's modules, what is loaded counts, as it may be older than the file.
    for module in [value for value in used.values() if isinstance(value, ModuleType)]:
        if not is_library(module.__name__, getattr(module, "__file__", None)):
            members = vars(module)
            used |= {
                f"{module.__name__}.{name}": members[name] for name in names if name in members
            }
    return function.__code__, function.__defaults__, function.__kwdefaults__, cells, used


def _state(value: Any) -> Iterable[Any]:
    """What a pickle would hold."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # It cannot be sent to a worker either, which is reported then.
        return (type(value),)
    if isinstance(reduced, str):
        return (reduced,)
    return type(value), *(list(part) if isinstance(part, Iterator) else part for part in reduced)
