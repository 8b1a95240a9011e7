"""Numba pipelines that skip work which does not affect the resulting code.

They save about a third of the time that the first run spends compiling. They use Numba's
internals, so they are active only under the newest release that has been tested.
"""

from __future__ import annotations

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

from hyflex_py.core.system.garbage_collection import collector_paused


class _QuickFlags(Flags):  # type: ignore[misc]
    """Flags that are cheap to hash and compare, which Numba does for every operator."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _QuickFlags) and self._values == other._values


class EntryPipeline(Compiler):  # type: ignore[misc]
    """The pipeline of a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _QuickFlags(self.state.flags)
        with collector_paused():
            return super().compile_extra(function)


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised and assembled in its callers, and not also by itself."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Load only the variables in which Numba keeps each function's environment."""
        code = self._final_module
        variables = list(code.global_variables)
        if any(variable.name.startswith(".numba.unresolved") for variable in variables):
            super()._finalize_final_module()  # Functions that call each other need addresses.
            return
        shared = (
            str(variable) for variable in variables if variable.linkage == llvm.Linkage.common
        )
        self._final_module = llvm.parse_assembly("\n".join(shared))
        try:
            super()._finalize_final_module()
        finally:
            self._final_module, self._loaded = code, self._final_module


class InnerPipeline(EntryPipeline):
    """The pipeline of a function that only compiled code calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
