"""Compiles a list of functions from both ends at once, on two cores."""

from __future__ import annotations

import contextlib
import importlib
import logging
import multiprocessing
import os
import typing
from collections.abc import Sequence
from typing import Any

from hyflex_py.compiled.structs import Struct, numba_type_of
from hyflex_py.processes import start_method, start_worker

Name = tuple[str, str]  # The names of a module and of a function in it.


def precompile(functions: Sequence[Any], variant: type[Struct] | None) -> None:
    """Compile in two processes that share the cache, and so meet in the middle of the list."""
    if _cores() < 2 or multiprocessing.current_process().daemon:
        return
    if all(function._cache.holds(_signature(function, variant)) for function in functions):
        return
    names = [(function.__module__, function.__name__) for function in functions]
    try:
        helper = start_worker(start_method(), _compile_quietly, names[::-1], variant)
    except OSError:
        return
    try:
        _compile(names, variant)
    finally:
        helper.kill()
        helper.join()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _compile_quietly(names: list[Name], variant: type[Struct] | None) -> None:
    logging.disable()
    with contextlib.suppress(Exception):  # The parent meets the same fault, and reports it.
        _compile(names, variant)


def _compile(names: list[Name], variant: type[Struct] | None) -> None:
    for module, name in names:
        function = getattr(importlib.import_module(module), name)
        function.compile(_signature(function, variant))


def _signature(function: Any, variant: type[Struct] | None) -> tuple[Any, ...]:
    hints = typing.get_type_hints(function.py_func, include_extras=True)
    hints.pop("return", None)
    bases = variant.__mro__ if variant else ()
    return tuple(numba_type_of(variant if hint in bases else hint) for hint in hints.values())
